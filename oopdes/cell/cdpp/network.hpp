// A CD++ model as it is run: its spaces and generators side by side, with routes between them.
// Coupled models have no behaviour of their own, so they leave only their links behind.
#pragma once

#include <memory>
#include <string>
#include <vector>

#include "oopdes/cell/cdpp/document.hpp"

namespace cell::cdpp {

struct Network {
    struct Space {
        std::string name;
        hitwarp::Place place;
        std::shared_ptr<Description> description;
    };

    struct Generator {
        std::string name;
        std::string distribution;  // "constant", or a random function of the rules
        double first_parameter = 0;
        double second_parameter = 0;
        double initial = 0;
        double increment = 1;
    };

    struct End {
        enum class Kind : std::uint8_t { top, generator, space };

        Kind kind;
        std::size_t number;  // among the generators or the spaces
        std::string port;

        auto operator<=>(const End&) const = default;
    };

    struct Route {
        End from;
        End to;

        auto operator<=>(const Route&) const = default;
    };

    struct Event {
        double time;
        std::string port;
        double value;
    };

    std::vector<Space> spaces;
    std::vector<Generator> generators;
    std::vector<std::string> inputs;  // the ports of [top]
    std::vector<std::string> outputs;
    std::vector<Route> routes;
    std::vector<Event> events;  // in the order of time
};

// The first fault is thrown. `events` is the path of an event file, or empty.
Network read_network(const std::string& path, const std::string& events,
                     const Surroundings& surroundings);

// Compiles the rules, to find the faults that are left.
void check_rules(const Network& network);

// Fractions of a millisecond are kept to a binary grid, on which sums of delays are exact.
double on_time_grid(double milliseconds);

}  // namespace cell::cdpp
