// The small file that says what a snapshot consists of, and how its run was started.
#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "oopdes/snapshot/folder.hpp"
#include "oopdes/snapshot/lines.hpp"
#include "oopdes/standstill/keeper.hpp"

namespace oopdes::detail {

// As much of the first plan as a model may have divided itself by. It sees that one ever after.
struct FirstPlan {
    static FirstPlan of(const Plan& plan) {
        return {plan.nodes, plan.lsms, plan.map, plan.protocol, plan.is_prescribed};
    }
    Plan instead_of(Plan plan) const {
        std::tie(plan.nodes, plan.lsms, plan.map, plan.protocol, plan.is_prescribed) =
            std::tie(nodes, lsms, map, protocol, is_prescribed);
        return plan;
    }
    auto fields() { return std::tie(nodes, lsms, map, protocol, is_prescribed); }

    std::uint32_t nodes = 1;
    std::uint32_t lsms = 1;
    std::string map;
    std::string protocol;
    bool is_prescribed = false;
};

struct StoredRun {
    std::string file() const { return "state-" + std::to_string(number); }
    auto fields() { return std::tie(key, until, asked_until, point, lines, number, size); }

    RunKey key;
    Time until = forever;
    Time asked_until = forever;
    Waypoint point;
    std::vector<std::uint64_t> lines;  // the places in the journal of what it has said
    std::uint64_t number = 0;
    std::uint64_t size = 0;
};

struct Head {
    static Head read(const Folder& folder);
    void write(const Folder& folder) const;

    auto fields() {
        return std::tie(program, salt, command, options, for_main, environment, first_plan,
                        journal_size, states, used_of_homes, run);
    }

    std::string program;  // as in the manifest
    std::uint64_t salt = 0;
    std::vector<std::string> command;
    std::vector<std::string> options;
    std::vector<std::string> for_main;
    std::map<std::string, std::string> environment;
    std::optional<FirstPlan> first_plan;
    std::uint64_t journal_size = 0;
    std::uint64_t states = 0;  // how many there have been
    // The most by any run so far, since the statics that one has built go along with later ones.
    std::vector<std::uint64_t> used_of_homes;
    std::optional<StoredRun> run;
};

}  // namespace oopdes::detail
