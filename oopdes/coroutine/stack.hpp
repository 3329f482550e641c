// The stack that the coroutines of one LSM share, with a guard area below it.
#pragma once

#include <cstddef>
#include <exception>

namespace oopdes::detail {

class Stack {
public:
    static constexpr std::size_t size = std::size_t{64} << 20;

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

    void* scheduler = nullptr;  // the context to return to
    std::exception_ptr failure;
    const void* scheduler_bottom = nullptr;  // for AddressSanitizer
    std::size_t scheduler_size = 0;

private:
    // Large, so that even a frame with a big array lands in it.
    static constexpr std::size_t guard_size = std::size_t{16} << 20;

    std::byte* mapping_;
    const Exceptions* exceptions_ = nullptr;
    Exceptions at_attach_{};
};

inline constinit thread_local Stack* current_stack = nullptr;

}  // namespace oopdes::detail
