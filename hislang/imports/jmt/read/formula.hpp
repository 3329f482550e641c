// JMT's expressions in the number of jobs, n.
#pragma once

#include "hislang/imports/jmt/read/reader.hpp"

namespace hislang::imports::jmt {

// The same in HI-SLANG, with `jobs` for n.
std::string translate_formula(const Xml& xml, Element where, std::string_view text);

}  // namespace hislang::imports::jmt
