#include "oopdes/cell/blueprint.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace cell::detail {
namespace {

using hitwarp::fault;

constexpr std::size_t most_programs = 60'000;
constexpr std::size_t most_neighbours = 100'000;
constexpr std::size_t most_planes = 1000;

// Where cells keep their own times, the work moves about, and so each LSM gets several strips.
constexpr std::int64_t strips_per_lsm = 4;
constexpr std::int64_t fewest_rows_for_more = 64;

std::shared_ptr<const Description> checked(std::shared_ptr<const Description> given) {
    const Description& space = *given;
    if (space.shape.size() < 2 || space.shape.size() > most_dimensions) {
        fault("a space has from 2 to {} dimensions", most_dimensions);
    }
    if (std::ranges::min(space.shape) < 1) fault("each extent of a space must be at least 1");
    require_memory(space.shape, 1);
    if (space.neighbours.size() > most_neighbours)
        fault("there are over {} neighbours", most_neighbours);
    for (const Position& offset : space.neighbours) {
        if (offset.size() == space.shape.size()) continue;
        fault(fmt::format("the neighbour {} needs {} coordinates", position_text(offset),
                          space.shape.size()));
    }
    const Position own(space.shape.size());
    if (std::ranges::count(space.neighbours, own) == 0)
        fault("the neighbours must include " + position_text(own));
    if (!(space.default_delay >= 0 && space.tolerance >= 0 && space.quantum >= 0 &&
          std::abs(space.quantum_growth) < 1)) {
        fault(
            "the default delay, tolerance and quantum must not be negative, and the quantum's "
            "growth must be between -1 and 1");
    }
    return given;
}

Planes planes_of(const Description& space) {
    Planes planes{std::max(space.initial.width(), stored_width(space.rules.set())),
                  1 + space.neighbour_ports.size(), space.variables.size()};
    const auto widen = [&](std::size_t width) { planes.width = std::max(planes.width, width); };
    for (const auto& zone : space.zones) widen(stored_width(zone.rules.set()));
    for (const auto& port : space.port_rules) widen(stored_width(port.rules.set()));
    for (const auto& variable : space.variables) widen(variable.initial.width());
    if (planes.count() > most_planes) fault("a cell holds over {} numbers", most_planes);
    return planes;
}

// For an input that has no rules of its own.
Rules taking_input(double delay) {
    auto set = std::make_shared<RuleSet>(Rules("{ portValue(thisPort) } 0 { t }").set());
    set->rules[0].delay[0].number = delay;
    set->rules[0].results[0].value[0].name = "";  // the first input, and not the port's last
    return Rules(set);
}

}  // namespace

Blueprint::Blueprint(std::shared_ptr<const Description> given, const Tuning& tuning,
                     std::uint32_t lsms)
    : description(checked(std::move(given))),
      layout(*description),
      planes(planes_of(*description)),
      kernels(kernels_for(tuning.vector_targets)),
      reports_outputs(tuning.reports_outputs) {
    // Values, pending values and times in each spot; and copies of the values for the results.
    const double spots = static_cast<double>(layout.outer().padded * layout.outer().stride) /
                         static_cast<double>(layout.cells());
    require_memory(
        description->shape,
        8 * (spots * static_cast<double>(planes.count() + planes.of_ports() + planes.ports) +
             5 * static_cast<double>(planes.of_ports())));
    program_for(description->rules, false);
    for (const auto& [rules, low, high] : description->zones) {
        if (low.size() != layout.axes().size() || high.size() != low.size())
            fault("a zone's corners need {} coordinates",
                  static_cast<double>(layout.axes().size()));
        zone_programs.push_back(static_cast<std::uint16_t>(program_for(rules, false)));
    }
    for (const Position& offset : description->neighbours) {
        if (const auto distance = layout.distance(offset)) distances.push_back(*distance);
    }
    std::ranges::sort(distances);
    const std::int64_t more =
        has_one_delay() ? 1 : layout.outer().extent / fewest_rows_for_more / lsms;
    const auto each = static_cast<std::size_t>(std::clamp<std::int64_t>(more, 1, strips_per_lsm));
    divide(tuning.blocks != 0 ? tuning.blocks : lsms == 1 ? 1 : lsms * each);
    add_links();
}

std::size_t Blueprint::program_for(const Rules& rules, bool is_for_input) {
    const auto [entry, is_new] =
        compiled_.try_emplace({&rules.set(), is_for_input}, programs.size());
    if (programs.size() == most_programs) fault("there are over {} rule sets", most_programs);
    if (is_new)
        programs.push_back(compile(rules.set(), is_for_input, *description, layout, planes));
    return entry->second;
}

std::int64_t Blueprint::spot_of(const Position& cell) const {
    const Position& shape = description->shape;
    if (!std::ranges::equal(cell, shape, [](std::int64_t x, std::int64_t extent) {
            return x >= 0 && x < extent;
        })) {
        fault(fmt::format("the space has no cell {}", position_text(cell)));
    }
    return layout.spot_of(cell);
}

void Blueprint::add_links() {
    using Port = std::pair<std::int64_t, std::string>;
    std::map<Port, std::size_t> port_programs;
    for (const auto& [cell, port, rules] : description->port_rules) {
        port_programs[{spot_of(cell), port}] = program_for(rules, true);
    }
    const Rules plain = taking_input(description->default_delay);
    for (const auto& [name, cell, port] : description->inputs) {
        const auto found = port_programs.find({spot_of(cell), port});
        inlets.push_back({name, spot_of(cell), port,
                          found != port_programs.end() ? found->second : program_for(plain, true)});
    }
    std::ranges::stable_sort(inlets, {}, &Inlet::spot);
    std::map<Port, std::vector<std::string>> names;
    for (const auto& [name, cell, port] : description->outputs)
        names[{spot_of(cell), port}].push_back(name);
    for (const auto& [port, linked] : names) outlets.push_back({port.first, port.second, linked});
}

void Blueprint::divide(std::size_t wanted) {
    const Layout::Axis& axis = layout.outer();
    const std::int64_t count = std::min(static_cast<std::int64_t>(wanted), axis.extent);
    for (std::int64_t strip = 0; strip <= count; ++strip)
        first_rows.push_back(axis.extent * strip / count);
    halos.resize(strips());
    for (std::size_t strip = 0; strip < strips(); ++strip) {
        const auto need = [&](std::int64_t row_there) {
            const std::int64_t row = modulo(row_there, axis.extent);
            if (row == row_there || layout.is_wrapped())
                halos[strip_of(row * axis.stride)].push_back({row, strip, row_there});
        };
        for (std::int64_t step = 1; step <= axis.below; ++step) need(first_rows[strip] - step);
        for (std::int64_t step = 0; step < axis.above; ++step) need(first_rows[strip + 1] + step);
    }
}

std::size_t Blueprint::strip_of(std::int64_t spot) const {
    return static_cast<std::size_t>(
        std::ranges::upper_bound(first_rows, spot / layout.outer().stride) - first_rows.begin() -
        1);
}

std::string Blueprint::port_name(std::size_t port) const {
    return port == 0 ? "out" : "out_" + description->neighbour_ports[port - 1];
}

// A delay of 0 stays within the step.
bool Blueprint::has_one_delay() const {
    double common = 0;
    for (const RuleCode& program : programs) {
        for (const double delay : program.delays) {
            if (common == 0) common = delay;
            if (delay != 0 && delay != common) return false;
        }
    }
    return true;
}

}  // namespace cell::detail
