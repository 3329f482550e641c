#include "lib/memory/slabs.hpp"

#include <sys/mman.h>

#include <bit>
#include <cstdlib>
#include <new>

#include "lib/memory/fixed.hpp"
#include "lib/memory/region.hpp"

namespace hitwarp {
namespace {

constexpr std::size_t small_slab = std::size_t{256} << 10;
constexpr std::size_t huge_page = std::size_t{2} << 20;

}  // namespace

// It takes the first line of its slab.
struct Slabs::Head {
    Head* older;
    std::size_t size;
};

Slabs::~Slabs() {
    while (Head* slab = newest_) {
        newest_ = slab->older;
        region::holds(slab) ? region::give_slab(slab, slab->size) : std::free(slab);
    }
}

std::byte* Slabs::add_slab(std::size_t bytes) {
    void* slab = nullptr;
    if (fixed::is_on()) {
        slab = region::take_slab(bytes = std::bit_ceil(bytes));
    } else if (posix_memalign(&slab, bytes < huge_page ? alignment : huge_page, bytes) != 0) {
        throw std::bad_alloc();
    } else if (bytes >= huge_page) {
        madvise(slab, bytes, MADV_HUGEPAGE);
    }
    total_ += bytes;
    newest_ = new (slab) Head{newest_, bytes};
    return static_cast<std::byte*>(slab) + alignment;
}

std::byte* Slabs::cut_from_new_slab(std::size_t bytes) {
    const std::size_t usual = total_ < huge_page / 2 ? small_slab : huge_page;
    if (bytes > usual / 8) return add_slab(bytes + alignment);
    top_ = add_slab(usual);
    left_ = usual - alignment;
    return cut(bytes);
}

}  // namespace hitwarp
