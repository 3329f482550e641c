// The stack that the coroutines of one LSM share, with a guard area below it.
#pragma once

#include <cstddef>
#include <exception>

#include "lib/memory/sanitizers.hpp"

namespace oopdes::detail {

class Stack {
public:
    static constexpr std::size_t size = std::size_t{64} << 20;

    // So far on either side of it, no address is that of anything else.
    static constexpr std::size_t margin = std::size_t{1} << 20;

    Stack();
    Stack(const Stack&) = delete;
    Stack& operator=(const Stack&) = delete;
    ~Stack();

    std::byte* bottom() const { return mapping_ + guard_size; }
    std::byte* top() const { return bottom() + size; }
    bool guards(const void* address) const { return address >= mapping_ && address < bottom(); }

    // Call on the thread that is about to use the stack.
    void attach();

    // What the C++ ABI keeps for each thread about the exceptions under way.
    struct Exceptions {
        void* caught;
        unsigned uncaught;
    };
    bool in_exception() const {
        return exceptions_->caught != at_attach_.caught ||
               exceptions_->uncaught != at_attach_.uncaught;
    }
    // After a crash, whose handlers of exceptions never end.
    void forget_exceptions() { *exceptions_ = at_attach_; }

    void* scheduler = nullptr;  // the context to return to
    std::exception_ptr failure;

    // AddressSanitizer must know which stack is in use. ThreadSanitizer needs no word, since builds
    // for it keep no shadow of the call stack; see meson.build.
    void note_leaving_scheduler() {
        if (hitwarp::asan::is_present()) hitwarp::asan::start_switch(&fake_stack_, bottom(), size);
    }
    void note_arrival_in_coroutine() {
        if (hitwarp::asan::is_present())
            hitwarp::asan::finish_switch(nullptr, &scheduler_bottom_, &scheduler_size_);
    }
    void note_leaving_coroutine() const {
        if (hitwarp::asan::is_present())
            hitwarp::asan::start_switch(nullptr, scheduler_bottom_, scheduler_size_);
    }
    void note_arrival_in_scheduler() const {
        if (hitwarp::asan::is_present())
            hitwarp::asan::finish_switch(fake_stack_, nullptr, nullptr);
    }

private:
    // Large, so that even a frame with a big array lands in it.
    static constexpr std::size_t guard_size = std::size_t{16} << 20;

    std::byte* mapping_;
    Exceptions* exceptions_ = nullptr;
    Exceptions at_attach_{};
    void* fake_stack_ = nullptr;  // where AddressSanitizer keeps locals of the scheduler's callers
    const void* scheduler_bottom_ = nullptr;
    std::size_t scheduler_size_ = 0;
};

inline constinit thread_local Stack* current_stack = nullptr;

}  // namespace oopdes::detail
