// `hitwarp run` and `hitwarp check` for a .ma file. Both return the exit status.
#pragma once

#include <string>

#include "oopdes/run/options.hpp"

namespace cell::cdpp {

bool is_model_file(const std::string& path);

int run(const std::string& path, const oopdes::detail::Options& options);
int check(const std::string& path);

}  // namespace cell::cdpp
