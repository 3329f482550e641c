// Finite capacity regions.
#pragma once

#include "hislang/imports/jmt/write/probes.hpp"

namespace hislang::imports::jmt {

// Takes the job out of its region and into that of `at`, if they differ. It may have to wait, or
// be dropped.
void write_crossing(Draft& draft, Probes& probes, Code& out);

}  // namespace hislang::imports::jmt
