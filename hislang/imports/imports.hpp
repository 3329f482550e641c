// Other tools' models, and traces of running systems, as HI-SLANG. All throw a `Refusal` for what
// they cannot read or cannot carry over.
#pragma once

#include "hislang/imports/reading/input.hpp"

namespace hislang::imports {

// Whether its name says that it is a model of another tool.
bool is_foreign_model(const std::string& path);

// Whether `hitwarp import` would take it: such a model, or traces.
bool is_foreign(const std::string& path);

Import import_model(const std::string& path, std::string_view bytes);

}  // namespace hislang::imports
