// Text that knows where each of its characters came from, and a scanner for a part of it.
// Whatever is wrong with the text is thrown as a fault of the model, with its place.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "lib/error.hpp"
#include "oopdes/cell/rules/description.hpp"

namespace cell::detail {

inline constexpr std::size_t most_dimensions = 16;
inline constexpr std::size_t longest_tuple = 64;

inline bool is_blank(char c) {
    return c == ' ' || (c >= '\t' && c <= '\r');
}

[[noreturn]] void fail_at(hitwarp::Place place, const std::string& message);

class Text {
public:
    // Folds it to lower case. A message about a piece with a `note` ends with that note.
    void append(std::string_view piece, hitwarp::Place start = {}, std::size_t note = 0);
    std::size_t add_note(std::string note);

    std::string_view chars() const { return chars_; }
    hitwarp::Place place(std::size_t offset) const;
    [[noreturn]] void fail(std::size_t offset, const std::string& message) const;

private:
    struct Piece {
        std::size_t offset;
        hitwarp::Place start;
        std::size_t note;
    };

    const Piece& piece_at(std::size_t offset) const;

    std::string chars_;
    std::vector<Piece> pieces_{{}};
    std::vector<std::string> notes_{""};
    mutable Piece latest_{};  // places are mostly asked for in order, and lines can be long
};

// Every function skips the blanks that follow what it takes.
class Scanner {
public:
    Scanner(const Text& text, std::size_t begin, std::size_t end);
    explicit Scanner(const Text& text) : Scanner(text, 0, text.chars().size()) {}

    bool at_end() const { return at_ == end_; }
    std::string_view rest() const { return text_->chars().substr(at_, end_ - at_); }
    bool sees(std::string_view symbol) const { return rest().starts_with(symbol); }
    bool accept(std::string_view symbol);
    void expect(std::string_view symbol);
    void skip(std::size_t count);

    // These two are empty if there is none. A name is of letters, digits and underscores.
    std::string_view word(std::string_view stops = "");
    std::string_view name();

    std::optional<double> try_number();
    std::int64_t integer();
    Position position();  // (1,-2)
    double value();       // a whole word: a number or ?
    Tuple tuple();        // the same, or several in brackets

    hitwarp::Place place() const { return text_->place(here()); }
    [[noreturn]] void fail(const std::string& message) const { text_->fail(here(), message); }
    [[noreturn]] void fail_to_find(std::string_view wanted) const;

private:
    std::size_t here() const { return at_end() ? after_last_ : at_; }

    const Text* text_;
    std::size_t at_;
    std::size_t end_;
    std::size_t after_last_;  // the end of what was taken last
};

// As in messages and logs: "(1,-2)", "?" and "00:01:02:003".
std::string position_text(const Position& position);
std::string value_text(std::span<const double> value);
std::string clock_text(double milliseconds);

// CD++ keeps some numbers in single precision.
double single(double value);

}  // namespace cell::detail
