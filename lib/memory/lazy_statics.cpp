#include "lib/memory/lazy_statics.hpp"

#include <pthread.h>

#include <atomic>
#include <cstddef>
#include <cstring>
#include <locale>
#include <thread>

#include "lib/memory/arena.hpp"
#include "lib/memory/interpose.hpp"
#include "lib/memory/kept_statics.hpp"
#include "lib/memory/sanitizers.hpp"
#include "lib/memory/static_memory.hpp"

namespace hitwarp {
namespace {

// One initializer may start another. Only the outermost one can find an arena current.
constinit thread_local Arena* suspended_arena = nullptr;
constinit thread_local std::size_t depth = 0;

HITWARP_NEVER_KEPT constinit std::atomic<bool> has_thread_tables = false;

void enter_initializer(const void* flag, std::size_t size) {
    if (depth++ > 0) return;
    suspended_arena = std::exchange(current_arena, nullptr);
    if (suspended_arena) kept_statics::begin(flag, size);
}

int enter_initializer_if(int must_initialize, const void* guard) {
    if (must_initialize != 0) enter_initializer(guard, 1);
    return must_initialize;
}

void leave_initializer() {
    if (--depth > 0) return;
    kept_statics::end();
    current_arena = suspended_arena;
}

struct InitializerScope {
    InitializerScope(const void* flag, std::size_t size) { enter_initializer(flag, size); }
    InitializerScope(const InitializerScope&) = delete;
    InitializerScope& operator=(const InitializerScope&) = delete;
    ~InitializerScope() { leave_initializer(); }
};

// For a program whose C++ library is linked statically, so that ours are its only guards. The ABI
// says that the first byte is set once the object is built; the second is ours.
struct Guard {
    std::atomic<bool> is_built;
    std::atomic<bool> is_taken;

    int acquire() {
        while (is_taken.exchange(true)) std::this_thread::yield();
        if (!is_built) return 1;
        is_taken = false;
        return 0;
    }
    void release(bool has_built) {
        is_built = has_built;
        is_taken = false;
    }
};

// The body of a libstdc++ locale begins with its reference count.
void keep_for_ever([[maybe_unused]] void* locale_body) {
#ifdef __GLIBCXX__
    std::atomic_ref(*static_cast<int*>(locale_body)).fetch_or(1 << 30);
#endif
}

HITWARP_NEVER_KEPT constinit Hidden<int(Guard*)> guard_acquire("__cxa_guard_acquire");
HITWARP_NEVER_KEPT constinit Hidden<void(Guard*)> guard_release("__cxa_guard_release");
HITWARP_NEVER_KEPT constinit Hidden<void(Guard*)> guard_abort("__cxa_guard_abort");

}  // namespace

bool has_built_thread_tables() {
    return has_thread_tables;
}

void keep_global_locale_for_ever() {
    const std::locale global;
    if (global == std::locale::classic()) return;
    void* body = nullptr;
    std::memcpy(static_cast<void*>(&body), static_cast<const void*>(&global), sizeof body);
    keep_for_ever(body);
}

// The stand-ins are weak, so a sanitizer or a static library that has its own still links. The
// program's own guards are therefore also wrapped by the linker.
// NOLINTBEGIN(bugprone-reserved-identifier,readability-identifier-naming): the ABI's names
[[gnu::weak]] int acquire_guard(void* guard) asm("__cxa_guard_acquire");
[[gnu::weak]] void release_guard(void* guard) asm("__cxa_guard_release");
[[gnu::weak]] void abort_guard(void* guard) asm("__cxa_guard_abort");
[[gnu::weak]] int at_thread_exit(void (*destroy)(void*), void* object,
                                 void* module) asm("__cxa_thread_atexit");

int acquire_guard(void* guard) {
    auto* const hidden = guard_acquire.get();
    auto* const own = static_cast<Guard*>(guard);
    return enter_initializer_if(hidden ? hidden(own) : own->acquire(), guard);
}

void release_guard(void* guard) {
    leave_initializer();
    auto* const hidden = guard_release.get();
    auto* const own = static_cast<Guard*>(guard);
    hidden ? hidden(own) : own->release(true);
}

void abort_guard(void* guard) {
    leave_initializer();
    auto* const hidden = guard_abort.get();
    auto* const own = static_cast<Guard*>(guard);
    hidden ? hidden(own) : own->release(false);
}

extern "C" {
int __real___cxa_guard_acquire(void* guard);
void __real___cxa_guard_release(void* guard);
void __real___cxa_guard_abort(void* guard);
int __cxa_thread_atexit_impl(void (*destroy)(void*), void* object, void* module);

int __wrap___cxa_guard_acquire(void* guard) {
    return enter_initializer_if(__real___cxa_guard_acquire(guard), guard);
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

// Nothing announces the initializer of a thread-local object. This call follows it, without the
// object's size, so all thread-local data around it is searched.
int at_thread_exit(void (*destroy)(void*), void* object, void* module) {
    if (current_arena) {
        current_arena->move_out(thread_data_around(object));
        has_thread_tables = true;
    }
    return __cxa_thread_atexit_impl(destroy, object, module);
}

#ifndef HITWARP_TSAN  // which calls it before it can run instrumented code
[[gnu::weak]] int run_once(pthread_once_t* flag, void (*initialize)()) asm("pthread_once");

// A flag that is a simprocess's member rolls back, and so must what it guards.
int run_once(pthread_once_t* flag, void (*initialize)()) {
    HITWARP_NEVER_KEPT static constinit Hidden<int(pthread_once_t*, void (*)())> hidden(
        "pthread_once");
    const bool has_begun =
        std::atomic_ref(*flag).load(std::memory_order_relaxed) != PTHREAD_ONCE_INIT;
    if (!current_arena || !is_static(flag)) return hidden.get()(flag, initialize);
    const InitializerScope scope(has_begun ? nullptr : flag, sizeof *flag);
    return hidden.get()(flag, initialize);
}
#endif

#ifdef __GLIBCXX__
// A locale gets its tables for numbers, money and time from the first stream that needs them.
#define HITWARP_INSTALL_CACHE "_ZNSt6locale5_Impl16_M_install_cacheEPKNS_5facetEm"
[[gnu::weak]] void install_cache(void* locale_body, void* cache,
                                 std::size_t index) asm(HITWARP_INSTALL_CACHE);

void install_cache(void* locale_body, void* cache, std::size_t index) {
    HITWARP_NEVER_KEPT static constinit Hidden<void(void*, void*, std::size_t)> hidden(
        HITWARP_INSTALL_CACHE);
    if (current_arena && !Arena::holds(locale_body)) {
        current_arena->move_out({&cache, 1});
        keep_for_ever(locale_body);
    }
    hidden.get()(locale_body, cache, index);
}
#endif

}  // namespace hitwarp
