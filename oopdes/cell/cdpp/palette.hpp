// The palette files of CD++'s viewers, in both their forms.
#pragma once

#include "oopdes/cell/cdpp/document.hpp"
#include "oopdes/cell/picture.hpp"

namespace cell::cdpp {

Palette read_palette(const std::string& path, const Surroundings& surroundings);

}  // namespace cell::cdpp
