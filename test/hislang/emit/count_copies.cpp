// Preloaded into a run, it says at the end how many bytes the C library has copied.
#include <dlfcn.h>

#include <atomic>
#include <cstddef>
#include <cstdio>

namespace {

std::atomic<std::size_t> copied;

void* copy(void* to, const void* from, std::size_t size) {
    static const auto real = reinterpret_cast<decltype(&copy)>(dlsym(RTLD_NEXT, "memmove"));
    copied += size;
    return real(to, from, size);
}

[[gnu::destructor]] void report() {
    std::fprintf(stderr, "copied %zu\n", copied.load());
}

}  // namespace

extern "C" void* memcpy(void* to, const void* from, std::size_t size) {
    return copy(to, from, size);
}

extern "C" void* memmove(void* to, const void* from, std::size_t size) {
    return copy(to, from, size);
}
