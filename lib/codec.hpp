// Copies values to and from bytes, so that they can leave an arena or a process.
//
// Trivially copyable types, strings, standard containers, optionals, pairs and tuples work
// unaided. Any other type lists its fields: `auto fields() { return std::tie(a, b); }`.
// Decoding checks every length, so damaged bytes give a fault and never a crash.
#pragma once

#include <cstddef>
#include <cstdint>
#include <cstring>
#include <span>
#include <string>
#include <string_view>
#include <tuple>
#include <type_traits>

#include "lib/error.hpp"

namespace hitwarp {

using Bytes = std::span<const std::byte>;

namespace detail {

template <class T>
concept ListsFields = requires(T& value) { value.fields(); };
template <class T>
concept TupleLike = requires { std::tuple_size<T>::value; };
template <class T>
concept OptionalLike = requires(T& value) { value.has_value(), value.emplace(), *value; };
template <class T>
concept Container =
    !TupleLike<T> && requires(T& value) { value.begin(), value.end(), value.size(); };
template <class T>
concept Flat =
    std::is_trivially_copyable_v<T> && !ListsFields<T> && !OptionalLike<T> && !Container<T> &&
    !std::is_pointer_v<T> && (!TupleLike<T> || requires(T& array) { array.data(); });
template <class T>
concept NumberSequence = std::is_arithmetic_v<typename T::value_type> &&
                         requires(T& value) { value.data(), value.resize(0); };

// A map's entries have constant keys, which cannot be decoded into.
template <class T>
struct Element {
    using Type = typename T::value_type;
};
template <class T>
    requires requires { typename T::mapped_type; }
struct Element<T> {
    using Type = std::pair<typename T::key_type, typename T::mapped_type>;
};

struct Counter {
    std::size_t size = 0;
    void put(const void*, std::size_t count) { size += count; }
};

struct Writer {
    std::byte* at;
    void put(const void* from, std::size_t count) {
        if (count != 0) std::memcpy(at, from, count);
        at += count;
    }
};

template <class Sink, class T>
void put_flat(Sink& sink, const T& value) {
#if __has_builtin(__builtin_clear_padding)
    // Equal values should give equal bytes. Where they do not, only speed suffers.
    if constexpr (std::is_class_v<T> && !std::has_unique_object_representations_v<T>) {
        T copy = value;
        __builtin_clear_padding(&copy);
        sink.put(&copy, sizeof copy);
        return;
    }
#endif
    sink.put(&value, sizeof value);
}

template <class Sink, class T>
void put(Sink& sink, const T& value) {
    const auto put_all = [&](const auto&... parts) { (put(sink, parts), ...); };
    if constexpr (Flat<T>) {
        put_flat(sink, value);
    } else if constexpr (ListsFields<T>) {
        std::apply(put_all, const_cast<T&>(value).fields());
    } else if constexpr (TupleLike<T>) {
        std::apply(put_all, value);
    } else if constexpr (OptionalLike<T>) {
        put(sink, value.has_value());
        if (value.has_value()) put(sink, *value);
    } else if constexpr (NumberSequence<T>) {
        put(sink, std::uint64_t{value.size()});
        sink.put(value.data(), value.size() * sizeof(typename T::value_type));
    } else {
        static_assert(Container<T>,
                      "this type cannot be sent: pointers never can, and other types must list "
                      "their fields with `auto fields() { return std::tie(a, b); }`");
        put(sink, std::uint64_t{value.size()});
        for (const typename T::value_type& element : value) put(sink, element);
    }
}

}  // namespace detail

template <class... T>
std::size_t encoded_size(const T&... values) {
    detail::Counter counter;
    (detail::put(counter, values), ...);
    return counter.size;
}

template <class... T>
void encode_to(std::byte* destination, const T&... values) {
    [[maybe_unused]] detail::Writer writer{destination};
    (detail::put(writer, values), ...);
}

template <class... T>
std::string encode(const T&... values) {
    std::string bytes(encoded_size(values...), '\0');
    encode_to(reinterpret_cast<std::byte*>(bytes.data()), values...);
    return bytes;
}

class Reader {
public:
    explicit Reader(Bytes bytes) : left_(bytes) {}
    explicit Reader(std::string_view bytes) : left_(std::as_bytes(std::span(bytes))) {}

    Bytes rest() const { return left_; }

    template <class T>
    T read() {
        T value{};
        read_into(value);
        return value;
    }

    template <class T>
    void read_into(T& value) {
        const auto read_all = [&](auto&... parts) { (read_into(parts), ...); };
        if constexpr (std::is_same_v<T, bool>) {
            value = read<std::uint8_t>() != 0;
        } else if constexpr (detail::Flat<T>) {
            take(&value, sizeof value);
        } else if constexpr (detail::ListsFields<T>) {
            std::apply(read_all, value.fields());
        } else if constexpr (detail::TupleLike<T>) {
            std::apply(read_all, value);
        } else if constexpr (detail::OptionalLike<T>) {
            value.reset();
            if (read<bool>()) read_into(value.emplace());
        } else if constexpr (detail::NumberSequence<T>) {
            value.resize(read_count());
            take(value.data(), value.size() * sizeof(typename T::value_type));
        } else {
            value.clear();
            for (std::size_t count = read_count(); count > 0; --count) {
                value.insert(value.end(), read<typename detail::Element<T>::Type>());
            }
        }
    }

private:
    void require(std::size_t size) const {
        if (size > left_.size()) fault("a message is shorter than the values read from it");
    }

    void take(void* to, std::size_t size) {
        require(size);
        if (size != 0) std::memcpy(to, left_.data(), size);
        left_ = left_.subspan(size);
    }

    std::size_t read_count() {
        const auto count = read<std::uint64_t>();
        require(count);
        return count;
    }

    Bytes left_;
};

}  // namespace hitwarp
