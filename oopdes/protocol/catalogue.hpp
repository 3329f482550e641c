// Protocols by name. In a choice such as "timewarp/cmb+mine", a slash leads to the next LSM's
// chain, in turn, and a plus joins the filters of a chain.
#pragma once

#include <string_view>

#include "oopdes/protocol/filter.hpp"

namespace oopdes::detail {

using Filters = std::vector<std::unique_ptr<Filter>>;

std::vector<std::string> protocol_names();

// A name that is not known is a usage error.
void check_protocol(std::string_view choice);

Filters make_filters(std::string_view choice, std::uint32_t lsm, LsmView& view);

}  // namespace oopdes::detail
