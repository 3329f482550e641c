// A `synchsend` or `nowaitsend` whose messages are arrays with declared bounds.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "hislang/runtime/array.hpp"
#include "models/standard/standard.hpp"

namespace hs {

// The bounds of each dimension, if it has any.
using Shape = std::vector<std::optional<Bounds>>;

template <class Channel>
class Bounded;

template <template <class> class Channel, class T>
class Bounded<Channel<T>> : public Channel<T> {
public:
    explicit Bounded(Shape shape) : shape_(std::move(shape)) {}
    Bounded(Integer capacity, Shape shape) : Channel<T>(capacity), shape_(std::move(shape)) {}

    std::string type_name() const override {
        return std::is_same_v<Channel<T>, hit::SynchSend<T>> ? "synchsend" : "nowaitsend";
    }

private:
    // The sender is at fault for a wrong length, whenever the receiver comes.
    void check(const T& message) const override { check_lengths(message, 0); }

    void deliver(hit::Process receiver, hitwarp::Bytes encoded) const override {
        T message = hitwarp::Reader(encoded).read<T>();
        apply_shape(message, 0);
        this->set_result(receiver, message);
    }

    template <class Element>
    void check_lengths(const Array<Element>& array, std::size_t level) const {
        if (shape_[level] && shape_[level]->size() != array.size())
            reject_length(array.size(), *shape_[level]);
        if constexpr (is_array<Element>) {
            for (std::size_t i = 0; i < array.size(); ++i) check_lengths(array.nth(i), level + 1);
        }
    }

    template <class Element>
    void apply_shape(Array<Element>& array, std::size_t level) const {
        if (shape_[level]) array.rebase(*shape_[level]);
        if constexpr (is_array<Element>) {
            for (std::size_t i = 0; i < array.size(); ++i) apply_shape(array.nth(i), level + 1);
        }
    }

    Shape shape_;
};

}  // namespace hs
