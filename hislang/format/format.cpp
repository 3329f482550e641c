#include "hislang/format/format.hpp"

#include <algorithm>
#include <array>

#include "hislang/format/layout.hpp"
#include "hislang/syntax/parser.hpp"

namespace hislang {
namespace {

using hitwarp::Diagnostics;

// What may stand around a file that is copied into another.
struct Surroundings {
    const char* before;
    const char* after;
};

constexpr std::array<Surroundings, 9> all_surroundings{{
    {"", ""},
    {"TYPE t COMPONENT;", "END TYPE;"},
    {"PROCEDURE p; BEGIN", "END PROCEDURE;"},
    {"CONSTANT", ""},
    {"TYPE t COMPONENT; COMPONENT", "END TYPE;"},
    {"TYPE t COMPONENT; TYPE s SERVICE;", "BEGIN END TYPE; END TYPE;"},
    {"TYPE t COMPONENT; PROVIDE", "END PROVIDE; END TYPE;"},
    {"TYPE t COMPONENT; REFER s TO c EQUATING", "END REFER; END TYPE;"},
    {"PROCEDURE p; BEGIN EVALUATE MODEL m : t; BEGIN", "END EVALUATE; END PROCEDURE;"},
}};

Tokens tokens_of(const std::string& text, Diagnostics& diagnostics) {
    hitwarp::Sources sources{{"", text}};
    return tokenize(sources, diagnostics, {});
}

// Returns how many it has added.
std::size_t append_words(std::vector<Token>& list, const char* text, Place place) {
    Diagnostics unused;
    std::vector<Token> words = tokens_of(text, unused).list;
    words.pop_back();
    for (Token& word : words) {
        word.place = place;
        word.end_column = place.column;
        list.push_back(std::move(word));
    }
    return words.size();
}

// Which of the tokens are names. That holds only if no error is added.
std::vector<bool> parse_within(const Tokens& tokens, Surroundings around, Diagnostics& errors) {
    const Token& end = tokens.list.back();
    Tokens whole{.list = {}, .comments = {}, .is_whole = tokens.is_whole};
    const std::size_t first = append_words(whole.list, around.before, {});
    whole.list.insert(whole.list.end(), tokens.list.begin(), tokens.list.end() - 1);
    append_words(whole.list, around.after, end.place);
    whole.list.push_back(end);
    Parser parser(whole, errors);
    parser.file();
    std::vector<bool> is_name(tokens.list.size());
    for (const std::size_t token : parser.name_tokens()) {
        if (token >= first && token - first < is_name.size()) is_name[token - first] = true;
    }
    return is_name;
}

// An error at the end of a fragment would name words of its surroundings, which are not in the
// file.
Diagnostics without_surroundings(const Diagnostics& found, Place end) {
    Diagnostics own;
    for (const auto& [place, message] : found.errors()) {
        const bool is_at_end = key_of(place) == key_of(end);
        own.error(place, is_at_end ? "the file ends within a declaration or a statement" : message);
    }
    return own;
}

// The errors are those of the reading that has come furthest.
std::optional<std::vector<bool>> parse_anywhere(const Tokens& tokens, Diagnostics& errors) {
    const auto reach = [](const Diagnostics& found) { return key_of(found.errors()[0].place); };
    for (const Surroundings around : all_surroundings) {
        Diagnostics found;
        std::vector<bool> is_name = parse_within(tokens, around, found);
        if (found.empty()) return is_name;
        if (errors.empty()) {
            errors = found;
        } else if (reach(found) > reach(errors)) {
            errors = without_surroundings(found, tokens.list.back().place);
        }
    }
    return std::nullopt;
}

struct Pass {
    Tokens tokens;
    std::optional<std::string> text;
};

Pass format_once(const std::string& text, Diagnostics& diagnostics) {
    Diagnostics lexical;
    Diagnostics syntactic;
    Pass pass{tokens_of(text, lexical), std::nullopt};
    const auto is_name = parse_anywhere(pass.tokens, syntactic);
    if (is_name && lexical.empty()) {
        layout::Pieces pieces = layout::pieces_of(text, pass.tokens, *is_name);
        layout::align(pieces, layout::outline(pieces));
        pass.text = layout::printed(pieces);
        return pass;
    }
    for (const auto& [place, message] : lexical.errors()) diagnostics.error(place, message);
    if (is_name) return pass;
    for (const auto& [place, message] : syntactic.errors()) diagnostics.error(place, message);
    return pass;
}

bool has_same_tokens(const Tokens& before, const Tokens& after) {
    return std::ranges::equal(before.list, after.list, [](const Token& a, const Token& b) {
        return a.kind == b.kind && a.text == b.text;
    });
}

// Each with whether it is first on its line, as a %COPY must be.
std::vector<std::pair<std::string_view, bool>> comments_of(std::string_view text,
                                                           const Tokens& tokens) {
    std::vector<std::pair<std::string_view, bool>> comments;
    auto next = tokens.list.begin();
    std::size_t end = 0;
    for (const Token& comment : tokens.comments) {
        for (; next->kind != Token::Kind::end && next->from < comment.from; ++next) end = next->to;
        const std::string_view gap = text.substr(end, comment.from - end);
        const std::string_view whole = text.substr(comment.from, comment.to - comment.from);
        comments.emplace_back(whole.substr(0, whole.find_last_not_of(layout::blank_characters) + 1),
                              end == 0 || gap.find('\n') != std::string_view::npos);
        end = comment.to;
    }
    return comments;
}

}  // namespace

std::optional<std::string> formatted(const std::string& text, Diagnostics& diagnostics) {
    Pass first = format_once(text, diagnostics);
    if (!first.text || *first.text == text) return std::move(first.text);
    Diagnostics unused;
    Pass second = format_once(*first.text, unused);
    if (second.text == first.text && has_same_tokens(first.tokens, second.tokens) &&
        comments_of(text, first.tokens) == comments_of(*first.text, second.tokens))
        return std::move(second.text);
    diagnostics.error({.line = 1, .column = 1},
                      "formatting would change more than the layout; this is a fault of Hitwarp");
    return std::nullopt;
}

}  // namespace hislang
