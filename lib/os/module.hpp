// Modules: the parts of Hitwarp that are loaded only on need, since their libraries are optional or
// slow to load.
#pragma once

#include <string>

namespace hitwarp {

// The address of `entry` in libhitwarp-NAME-VERSION.so, which is sought on the program's run path
// and stays loaded. Failing that, an environment error gives the `complaint` and the reason.
void* load_module(const std::string& name, const char* entry, const std::string& complaint);

}  // namespace hitwarp
