// A CD++ model as a coupled DEVS model.
#pragma once

#include <vector>

#include "oopdes/cell/cdpp/network.hpp"
#include "oopdes/cell/space.hpp"

namespace cell::cdpp {

class Top final : public devs::Coupled {
public:
    Top(const Network* network, const Tuning& tuning);

    std::vector<const Space*> spaces;
};

// As in CD++'s log and output file: "00:00:01:500:0", and a value in twelve columns.
std::string logged_time(double milliseconds);
std::string logged_value(std::span<const double> value);

}  // namespace cell::cdpp
