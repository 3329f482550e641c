// What happens to a job at a node.
#pragma once

#include "hislang/imports/jmt/write/routes.hpp"

namespace hislang::imports::jmt {

// From its coming until `at` is the next node.
void write_visit(Draft& draft, Probes& probes, const Watches& watches, Code& out, Id node);

// Ends a job that leaves without being completed. `rate` is what counts that at the site.
void write_loss(Draft& draft, Probes& probes, Code& out, Quantity rate, Site site);

}  // namespace hislang::imports::jmt
