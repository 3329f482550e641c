// A function-local static outlives the event that first reaches it, so it must not be built in an
// arena. Programs are linked with --wrap for the three calls that surround such an initializer.
#include <cstddef>

#include "lib/arena.hpp"

namespace {

// One initializer may start another. Only the outermost one can find an arena current.
constinit thread_local hitwarp::Arena* suspended_arena = nullptr;
constinit thread_local std::size_t depth = 0;

void leave_initializer() {
    if (--depth == 0) hitwarp::current_arena = suspended_arena;
}

}  // namespace

// NOLINTBEGIN(bugprone-reserved-identifier,readability-identifier-naming): the linker's names
extern "C" {
int __real___cxa_guard_acquire(void* guard);
void __real___cxa_guard_release(void* guard);
void __real___cxa_guard_abort(void* guard);

int __wrap___cxa_guard_acquire(void* guard) {
    const int must_initialize = __real___cxa_guard_acquire(guard);
    if (must_initialize != 0 && depth++ == 0) {
        suspended_arena = std::exchange(hitwarp::current_arena, nullptr);
    }
    return must_initialize;
}

void __wrap___cxa_guard_release(void* guard) {
    leave_initializer();
    __real___cxa_guard_release(guard);
}

void __wrap___cxa_guard_abort(void* guard) {
    leave_initializer();
    __real___cxa_guard_abort(guard);
}
}
// NOLINTEND(bugprone-reserved-identifier,readability-identifier-naming)
