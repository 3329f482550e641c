// The experiment of an imported JSIM model.
#pragma once

#include "hislang/imports/jmt/write/probes.hpp"

namespace hislang::imports::jmt {

// Names the model's parameter, if there is a what-if analysis. It comes before all else.
void name_swept(Draft& draft);

// That parameter in brackets, or nothing.
std::string model_parameters(const Draft& draft);

Code write_experiment(Draft& draft, const Probes& probes);

}  // namespace hislang::imports::jmt
