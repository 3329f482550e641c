// What a cell space is made from: its shape, neighbourhood, rules and first values.
#pragma once

#include <algorithm>
#include <cstdint>
#include <limits>
#include <memory>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "oopdes/devs/groups.hpp"

namespace cell {
namespace detail {
struct RuleSet;
}

using Position = std::vector<std::int64_t>;
using Tuple = std::vector<double>;

inline constexpr double undefined = std::numeric_limits<double>::quiet_NaN();

// Rules in the order in which they are tried, such as "1 100 { trueCount = 3 }  0 100 { t }".
// An error in the text is a fault.
class Rules {
public:
    Rules() : Rules("") {}
    Rules(const char* text) : Rules(std::string(text)) {}
    Rules(const std::string& text);
    explicit Rules(std::shared_ptr<const detail::RuleSet> set) : set_(std::move(set)) {}

    const detail::RuleSet& set() const { return *set_; }

private:
    std::shared_ptr<const detail::RuleSet> set_;
};

// A value for each cell. It takes no memory until two of them differ.
class Field {
public:
    Field(double everywhere = undefined) : usual_{everywhere} {}
    explicit Field(Tuple everywhere) : usual_(std::move(everywhere)) {}

    void set(const Position& shape, const Position& cell, const Tuple& value);

    // These count the cells with the last coordinate fastest.
    void set(std::size_t cells, std::size_t cell, std::span<const double> value);
    double at(std::size_t cell, std::size_t element) const {
        if (element < elements_.size()) return elements_[element][cell];
        return element < usual_.size() ? usual_[element] : undefined;
    }
    std::size_t width() const { return std::max(usual_.size(), elements_.size()); }

private:
    Tuple usual_;
    std::vector<std::vector<double>> elements_;
};

enum class Delay : std::uint8_t { transport, inertial };

// All names are in lower case.
struct Description {
    struct Zone {
        Rules rules;
        Position low;
        Position high;
    };
    struct Variable {
        std::string name;
        Field initial{};
    };
    // Between a port of the space and one of a cell.
    struct Link {
        std::string name;
        Position cell;
        std::string port;
    };
    // What a cell runs in place of its own rules when that port gets a value.
    struct PortRules {
        Position cell;
        std::string port;
        Rules rules;
    };

    Position shape;
    std::vector<Position> neighbours;
    Rules rules{};
    Field initial = 0;
    devs::Border border = devs::Border::closed;
    Delay delay = Delay::transport;
    double default_delay = 0;  // for an input that has no rules
    std::vector<Zone> zones{};
    std::vector<std::string> neighbour_ports{};
    std::vector<Variable> variables{};
    std::vector<Link> inputs{};
    std::vector<Link> outputs{};  // a cell's port "out" has its ordinary outputs
    std::vector<PortRules> port_rules{};
    double tolerance = 1e-8;
    double quantum = 0;
    double quantum_growth = 0;  // by this share after a change; otherwise it shrinks by it
};

// All offsets of at most `reach` along each axis.
std::vector<Position> moore(std::size_t dimensions, std::int64_t reach = 1);

}  // namespace cell
