#include "oopdes/coroutine/stacks.hpp"

#include <cxxabi.h>
#include <pthread.h>

#include <algorithm>
#include <numeric>

#include "lib/memory/fixed.hpp"
#include "oopdes/coroutine/coroutine.hpp"

namespace oopdes {
namespace detail {

Stacks::Stacks(Owner owners) : by_run_(1) {
    constexpr Owner most_ranges = 1024;
    while (owners >> shift_ >= most_ranges) ++shift_;
    by_range_.resize((owners >> shift_) + 1);
    run_of_range_.resize(by_range_.size());
    // Frames must be on the real stack to be copied.
    if (hitwarp::asan::is_present()) hitwarp::asan::uses_fake_stacks = 0;
}

// A stack that has been claimed serves its whole run, so that their number does not grow.
void Stacks::divide(std::size_t count, hitwarp::FunctionRef<bool(Owner)> is_here) {
    if (count == 1 && by_run_.size() == 1 && own_.empty()) return;
    std::vector<std::size_t> sizes(by_range_.size());
    for (std::size_t owner = 0; owner < sizes.size() << shift_; ++owner)
        sizes[owner >> shift_] += is_here(static_cast<Owner>(owner)) ? 1 : 0;
    const std::size_t total = std::max<std::size_t>(std::reduce(sizes.begin(), sizes.end()), 1);
    by_run_.assign(count, nullptr);
    for (std::size_t range = 0, before = 0; range < sizes.size(); before += sizes[range++]) {
        const std::size_t run = run_of_range_[range] = std::min(before * count / total, count - 1);
        if (by_range_[range]) by_run_[run] = by_range_[range];
    }
}

const Stack& Stacks::choose(std::size_t range) {
    const hitwarp::fixed::OffGround off_ground;
    const Stack*& stack = by_run_[run_of_range_[range]];
    if (!stack) stack = &own_.emplace_back();
    return *(by_range_[range] = stack);
}

const Stack* Stacks::around(const void* address) const {
    if (latest_found_ && latest_found_->holds(address)) return latest_found_;
    for (const Stack& stack : own_) {
        if (stack.holds(address)) return latest_found_ = &stack;
    }
    return nullptr;
}

bool Stacks::guard(const void* address) const {
    return std::ranges::any_of(own_, [&](const Stack& stack) { return stack.guards(address); });
}

void Stacks::give_up(std::list<Stack>& spare) {
    spare.splice(spare.end(), own_);
    std::ranges::fill(by_range_, nullptr);
    std::ranges::fill(by_run_, nullptr);
    latest_found_ = nullptr;
}

void Stacks::claim(Owner owner, Stack::Number number, std::list<Stack>& spare) {
    const Stack*& usual = by_range_[owner >> shift_];
    if (usual && usual->number() == number) return;
    auto found = std::ranges::find(own_, number, &Stack::number);
    if (found == own_.end()) {
        found = std::ranges::find(spare, number, &Stack::number);
        if (found == spare.end()) found = spare.emplace(spare.end(), number);
        own_.splice(own_.end(), spare, found);
    }
    usual = &*found;
}

void Stacks::attach() {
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
    const detail::Stacks* stacks = detail::current_stacks;
    if (const detail::Stack* stack = stacks ? stacks->around(here) : nullptr)
        return static_cast<std::size_t>(here - stack->bottom());
    if (!thread_bottom) thread_bottom = hitwarp::fixed::bottom_of_stack_around(here);
    if (!thread_bottom) thread_bottom = bottom_of_thread_stack();
    return static_cast<std::size_t>(here - thread_bottom);
}

}  // namespace oopdes
