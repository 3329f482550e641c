#include "hislang/syntax/lexer.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <filesystem>
#include <set>
#include <utility>

#include "lib/os/files.hpp"
#include "lib/text/text.hpp"

namespace hislang {
namespace {

using hitwarp::Place;
using Kind = Token::Kind;
using namespace std::string_view_literals;

bool is_digit(char c) {
    return c >= '0' && c <= '9';
}

bool is_letter(char c) {
    return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z');
}

bool is_name_part(char c) {
    return is_letter(c) || is_digit(c) || c == '_';
}

// Word processors and web pages put these where a space was meant.
constexpr std::array unusual_spaces = {
    "\u00A0"sv, "\u2002"sv, "\u2003"sv, "\u2004"sv, "\u2005"sv, "\u2006"sv, "\u2007"sv, "\u2008"sv,
    "\u2009"sv, "\u200A"sv, "\u200B"sv, "\u202F"sv, "\u205F"sv, "\u2060"sv, "\u3000"sv, "\uFEFF"sv};
constexpr std::array typographic_quotes = {"\u201C"sv, "\u201D"sv, "\u201E"sv, "\u2018"sv,
                                           "\u2019"sv, "\u201A"sv, "\u00AB"sv, "\u00BB"sv};
constexpr std::array typographic_dashes = {"\u2010"sv, "\u2011"sv, "\u2013"sv, "\u2014"sv,
                                           "\u2212"sv};
constexpr std::array symbols = {":="sv, ".."sv, "**"sv, "//"sv, "<="sv, ">="sv, "<>"sv, "("sv,
                                ")"sv,  "["sv,  "]"sv,  ","sv,  ";"sv,  ":"sv,  "."sv,  "+"sv,
                                "-"sv,  "*"sv,  "/"sv,  "&"sv,  "="sv,  "<"sv,  ">"sv};

// What other languages and mathematics write, and what HI-SLANG has for it.
constexpr std::array<std::pair<std::string_view, std::string_view>, 12> foreign_symbols{
    {{"==", "="},
     {"!=", "<>"},
     {"&&", "AND"},
     {"||", "OR"},
     {"!", "NOT"},
     {"^", "**"},
     {"\u2260", "<>"},
     {"\u2264", "<="},
     {"\u2265", ">="},
     {"\u00D7", "*"},
     {"\u00B7", "*"},
     {"\u2026", ".."}}};

constexpr std::string_view quote_advice =
    "a typographic quote cannot enclose text; use the plain quote \"";

struct Shared {
    hitwarp::Sources& sources;
    hitwarp::Diagnostics& diagnostics;
    const CopyReader& read;
    Tokens tokens{};
    std::set<std::filesystem::path> seen{};

    bool is_new(const std::string& path) {
        std::error_code ignored;
        return seen.insert(std::filesystem::weakly_canonical(path, ignored)).second;
    }
};

class Lexer {
public:
    // The text is copied because a %COPY makes `sources` grow.
    Lexer(Shared& shared, std::size_t file)
        : shared_(shared), text_(shared.sources[file].text), rest_(text_) {
        place_.file = file & 0xFF;
        place_.line = place_.column = 1;
    }

    // Returns the place of the end.
    Place run() {
        while (!rest_.empty() && !shared_.diagnostics.full()) {
            if (shared_.tokens.list.size() >= most_tokens) {
                error(place_,
                      fmt::format("the model has more than {} words and symbols", most_tokens));
                break;
            }
            scan();
        }
        if (!rest_.empty()) shared_.tokens.is_whole = false;
        return place_;
    }

private:
    char peek(std::size_t offset) const { return offset < rest_.size() ? rest_[offset] : '\0'; }
    void error(Place place, std::string message) {
        shared_.diagnostics.error(place, std::move(message));
    }

    template <std::size_t N>
    std::size_t length_of_any(const std::array<std::string_view, N>& choices) const {
        const auto found =
            std::ranges::find_if(choices, [&](auto choice) { return rest_.starts_with(choice); });
        return found == choices.end() ? 0 : found->size();
    }

    std::size_t skip_while(std::size_t from, bool (*fits)(char)) const {
        while (fits(peek(from))) ++from;
        return from;
    }

    std::string_view take(std::size_t count) {
        const std::string_view taken = rest_.substr(0, count);
        rest_.remove_prefix(taken.size());
        for (const char c : taken) {
            if (c == '\n') {
                ++place_.line;
                place_.column = 1;
                at_line_start_ = true;
            } else if (hitwarp::starts_character(c) && place_.column < 0xFFFFFF) {
                ++place_.column;
            }
        }
        return taken;
    }

    std::uint32_t offset() const { return static_cast<std::uint32_t>(text_.size() - rest_.size()); }

    void emit(Kind kind, std::size_t length, std::string text = {}) {
        Token token{kind, std::move(text), place_, 0, offset()};
        take(length);
        token.end_column = place_.column;
        token.to = offset();
        Tokens& tokens = shared_.tokens;
        (kind == Kind::comment ? tokens.comments : tokens.list).push_back(std::move(token));
    }

    void scan() {
        const char c = rest_[0];
        if (" \t\n\f\v"sv.find(c) != std::string_view::npos) {
            take(1);
            return;
        }
        if (const std::size_t length = c < 0 || c > '~' ? length_of_any(unusual_spaces) : 0;
            length > 0) {
            take(length);
            return;
        }
        const bool starts_line = std::exchange(at_line_start_, false);
        if (c == '%') {
            line_comment(starts_line);
        } else if (c == '{') {
            block_comment();
        } else if (is_letter(c)) {
            word();
        } else if (is_digit(c) || (c == '.' && is_digit(peek(1)))) {
            number();
        } else if (c == '"') {
            quoted();
        } else {
            symbol();
        }
    }

    void symbol() {
        for (const auto& [foreign, own] : foreign_symbols) {
            if (!rest_.starts_with(foreign)) continue;
            error(place_, fmt::format("'{}' is written '{}' here", foreign, own));
            emit(Kind::invalid, foreign.size());
            return;
        }
        if (const std::size_t length = length_of_any(symbols); length > 0) {
            emit(Kind::symbol, length, std::string(rest_.substr(0, length)));
        } else {
            stray();
        }
    }

    void block_comment() {
        const auto end = rest_.find('}');
        if (end == std::string_view::npos) {
            error(place_, "this comment has no closing '}'");
            shared_.tokens.is_whole = false;
            return emit(Kind::invalid, end);
        }
        emit(Kind::comment, end + 1);
        at_line_start_ = false;
    }

    void word() {
        const std::size_t length = skip_while(0, is_name_part);
        if (length > longest_name)
            error(place_, fmt::format("a name may have {} characters at most", longest_name));
        std::string text = hitwarp::lower_case(rest_.substr(0, length));
        const Kind kind = is_reserved(text) ? Kind::reserved : Kind::name;
        emit(kind, length, std::move(text));
    }

    void number() {
        const std::size_t whole = skip_while(0, is_digit);
        std::size_t length = whole;
        if (peek(length) == '.' && peek(length + 1) != '.')
            length = skip_while(length + 1, is_digit);
        if (peek(length) == 'e' || peek(length) == 'E') {
            const std::size_t digits =
                length + (peek(length + 1) == '-' || peek(length + 1) == '+' ? 2 : 1);
            if (is_digit(peek(digits))) length = skip_while(digits, is_digit);
        }
        if (is_name_part(peek(length))) {
            error(place_, "a number runs into a name here; names start with a letter");
            return emit(Kind::invalid, skip_while(length, is_name_part));
        }
        emit(length == whole ? Kind::integer : Kind::real, length,
             std::string(rest_.substr(0, length)));
    }

    void quoted() {
        std::string text;
        std::size_t at = 1;
        for (; at < rest_.size() && rest_[at] != '\n' && rest_[at] != '\0'; ++at) {
            if (rest_[at] == '"' && peek(++at) != '"') {
                emit(Kind::text, at, std::move(text));
                return;
            }
            text += rest_[at];
        }
        const auto is_inside = [&](std::string_view quote) {
            return text.find(quote) != std::string::npos;
        };
        error(place_, std::ranges::any_of(typographic_quotes, is_inside)
                          ? std::string(quote_advice)
                          : "this text has no closing quote on its line");
        emit(Kind::invalid, at);
    }

    void stray() {
        std::size_t length = 1;
        while (length < rest_.size() && !hitwarp::starts_character(rest_[length])) ++length;
        const auto byte = static_cast<unsigned char>(rest_[0]);
        if (length_of_any(typographic_quotes) > 0 || byte == '\'') {
            error(place_,
                  byte == '\'' ? "text is enclosed in double quotes" : std::string(quote_advice));
            length = rest_.find('\n');
        } else if (length_of_any(typographic_dashes) > 0) {
            error(place_, "a typographic dash is no minus sign; use the plain -");
        } else if (byte < ' ' || byte == 0x7F) {
            error(place_,
                  fmt::format("unexpected control character {:#04x}; is this a text file?", byte));
        } else {
            error(place_,
                  fmt::format("unexpected character '{}'{}", rest_.substr(0, length),
                              byte > 0x7F ? "; names consist of ASCII letters, digits and _" : ""));
        }
        emit(Kind::invalid, length);
    }

    void line_comment(bool starts_line) {
        const Place start = place_;
        const std::size_t length = std::min(rest_.find('\n'), rest_.size());
        shared_.tokens.comments.push_back(
            {Kind::comment, "", start, 0, offset(), offset() + static_cast<std::uint32_t>(length)});
        const std::size_t position = shared_.tokens.comments.size() - 1;
        const bool is_copy =
            hitwarp::lower_case(rest_.substr(0, 5)) == "%copy" && !is_name_part(peek(5));
        if (starts_line && is_copy) {
            take(5);
            while (peek(0) == ' ' || peek(0) == '\t' || length_of_any(unusual_spaces) > 0) {
                take(std::max<std::size_t>(1, length_of_any(unusual_spaces)));
            }
            copy_directive(start);
        }
        take(rest_.find('\n'));
        shared_.tokens.comments[position].end_column = place_.column;
    }

    void lose_file(Place place, std::string message) {
        error(place, std::move(message));
        shared_.tokens.is_whole = false;
    }

    // A comment may well start with the word "copy", but then several words follow.
    void copy_directive(Place start) {
        const std::string_view line = hitwarp::trim(rest_.substr(0, rest_.find('\n')));
        const auto close = line.find('"', 1);
        if (line.starts_with('"') && close != std::string_view::npos) {
            copy(std::string(line.substr(1, close - 1)), place_);
        } else if (length_of_any(typographic_quotes) > 0) {
            lose_file(place_, std::string(quote_advice));
        } else if (line.starts_with('"') || line.find(' ') == std::string_view::npos) {
            lose_file(start, "%COPY needs a file name in double quotes");
        }
    }

    void copy(std::string name, Place place) {
        namespace fs = std::filesystem;
        if (!shared_.read) return;
        const fs::path folder = fs::path(shared_.sources[place_.file].name).parent_path();
        std::error_code ignored;
        if (!fs::exists(folder / name, ignored)) std::ranges::replace(name, '\\', '/');
        const std::string path = folder / name;
        if (!shared_.is_new(path)) return;
        if (shared_.sources.size() >= most_files) {
            lose_file(place, fmt::format("a model may consist of {} files at most", most_files));
        } else {
            try {
                shared_.sources.push_back({path, hitwarp::decode_text(shared_.read(path))});
                Lexer(shared_, shared_.sources.size() - 1).run();
            } catch (const hitwarp::Error& problem) {
                lose_file(place, problem.what());
            }
        }
    }

    Shared& shared_;
    std::string text_;
    std::string_view rest_;
    Place place_;
    bool at_line_start_ = true;
};

}  // namespace

const std::vector<std::string_view>& reserved_words() {
    static const std::vector<std::string_view> words = hitwarp::split(
        "and array average begin boolean branch case component concurrent constant create default "
        "else elsif enclose end evaluate experiment false for if integer let loop mod not of or "
        "prob procedure provide real refer result service stream text then to true type until "
        "update use variable when while",
        " ");
    return words;
}

bool is_reserved(std::string_view word) {
    return std::ranges::binary_search(reserved_words(), word);
}

std::string read_copied_file(const std::string& path) {
    std::error_code ignored;
    const auto status = std::filesystem::status(path, ignored);
    if (exists(status) && !is_regular_file(status))
        hitwarp::usage_error(fmt::format("cannot copy '{}': it is not a file", path));
    return hitwarp::read_file(path);
}

Tokens tokenize(hitwarp::Sources& sources, hitwarp::Diagnostics& diagnostics,
                const CopyReader& reader) {
    Shared shared{sources, diagnostics, reader};
    shared.is_new(sources[0].name);
    Token end{Kind::end, "", Lexer(shared, 0).run()};
    std::vector<Token>& list = shared.tokens.list;
    if (!list.empty()) {
        end.place = list.back().place;
        if (list.back().kind != Kind::invalid) end.place.column = list.back().end_column & 0xFFFFFF;
        end.from = end.to = list.back().to;
    }
    end.end_column = end.place.column;
    list.push_back(end);
    return std::move(shared.tokens);
}

}  // namespace hislang
