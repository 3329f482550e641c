// The section of a cell space as a description, but for its links.
#pragma once

#include "oopdes/cell/cdpp/document.hpp"

namespace cell::cdpp {

Description read_space(const Section& section, const Document& document,
                       const Surroundings& surroundings);

// "port", "port@model" or "port@model(1,2)".
struct Address {
    Scanner start;
    std::string port;
    std::string model{};
    Position cell{};
};

Address read_address(Scanner& scanner);

// Checks that it names a cell of the space.
void require_cell(const Address& address, const std::string& space, const Description& description);

}  // namespace cell::cdpp
