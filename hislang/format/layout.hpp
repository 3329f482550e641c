// The formatter's steps. They only decide on the blanks before each token and comment.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "hislang/syntax/lexer.hpp"

namespace hislang::layout {

inline constexpr std::size_t none = ~std::size_t{0};
inline constexpr std::size_t level_width = 2;
inline constexpr std::string_view blank_characters = " \t\f\v";

// Where a line begins.
struct Indent {
    enum class From : std::uint8_t {
        margin,
        line,  // that of the anchor
        hang,  // what follows the anchor on its line; else a level deeper than that line
    };

    From from = From::margin;
    std::size_t anchor = none;
    std::size_t columns = 0;

    Indent deeper() const { return {from, anchor, columns + level_width}; }
};

// A token or a comment.
struct Piece {
    enum class Kind : std::uint8_t { keyword, symbol, name, number, text, comment };

    Kind kind = Kind::comment;
    std::string spelling;
    std::size_t breaks = 0;  // line ends before it: 2 make a blank line
    std::size_t blanks = 0;  // before it, unless it starts a line
    std::size_t line = 0;    // in the source; likewise the next two
    std::size_t column = 0;
    std::size_t paragraph = 0;

    Indent indent{};                 // if it starts a line
    std::optional<Indent> inside{};  // of what it ends, as END and ELSE do
    std::size_t table = none;        // the same for all pieces that end aligned rows

    bool is_comment() const { return kind == Kind::comment; }
    // A keyword, in capitals, or a symbol. Empty for anything else.
    std::string_view word() const { return kind <= Kind::symbol ? spelling : std::string_view(); }
};

using Pieces = std::vector<Piece>;

// An item of a declaration, a binding, or the head of an arm, by the positions of its pieces.
struct Row {
    std::size_t first = none;
    std::size_t last = none;
    std::size_t divider = none;  // the colon, or WITH
    std::size_t initial = none;  // DEFAULT
};

using Table = std::vector<Row>;

// `is_name` says of each token whether the parser has taken it as a name.
Pieces pieces_of(const std::string& text, const Tokens& tokens, const std::vector<bool>& is_name);

// Sets the indents, and finds what is to be aligned.
std::vector<Table> outline(Pieces& pieces);

void align(Pieces& pieces, const std::vector<Table>& tables);

std::string printed(const Pieces& pieces);

// In characters.
std::size_t width_of(std::string_view text);

}  // namespace hislang::layout
