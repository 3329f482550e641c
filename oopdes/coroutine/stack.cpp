#include "oopdes/coroutine/stack.hpp"

#include <cxxabi.h>
#include <pthread.h>
#include <sys/mman.h>

#include "lib/error.hpp"
#include "lib/memory/fixed.hpp"
#include "oopdes/coroutine/coroutine.hpp"

namespace oopdes {
namespace detail {

Stack::Stack()
    : mapping_(static_cast<std::byte*>(mmap(nullptr, guard_size + size + margin, PROT_NONE,
                                            MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0))) {
    if (mapping_ == MAP_FAILED || mprotect(bottom(), size, PROT_READ | PROT_WRITE) != 0) {
        hitwarp::system_error("cannot make a stack");
    }
    // Frames must be on the real stack to be copied.
    if (hitwarp::asan::is_present()) hitwarp::asan::uses_fake_stacks = 0;
}

Stack::~Stack() {
    munmap(mapping_, guard_size + size + margin);
}

void Stack::attach() {
    exceptions_ = reinterpret_cast<Exceptions*>(abi::__cxa_get_globals());
    at_attach_ = *exceptions_;
}

}  // namespace detail

namespace {

const std::byte* bottom_of_thread_stack() {
    pthread_attr_t attributes;
    void* bottom = nullptr;
    std::size_t size = 0;
    if (pthread_getattr_np(pthread_self(), &attributes) == 0) {
        pthread_attr_getstack(&attributes, &bottom, &size);
        pthread_attr_destroy(&attributes);
    }
    return static_cast<const std::byte*>(bottom);
}

}  // namespace

std::size_t stack_room() {
    static constinit thread_local const std::byte* thread_bottom = nullptr;
    const auto* here = static_cast<const std::byte*>(__builtin_frame_address(0));
    const detail::Stack* stack = detail::current_stack;
    if (stack && here >= stack->bottom() && here < stack->top()) {
        return static_cast<std::size_t>(here - stack->bottom());
    }
    if (!thread_bottom) thread_bottom = hitwarp::fixed::bottom_of_stack_around(here);
    if (!thread_bottom) thread_bottom = bottom_of_thread_stack();
    return static_cast<std::size_t>(here - thread_bottom);
}

}  // namespace oopdes
