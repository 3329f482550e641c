// What a component has to say at the end of a run.
#pragma once

#include <algorithm>
#include <cstdint>
#include <string>
#include <tuple>
#include <utility>
#include <vector>

#include "lib/error.hpp"
#include "oopdes/report/results.hpp"

namespace hit::detail {

// Many of one kind must not crowd out the one of another.
struct Warning {
    enum class Kind : std::uint8_t {
        overload,
        unobserved,
        still_present,
        unsteady,
        too_short,
        rate,
        long_series,
    };

    Kind kind{};
    std::string text;

    auto fields() { return std::tie(kind, text); }
};

struct Report {
    // So many processes wait in the same way, with no event left to end it.
    struct Wait {
        std::string text;
        hitwarp::Place place;
        std::uint64_t count = 0;

        auto fields() { return std::tie(text, place, count); }
    };

    std::vector<std::pair<std::size_t, oopdes::Measure>> measures;  // by their place in the result
    std::vector<oopdes::detail::MeasureDetail> details;
    std::vector<double> load;  // the means of a `Load`
    std::int64_t places = 0;
    std::vector<Warning> warnings;
    std::vector<Wait> waits;
    std::int64_t stranded = 0;  // processes present when no event was left

    void add_wait(std::string text, hitwarp::Place place) {
        constexpr std::size_t most_kinds = 100;
        const auto known = std::ranges::find_if(waits, [&](const Wait& wait) {
            return wait.place.line == place.line && wait.text == text;
        });
        if (known != waits.end()) {
            ++known->count;
        } else if (waits.size() < most_kinds) {
            waits.push_back({std::move(text), place, 1});
        }
    }

    bool empty() const {
        return measures.empty() && load.empty() && warnings.empty() && waits.empty() &&
               stranded == 0;
    }
    auto fields() { return std::tie(measures, details, load, places, warnings, waits, stranded); }
};

}  // namespace hit::detail
