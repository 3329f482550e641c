// What a JSIM file asks for: performance indices, the length of a run and a what-if analysis.
#pragma once

#include "hislang/imports/jmt/read/reader.hpp"

namespace hislang::imports::jmt {

// After the network itself.
void read_study(Reader& reader, Element sim);

}  // namespace hislang::imports::jmt
