// What is fixed about a component once the model is built: its services, parts and streams.
#pragma once

#include <cstdint>
#include <forward_list>
#include <span>
#include <string>
#include <vector>

#include "hit/component/process.hpp"
#include "lib/codec.hpp"

namespace hit {

enum class StreamKind : std::uint8_t { event, state, count };

namespace detail {

struct Probe;

// The code of a service.
struct Body {
    explicit Body(Runs how) : runs(how) {}
    virtual ~Body() = default;
    virtual void run_without_stack(Process) {}

    Runs runs;
    oopdes::Coroutine::Entry entry = nullptr;  // takes the Body
};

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
    struct Service {
        Body* body;
        std::uint64_t causes;  // the DUE TO clauses that name it
        std::string name;
    };
    struct Stream {
        std::string name;
        StreamKind kind;
    };

    std::vector<Service> services;
    std::vector<PartList> parts;
    std::vector<Enclosure> enclosures;
    std::vector<Binding> bindings;
    std::forward_list<UseTable> tables;  // over the array whose first element this is
    std::vector<Stream> streams;
    const Probe* probe = nullptr;  // if it is measured
};

}  // namespace detail
}  // namespace hit
