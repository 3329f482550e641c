// A model's hierarchy as plain data, and its drawing.
//
// The elements of an array share one box, and so do their like-named parts. If that still leaves
// too many boxes to read, parts of one type share a box too, and then the deepest levels go.
#pragma once

#include <cstddef>
#include <cstdint>
#include <map>
#include <span>
#include <string>
#include <vector>

namespace oopdes {
class World;
}

namespace hit {

struct Picture {
    static constexpr std::size_t none = ~std::size_t{0};

    struct Binding {
        std::string service;  // whose used service it is; this and `used` may be unknown
        std::string used;
        std::size_t provider = 0;  // a box
        std::string provided;
        std::string element;  // such as "[2]", if it is always that one of an array

        bool operator==(const Binding&) const = default;
    };

    struct Box {
        std::size_t parent = none;
        std::string name;  // such as "cpu" or "sub[1..4]"
        std::string path;  // of the first component that it stands for
        std::string type;
        std::size_t components = 0;  // that it stands for
        std::size_t hidden = 0;      // components below it that have no box
        std::vector<std::string> services;
        std::vector<Binding> bindings;
        std::vector<std::size_t> encloses;          // the boxes that it shares with others
        std::map<std::uint32_t, std::size_t> lsms;  // how many components each LSM has

        // For the caller to fill in.
        std::string note;
        bool is_marked = false;
    };

    std::vector<Box> boxes;           // a parent comes before its parts
    std::vector<std::size_t> box_of;  // by a component's id; a hidden one has its ancestor's
};

// The world must be built and linked. `lsm_of` is empty, or has an LSM for each id.
Picture picture_of(const oopdes::World& world, std::span<const std::uint32_t> lsm_of = {});

// Any text in the picture stays text.
std::string as_dot(const Picture& picture);

}  // namespace hit
