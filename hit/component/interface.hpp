// The services and streams of a component. Those of one type mostly have the same, and share one
// copy, which so stays in the processor's cache.
#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <typeinfo>
#include <vector>

#include "hit/component/process.hpp"

namespace hit {

enum class StreamKind : std::uint8_t { event, state, count };

namespace detail {

// Runs a stepwise service from `step` up to its next wait, and returns the step to go on with.
// `room` holds the encoded arguments, and after them, in whole words, the locals.
using Steps = int (Component::*)(std::byte* room, int step);

// The code of a service. Of the three functions it has the one that goes with `runs`.
struct Body {
    Runs runs = Runs::on_entry;
    bool is_grant = false;     // it is undone if the caller never sees its return
    std::uint32_t locals = 0;  // bytes
    std::uint64_t causes = 0;  // the DUE TO clauses that name it
    Steps steps = nullptr;
    void (*on_entry)(void* closure, Process process) = nullptr;
    oopdes::Coroutine::Entry entry = nullptr;  // takes the closure
    // Less the address of the component, so that one which is `this` is the same for all.
    std::uintptr_t closure = 0;
    std::string name{};

    void* closure_for(const Component& component) const {
        return std::bit_cast<void*>(std::bit_cast<std::uintptr_t>(&component) + closure);
    }
    bool operator==(const Body&) const = default;
};

class Interface {
public:
    struct Stream {
        std::string name;
        StreamKind kind;

        bool operator==(const Stream&) const = default;
    };
    struct Lists {
        std::vector<Body> services;
        std::vector<Stream> streams;

        bool operator==(const Lists&) const = default;
    };

    Interface();
    Interface(const Interface&) = delete;
    Interface& operator=(const Interface&) = delete;
    ~Interface();

    const Lists* operator->() const { return lists_.get(); }

    // Also for the number of an adjustment.
    std::string name_of(std::uint32_t service) const;

    // Call outside any arena. It ends the sharing.
    Lists& edit();

    // Shares the lists of the latest component of that type, if they are equal.
    void share(const std::type_info& type);

private:
    std::shared_ptr<Lists> lists_;
};

}  // namespace detail
}  // namespace hit
