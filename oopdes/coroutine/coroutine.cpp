// Boost.Context's `fiber` owns state that a copy would duplicate, so this file, and only this
// one, uses the layer below it. An fcontext is a stack pointer with the registers on top.
#include "oopdes/coroutine/coroutine.hpp"

#include <boost/context/detail/fcontext.hpp>
#include <cstring>
#include <utility>

#include "lib/error.hpp"
#include "lib/sanitizers.hpp"
#include "oopdes/coroutine/stack.hpp"
#include "oopdes/kernel/store.hpp"

#ifdef HITWARP_ASAN
// Frames must be on the real stack to be copied.
// NOLINTNEXTLINE(bugprone-reserved-identifier,readability-identifier-naming)
extern "C" const char* __asan_default_options() {
    return "detect_stack_use_after_return=0";
}
#endif

namespace oopdes {
namespace {

namespace context = boost::context::detail;
using detail::current_stack;
using detail::current_store;

struct Launch {
    Coroutine::Body body;
    void* argument;
};

// AddressSanitizer must know which stack is in use. ThreadSanitizer needs no word, since builds
// for it keep no shadow of the call stack; see meson.build.
#ifdef HITWARP_ASAN
void leaving_scheduler() {
    __sanitizer_start_switch_fiber(nullptr, current_stack->bottom(), detail::Stack::size);
}
void arrived_in_coroutine() {
    __sanitizer_finish_switch_fiber(nullptr, &current_stack->scheduler_bottom,
                                    &current_stack->scheduler_size);
}
void leaving_coroutine() {
    __sanitizer_start_switch_fiber(nullptr, current_stack->scheduler_bottom,
                                   current_stack->scheduler_size);
}
void arrived_in_scheduler() {
    __sanitizer_finish_switch_fiber(nullptr, nullptr, nullptr);
}
#else
void leaving_scheduler() {}
void arrived_in_coroutine() {}
void leaving_coroutine() {}
void arrived_in_scheduler() {}
#endif

// Never returns: that would end the whole process. Its last jump carries data, to say so.
void enter(context::transfer_t from) {
    arrived_in_coroutine();
    current_stack->scheduler = from.fctx;
    try {
        const auto* launch = static_cast<const Launch*>(from.data);
        launch->body(launch->argument);
    } catch (...) {
        current_stack->failure = std::current_exception();
    }
    leaving_coroutine();
    context::jump_fcontext(current_stack->scheduler, current_stack);
}

}  // namespace

void Coroutine::start(Body body, void* argument, const Coroutine* outer) {
    std::byte* base = outer ? outer->context_ : current_stack->top();
    Launch launch{body, argument};
    const auto room = static_cast<std::size_t>(base - current_stack->bottom());
    take_turn(context::make_fcontext(base, room, enter), base, &launch);
}

void Coroutine::resume() {
    load();
    take_turn(context_, context_ + image_->size, nullptr);
}

inline void Coroutine::take_turn(void* context, std::byte* base, void* data) {
    leaving_scheduler();
    const context::transfer_t back = context::jump_fcontext(context, data);
    arrived_in_scheduler();
    context_ = static_cast<std::byte*>(back.fctx);
    const auto size = static_cast<std::size_t>(base - context_);
    hitwarp::unpoison(context_, size);
    if (!back.data) {
        store(size);
        return;
    }
    if (image_) current_store->release(std::exchange(image_, nullptr));
    if (current_stack->failure) [[unlikely]] {
        std::rethrow_exception(std::exchange(current_stack->failure, nullptr));
    }
}

void Coroutine::suspend() {
    // The C++ run time keeps exceptions under way in the thread, where they cannot be saved.
    if (current_stack->in_exception()) [[unlikely]] {
        hitwarp::fault("a process cannot wait inside a catch block or while an exception unwinds");
    }
    leaving_coroutine();
    const context::transfer_t back = context::jump_fcontext(current_stack->scheduler, nullptr);
    arrived_in_coroutine();
    current_stack->scheduler = back.fctx;
}

void Coroutine::load() const {
    std::memcpy(context_, image_->contents(), image_->size);
}

void Coroutine::store() {
    hitwarp::unpoison(context_, image_->size);
    store(image_->size);
}

inline void Coroutine::store(std::size_t size) {
    const std::size_t bytes = sizeof(detail::Block) + size;
    detail::Store& store = *current_store;
    if (!image_ || !store.is_young(image_) || detail::Pool::capacity(image_) < bytes) {
        if (image_) store.release(image_);
        image_ = store.create(bytes, detail::Role::record);
    }
    image_->size = static_cast<std::uint32_t>(size);
    std::memcpy(image_->contents(), context_, size);
}

}  // namespace oopdes
