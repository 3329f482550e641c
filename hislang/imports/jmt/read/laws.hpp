// JSIM's distributions and service strategies.
#pragma once

#include "hislang/imports/jmt/read/reader.hpp"

namespace hislang::imports::jmt {

// From a parameter whose parts are a distribution and its parameters.
Law read_distribution(const Reader& reader, Element holder);

// Nothing if it is null or disabled.
std::optional<Law> read_strategy(const Reader& reader, Element strategy);

// The same, where it cannot depend on the load.
std::optional<Law> read_plain_strategy(const Reader& reader, Element strategy);

}  // namespace hislang::imports::jmt
