// The palette files of CD++'s viewers, in both their forms.
#pragma once

#include "models/cell/cdpp/document.hpp"
#include "models/cell/picture.hpp"

namespace cell::cdpp {

Palette read_palette(const std::string& path, const Surroundings& surroundings);

}  // namespace cell::cdpp
