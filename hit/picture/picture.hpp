// Folds a built model into the boxes of a picture.
//
// The elements of an array share one box, and so do their like-named parts. If that still leaves
// too many boxes to read, parts of one type share a box too, and then the deepest levels go.
#pragma once

#include <cstdint>
#include <map>
#include <span>
#include <string>

#include "hit/picture/hierarchy.hpp"
#include "oopdes/report/bottlenecks.hpp"

namespace oopdes {
class World;
namespace detail {
class Preview;
}
}  // namespace oopdes

namespace hit {

using oopdes::detail::as_dot;
using oopdes::detail::Picture;

// `lsm_of` is empty, or has an LSM for each id. A world must be built and linked.
Picture picture_of(const Hierarchy& model, std::span<const std::uint32_t> lsm_of = {});
Picture picture_of(const oopdes::World& world, std::span<const std::uint32_t> lsm_of = {});

// Writes it where `--graph` says, and leaves the program's body.
[[noreturn]] void draw(const Picture& picture, const oopdes::detail::Preview& preview);

namespace detail {

// For a `Result`.
std::string drawing_of(const oopdes::World& world,
                       const std::map<oopdes::Id, oopdes::detail::Load>& loads);

}  // namespace detail
}  // namespace hit
