// The stacks that the coroutines of one LSM share, and what it takes to switch to them.
//
// A suspended coroutine goes on at the address where it began, so simprocesses that wait on one
// stack cannot go to different threads. An LSM whose simprocesses may part therefore has several
// stacks, each for a run of neighbours. Any other has one.
#pragma once

#include <cstddef>
#include <cstdint>
#include <exception>
#include <list>
#include <vector>

#include "lib/function_ref.hpp"
#include "lib/memory/sanitizers.hpp"
#include "oopdes/coroutine/stack.hpp"

namespace oopdes::detail {

class Stacks {
public:
    using Owner = std::uint32_t;

    explicit Stacks(Owner owners);

    // Spreads those that are here over so many stacks, which are made as they are needed.
    void divide(std::size_t count, hitwarp::FunctionRef<bool(Owner)> is_here);

    // Where its next coroutine is to begin.
    [[gnu::always_inline]] const Stack& of(Owner owner) {
        const Stack* stack = by_range_[owner >> shift_];
        return stack ? *stack : choose(owner >> shift_);
    }

    bool empty() const { return own_.empty(); }
    const Stack* around(const void* address) const;
    bool guard(const void* address) const;

    // Between two legs all LSMs give up theirs, and each claims those that its coroutines wait on.
    void give_up(std::list<Stack>& spare);
    void claim(Owner owner, Stack::Number number, std::list<Stack>& spare);

    // Call on the thread that is about to use them.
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
    void note_leaving_scheduler(const void* context) {
        if (hitwarp::asan::is_present())
            hitwarp::asan::start_switch(&fake_stack_, around(context)->bottom(), Stack::size);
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
    [[gnu::cold]] const Stack& choose(std::size_t range);

    Exceptions* exceptions_ = nullptr;
    Exceptions at_attach_{};

    // Owners are looked up by *range*, which keeps the table in the cache. A *run* is the ranges
    // that are meant for one stack.
    int shift_ = 0;
    std::vector<const Stack*> by_range_;
    std::vector<const Stack*> by_run_;
    std::vector<std::size_t> run_of_range_;
    std::list<Stack> own_;
    mutable const Stack* latest_found_ = nullptr;

    void* fake_stack_ = nullptr;  // where AddressSanitizer keeps locals of the scheduler's callers
    const void* scheduler_bottom_ = nullptr;
    std::size_t scheduler_size_ = 0;
};

inline constinit thread_local Stacks* current_stacks = nullptr;

}  // namespace oopdes::detail
