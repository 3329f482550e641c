// Which calls are of one operation.
#pragma once

#include "hislang/imports/traces/request.hpp"

namespace hislang::imports::traces {

struct Operation {
    Word service = 0;
    Word name = 0;
    bool is_client = false;
};

// Sets `Call::operation`. No operation calls itself, not even through others, so every request of
// the model ends. Those that take the most time come first, but none before its first caller.
std::vector<Operation> name_operations(std::vector<Request>& requests, const Sample& sample);

}  // namespace hislang::imports::traces
