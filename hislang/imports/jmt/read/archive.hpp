// A JSIM file as a whole.
#pragma once

#include "hislang/imports/jmt/read/network.hpp"
#include "hislang/imports/reading/xml.hpp"

namespace hislang::imports::jmt {

Network read_archive(const Xml& xml);

}  // namespace hislang::imports::jmt
