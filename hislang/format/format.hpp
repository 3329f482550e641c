// The formatter: one file's text in the style of the examples, with its line breaks as they are.
#pragma once

#include <optional>
#include <string>

#include "lib/text/diagnostics.hpp"

namespace hislang {

// `text` is one decoded file, which may be a fragment for %COPY. The files that it copies are not
// read. Gives nothing if it has a syntax error.
std::optional<std::string> formatted(const std::string& text, hitwarp::Diagnostics& diagnostics);

}  // namespace hislang
