// Folds a built model into the boxes of a picture.
//
// The elements of an array share one box, and so do their like-named parts. If that still leaves
// too many boxes to read, parts of one type share a box too, and then the deepest levels go.
#pragma once

#include <cstdint>
#include <map>
#include <span>
#include <string>

#include "oopdes/kernel/key.hpp"
#include "oopdes/report/bottlenecks.hpp"

namespace oopdes {
class World;
}

namespace hit {

using oopdes::detail::as_dot;
using oopdes::detail::Picture;

// The world must be built and linked. `lsm_of` is empty, or has an LSM for each id.
Picture picture_of(const oopdes::World& world, std::span<const std::uint32_t> lsm_of = {});

namespace detail {

// For a `Result`.
std::string drawing_of(const oopdes::World& world,
                       const std::map<oopdes::Id, oopdes::detail::Load>& loads);

}  // namespace detail
}  // namespace hit
