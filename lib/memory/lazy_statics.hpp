// What a library builds on first use outlives the event that happens to come first, so it must not
// stay in that event's arena. Linking this keeps it out for function-local statics, thread-local
// objects, `std::call_once` and the caches of locales, in shared libraries too.
#pragma once

namespace hitwarp {

// A stream that lives across a rollback is destroyed twice, and gives up its locale twice.
void keep_global_locale_for_ever();

}  // namespace hitwarp
