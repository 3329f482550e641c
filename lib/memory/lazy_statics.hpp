// What a library builds on first use outlives the event that happens to come first, so it must not
// stay in that event's arena. Linking this keeps it out for function-local statics, thread-local
// objects, `std::call_once` and the caches of locales, in shared libraries too.
#pragma once

namespace hitwarp {

// Whether an event has built a thread-local object. A suspended process may rely on that, and so
// cannot go on in another thread.
bool has_built_thread_tables();

// A stream that lives across a rollback is destroyed twice, and gives up its locale twice.
void keep_global_locale_for_ever();

}  // namespace hitwarp
