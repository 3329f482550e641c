// Small text helpers. None depends on the locale.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "lib/real_text.hpp"

namespace hitwarp {

std::string lower_case(std::string_view text);
std::string_view trim(std::string_view text);
std::vector<std::string_view> split(std::string_view text, std::string_view separators);

// No-break spaces become ordinary ones.
std::string with_plain_spaces(std::string text);

// One word for a POSIX shell, whatever it holds.
std::string shell_quoted(std::string_view text);

// Splits at spaces, except within single or double quotes. Nothing if a quote is not closed.
std::optional<std::vector<std::string>> shell_words(std::string_view text);

// These accept the whole text or nothing. An integer may be written as `1e6`.
std::optional<double> parse_real(std::string_view text);
std::optional<std::int64_t> parse_integer(std::string_view text);

// The number that has only so many significant decimal digits.
double round_to_digits(double value, int digits);

// "hh:mm:ss:ms" in milliseconds. A fifth field is a fraction of one.
std::optional<double> parse_clock(std::string_view text);

// "; did you mean 'x'?" for the candidate closest to `word`, or nothing if none is close.
std::string suggestion(std::string_view word, const std::vector<std::string>& candidates);

}  // namespace hitwarp
