// The text given for an option. Its conversions throw usage errors that name both.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "oopdes/kernel/key.hpp"

namespace oopdes::detail {

struct OptionText {
    std::string_view option;
    const std::string& text;

    [[noreturn]] void reject(std::string_view wanted) const;
    std::uint64_t whole(std::int64_t low, std::int64_t high = INT64_MAX) const;
    std::uint32_t count(std::int64_t most) const;
    Time time() const;
    Time milliseconds() const;
    double real(double above, double below, const char* wanted) const;
    std::optional<std::uint64_t> interval() const;
    std::size_t size() const;
    // The text's place among `words`, as a value of the enumeration.
    template <class Enum>
    Enum choice(const std::vector<std::string>& words) const {
        return static_cast<Enum>(position_among(words));
    }
    std::size_t position_among(const std::vector<std::string>& words) const;
    std::string file() const;
    double seconds() const;
    std::vector<std::string> command() const;
};

}  // namespace oopdes::detail
