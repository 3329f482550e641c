// A model's hierarchy as plain data, and its drawing.
#pragma once

#include <cstddef>
#include <cstdint>
#include <map>
#include <string>
#include <tuple>
#include <vector>

namespace oopdes::detail {

struct Picture {
    static constexpr std::size_t none = ~std::size_t{0};

    struct Binding {
        std::string service;  // whose used service it is; this and `used` may be unknown
        std::string used;
        std::size_t provider = 0;  // a box
        std::string provided;
        std::string element;  // such as "[2]", if it is always that one of an array

        bool operator==(const Binding&) const = default;
        auto fields() { return std::tie(service, used, provider, provided, element); }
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

        auto fields() {
            return std::tie(parent, name, path, type, components, hidden, services, bindings,
                            encloses, lsms, note, is_marked);
        }
    };

    std::vector<Box> boxes;           // a parent comes before its parts
    std::vector<std::size_t> box_of;  // by a component's id; a hidden one has its ancestor's

    auto fields() { return std::tie(boxes, box_of); }
};

// Any text in the picture stays text.
std::string as_dot(const Picture& picture);

}  // namespace oopdes::detail
