// What a picture needs to know of a built model, whoever has built it.
#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

#include "oopdes/kernel/key.hpp"

namespace hit {

// Components are numbered from 0 in the order of building, so a parent comes before its parts.
class Hierarchy {
public:
    struct Binding {
        std::string_view service;
        std::string_view used;
        oopdes::Id provider;  // of an array, its first element
        std::string provided;
        bool is_array;
    };

    // Empty arrays are left out.
    struct Wiring {
        std::vector<std::string_view> services;
        std::vector<oopdes::Id> enclosed;  // of an array, its first element
        std::vector<Binding> bindings;
    };

    Hierarchy() = default;
    Hierarchy(const Hierarchy&) = delete;
    Hierarchy& operator=(const Hierarchy&) = delete;
    virtual ~Hierarchy() = default;

    virtual oopdes::Id size() const = 0;
    virtual oopdes::Id parent(oopdes::Id id) const = 0;  // or `nobody`
    virtual std::string_view path(oopdes::Id id) const = 0;
    // Tells types apart, which their names do not: channels differ by their messages.
    virtual std::size_t type_number(oopdes::Id id) const = 0;
    virtual std::string type_name(oopdes::Id id) const = 0;
    virtual Wiring wiring(oopdes::Id id) const = 0;
};

}  // namespace hit
