// The switch between a coroutine and its scheduler. Boost.Context's `fiber` owns state that a copy
// would duplicate, so this file uses the layer below it: a context is a stack pointer with the
// registers on top. The two functions are reached through pointers, which keeps Boost's headers
// from models: their symbols differ between its releases.
#pragma once

#include <cstddef>

#include "lib/memory/sanitizers.hpp"

namespace oopdes::detail {

struct Transfer {
    void* context;  // of the side that has jumped
    void* data;
};

extern Transfer (*const boost_jump)(void* to, void* data);
extern void* (*const boost_make)(void* top, std::size_t size, void (*entry)(Transfer));

// The processor predicts returns from the calls that it has seen. A call that ends on another stack
// spoils that for every return after it, so this jumps instead, and stands inline in the function
// that waits. That function must also make a real call, or it might keep data below the stack
// pointer.
[[gnu::always_inline]] inline Transfer jump(void* to, void* data) {
#if defined(__x86_64__) && !defined(HITWARP_ASAN) && !defined(HITWARP_TSAN) && !defined(__APX_F__)
    Transfer back;
    asm volatile(
        "lea 1f(%%rip), %%rax\n\t"
        "push %%rax\n\t"
        "jmp *%[target]\n"
        "1:"
        : "=&a"(back.context), "=d"(back.data), "+D"(to), "+S"(data)
        : [target] "m"(boost_jump)
        : "rcx", "r8", "r9", "r10", "r11", "xmm0", "xmm1", "xmm2", "xmm3", "xmm4", "xmm5", "xmm6",
          "xmm7", "xmm8", "xmm9", "xmm10", "xmm11", "xmm12", "xmm13", "xmm14", "xmm15",
#ifdef __AVX512F__
          "xmm16", "xmm17", "xmm18", "xmm19", "xmm20", "xmm21", "xmm22", "xmm23", "xmm24", "xmm25",
          "xmm26", "xmm27", "xmm28", "xmm29", "xmm30", "xmm31", "k0", "k1", "k2", "k3", "k4", "k5",
          "k6", "k7",
#endif
          "st", "st(1)", "st(2)", "st(3)", "st(4)", "st(5)", "st(6)", "st(7)", "memory", "cc");
    return back;
#else
    return boost_jump(to, data);
#endif
}

}  // namespace oopdes::detail
