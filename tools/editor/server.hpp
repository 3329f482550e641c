// `hitwarp edit`: serves the editor's page on the loopback interface until it is interrupted.
#pragma once

#include "oopdes/run/options.hpp"

namespace tools::editor {

int serve(const oopdes::detail::Invocation& invocation);

}  // namespace tools::editor
