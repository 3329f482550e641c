// Draws a model as the solvers' interpreter builds it. No C++ is compiled.
#pragma once

#include <optional>

#include "hislang/model.hpp"
#include "oopdes/run/options.hpp"

namespace hislang::solve {

// Does what the model's program does under `--graph`, and returns the exit status. Returns nothing,
// and has written nothing, if only that program can do it.
std::optional<int> draw(const Model& model, const oopdes::detail::Options& options);

}  // namespace hislang::solve
