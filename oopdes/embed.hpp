// The public header for a program that has a life of its own and runs simulations within it.
//
// `simulate` prints nothing, never ends the process, installs no signal handler, and has ended its
// threads when it returns. Several threads may call it at once.
#pragma once

#if __cplusplus < 202002L
#error "Hitwarp needs C++20"
#endif

#include <functional>
#include <stop_token>
#include <string>
#include <string_view>
#include <type_traits>
#include <vector>

#include "oopdes/oopdes.hpp"

namespace oopdes {

// What the options of `hitwarp run` would say.
struct Setup {
    // Not `auto`, since METIS handles SIGABRT and SIGTERM itself while it works.
    Setup() { plan.map = "hierarchy"; }

    // As `--set`, for a number, a bool or a text.
    template <class T>
    Setup& set(std::string_view name, const T& value) {
        if constexpr (std::is_same_v<T, bool>) {
            return assign(name, value ? "true" : "false");
        } else if constexpr (std::is_integral_v<T>) {
            return assign(name, std::to_string(value));
        } else if constexpr (std::is_floating_point_v<T>) {
            return assign_real(name, value);
        } else {
            return assign(name, std::string(value));
        }
    }

    Settings settings;
    Plan plan;

    // These hear committed lines in order, on the calling thread, and may throw to end the run.
    std::function<void(std::string_view)> on_line;  // without it, the `Record` keeps the lines
    std::function<void(std::string_view)> on_trace;

    // A request ends the run with an Error of Status::interrupted.
    std::stop_token stop;

private:
    Setup& assign(std::string_view name, std::string text);
    Setup& assign_real(std::string_view name, double value);
};

// All that came of a call of `simulate`. It owns what it holds.
struct Record {
    struct Warning {
        std::string message;
        hitwarp::Place place;
    };

    // The first measure of these names in that result. If there is none, it is a usage error.
    const Measure& measure(std::string_view object, std::string_view stream,
                           std::size_t result = 0) const;

    std::vector<Result> results;  // one for each evaluation
    std::vector<std::string> lines;
    std::vector<Warning> warnings;

    // Of this execution alone.
    Counters counters;
    bool is_exact = true;
};

// Calls `body`, which builds and runs models as it would for `oopdes::run`.
// Throws hitwarp::Error, std::bad_alloc, and whatever `body` or a callback of the setup throws.
Record simulate(const Setup& setup, const std::function<void(Session&)>& body);

// Takes over SIGSEGV, SIGBUS and SIGFPE for good, so that a crash in a model's event becomes a
// fault of the model. Any other crash goes to the handler that was there before.
void catch_model_crashes();

}  // namespace oopdes
