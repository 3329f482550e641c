// What is fixed about a component once the model is built, and which no ordinary event needs: its
// parts, its bindings and what is asked of it. Many a component has none of these.
#pragma once

#include <cstdint>
#include <forward_list>
#include <span>
#include <string>
#include <vector>

#include "hit/component/process.hpp"
#include "lib/codec.hpp"

namespace hit::detail {

struct Probe;

// A `Part` or `Parts`, as an ENCLOSE finds it.
struct PartList {
    std::string name;
    std::span<Component* const> components;
    Integer first_index = 1;
    bool is_array = false;
};

struct Enclosure {
    std::string name;
    bool is_array;
    bool (*fits)(const Component&);
    std::span<Component* const>* components;
    Integer* first_index;
    hitwarp::Place place;
};

// What `refer` has bound a used service to; for an array, its first element. Only pictures ask.
struct Binding {
    const char* service = "";
    const char* used = "";
    Address provider;
    bool is_array = false;
};

// The used services of a SERVICE ARRAY. All that are bound alike share one.
struct UseTable {
    const void* choice;  // stands for the code that chose the services, if that has no state
    std::size_t hash;
    hitwarp::Bytes uses;
};

struct Blueprint {
    std::vector<PartList> parts;
    std::vector<Enclosure> enclosures;
    std::vector<Binding> bindings;
    std::forward_list<UseTable> tables;  // over the array whose first element this is
    const Probe* probe = nullptr;        // if it is measured
    oopdes::Id block = oopdes::nobody;   // under --as-devs
};

}  // namespace hit::detail
