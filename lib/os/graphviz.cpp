#include "lib/os/graphviz.hpp"

#include <fmt/format.h>

#include "lib/error.hpp"
#include "lib/os/child.hpp"
#include "lib/os/files.hpp"
#include "lib/text/text.hpp"

namespace hitwarp {

std::string as_svg(const std::string& dot) {
    const MemoryFile input(dot);
    const MemoryFile output;
    const MemoryFile errors;
    std::optional<Child> child;
    try {
        child.emplace(Child::Launch{{"dot", "-Tsvg"}, {}, output.get(), errors.get(), input.get()});
    } catch (const Error& error) {
        environment_error(
            fmt::format("{}; SVG needs Graphviz (the package graphviz), but a .dot file does not",
                        error.what()));
    }
    const int status = child->wait();
    const std::string svg = output.contents();
    const auto start = svg.find("<svg");
    if (status != 0 || start == std::string::npos) {
        environment_error(fmt::format("Graphviz's dot failed, with status {}\n{}", status,
                                      trim(errors.contents().substr(0, 2000))));
    }
    return svg.substr(start);
}

}  // namespace hitwarp
