// A static variable that an event has built on first use is not built again for a process that was
// suspended past its declaration. So at fixed addresses such variables, with their heaps, are
// *kept*: they go wherever the model's state goes.
#pragma once

#include <cstddef>
#include <span>
#include <string>
#include <string_view>

#include "lib/function_ref.hpp"

// For a variable of the library that may change while an event builds a static one.
#define HITWARP_NEVER_KEPT [[gnu::section("hitwarp_never_kept")]]

namespace hitwarp::kept_statics {

// Around an initializer that an event runs. `flag` is what will say that it has run.
void begin(const void* flag, std::size_t size);
void end();

bool could_keep(const void* variable);
bool holds(const void* memory);

// These two are for when no event runs.
std::string pack();
void unpack(std::string_view packed, FunctionRef<void(std::span<std::byte> words)> adjust);

}  // namespace hitwarp::kept_statics
