#include "oopdes/run/option_text.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "lib/error.hpp"
#include "lib/os/child.hpp"
#include "lib/text/text.hpp"

namespace oopdes::detail {

void OptionText::reject(std::string_view wanted) const {
    hitwarp::usage_error(fmt::format("{}: '{}' is not {}", option, text, wanted));
}

std::uint64_t OptionText::whole(std::int64_t low, std::int64_t high) const {
    const auto value = hitwarp::parse_integer(text);
    if (value && *value >= low && *value <= high) return static_cast<std::uint64_t>(*value);
    reject(high == INT64_MAX ? fmt::format("a whole number from {} up", low)
                             : fmt::format("a whole number from {} to {}", low, high));
}

std::uint32_t OptionText::count(std::int64_t most) const {
    return static_cast<std::uint32_t>(whole(1, most));
}

Time OptionText::time() const {
    const auto value = hitwarp::parse_real(text);
    if (!value || *value < 0) reject("a model time from 0 up");
    return *value;
}

Time OptionText::milliseconds() const {
    const auto value = text.find(':') == std::string::npos ? hitwarp::parse_real(text)
                                                           : hitwarp::parse_clock(text);
    if (!value || *value < 0) reject("a time such as 00:01:30:000, or a number of milliseconds");
    return *value;
}

double OptionText::real(double above, double below, const char* wanted) const {
    const auto value = hitwarp::parse_real(text);
    if (!value || *value <= above || *value >= below) reject(wanted);
    return *value;
}

std::optional<std::uint64_t> OptionText::interval() const {
    return text == "auto" ? std::nullopt : std::optional(whole(1));
}

std::size_t OptionText::size() const {
    std::string digits = hitwarp::lower_case(text);
    if (digits.ends_with("ib")) digits.resize(digits.size() - 2);
    if (digits.ends_with('b')) digits.pop_back();
    const auto unit =
        digits.empty() ? std::string::npos : std::string_view("kmgt").find(digits.back());
    if (unit != std::string::npos) digits.pop_back();
    const double bytes = hitwarp::parse_real(digits).value_or(0) *
                         static_cast<double>(std::uint64_t{1} << (10 * (unit + 1)));
    if (bytes < 1 || bytes > 0x1p60) reject("a size such as 500K, 10M or 2G");
    return static_cast<std::size_t>(bytes);
}

std::size_t OptionText::position_among(const std::vector<std::string>& words) const {
    const auto found = std::ranges::find(words, hitwarp::lower_case(text));
    if (found == words.end()) reject(fmt::format("one of: {}", fmt::join(words, ", ")));
    return static_cast<std::size_t>(found - words.begin());
}

std::string OptionText::file() const {
    if (text.empty()) reject("the name of a file");
    return text;
}

double OptionText::seconds() const {
    const auto value = hitwarp::parse_real(text);
    if (!value || *value < 0.1 || *value > 1e6) reject("a number of seconds from 0.1 to 1e6");
    return *value;
}

std::vector<std::string> OptionText::command() const {
    const auto words = hitwarp::shell_words(text);
    if (!words || words->empty()) reject("a command");
    return *words;
}

}  // namespace oopdes::detail
