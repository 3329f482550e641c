#include "lib/memory/spill.hpp"

#include <fcntl.h>
#include <sys/mman.h>
#include <unistd.h>

#include <bit>
#include <map>
#include <new>
#include <utility>

#include "lib/memory/fixed.hpp"
#include "lib/memory/region.hpp"

namespace hitwarp::spill {
namespace {

constexpr std::size_t never_spilled = std::size_t{16} << 20;

// The file has each address at its distance from the ground's start.
struct File {
    std::string folder;
    int descriptor = -1;
    std::map<std::uintptr_t, std::size_t> claims;  // in bytes, for each step that is mapped from it
};
constinit File* file = nullptr;

off_t offset_of(std::uintptr_t address) {
    return static_cast<off_t>(address - region::ground_start);
}

void pin(std::uintptr_t address) {
    void* const place = std::bit_cast<void*>(address);
    constexpr auto size = static_cast<ssize_t>(region::step);
    if (mmap(place, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_FIXED, -1, 0) ==
        MAP_FAILED)
        throw std::bad_alloc();
    madvise(place, size, MADV_HUGEPAGE);
    if (pread(file->descriptor, place, size, offset_of(address)) != size) throw std::bad_alloc();
    fallocate(file->descriptor, FALLOC_FL_PUNCH_HOLE | FALLOC_FL_KEEP_SIZE, offset_of(address),
              size);
}

}  // namespace

void allow(const std::string& folder) {
    if (fixed::is_on() && !file) file = new File{folder, -1, {}};
}

// The room is taken beforehand, since a write to a mapping of a full disk would be a crash.
bool takes(std::uintptr_t address, std::size_t size) {
    if (!file || address < region::ground_start + never_spilled) return false;
    const fixed::OffGround off_ground;
    if (file->descriptor < 0)
        file->descriptor =
            open(file->folder.c_str(), O_TMPFILE | O_RDWR | O_EXCL | O_CLOEXEC, 0600);
    if (fallocate(file->descriptor, 0, offset_of(address), static_cast<off_t>(size)) != 0 ||
        mmap(std::bit_cast<void*>(address), size, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_FIXED,
             file->descriptor, offset_of(address)) == MAP_FAILED)
        return false;
    for (std::size_t at = 0; at < size; at += region::step) file->claims[address + at] = 0;
    return true;
}

bool is_in_use() {
    return file && !file->claims.empty();
}

void trim() {
    if (!file) return;
    for (auto step = file->claims.begin(); step != file->claims.end();) {
        const std::uintptr_t first = step->first;
        std::uintptr_t end = first;
        for (; step != file->claims.end() && step->first == end; ++step) end += region::step;
        madvise(std::bit_cast<void*>(first), end - first, MADV_DONTNEED);
    }
}

void claim(const void* start, std::size_t size) {
    const auto first = reinterpret_cast<std::uintptr_t>(start);
    for (std::uintptr_t at = first; at < first + size;) {
        const std::uintptr_t step = at / region::step * region::step;
        const std::uintptr_t end = std::min(first + size, step + region::step);
        if (const auto found = file->claims.find(step); found != file->claims.end())
            found->second += end - at;
        at = end;
    }
}

void pin_claimed() {
    trim();
    for (auto step = file->claims.begin(); step != file->claims.end();) {
        const bool is_pinned = std::exchange(step->second, 0) >= region::step / 4;
        if (is_pinned) pin(step->first);
        step = is_pinned ? file->claims.erase(step) : std::next(step);
    }
}

}  // namespace hitwarp::spill
