// The global and thread-local variables of the program and its libraries, as words of memory.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

namespace hitwarp {

// Whether the address is that of a global variable, or of a thread-local one of this thread.
bool is_static(const void* address);

// This thread's variables of the program or library that has `variable` among them.
std::span<void*> thread_data_around(const void* variable);

// Finds variables that have come to point into an arena since its construction, as a table does
// that is filled by hand on first use. A rollback takes such memory away from under them.
// Use it on one thread.
class StrayPointers {
public:
    StrayPointers();

    // Describes the first such variable.
    std::optional<std::string> find() const;

private:
    struct Pointer {
        void* const* variable;
        const void* value;

        auto operator<=>(const Pointer&) const = default;
    };

    static std::vector<Pointer> pointers_into_arenas();

    std::vector<Pointer> before_;  // in order
};

}  // namespace hitwarp
