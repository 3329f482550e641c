// Numbers strings of bytes in the order of their first appearance, and writes numbers compactly:
// a million states have to fit in memory.
#pragma once

#include <array>
#include <bit>
#include <cstdint>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace hislang::solve {

class Interner {
public:
    // The number, and whether it is new.
    std::pair<std::uint32_t, bool> add(std::string_view bytes);

    // Valid until the next `add`.
    std::string_view operator[](std::uint32_t id) const {
        return std::string_view(bytes_).substr(ends_[id], ends_[id + 1] - ends_[id]);
    }

    std::uint32_t size() const { return static_cast<std::uint32_t>(ends_.size() - 1); }
    std::size_t bytes() const { return bytes_.size(); }

private:
    struct Slot {
        std::uint32_t hash = 0;  // 0 if it is free
        std::uint32_t id = 0;
    };

    void grow();

    std::string bytes_;
    std::vector<std::size_t> ends_{0};
    std::vector<Slot> slots_ = std::vector<Slot>(16);
};

// Seven bits to a byte. `out` has room for ten.
inline void put_number(char*& out, std::uint64_t number) {
    for (; number >= 0x80; number >>= 7) *out++ = static_cast<char>(number | 0x80);
    *out++ = static_cast<char>(number);
}

inline void put_number(std::string& bytes, std::uint64_t number) {
    std::array<char, 10> digits{};
    char* end = digits.data();
    put_number(end, number);
    for (const char* digit = digits.data(); digit != end; ++digit) bytes.push_back(*digit);
}

template <class T = std::uint64_t>
T take_number(std::string_view& bytes) {
    std::uint64_t number = 0;
    for (int shift = 0;; shift += 7) {
        const auto byte = static_cast<unsigned char>(bytes.front());
        bytes.remove_prefix(1);
        number |= std::uint64_t{byte & 0x7FU} << shift;
        if (byte < 0x80) return static_cast<T>(number);
    }
}

inline void put_signed(std::string& bytes, std::int64_t number) {
    put_number(bytes,
               static_cast<std::uint64_t>(number) << 1 ^ static_cast<std::uint64_t>(number >> 63));
}

inline std::int64_t take_signed(std::string_view& bytes) {
    const std::uint64_t folded = take_number(bytes);
    return static_cast<std::int64_t>(folded >> 1 ^ -(folded & 1));
}

// Round numbers end in zeros, which the swap turns into a short number.
inline void put_real(std::string& bytes, double number) {
    put_number(bytes, __builtin_bswap64(std::bit_cast<std::uint64_t>(number)));
}

inline double take_real(std::string_view& bytes) {
    return std::bit_cast<double>(__builtin_bswap64(take_number(bytes)));
}

}  // namespace hislang::solve
