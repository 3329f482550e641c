#include "hit/component/service.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <cstring>

#include "hit/component/messages.hpp"
#include "hit/measure/meter.hpp"

namespace hit {
namespace detail {
namespace {

constinit thread_local Binding next_binding;

// Once it has, other threads may be reading the blueprints.
bool has_run_begun() {
    return oopdes::detail::current_store != nullptr;
}

// What an event makes is state, and goes wherever its component goes.
hitwarp::Bytes as_record(hitwarp::Bytes bytes) {
    const auto record = oopdes::Ref<std::uint64_t>::make(bytes.size());
    std::ranges::copy(bytes, record.edit_extra());
    return record.extra();
}

}  // namespace

Address add_service(Component& owner, std::string_view name, Body body) {
    Access::close_short_way(owner);
    const hitwarp::OutsideArena outside;
    auto& services = Access::edit_interface(owner).edit().services;
    if (services.size() >= most_services)
        hitwarp::fault("a component has over {} services", most_services);
    body.closure -= std::bit_cast<std::uintptr_t>(&owner);
    body.name = name;
    services.push_back(std::move(body));
    return {owner.id(), static_cast<std::uint32_t>(services.size() - 1)};
}

Address add_service(Component& owner, const char* name, const Stepwise& code) {
    return add_service(owner, std::string_view(name),
                       {.runs = Runs::stepwise,
                        .locals = code.locals,
                        .steps = code.steps,
                        .closure = std::bit_cast<std::uintptr_t>(&owner)});
}

void name_binding(const char* service, const char* used) {
    next_binding.service = service;
    next_binding.used = used;
}

void note_binding(Address provider, bool is_array) {
    Binding binding = std::exchange(next_binding, {});
    if (!current_component || has_run_begun()) return;
    binding.provider = provider;
    binding.is_array = is_array;
    const hitwarp::OutsideArena outside;
    Access::edit_blueprint(*current_component).bindings.push_back(binding);
}

hitwarp::Bytes chosen_table(const Component& first, const void* choice, Address provider) {
    for (const UseTable& table : Access::blueprint(first).tables) {
        if (table.choice == choice &&
            std::memcmp(table.uses.data(), &provider, sizeof provider) == 0)
            return table.uses;
    }
    return {};
}

hitwarp::Bytes keep_table(oopdes::World& world, const Component* first, const void* choice,
                          hitwarp::Bytes uses) {
    const hitwarp::OutsideArena outside;
    const auto copy = [&]() -> hitwarp::Bytes {
        const std::span<std::byte> kept = world.constants<std::byte>(uses.size());
        std::ranges::copy(uses, kept.begin());
        return kept;
    };
    if (has_run_begun()) return as_record(uses);
    if (!first) return copy();
    const std::size_t hash =
        std::hash<std::string_view>()({reinterpret_cast<const char*>(uses.data()), uses.size()});
    std::forward_list<UseTable>& tables = Access::edit_blueprint(*first).tables;
    const auto same = std::ranges::find_if(tables, [&](const UseTable& table) {
        return table.hash == hash && std::ranges::equal(table.uses, uses);
    });
    const bool is_new = same == tables.end();
    const hitwarp::Bytes kept = is_new ? copy() : same->uses;
    if (is_new || choice) tables.push_front({choice, hash, kept});
    return kept;
}

void reject_index(Integer index, Integer first, std::size_t size) {
    if (size == 0)
        hitwarp::fault(fmt::format("index {} is out of range: the array is empty", index));
    hitwarp::fault(fmt::format("index {} is out of range {}..{}", index, first,
                               first + static_cast<Integer>(size - 1)));
}

}  // namespace detail

Stream::Stream(Component* owner, std::string_view name, StreamKind kind)
    : owner_(*owner), number_(detail::Access::interface(*owner)->streams.size()) {
    const hitwarp::OutsideArena outside;
    detail::Access::edit_interface(*owner).edit().streams.push_back({std::string(name), kind});
}

void Stream::update(double value) const {
    if (!oopdes::detail::current_store || detail::current_component != &owner_) {
        hitwarp::fault("a stream can be updated only by its own component, once the run has begun");
    }
    if (!std::isfinite(value))
        hitwarp::fault("a stream is updated by {}, which is not finite", value);
    if (const auto meter = detail::Access::meter(owner_)) {
        meter.edit().update(number_, value, detail::Access::running_causes());
    }
}

}  // namespace hit
