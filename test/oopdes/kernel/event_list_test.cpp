#include "oopdes/kernel/event_list.hpp"

#include <doctest/doctest.h>

#include <cmath>
#include <deque>
#include <set>

#include "lib/numeric/random.hpp"

namespace {

using oopdes::Time;
using oopdes::detail::Event;

// Smooth, full of ties, spread over many scales, or a few early among many very late.
Time delay_of_shape(std::uint64_t shape, hitwarp::Random& random) {
    switch (shape % 5) {
        case 0: return random.negexp(1);
        case 1: return static_cast<Time>(random.randint(0, 2));
        case 2: return std::ldexp(1, static_cast<int>(random.randint(-1070, 1000)));
        case 3: return random.draw(0.3) ? 1e12 : random.unit();
        default: return -random.negexp(1) + 1;  // also into the past, as after a rollback
    }
}

}  // namespace

TEST_CASE("the event list gives events in the order of their keys, at any size and spread") {
    const auto is_before = [](const Event* a, const Event* b) { return a->key < b->key; };
    for (std::uint64_t seed = 0; seed < 20; ++seed) {
        hitwarp::Random random(seed, "list");
        std::deque<Event> events;
        std::set<Event*, decltype(is_before)> expected;
        oopdes::detail::EventList list;
        Time now = 0;
        std::size_t wrong = 0;
        for (int phase = 0; phase < 8; ++phase) {
            const double growth = phase % 4 == 0 ? 0.9 : phase % 4 == 3 ? 0.05 : 0.5;
            for (std::int64_t left = random.randint(10, 6000); left > 0; --left) {
                if (expected.empty() || random.draw(growth)) {
                    Event& event = events.emplace_back();
                    event.key = {.time = now + delay_of_shape(seed, random),
                                 .sender = static_cast<oopdes::Id>(random.randint(0, 9)),
                                 .nth = static_cast<std::uint32_t>(events.size())};
                    list.push(&event);
                    expected.insert(&event);
                } else {
                    now = expected.extract(expected.begin()).value()->key.time;
                    list.remove_first();
                }
                wrong += list.first() != (expected.empty() ? nullptr : *expected.begin()) ? 1 : 0;
            }
            REQUIRE(list.size() == expected.size());
        }
        REQUIRE(wrong == 0);
    }
}
