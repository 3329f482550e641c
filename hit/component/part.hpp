// The machine of a component: the parts that it contains, and those that it shares (ENCLOSE).
#pragma once

#include <span>
#include <string>
#include <string_view>
#include <tuple>
#include <type_traits>

#include "hit/component/plain_server.hpp"
#include "hit/component/service.hpp"

namespace hit {

// Indices of a component array; both ends are included.
struct Range {
    Integer first;
    Integer last;
};

namespace detail {

template <class F>
struct Each {
    F function;
};

std::span<Component*> add_parts(Component& owner, std::string_view name, Range range,
                                bool is_array);
void add_enclosure(Component& owner, std::string_view name, bool is_array,
                   bool (*fits)(const Component&), std::span<Component* const>& components,
                   Integer& first_index);
std::string element_name(std::string_view name, Integer index);

template <class T>
T* finish_building(T* component) {
    Access::finish_building(*component, is_plain_server<T>);
    return component;
}

// Leading arguments that are control procedures are installed; the rest go to the constructor.
template <class T>
T* construct(void* place) {
    return finish_building(new (place) T());
}

template <class T, class First, class... Rest>
T* construct(void* place, const First& first, const Rest&... rest) {
    if constexpr (std::is_base_of_v<ControlProcedure, First>) {
        T* component = construct<T>(place, rest...);
        component->Component::install(first);
        return component;
    } else {
        return finish_building(new (place) T(first, rest...));
    }
}

template <class T, class... Args>
[[gnu::cold]] T& build(oopdes::World& world, std::string_view name, const Args&... args) {
    Component* const outer = current_component;
    const hitwarp::Place place = hitwarp::current_place;
    T& component = world.add_with<T>(name, [&](void* at) { return construct<T>(at, args...); });
    current_component = outer;
    hitwarp::current_place = place;
    return component;
}

template <class T>
class Components {
public:
    T& operator[](Integer index) const {
        return static_cast<T&>(*components_[checked_offset(index, first_, components_.size())]);
    }

    std::size_t size() const { return components_.size(); }
    Integer first_index() const { return first_; }
    Integer last_index() const { return first_ + static_cast<Integer>(size()) - 1; }

protected:
    static bool fits(const Component& component) {
        return dynamic_cast<const T*>(&component) != nullptr;
    }

    std::span<Component* const> components_;
    Integer first_ = 1;
};

}  // namespace detail

// For `Parts`: the function takes an index and returns that element's arguments as a std::tuple.
template <class F>
detail::Each<F> each(F function) {
    return {std::move(function)};
}

// A subcomponent. Its arguments are any control procedures, then those of its constructor.
template <class T>
class Part {
public:
    template <class... Args>
    Part(Component* owner, std::string_view name, const Args&... args)
        : component_(&detail::build<T>(owner->world(), name, args...)) {
        detail::add_parts(*owner, name, {1, 1}, false)[0] = component_;
    }

    template <class F>
    Part(Component* owner, std::string_view name, const detail::Each<F>& arguments)
        : Part(std::apply([&](const auto&... args) { return Part(owner, name, args...); },
                          arguments.function(1))) {}

    T& operator*() const { return *component_; }
    T* operator->() const { return component_; }

private:
    T* component_;
};

// An array of subcomponents, all with the same arguments or each with its own.
template <class T>
class Parts : public detail::Components<T> {
public:
    template <class F>
    Parts(Component* owner, std::string_view name, Range range, const detail::Each<F>& arguments) {
        const std::span<Component*> components = detail::add_parts(*owner, name, range, true);
        this->components_ = components;
        this->first_ = range.first;
        for (std::size_t i = 0; i < components.size(); ++i) {
            oopdes::pulse();
            const Integer index = range.first + static_cast<Integer>(i);
            const auto build = [&](const auto&... args) {
                return &detail::build<T>(owner->world(), detail::element_name(name, index),
                                         args...);
            };
            components[i] = std::apply(build, arguments.function(index));
        }
    }

    template <class... Args>
    Parts(Component* owner, std::string_view name, Range range, const Args&... args)
        : Parts(owner, name, range, each([&](Integer) { return std::tie(args...); })) {}
};

// The part of that name in the nearest enclosing component that has one. Usable from `refer` on.
template <class T>
class Enclosed : private detail::Components<T> {
public:
    Enclosed(Component* owner, std::string_view name) {
        detail::add_enclosure(*owner, name, false, this->fits, this->components_, this->first_);
    }

    T& operator*() const { return (*this)[1]; }
    T* operator->() const { return &**this; }
};

template <class T>
class EnclosedArray : public detail::Components<T> {
public:
    EnclosedArray(Component* owner, std::string_view name) {
        detail::add_enclosure(*owner, name, true, this->fits, this->components_, this->first_);
    }
};

namespace detail {

// Finds every `Enclosed`, and then lets every component bind its used services.
// Those before `first` are left alone.
void link(oopdes::World& world, oopdes::Id first = 0);

}  // namespace detail
}  // namespace hit
