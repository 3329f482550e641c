// Atomic and coupled models of parallel DEVS (Chow and Zeigler).
//
// In each step, all imminent atomics give their output, and then those and all that have received
// anything make one transition. Write an atomic as if nothing ever rolled back: its members, its
// heap and its random stream are saved and restored for it. It shares nothing with others.
#pragma once

#include <functional>
#include <memory>
#include <new>
#include <span>
#include <string>
#include <string_view>
#include <type_traits>

#include "lib/function_ref.hpp"
#include "lib/numeric/random.hpp"
#include "oopdes/devs/port.hpp"
#include "oopdes/kernel/key.hpp"

namespace devs {

using oopdes::forever;
using oopdes::Time;

class Totals;

namespace detail {

class Structure;

// The structure whose models are being made, or else the one whose block is running.
Structure& structure();

// "name" or "name[index]".
struct Label {
    std::string_view name;
    Number index = none;
};

// The block that a model is in: its parent's, a new one, or one that `new_block` has given.
inline constexpr Number parents_block = none;
inline constexpr Number own_block = none - 1;
Number new_block(const std::string& path, Number preferred_lsm = none);

void make_model(Label label, Number block, bool is_atomic, std::size_t size,
                hitwarp::FunctionRef<Model*(void*)> construct);

template <class T, class... Args>
T& make(Label label, Number block, const Args&... args);

}  // namespace detail

class Model {
public:
    // A type that must be a block of its own says so here.
    static constexpr bool is_block = false;

    Model(const Model&) = delete;
    Model& operator=(const Model&) = delete;
    virtual ~Model() = default;

    std::string path() const;
    detail::Number number() const { return number_; }

protected:
    // Models are made by `Coupled::add` and `Simulation::build`.
    Model();

private:
    detail::Number number_;
};

class Atomic : public Model {
public:
    // The time to the next internal transition. It is asked at the start and after a transition.
    virtual Time time_advance() const = 0;

    // Sends to the output ports, just before an internal or confluent transition.
    virtual void output() const {}

    virtual void internal() {}

    // Input has come, this long after the last transition. The input ports hold it.
    virtual void external(Time /*elapsed*/) {}

    // Input has come just when an internal transition is due.
    virtual void confluent() {
        internal();
        external(0);
    }

    // Runs once at the end, this long after the last transition.
    virtual void report(Totals&, Time /*elapsed*/) const {}

protected:
    static Time now();
    hitwarp::Random& random();

    // A line of the model's output. It appears once this step is certain.
    static void write_line(std::string_view line);

    // Ends the run with this step.
    static void stop();

private:
    std::unique_ptr<hitwarp::Random> random_;  // most atomics never need one
};

// It is only a structure, and does not change once the run has begun.
class Coupled : public Model {
public:
    using Select = std::function<const Model*(std::span<const Model* const> imminent)>;

    // The arguments are copied, never moved, so that what an atomic keeps lies in its own heap.
    template <class T, class... Args>
    T& add(std::string_view name, const Args&... args) {
        require_under_construction();
        return detail::make<T>({name}, detail::parents_block, args...);
    }

    // The same as a block: the unit that is mapped to an LSM and that rolls back together.
    template <class T, class... Args>
    T& add_block(std::string_view name, const Args&... args) {
        require_under_construction();
        return detail::make<T>({name}, detail::own_block, args...);
    }

    // Between two components; from this model's input to a component; and from one to its output.
    template <class T>
    void couple(const Out<T>& from, const In<T>& to) {
        add_coupling(from, false, to, false);
    }
    template <class T>
    void couple(const In<T>& from, const In<T>& to) {
        add_coupling(from, true, to, false);
    }
    template <class T>
    void couple(const Out<T>& from, const Out<T>& to) {
        add_coupling(from, false, to, true);
    }

    // Makes this a classic DEVS model: of its imminent components, given in the order of their
    // declaration, only the chosen one takes a step. It must lie within one block.
    void select(Select choose);

protected:
    void require_under_construction() const;

private:
    void add_coupling(const detail::Port& from, bool is_own_input, const detail::Port& to,
                      bool is_own_output) const;
};

template <class T, class... Args>
T& detail::make(Label label, Number block, const Args&... args) {
    static_assert(std::is_base_of_v<Atomic, T> || std::is_base_of_v<Coupled, T>);
    static_assert(alignof(T) <= 8, "a model's members can be aligned to 8 bytes at most");
    T* model = nullptr;
    make_model(label, T::is_block ? own_block : block, std::is_base_of_v<Atomic, T>, sizeof(T),
               [&](void* place) -> Model* { return model = new (place) T(args...); });
    return *model;
}

}  // namespace devs
