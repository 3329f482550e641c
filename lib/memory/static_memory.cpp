#include "lib/memory/static_memory.hpp"

#include <dlfcn.h>
#include <fmt/format.h>
#include <link.h>

#include <algorithm>
#include <bit>
#include <cstdint>

#include "lib/function_ref.hpp"
#include "lib/memory/arena.hpp"
#include "lib/memory/sanitizers.hpp"

namespace hitwarp {

// Set by the linker.
extern std::byte first_of_data[] asm("data_start");
extern std::byte end_of_data[] asm("end");

namespace {

// A larger segment is mostly arrays, which would take long to search.
constexpr std::size_t most_words_searched = std::size_t{1} << 22;

struct Segment {
    std::uintptr_t start;
    std::size_t size;
    bool is_of_thread = false;

    bool has(const void* address) const {
        return reinterpret_cast<std::uintptr_t>(address) - start < size;
    }
    std::span<void*> words() const {
        const std::size_t skipped = std::min(-start % sizeof(void*), size);
        // NOLINTNEXTLINE(performance-no-int-to-ptr): the loader gives addresses as numbers
        return {reinterpret_cast<void**>(start + skipped), (size - skipped) / sizeof(void*)};
    }
    std::span<void*> searched_words() const {
        return words().first(std::min(words().size(), most_words_searched));
    }
};

using Visit = FunctionRef<void(const Segment&)>;

int visit_module(dl_phdr_info* module, std::size_t, void* visitor) {
    const Visit& visit = *static_cast<const Visit*>(visitor);
    for (const auto& header : std::span(module->dlpi_phdr, module->dlpi_phnum)) {
        if (header.p_type == PT_LOAD && (header.p_flags & PF_W) != 0) {
            visit({module->dlpi_addr + header.p_vaddr, header.p_memsz});
        } else if (header.p_type == PT_TLS && module->dlpi_tls_data) {
            visit({reinterpret_cast<std::uintptr_t>(module->dlpi_tls_data), header.p_memsz, true});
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

std::string build_id_in(std::uintptr_t notes, std::size_t size) {
    const auto padded = [](std::size_t bytes) { return (bytes + 3) / 4 * 4; };
    for (std::uintptr_t at = notes; at + sizeof(ElfW(Nhdr)) <= notes + size;) {
        const auto& note = *std::bit_cast<const ElfW(Nhdr)*>(at);
        const std::uintptr_t contents = at + sizeof note + padded(note.n_namesz);
        if (note.n_type == NT_GNU_BUILD_ID)
            return {std::bit_cast<const char*>(contents), note.n_descsz};
        at = contents + padded(note.n_descsz);
    }
    return {};
}

int add_library(dl_phdr_info* module, std::size_t, void* list) {
    const std::string_view path = module->dlpi_name;
    if (path.find('/') == std::string_view::npos) return 0;  // the program, or the kernel's own
    Library library{std::string(path.substr(path.rfind('/') + 1)), "", module->dlpi_addr, 0};
    for (const auto& header : std::span(module->dlpi_phdr, module->dlpi_phnum)) {
        const std::uintptr_t start = module->dlpi_addr + header.p_vaddr;
        if (header.p_type == PT_LOAD) library.end = std::max(library.end, start + header.p_memsz);
        if (header.p_type == PT_NOTE) library.build += build_id_in(start, header.p_memsz);
    }
    static_cast<std::vector<Library>*>(list)->push_back(std::move(library));
    return 0;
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

std::span<std::byte> program_data() {
    return {first_of_data, end_of_data};
}

// They lie side by side, next to the thread's pointer.
std::span<std::byte> all_thread_data() {
    constexpr std::uintptr_t widest_gap = 4096;
    std::vector<Segment> segments;
    for_each_segment([&](const Segment& segment) {
        if (segment.is_of_thread) segments.push_back(segment);
    });
    auto first = reinterpret_cast<std::uintptr_t>(__builtin_thread_pointer());
    std::uintptr_t end = first + sizeof(void*);
    for (std::size_t pass = 0; pass < segments.size(); ++pass) {
        for (const Segment& segment : segments) {
            if (segment.start > end + widest_gap ||
                segment.start + segment.size + widest_gap < first)
                continue;
            first = std::min(first, segment.start);
            end = std::max(end, segment.start + segment.size);
        }
    }
    return {std::bit_cast<std::byte*>(first), end - first};
}

std::vector<Library> loaded_libraries() {
    std::vector<Library> libraries;
    dl_iterate_phdr(add_library, &libraries);
    return libraries;
}

std::vector<Library> loaded_libraries_with_targets() {
    constexpr std::uintptr_t head_of_virtual_table = 2 * sizeof(void*);
    std::vector<Library> libraries = loaded_libraries();
    std::ranges::sort(libraries, {}, &Library::end);
    const auto add = [&](const void* place, std::uintptr_t past = 0) {
        const std::uintptr_t address = reinterpret_cast<std::uintptr_t>(place) + past;
        const auto library = std::ranges::upper_bound(libraries, address, {}, &Library::end);
        if (library == libraries.end() || address < library->begin) return false;
        library->targets.push_back(static_cast<std::uint32_t>(address - library->begin));
        return true;
    };
    std::vector<Segment> data;
    for_each_segment([&](const Segment& segment) { data.push_back(segment); });
    for (const Segment& segment : data) {
        for (void* const& word : segment.searched_words()) {
            const auto has_it = [&](const Segment& other) { return other.has(word); };
            if (!add(word) || std::ranges::none_of(data, has_it)) continue;
            add(word, head_of_virtual_table);
            add(static_cast<const void*>(&word));
        }
    }
    for (Library& library : libraries) {
        std::ranges::sort(library.targets);
        library.targets.erase(std::ranges::unique(library.targets).begin(), library.targets.end());
    }
    return libraries;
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
        for (void*& word : segment.searched_words()) {
            if (word && Arena::is_pointed_into_by(word)) pointers.push_back({&word, word});
        }
    });
    return pointers;
}

}  // namespace hitwarp
