#include "oopdes/coroutine/stack.hpp"

#include <sys/mman.h>

#include <algorithm>
#include <bit>
#include <fstream>
#include <map>
#include <mutex>

#include "lib/error.hpp"
#include "lib/invariant.hpp"
#include "lib/memory/fixed.hpp"
#include "lib/memory/kept_statics.hpp"
#include "lib/memory/region.hpp"
#include "lib/os/machine.hpp"

namespace oopdes::detail {
namespace {

// Large, so that even a frame with a big array lands in it.
constexpr std::size_t guard_size = std::size_t{16} << 20;

// The tops are staggered, or they would all fall into the same few places of the caches.
constexpr std::size_t stagger = 4096 + 1024 + 64;
constexpr std::size_t staggers = 256;
constexpr std::size_t writable_size = Stack::size + (std::size_t{2} << 20);
constexpr std::size_t plot_size = guard_size + writable_size;

constexpr std::size_t numbers = std::size_t{1} << 16;
static_assert(numbers * plot_size <= hitwarp::region::stacks_size);

// A plot keeps its addresses once it has them: a stored coroutine may ask for them again.
struct Plot {
    std::byte* start = nullptr;
    bool is_taken = false;
};
HITWARP_NEVER_KEPT constinit std::mutex plots_mutex;
HITWARP_NEVER_KEPT constinit std::map<Stack::Number, Plot>* known_plots = nullptr;

std::map<Stack::Number, Plot>& plots() {
    if (!known_plots) known_plots = new std::map<Stack::Number, Plot>;
    return *known_plots;
}

std::byte* map_plot(Stack::Number number) {
    const bool is_fixed = hitwarp::fixed::is_on();
    void* const wanted =
        is_fixed ? std::bit_cast<void*>(hitwarp::region::stacks_start + number * plot_size)
                 : nullptr;
    auto* const start = static_cast<std::byte*>(
        mmap(wanted, plot_size, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0));
    if (start == MAP_FAILED || (is_fixed && start != wanted) ||
        mprotect(start + guard_size, writable_size, PROT_READ | PROT_WRITE) != 0)
        hitwarp::system_error("cannot make a stack");
    madvise(start + guard_size, writable_size, MADV_NOHUGEPAGE);
    return start;
}

// Each process starts at a number of its own, so that their coroutines seldom share one.
Stack::Number free_number() {
    const std::size_t first = hitwarp::region::home() * (numbers / hitwarp::region::homes);
    for (std::size_t tried = 0; tried < numbers; ++tried) {
        const auto number = static_cast<Stack::Number>(first + tried);
        if (!plots()[number].is_taken) return number;
    }
    hitwarp::environment_error("cannot make a stack: there are too many");
}

// Returns the top.
std::byte* take_plot(Stack::Number number) {
    Plot& plot = plots()[number];
    HITWARP_ALWAYS(!plot.is_taken);
    if (!plot.start) plot.start = map_plot(number);
    plot.is_taken = true;
    return plot.start + plot_size - number % staggers * stagger;
}

}  // namespace

Stack::Stack() {
    const std::scoped_lock lock(plots_mutex);
    number_ = free_number();
    top_ = take_plot(number_);
}

Stack::Stack(Number number) : number_(number) {
    const std::scoped_lock lock(plots_mutex);
    top_ = take_plot(number);
}

Stack::~Stack() {
    const std::scoped_lock lock(plots_mutex);
    Plot& plot = plots()[number_];
    madvise(plot.start + guard_size, writable_size, MADV_DONTNEED);
    plot.is_taken = false;
}

// A system that does not overcommit charges for all of a stack.
std::size_t Stack::affordable() {
    constexpr int never_overcommits = 2;
    int policy = 0;
    std::ifstream("/proc/sys/vm/overcommit_memory") >> policy;
    const std::size_t share = hitwarp::mapping_limit() / 8;
    return policy == never_overcommits ? 0 : std::min(share / plot_size, numbers / 8);
}

bool Stack::guards(const void* address) const {
    return address >= top_ + number_ % staggers * stagger - plot_size && address < bottom();
}

}  // namespace oopdes::detail
