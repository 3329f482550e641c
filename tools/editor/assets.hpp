// The files that are built into the command: the page under "page/", and "examples/".
#pragma once

#include <map>
#include <string_view>

namespace tools::editor {

// Made by embed_assets.py.
const std::map<std::string_view, std::string_view>& assets();

}  // namespace tools::editor
