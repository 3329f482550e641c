// How each token is spelled, and whether a blank parts it from the one before.
#include <algorithm>
#include <initializer_list>
#include <set>

#include "hislang/check/predefined.hpp"
#include "hislang/format/layout.hpp"
#include "hislang/syntax/parser.hpp"
#include "lib/text/text.hpp"

namespace hislang::layout {
namespace {

bool is_one_of(const Piece& piece, std::initializer_list<std::string_view> words) {
    return std::ranges::find(words, piece.word()) != words.end();
}

Piece::Kind kind_of(const Token& token, bool is_name) {
    switch (token.kind) {
        case Token::Kind::name: return is_name ? Piece::Kind::name : Piece::Kind::keyword;
        case Token::Kind::reserved: return Piece::Kind::keyword;
        case Token::Kind::integer:
        case Token::Kind::real: return Piece::Kind::number;
        case Token::Kind::text: return Piece::Kind::text;
        case Token::Kind::comment: return Piece::Kind::comment;
        default: return Piece::Kind::symbol;
    }
}

Piece piece_of(std::string_view text, const Token& token, bool is_name) {
    Piece piece{.kind = kind_of(token, is_name),
                .spelling = std::string(text.substr(token.from, token.to - token.from)),
                .line = token.place.line,
                .column = token.place.column};
    if (piece.kind == Piece::Kind::keyword) piece.spelling = upper_case(piece.spelling);
    if (piece.is_comment())
        piece.spelling.erase(piece.spelling.find_last_not_of(blank_characters) + 1);
    return piece;
}

// Tokens and comments in one list, with the blanks that they had.
Pieces merged(std::string_view text, const Tokens& tokens, const std::vector<bool>& is_name) {
    Pieces pieces;
    pieces.reserve(tokens.list.size() + tokens.comments.size());
    std::size_t end = 0;
    std::size_t paragraph = 0;
    const auto add = [&](const Token& token, bool names) {
        const std::string_view gap = text.substr(end, token.from - end);
        const auto breaks = static_cast<std::size_t>(std::ranges::count(gap, '\n'));
        Piece& piece = pieces.emplace_back(piece_of(text, token, names));
        piece.breaks = pieces.size() == 1 ? 1 : std::min<std::size_t>(breaks, 2);
        piece.blanks = gap.size();
        piece.paragraph = paragraph += piece.breaks / 2;
        end = token.to;
    };
    auto comment = tokens.comments.begin();
    for (std::size_t i = 0; i + 1 < tokens.list.size(); ++i) {
        for (; comment != tokens.comments.end() && comment->from < tokens.list[i].from; ++comment)
            add(*comment, false);
        add(tokens.list[i], is_name[i]);
    }
    for (; comment != tokens.comments.end(); ++comment) add(*comment, false);
    return pieces;
}

// Calls `visit` for each name in the lists that follow `keyword`.
template <class Visit>
void for_names_after(Pieces& pieces, std::string_view keyword, Visit visit) {
    bool is_within = false;
    for (Piece& piece : pieces) {
        if (piece.kind == Piece::Kind::name && is_within) visit(piece);
        if (piece.kind == Piece::Kind::keyword && !is_one_of(piece, {"EVENT", "STATE", "COUNT"}))
            is_within = piece.word() == keyword;
    }
}

// A stream of the model's own may have the name of a standard one.
void capitalize_standard_streams(Pieces& pieces) {
    std::set<std::string, std::less<>> standard(standard_streams.begin(), standard_streams.end());
    for_names_after(pieces, "STREAM",
                    [&](const Piece& name) { standard.erase(hitwarp::lower_case(name.spelling)); });
    for_names_after(pieces, "MEASURE", [&](Piece& name) {
        if (standard.contains(hitwarp::lower_case(name.spelling)))
            name.spelling = upper_case(name.spelling);
    });
}

bool ends_operand(const Piece& piece) {
    return piece.word().empty() || is_one_of(piece, {")", "]", "TRUE", "FALSE"});
}

class Spacer {
public:
    explicit Spacer(Pieces& pieces) : pieces_(pieces) {}

    void run() {
        for (std::size_t i = 0; i < pieces_.size(); ++i) {
            Piece& piece = pieces_[i];
            const bool keeps_touch = piece.blanks == 0 && follows_decimal_comma(i);
            was_touching_ = piece.blanks == 0;
            piece.blanks = i == 0 || keeps_touch || clings(pieces_[i - 1], piece) ? 0 : 1;
            if (!piece.is_comment()) pass(piece);
        }
    }

private:
    // Among arguments, the checker tells `0,5` from `0, 5`.
    bool follows_decimal_comma(std::size_t i) const {
        return i >= 2 && was_touching_ && brackets_.ends_with('(') &&
               pieces_[i].kind == Piece::Kind::number && pieces_[i - 1].word() == "," &&
               pieces_[i - 2].kind == Piece::Kind::number;
    }

    bool clings(const Piece& left, const Piece& right) const {
        if (right.word() == ";") return !is_one_of(left, {":", "BEGIN", "THEN", "ELSE", "TO"});
        if (is_one_of(right, {",", ")", "]"})) return true;
        if (right.is_comment()) return is_one_of(left, {"(", "["});
        if (left.is_comment()) return false;
        if (is_one_of(right, {".", ".."})) return !left.spelling.ends_with('.');
        if (is_one_of(left, {"(", "[", ".", ".."})) return true;
        if (right.word() == "[" && (is_in_path_ || left.word() == "]")) return true;
        return follows_sign_ && !is_one_of(right, {"-", "+"});
    }

    void pass(const Piece& token) {
        follows_sign_ = is_one_of(token, {"-", "+"}) && !follows_operand_;
        follows_operand_ = ends_operand(token);
        if (is_one_of(token, {"(", "["})) brackets_ += token.spelling;
        if (is_one_of(token, {")", "]"}) && !brackets_.empty()) brackets_.pop_back();
        if (is_one_of(token, {"VIA", ";"})) is_in_path_ = token.word() == "VIA";
    }

    Pieces& pieces_;
    std::string brackets_;  // those that are open
    bool was_touching_ = false;
    bool follows_operand_ = false;
    bool follows_sign_ = false;
    bool is_in_path_ = false;  // which is written as results show it: m.office[2]
};

}  // namespace

std::size_t width_of(std::string_view text) {
    return static_cast<std::size_t>(std::ranges::count_if(text, hitwarp::starts_character));
}

Pieces pieces_of(const std::string& text, const Tokens& tokens, const std::vector<bool>& is_name) {
    Pieces pieces = merged(text, tokens, is_name);
    capitalize_standard_streams(pieces);
    Spacer(pieces).run();
    return pieces;
}

}  // namespace hislang::layout
