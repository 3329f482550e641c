// An entry as a service: its phases, or its graph of activities as structured statements.
#pragma once

#include "hislang/imports/lqn/layout.hpp"

namespace hislang::imports::lqn {

// The variables of a task that count the arrivals at its joins of entries.
using JoinCounts = std::map<Graph::Node, std::string>;

void write_entry(const Layout& layout, std::size_t entry, const JoinCounts& counts,
                 const Input& input, Code& code);

// A choice among `count` ways. `weight` gives each its share of `total`, and `write` writes it.
template <class Weight, class Write>
void write_choice(std::size_t count, const Quantity& total, Weight weight, Write write,
                  Code& code) {
    if (count == 1) return write(0);
    code.open("BRANCH");
    for (std::size_t i = 0; i < count; ++i) {
        code.open(i + 1 == count ? "ELSE" : "PROB " + (weight(i) / total).text() + " :");
        write(i);
        code.indent(-1);
    }
    code.close("END BRANCH;");
}

}  // namespace hislang::imports::lqn
