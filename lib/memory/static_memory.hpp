// The global and thread-local variables of the program and its libraries, as words of memory.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <tuple>
#include <vector>

namespace hitwarp {

// Whether the address is that of a global variable, or of a thread-local one of this thread.
bool is_static(const void* address);

// This thread's variables of the program or library that has `variable` among them.
std::span<void*> thread_data_around(const void* variable);

// The program's own writable variables, without those of its libraries.
std::span<std::byte> program_data();

// From the first to the last of this thread's variables, of all libraries loaded at the start.
std::span<std::byte> all_thread_data();

// A shared library as this process has loaded it.
struct Library {
    std::string name;
    std::string build;  // its build id
    std::uintptr_t begin = 0;
    std::uintptr_t end = 0;
    std::vector<std::uint32_t> targets{};  // in order, counted from `begin`

    auto fields() { return std::tie(name, build, begin, end, targets); }
};
std::vector<Library> loaded_libraries();

// The same with their *targets*, the places that a model can have come to point at: those whose
// address the program or a library keeps, and objects with virtual functions.
std::vector<Library> loaded_libraries_with_targets();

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
