#include "lib/memory/static_memory.hpp"

#include <dlfcn.h>
#include <fmt/format.h>
#include <link.h>

#include <algorithm>
#include <cstdint>

#include "lib/function_ref.hpp"
#include "lib/memory/arena.hpp"
#include "lib/memory/sanitizers.hpp"

namespace hitwarp {
namespace {

// A larger segment is mostly arrays, which would take long to search.
constexpr std::size_t most_words_searched = std::size_t{1} << 22;

struct Segment {
    std::uintptr_t start;
    std::size_t size;

    bool has(const void* address) const {
        return reinterpret_cast<std::uintptr_t>(address) - start < size;
    }
    std::span<void*> words() const {
        const std::size_t skipped = std::min(-start % sizeof(void*), size);
        // NOLINTNEXTLINE(performance-no-int-to-ptr): the loader gives addresses as numbers
        return {reinterpret_cast<void**>(start + skipped), (size - skipped) / sizeof(void*)};
    }
};

using Visit = FunctionRef<void(const Segment&)>;

int visit_module(dl_phdr_info* module, std::size_t, void* visitor) {
    const Visit& visit = *static_cast<const Visit*>(visitor);
    for (const auto& header : std::span(module->dlpi_phdr, module->dlpi_phnum)) {
        if (header.p_type == PT_LOAD && (header.p_flags & PF_W) != 0) {
            visit({module->dlpi_addr + header.p_vaddr, header.p_memsz});
        } else if (header.p_type == PT_TLS && module->dlpi_tls_data) {
            visit({reinterpret_cast<std::uintptr_t>(module->dlpi_tls_data), header.p_memsz});
        }
    }
    return 0;
}

void for_each_segment(Visit visit) {
    dl_iterate_phdr(visit_module, &visit);
}

Segment segment_around(const void* address) {
    Segment found{};
    for_each_segment([&](const Segment& segment) {
        if (segment.has(address)) found = segment;
    });
    return found;
}

std::string describe(const void* variable) {
    Dl_info info{};
    if (dladdr(variable, &info) == 0) return "a thread_local variable";
    const auto offset =
        static_cast<const char*>(variable) - static_cast<const char*>(info.dli_fbase);
    return fmt::format("a global or static variable (at offset {:#x} of {})", offset,
                       info.dli_fname);
}

}  // namespace

bool is_static(const void* address) {
    return segment_around(address).size > 0;
}

std::span<void*> thread_data_around(const void* variable) {
    return segment_around(variable).words();
}

StrayPointers::StrayPointers() : before_(pointers_into_arenas()) {
    std::ranges::sort(before_);
}

std::optional<std::string> StrayPointers::find() const {
    for (const Pointer& pointer : pointers_into_arenas()) {
        if (!std::ranges::binary_search(before_, pointer)) return describe(pointer.variable);
    }
    return std::nullopt;
}

std::vector<StrayPointers::Pointer> StrayPointers::pointers_into_arenas() {
    std::vector<Pointer> pointers;
    if (is_sanitized()) return pointers;  // they forbid reading between variables
    for_each_segment([&](const Segment& segment) {
        const std::span<void*> words = segment.words();
        for (void*& word : words.first(std::min(words.size(), most_words_searched))) {
            if (word && Arena::is_pointed_into_by(word)) pointers.push_back({&word, word});
        }
    });
    return pointers;
}

}  // namespace hitwarp
