// How long requests wait at one queue of a layered network: a step of approximate mean value
// analysis.
//
// Each request is made under some *holders*: its closed class, and the pools whose threads it
// occupies meanwhile. An arrival does not find the requests that its own thread would have made,
// so two flows that share a holder see less of each other, and none if it has one thread. A second
// phase keeps the place after the reply, and so can delay even its own caller.
#pragma once

#include <cstdint>
#include <map>
#include <span>
#include <vector>

namespace hit::solve {

struct Duration {
    double mean = 0;
    double square = 0;  // the mean of it
};

struct Holder {
    double threads = 0;
    // With so many, always busy, the requests would be as evenly spread. Never less than `threads`.
    double sources = 0;
};

// Requests that come so long after the reply to an earlier one of the same process.
struct Gap {
    double share = 0;
    double time = 0;
};

struct Flow {
    std::vector<std::size_t> holders;  // the outermost first; none for arrivals from outside
    std::int64_t priority = 0;         // smaller is more urgent
    double rate = 0;
    Duration first;   // until the reply
    Duration second;  // after it
    Duration wait;
    // A request may just have waited elsewhere for those that it finds here, while they were there.
    double head_start = 0;
    std::vector<Gap> gaps{};
    // By closed class: how much of its two phases is waiting further down for that class.
    std::map<std::size_t, double> held_up_by{};

    Duration whole() const {
        return {first.mean + second.mean,
                first.square + 2 * first.mean * second.mean + second.square};
    }
    double busy() const { return rate * (first.mean + second.mean); }
};

struct Resource {
    enum class Order : std::uint8_t { arrival, priority, preemption, sharing };

    Order order = Order::arrival;
    double places = 1;
    // Unless sharing is like that of so many equal processors: the work done per unit of time with
    // 1, 2 ... present, against that with one. It stays the last, or else grows in proportion.
    std::vector<double> rates{};
    bool has_top_rate = true;
    std::vector<Flow> flows{};

    double busy() const;
    double capacity() const;
};

struct Wait : Duration {
    std::map<std::size_t, double> for_holder;  // how much of it is for requests under each
};

// From the flows' present waits, the next ones. They are to be brought to a fixed point.
std::vector<Wait> next_waits(const Resource& queue, std::span<const Holder> holders);

// For a pool of which so many threads are busy on average.
Holder pool_of(double threads, double busy);

}  // namespace hit::solve
