#include "oopdes/cell/rules/text.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

#include "lib/text/source.hpp"
#include "lib/text/text.hpp"

namespace cell::detail {
namespace {

bool is_digit(char c) {
    return c >= '0' && c <= '9';
}

std::size_t after_digits(std::string_view text, std::size_t at) {
    while (at < text.size() && is_digit(text[at])) ++at;
    return at;
}

std::size_t after_sign(std::string_view text, std::size_t at) {
    return at < text.size() && (text[at] == '-' || text[at] == '+') ? at + 1 : at;
}

}  // namespace

void fail_at(hitwarp::Place place, const std::string& message) {
    throw hitwarp::Error(hitwarp::Status::model, message, place);
}

void Text::append(std::string_view piece, hitwarp::Place start, std::size_t note) {
    if (piece.empty()) return;
    pieces_.push_back({chars_.size(), start, note});
    chars_ += hitwarp::lower_case(piece);
}

std::size_t Text::add_note(std::string note) {
    notes_.push_back(std::move(note));
    return notes_.size() - 1;
}

const Text::Piece& Text::piece_at(std::size_t offset) const {
    return std::ranges::upper_bound(pieces_, offset, {}, &Piece::offset)[-1];
}

hitwarp::Place Text::place(std::size_t offset) const {
    const Piece& piece = piece_at(offset);
    if (piece.start.line == 0) return {};
    if (latest_.offset <= piece.offset || latest_.offset > offset) latest_ = piece;
    for (hitwarp::Place& place = latest_.start; latest_.offset < offset; ++latest_.offset) {
        const char c = chars_[latest_.offset];
        if (c == '\n') place = {place.line + 1, 0, place.file};
        if (hitwarp::starts_character(c)) ++place.column;
    }
    return latest_.start;
}

void Text::fail(std::size_t offset, const std::string& message) const {
    const Piece& piece = piece_at(offset);
    if (piece.start.line != 0) fail_at(place(offset), message + notes_[piece.note]);
    const std::size_t shown = std::min<std::size_t>(offset, 40);
    fail_at({}, fmt::format("{}, after '{}'", message, chars().substr(offset - shown, shown)));
}

Scanner::Scanner(const Text& text, std::size_t begin, std::size_t end)
    : text_(&text), at_(begin), end_(end), after_last_(begin) {
    skip(0);
}

void Scanner::skip(std::size_t count) {
    after_last_ = at_ += count;
    while (at_ < end_ && is_blank(text_->chars()[at_])) ++at_;
}

bool Scanner::accept(std::string_view symbol) {
    if (!sees(symbol)) return false;
    skip(symbol.size());
    return true;
}

void Scanner::expect(std::string_view symbol) {
    if (!accept(symbol)) fail_to_find(fmt::format("'{}'", symbol));
}

void Scanner::fail_to_find(std::string_view wanted) const {
    if (at_end()) fail(fmt::format("{} is missing here", wanted));
    std::string found(Scanner(*this).word().substr(0, 40));
    std::ranges::replace_if(found, [](unsigned char c) { return c < ' '; }, '?');
    const bool has_comma = found.size() > 2 && found.find(',') != found.npos &&
                           found.find_first_not_of("-0123456789,") == found.npos;
    fail(fmt::format("expected {}, but found '{}'{}", wanted, found,
                     has_comma ? "; write a decimal point, not a comma" : ""));
}

std::string_view Scanner::word(std::string_view stops) {
    const std::string_view text = rest();
    const auto end = std::ranges::find_if(
        text, [&](char c) { return is_blank(c) || stops.find(c) != std::string::npos; });
    skip(static_cast<std::size_t>(end - text.begin()));
    return {text.begin(), end};
}

std::string_view Scanner::name() {
    const std::string_view text = rest();
    const auto end = std::ranges::find_if_not(text, [](char c) {
        return is_digit(c) || (c >= 'a' && c <= 'z') || c == '_' || (c & 0x80) != 0;
    });
    skip(static_cast<std::size_t>(end - text.begin()));
    return {text.begin(), end};
}

std::optional<double> Scanner::try_number() {
    const std::string_view text = rest();
    const std::size_t start = after_sign(text, 0);
    std::size_t end = after_digits(text, start);
    if (text.substr(end).starts_with('.')) end = after_digits(text, end + 1);
    if (std::ranges::none_of(text.substr(0, end), is_digit)) return std::nullopt;
    if (text.substr(end).starts_with('e')) {
        const std::size_t exponent = after_sign(text, end + 1);
        if (after_digits(text, exponent) > exponent) end = after_digits(text, exponent);
    }
    const std::optional<double> number = hitwarp::parse_real(text.substr(0, end));
    if (!number) fail("this number is out of range");
    skip(end);
    return number;
}

std::int64_t Scanner::integer() {
    const std::string_view text = rest();
    const std::size_t start = after_sign(text, 0);
    const std::size_t end = after_digits(text, start);
    if (end == start || text.substr(end).starts_with('.')) fail_to_find("a whole number");
    if (end - start > 15) fail("this number is too large");
    std::int64_t number = 0;
    for (const char digit : text.substr(start, end - start)) number = 10 * number + (digit - '0');
    skip(end);
    return text[0] == '-' ? -number : number;
}

Position Scanner::position() {
    expect("(");
    Position position{integer()};
    while (accept(",")) {
        if (position.size() == most_dimensions) {
            fail(fmt::format("there are more than {} coordinates", most_dimensions));
        }
        position.push_back(integer());
    }
    expect(")");
    return position;
}

double Scanner::value() {
    const Scanner before = *this;
    const std::string_view text = word();
    const std::optional<double> number = text == "?" ? undefined : hitwarp::parse_real(text);
    if (!number) before.fail_to_find("a number or ?");
    return *number;
}

Tuple Scanner::tuple() {
    if (!accept("[")) return {value()};
    Tuple elements;
    do {
        if (elements.size() == longest_tuple) {
            fail(fmt::format("a tuple has at most {} elements", longest_tuple));
        }
        const std::optional<double> number = accept("?") ? undefined : try_number();
        if (!number) fail_to_find("a number or ?");
        elements.push_back(*number);
    } while (accept(","));
    expect("]");
    return elements;
}

std::string position_text(const Position& position) {
    return fmt::format("({})", fmt::join(position, ","));
}

std::string value_text(std::span<const double> value) {
    std::vector<std::string> elements;
    for (const double x : value) elements.push_back(std::isnan(x) ? "?" : hitwarp::real_text(x));
    return value.size() == 1 ? elements[0] : fmt::format("[{}]", fmt::join(elements, ","));
}

std::string clock_text(double milliseconds) {
    const auto rest = static_cast<int>(std::fmod(milliseconds, 3.6e6));
    return fmt::format("{:02.0f}:{:02}:{:02}:{:03}", std::floor(milliseconds / 3.6e6),
                       rest / 60'000, rest / 1000 % 60, rest % 1000);
}

double single(double value) {
    return std::abs(value) <= std::numeric_limits<float>::max() ? static_cast<float>(value) : value;
}

}  // namespace cell::detail
