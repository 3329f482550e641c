// A message on its way: a key, a kind and a payload of bytes.
#pragma once

#include <bit>

#include "lib/codec.hpp"
#include "oopdes/kernel/key.hpp"
#include "oopdes/state/pool.hpp"

namespace oopdes {

inline constexpr std::size_t largest_payload = std::size_t{256} << 20;

namespace detail {

struct Event : MemoryBlock {
    Key key;
    // Tells apart foreign events of one key, such as a cancelled one and its replacement. An own
    // event has the address of the record that it is about here, or 0.
    std::uint64_t serial;

    MemoryBlock* record() const { return std::bit_cast<MemoryBlock*>(serial); }
    void set_record(MemoryBlock* record) { serial = std::bit_cast<std::uint64_t>(record); }

    std::byte* payload() { return reinterpret_cast<std::byte*>(this + 1); }
    hitwarp::Bytes bytes() const { return {reinterpret_cast<const std::byte*>(this + 1), size}; }
};

// An anti-message comes right before its event, so they meet without a search.
inline bool comes_before(const Event& a, const Event& b) {
    if (a.key != b.key) return a.key < b.key;
    if (a.serial != b.serial) return a.serial < b.serial;
    return a.role == Role::anti && b.role != Role::anti;
}

}  // namespace detail

// What a simprocess receives. It is valid until the simprocess returns or waits.
class Message {
public:
    explicit Message(const detail::Event& event) : event_(&event) {}

    Kind kind() const { return event_->kind; }
    Id sender() const { return event_->key.sender; }
    Time send_time() const { return event_->key.sent; }
    hitwarp::Bytes bytes() const { return event_->bytes(); }

    // The first value sent. Use `reader()` for several.
    template <class T>
    T as() const {
        return reader().read<T>();
    }
    hitwarp::Reader reader() const { return hitwarp::Reader(bytes()); }

    // For the layers of the library.
    const detail::Event& event() const { return *event_; }

private:
    const detail::Event* event_;
};

}  // namespace oopdes
