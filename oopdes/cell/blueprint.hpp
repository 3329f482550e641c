// All that is fixed about a space: its compiled rules, its ports, and its division into *strips*
// of whole rows. Each strip is a DEVS block, and keeps a *halo* of the rows that its cells can see.
#pragma once

#include <memory>
#include <string>
#include <vector>

#include "oopdes/cell/rules/kernels.hpp"
#include "oopdes/cell/space.hpp"

namespace cell::detail {

struct Blueprint {
    // A link to a cell's port.
    struct Inlet {
        std::string name;
        std::int64_t spot;
        std::string port;
        std::size_t program;
    };
    // A cell's port that has links.
    struct Outlet {
        std::int64_t spot;
        std::string port;
        std::vector<std::string> names;
    };
    // A row that a strip needs, and where that one has it.
    struct Halo {
        std::int64_t row;
        std::size_t strip;
        std::int64_t row_there;
    };

    // Whatever is wrong with the description is a fault.
    Blueprint(std::shared_ptr<const Description> given, const Tuning& tuning, std::uint32_t lsms);

    std::size_t strips() const { return first_rows.size() - 1; }
    std::size_t strip_of(std::int64_t spot) const;

    // "out", or "out_" and the name of a neighbour port.
    std::string port_name(std::size_t port) const;

    // Whether all cells step together, as those of a cellular automaton do.
    bool has_one_delay() const;

    std::shared_ptr<const Description> description;
    Layout layout;
    Planes planes;
    const Kernels kernels;  // a copy, so that a strip finds those of whichever host it is on
    bool reports_outputs;
    std::string path;
    std::uint64_t seed = 0;

    std::vector<RuleCode> programs;  // the default rules are first
    std::vector<std::uint16_t> zone_programs;
    std::vector<std::int64_t> distances;  // of the neighbours, in order
    std::vector<Inlet> inlets;            // both by spot
    std::vector<Outlet> outlets;
    std::vector<std::int64_t> first_rows;  // by strip, and then the end
    std::vector<std::vector<Halo>> halos;  // by the strip that sends them

private:
    std::size_t program_for(const Rules& rules, bool is_for_input);
    std::int64_t spot_of(const Position& cell) const;
    void add_links();
    void divide(std::size_t wanted);

    std::map<std::pair<const RuleSet*, bool>, std::size_t> compiled_;
};

}  // namespace cell::detail
