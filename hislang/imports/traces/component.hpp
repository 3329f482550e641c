// A service of the traces as a component type.
#pragma once

#include "hislang/imports/traces/behaviour.hpp"
#include "hislang/imports/traces/capacity.hpp"
#include "hislang/imports/writing/script.hpp"

namespace hislang::imports::traces {

// A service with its names in the model.
struct Service {
    Word word = 0;
    Capacity capacity;
    std::vector<std::uint32_t> operations;
    std::string part, type;
    std::string cores, on_core, threads, speed;  // constants
    Names scope;
};

struct System {
    const Sample& sample;
    const Behaviour& behaviour;
    std::vector<Service> services{};
    std::map<std::uint32_t, std::string> operation_names{};

    const Service& service_of(std::uint32_t operation) const;
    std::string path_of(std::uint32_t operation) const;  // as another component calls it
};

void write_component(const System& system, const Service& service, Script& script);

// With four significant digits.
std::string brief(double value);
std::string list_of(const std::vector<double>& values);

}  // namespace hislang::imports::traces
