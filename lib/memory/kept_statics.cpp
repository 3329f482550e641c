#include "lib/memory/kept_statics.hpp"

#include <algorithm>
#include <bit>
#include <cstring>
#include <map>
#include <memory>
#include <mutex>
#include <vector>

#include "lib/codec.hpp"
#include "lib/memory/fixed.hpp"
#include "lib/memory/region.hpp"
#include "lib/memory/static_memory.hpp"

namespace hitwarp::kept_statics {

extern const std::byte first_never_kept[] asm("__start_hitwarp_never_kept");
extern const std::byte end_of_never_kept[] asm("__stop_hitwarp_never_kept");

namespace {

using Spans = std::map<std::uintptr_t, std::size_t>;

HITWARP_NEVER_KEPT constinit std::mutex spans_mutex;
HITWARP_NEVER_KEPT constinit Spans* spans = nullptr;

// The program's variables as they were before the initializer of this thread.
constinit thread_local std::vector<std::byte>* before = nullptr;

void keep(const void* start, std::size_t size) {
    const std::scoped_lock lock(spans_mutex);
    if (!spans) spans = new Spans;
    std::size_t& known = (*spans)[reinterpret_cast<std::uintptr_t>(start)];
    known = std::max(known, size);
}

// A pointer is kept whole, so that those of two processes cannot mix.
void keep_changes_of_word(const std::byte* word, const std::byte* old) {
    if (!could_keep(word)) return;
    std::uintptr_t value = 0;
    std::memcpy(&value, word, sizeof value);
    if (value >= region::ground_start && value >> 48 == 0) return keep(word, sizeof value);
    for (std::size_t i = 0; i < sizeof value; ++i) {
        if (word[i] != old[i]) keep(word + i, 1);
    }
}

}  // namespace

void begin(const void* flag, std::size_t size) {
    const std::span<std::byte> data = program_data();
    if (!fixed::is_on() || outer_arena || flag < data.data() || flag >= data.data() + data.size())
        return;
    keep(flag, size);
    before = new std::vector<std::byte>(data.begin(), data.end());
    outer_arena = new Arena;
}

// Only the places are noted. So it does no harm to see another thread's initializer half done.
void end() {
    if (!before) return;
    Arena& heap = *std::exchange(outer_arena, nullptr);
    const std::unique_ptr<std::vector<std::byte>> old(std::exchange(before, nullptr));
    const std::span<std::byte> data = program_data();
    for (std::size_t at = 0; at + 8 <= data.size(); at += 8) {
        if (std::memcmp(&data[at], &(*old)[at], 8) != 0)
            keep_changes_of_word(&data[at], &(*old)[at]);
    }
    heap.for_each_chunk(keep);
}

bool could_keep(const void* variable) {
    return variable < first_never_kept || variable >= end_of_never_kept;
}

bool holds(const void* memory) {
    const std::scoped_lock lock(spans_mutex);
    const auto address = reinterpret_cast<std::uintptr_t>(memory);
    if (!spans) return false;
    auto after = spans->upper_bound(address);
    return after != spans->begin() && (--after, address - after->first <= after->second);
}

std::string pack() {
    std::vector<std::pair<std::uintptr_t, std::string>> pieces;
    if (!spans) return {};
    for (const auto& [start, size] : *spans) {
        if (pieces.empty() || pieces.back().first + pieces.back().second.size() != start)
            pieces.emplace_back(start, "");
        pieces.back().second.append(std::bit_cast<const char*>(start), size);
    }
    return encode(pieces);
}

void unpack(std::string_view packed, FunctionRef<void(std::span<std::byte> words)> adjust) {
    if (packed.empty()) return;
    using Pieces = std::vector<std::pair<std::uintptr_t, std::string>>;
    for (const auto& [address, bytes] : Reader(packed).read<Pieces>()) {
        auto* const start = std::bit_cast<char*>(address);
        region::make_present(start, bytes.size(), false);
        std::ranges::copy(bytes, start);
        const std::size_t skipped = std::min(-address % sizeof(void*), bytes.size());
        adjust(std::as_writable_bytes(std::span(start, bytes.size())).subspan(skipped));
        keep(start, bytes.size());
    }
}

}  // namespace hitwarp::kept_statics
