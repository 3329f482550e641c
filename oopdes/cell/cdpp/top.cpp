#include "oopdes/cell/cdpp/top.hpp"

#include <fmt/format.h>

#include <cmath>

#include "lib/memory/arena.hpp"
#include "oopdes/cell/rules/functions.hpp"

namespace cell::cdpp {
namespace {

using devs::forever;
using devs::Time;

class Generator final : public devs::Atomic {
public:
    explicit Generator(const Network::Generator* given)
        : given_(*given),
          distribution_(detail::find_function(given->distribution)),
          value_(given->initial) {}

    devs::In<double> halt{this};
    devs::Out<double> out{this};

private:
    Time time_advance() const override { return wait_; }
    void output() const override { out.send(value_); }
    void external(Time) override { wait_ = forever; }

    void internal() override {
        value_ = std::clamp(value_ + given_.increment, -detail::largest, detail::largest);
        const double seconds = distribution_
                                   ? detail::draw(*distribution_, random(), given_.first_parameter,
                                                  given_.second_parameter)
                                   : given_.first_parameter;
        wait_ = on_time_grid(1000 * std::abs(seconds));
    }

    const Network::Generator& given_;
    const detail::Function* distribution_;
    double value_;
    Time wait_ = 0;
};

// The ports of [top], from outside: it feeds in the event file, and writes down what comes out.
class Outside final : public devs::Atomic {
public:
    explicit Outside(const Network* network) : events_(network->events) {
        const hitwarp::OutsideArena outside;  // ports never change, and need no checkpoint
        for (const std::string& port : network->inputs) inputs.try_emplace(port, this);
        for (const std::string& port : network->outputs) outputs.try_emplace(port, this);
    }

    std::map<std::string, devs::Out<double>> inputs;
    std::map<std::string, devs::In<double>> outputs;

private:
    Time time_advance() const override {
        return events_.empty() ? forever : events_[0].time - now();
    }

    std::span<const Network::Event> due() const {
        return events_.first(static_cast<std::size_t>(
            std::ranges::upper_bound(events_, events_[0].time, {}, &Network::Event::time) -
            events_.begin()));
    }

    void output() const override {
        for (const Network::Event& event : due()) inputs.at(event.port).send(event.value);
    }

    void internal() override { events_ = events_.subspan(due().size()); }

    void external(Time) override {
        for (const auto& [name, port] : outputs) {
            for (const double value : port)
                write_line(
                    fmt::format("{} {} {}", logged_time(now()), name, logged_value({&value, 1})));
        }
    }

    std::span<const Network::Event> events_;
};

}  // namespace

Top::Top(const Network* network, const Tuning& tuning) {
    using Kind = Network::End::Kind;
    const Outside* outside = network->inputs.empty() && network->outputs.empty()
                                 ? nullptr
                                 : &add<Outside>("top", network);
    std::vector<const Generator*> generators;
    generators.reserve(network->generators.size());
    for (const Network::Generator& generator : network->generators)
        generators.push_back(&add<Generator>(generator.name, &generator));
    for (const Network::Space& space : network->spaces)
        spaces.push_back(&add<Space>(space.name, space.description, tuning));
    for (const auto& [from, to] : network->routes) {
        couple(from.kind == Kind::top     ? outside->inputs.at(from.port)
               : from.kind == Kind::space ? spaces[from.number]->output(from.port)
                                          : generators[from.number]->out,
               to.kind == Kind::top     ? outside->outputs.at(to.port)
               : to.kind == Kind::space ? spaces[to.number]->input(to.port)
                                        : generators[to.number]->halt);
    }
}

std::string logged_time(double milliseconds) {
    return fmt::format("{}:{:g}", detail::clock_text(milliseconds),
                       milliseconds - std::floor(milliseconds));
}

std::string logged_value(std::span<const double> value) {
    while (value.size() > 1 && std::isnan(value.back())) value = value.first(value.size() - 1);
    if (value.size() > 1) return detail::value_text(value);
    return std::isnan(value[0]) ? fmt::format("{:>12}", "?") : fmt::format("{:12.5f}", value[0]);
}

}  // namespace cell::cdpp
