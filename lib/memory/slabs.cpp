#include "lib/memory/slabs.hpp"

#include <sys/mman.h>

#include <cstdlib>
#include <new>

namespace hitwarp {
namespace {

constexpr std::size_t small_slab = std::size_t{256} << 10;
constexpr std::size_t huge_page = std::size_t{2} << 20;

}  // namespace

Slabs::~Slabs() {
    while (newest_) std::free(std::exchange(newest_, *static_cast<void**>(newest_)));
}

std::byte* Slabs::add_slab(std::size_t bytes) {
    void* slab = nullptr;
    if (posix_memalign(&slab, bytes < huge_page ? alignment : huge_page, bytes) != 0) {
        throw std::bad_alloc();
    }
    if (bytes >= huge_page) madvise(slab, bytes, MADV_HUGEPAGE);
    total_ += bytes;
    *static_cast<void**>(slab) = std::exchange(newest_, slab);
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
