// The options for a .ma model.
#pragma once

#include <set>
#include <string>

#include "oopdes/run/options.hpp"

namespace cell::cdpp {

// Times are in milliseconds.
struct CellOptions {
    std::string events;
    double quantum = 0;
    double quantum_growth = 0;
    double tolerance = 1e-8;
    std::string log;
    std::set<oopdes::Time> frames;
    oopdes::Time frame_interval = 0;
    std::string frame_folder = ".";
    std::string palette;
    std::uint32_t blocks = 0;
    bool is_scalar = false;

    bool has_frames() const { return !frames.empty() || frame_interval > 0; }
};

const oopdes::detail::OptionGroup& option_group();

}  // namespace cell::cdpp
