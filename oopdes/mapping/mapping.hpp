// Makes a mapping from the text of `--map`, and that text from a mapping.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "oopdes/kernel/location.hpp"
#include "oopdes/kernel/world.hpp"

namespace oopdes::detail {

// `hierarchy`, `scatter`, or entries such as `m.sub[1..2]=0,m.sub[3]=1`. Here `auto` is the same as
// `hierarchy`; see partition.hpp for what an engine makes of it.
struct MapText {
    MapText(const char* given) : text(given) {}
    MapText(std::string_view given, std::string_view from) : text(given), file(from) {}

    std::string_view text;
    std::string_view file;  // that it was read from, for errors
};

// A text that is malformed or does not fit the world is a usage error.
Mapping map_world(const World& world, const MapText& map, std::uint32_t lsms);

Mapping map_world(const World& world, const std::vector<std::uint32_t>& lsm_of, std::uint32_t lsms);

// Entries that give this mapping again, one on each line.
std::string as_text(const Mapping& mapping, const World& world);

// The part of that check that needs no world. Returns the text, with no blanks around a keyword.
std::string checked_map(const MapText& map, std::uint32_t lsms);

}  // namespace oopdes::detail
