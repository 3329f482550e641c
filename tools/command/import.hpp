// `hitwarp import`, and the same on the way to the other commands.
#pragma once

#include <memory>

#include "hislang/model.hpp"
#include "oopdes/run/options.hpp"

namespace tools {

int import_files(const oopdes::detail::Invocation& invocation);

// HI-SLANG, or what can be imported as such. The importer's warnings are printed.
std::unique_ptr<hislang::Model> read_any_model(const std::string& path);

}  // namespace tools
