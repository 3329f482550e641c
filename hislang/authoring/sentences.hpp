// A sentence on each thing that is predefined.
#pragma once

#include <string_view>

#include "hislang/check/predefined.hpp"

namespace hislang::authoring {

std::string_view sentence_on(const Predefined& function);
std::string_view sentence_on(StandardType id);
std::string_view sentence_on(StandardService id);

// Empty if no standard stream has that name.
std::string_view sentence_on_stream(std::string_view name);

}  // namespace hislang::authoring
