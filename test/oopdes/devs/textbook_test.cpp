// Random coupled models must take the steps that the textbook's simulator takes, however they are
// divided into blocks, mapped and synchronized.
#include "test/oopdes/devs/textbook.hpp"

#include <doctest/doctest.h>
#include <fmt/format.h>

#include <array>
#include <map>
#include <set>

#include "oopdes/devs/devs.hpp"
#include "test/support/session.hpp"

namespace {

using textbook::Design;
using textbook::self;

constexpr devs::Time end = 12;

Design random_design(hitwarp::Random& random, const std::string& name, int depth) {
    Design design{name, random.bits(), {}, {}, depth < 3 && random.draw(0.15)};
    if (depth == 0 || (depth < 3 && random.draw(0.4))) return design;
    const auto size = static_cast<int>(random.randint(depth == 3 ? 2 : 1, 4));
    for (int i = 0; i < size; ++i)
        design.components.push_back(random_design(random, fmt::format("m{}", i), depth - 1));
    const auto any = [&](int low, int high) { return static_cast<int>(random.randint(low, high)); };
    for (int i = any(size, 3 * size); i > 0; --i) {
        const textbook::Coupling coupling{any(self, size - 1), any(0, 1), any(self, size - 1),
                                          any(0, 1)};
        if (coupling.from != coupling.to) design.couplings.push_back(coupling);
    }
    return design;
}

struct Ports {
    explicit Ports(devs::Model* owner)
        : in{devs::In<std::uint64_t>(owner), devs::In<std::uint64_t>(owner)},
          out{devs::Out<std::uint64_t>(owner), devs::Out<std::uint64_t>(owner)} {}

    std::array<devs::In<std::uint64_t>, textbook::ports> in;
    std::array<devs::Out<std::uint64_t>, textbook::ports> out;
};

struct Leaf final : devs::Atomic {
    explicit Leaf(std::uint64_t seed) : behaviour{seed} {}

    devs::Time time_advance() const override { return behaviour.time_advance(); }
    void output() const override {
        for (const auto& [port, value] : behaviour.output()) ports.out[port].send(value);
    }
    void internal() override { change("internal", 0); }
    void external(devs::Time elapsed) override { change("external", elapsed); }
    void confluent() override { change("confluent", 0); }

    void change(const char* kind, devs::Time elapsed) {
        textbook::Bag bag;
        for (int port = 0; port < textbook::ports; ++port) {
            for (const std::uint64_t value : ports.in[port]) bag.push_back({port, value});
        }
        write_line(path() + " " + behaviour.transition(kind, elapsed, bag));
    }

    Ports ports{this};
    textbook::Behaviour behaviour;
};

struct Branch final : devs::Coupled {
    // With no `division`, all lies in one block.
    Branch(const Design* design, hitwarp::Random* division) {
        if (design->selects_last) {
            select([](std::span<const Model* const> imminent) { return imminent.back(); });
            division = nullptr;
        }
        std::map<int, Ports*> of{{self, &ports}};
        for (const Design& part : design->components) {
            const bool apart = division && division->draw(0.6);
            of[static_cast<int>(of.size()) - 1] =
                part.components.empty() ? &place<Leaf>(apart, part.name, part.seed).ports
                                        : &place<Branch>(apart, part.name, &part, division).ports;
        }
        for (const auto& [from, from_port, to, to_port] : design->couplings) {
            if (from == self) couple(ports.in[from_port], of[to]->in[to_port]);
            if (to == self) couple(of[from]->out[from_port], ports.out[to_port]);
            if (from != self && to != self) couple(of[from]->out[from_port], of[to]->in[to_port]);
        }
    }

    template <class T, class... Args>
    T& place(bool apart, const std::string& name, const Args&... args) {
        return apart ? add_block<T>(name, args...) : add<T>(name, args...);
    }

    Ports ports{this};
};

// Within a step, the order of transitions means nothing.
using Steps = std::vector<std::pair<double, std::multiset<std::string>>>;

std::optional<Steps> textbook_steps(const Design& design) {
    textbook::Processor root(design, design.name);
    Steps steps;
    while (root.next() < end) {
        if (steps.size() > 400) return std::nullopt;  // it may loop at one instant
        const double now = root.next();
        std::vector<std::string> lines;
        root.collect(now);
        root.transition(now, lines);
        steps.push_back({now, {lines.begin(), lines.end()}});
    }
    return steps;
}

// Each transition has one line of output and one of trace, which gives its time and depth.
Steps steps_of(const test::Record& record) {
    Steps steps;
    std::string_view step;
    for (std::size_t i = 0; i < record.trace.size(); ++i) {
        const std::string_view line = record.trace[i];
        const std::string_view when = line.substr(0, line.find('\t', line.find('\t') + 1));
        if (std::exchange(step, when) != when) steps.push_back({std::stod(record.trace[i]), {}});
        steps.back().second.insert(record.lines.at(i));
    }
    return steps;
}

}  // namespace

TEST_CASE("random coupled models take the textbook's steps, under every division and mapping") {
    const std::array protocols{"timewarp", "window", "cmb", "mtw/window", "timewarp"};
    std::size_t confluent = 0;
    std::uint64_t rollbacks = 0;
    for (std::uint64_t seed = 1; seed <= test::seeds(200); ++seed) {
        hitwarp::Random random(seed, "design");
        const Design design = random_design(random, "top", 3);
        const std::optional<Steps> expected = textbook_steps(design);
        if (!expected || seed % 4 == 0) continue;  // every fourth seed runs without a trace
        const auto program = [&](oopdes::Session& session) {
            hitwarp::Random division(seed, "division");
            devs::Simulation simulation(session);
            simulation.build<Branch>(design.name, &design, &division);
            simulation.run(end);
        };
        const test::Record record =
            test::check_against_sequential(program, seed, protocols[seed % protocols.size()]);
        INFO("seed ", seed);
        REQUIRE(record.error == "");
        REQUIRE(steps_of(record) == *expected);
        confluent += std::ranges::count_if(
            record.trace, [](const auto& line) { return line.ends_with("confluent"); });
        rollbacks += record.counters.rollbacks;
    }
    CHECK(confluent > 100);
    CHECK(rollbacks > 100);
}
