// Typed ports. Values are copied; see lib/codec.hpp for the types that can be sent.
#pragma once

#include <cstddef>
#include <cstdint>
#include <iterator>
#include <span>

#include "lib/codec.hpp"

namespace devs {

class Model;

namespace detail {

// Models and ports are numbered in the order in which they are made.
using Number = std::uint32_t;
inline constexpr Number none = ~Number{0};

// A value on its way; its bytes follow.
struct Letter {
    Number from;
    Number to;  // none: wherever the couplings lead
    std::uint32_t size;

    static std::size_t room_for(std::size_t size) { return sizeof(Letter) + (size + 3) / 4 * 4; }
    hitwarp::Bytes bytes() const { return {reinterpret_cast<const std::byte*>(this + 1), size}; }
};

using Bag = std::span<const Letter* const>;

Number add_port(Model& owner);

// These two are for the atomic that is running.
Bag bag_at(Number port);
std::byte* send_letter(Number from, Number to, std::size_t size);

class Port {
public:
    explicit Port(Model* owner) : number_(add_port(*owner)) {}
    Port(const Port&) = delete;
    Port& operator=(const Port&) = delete;

    Number number() const { return number_; }

private:
    Number number_;
};

}  // namespace detail

// In a transition, an atomic's input port is the bag of what has come: in the order in which the
// sending ports were declared, and then in that of sending. What was broadcast comes last.
template <class T>
class In : public detail::Port {
public:
    using Port::Port;

    class Iterator {
    public:
        using iterator_category = std::input_iterator_tag;
        using value_type = T;
        using difference_type = std::ptrdiff_t;

        explicit Iterator(const detail::Letter* const* at = nullptr) : at_(at) {}
        T operator*() const { return hitwarp::Reader((*at_)->bytes()).template read<T>(); }
        Iterator& operator++() { return *this = Iterator(at_ + 1); }
        Iterator operator++(int) { return Iterator(at_++); }
        bool operator==(const Iterator&) const = default;

    private:
        const detail::Letter* const* at_;
    };

    Iterator begin() const { return Iterator(detail::bag_at(number()).data()); }
    Iterator end() const {
        const detail::Bag bag = detail::bag_at(number());
        return Iterator(bag.data() + bag.size());
    }
    std::size_t size() const { return detail::bag_at(number()).size(); }
    bool empty() const { return size() == 0; }
};

template <class T>
class Out : public detail::Port {
public:
    using Port::Port;

    // Both are for an atomic's `output`. The second goes by address and needs no coupling: straight
    // to the port of any atomic.
    void send(const T& value) const { send(detail::none, value); }
    void send_to(const In<T>& port, const T& value) const { send(port.number(), value); }

private:
    void send(detail::Number to, const T& value) const {
        hitwarp::encode_to(detail::send_letter(number(), to, hitwarp::encoded_size(value)), value);
    }
};

}  // namespace devs
