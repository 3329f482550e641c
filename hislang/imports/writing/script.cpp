#include "hislang/imports/writing/script.hpp"

#include <algorithm>
#include <cmath>

#include "hislang/builtin/builtins.hpp"
#include "hislang/syntax/lexer.hpp"
#include "lib/error.hpp"
#include "lib/text/text.hpp"

namespace hislang::imports {
namespace {

constexpr std::size_t line_width = 100;
constexpr std::size_t longest_name = 60;

bool is_predefined(const std::string& word) {
#define HISLANG_WORD(name, ...) #name,
    static const std::set<std::string> words{HISLANG_FUNCTIONS(HISLANG_WORD) HISLANG_DISTRIBUTIONS(
        HISLANG_WORD) HISLANG_CONTROL_PROCEDURES(HISLANG_WORD) HISLANG_ACTIONS(HISLANG_WORD)
                                                 HISLANG_STANDARD_TYPES(HISLANG_WORD)};
#undef HISLANG_WORD
    // These mean something where a name could stand, too.
    static const std::set<std::string> others{"index", "wait",  "accept", "schedule", "dispatch",
                                              "offer", "times", "each",   "keep",     "cancelled"};
    return words.contains(word) || others.contains(word);
}

bool is_letter(char c) {
    return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z');
}

// Nothing in it can end a line.
std::string on_one_line(std::string_view text) {
    std::string plain(text);
    std::ranges::replace_if(plain, [](unsigned char c) { return c < ' ' || c == 0x7F; }, ' ');
    return plain;
}

// Where the first line ends: at the last space that fits, or else the first.
std::size_t break_in(std::string_view text, std::size_t room, bool minds_quotes) {
    std::size_t best = text.size();
    bool is_quoted = false;
    for (std::size_t i = 0; text.size() > room && i < text.size(); ++i) {
        if (i > room && best < text.size()) break;
        is_quoted = minds_quotes && is_quoted != (text[i] == '"');
        if (text[i] == ' ' && !is_quoted && i > 0) best = i;
    }
    return best;
}

}  // namespace

void Script::put(std::string_view text, int further) {
    text_.append(2 * static_cast<std::size_t>(std::max(depth_ + further, 0)), ' ');
    text_.append(text).push_back('\n');
}

void Script::line(std::string_view code) {
    const std::size_t room =
        line_width - 2 * static_cast<std::size_t>(std::clamp(depth_ + 2, 2, 25));
    for (int further = 0; !code.empty(); further = 2) {
        const std::size_t end = break_in(code, room, true);
        put(code.substr(0, end), further);
        code.remove_prefix(std::min(end + 1, code.size()));
    }
}

void Script::blank() {
    if (!text_.empty() && !text_.ends_with("\n\n")) text_ += '\n';
}

// The space after the sign keeps it from being a %COPY.
void Script::comment(std::string_view text) {
    const std::string plain = on_one_line(text);
    const std::size_t room =
        line_width - 2 * static_cast<std::size_t>(std::clamp(depth_ + 1, 1, 25));
    for (std::string_view rest = hitwarp::trim(plain); !rest.empty();) {
        const std::size_t end = break_in(rest, room, false);
        put("% " + std::string(rest.substr(0, end)));
        rest = hitwarp::trim(rest.substr(end));
    }
}

void Script::open(std::string_view code) {
    line(code);
    ++depth_;
}

void Script::close(std::string_view code) {
    --depth_;
    line(code);
}

void Script::divide(std::string_view code) {
    close(code);
    ++depth_;
}

void Script::append(const Script& other) {
    for (std::string_view rest = other.text_; !rest.empty();) {
        const std::size_t end = rest.find('\n');
        end == 0 ? blank() : put(rest.substr(0, end));
        rest.remove_prefix(end + 1);
    }
}

std::string Names::claim(std::string_view wish) {
    std::string name;
    for (const char c : wish.substr(0, longest_name)) {
        const bool is_kept = is_letter(c) || (c >= '0' && c <= '9');
        if (is_kept || (!name.empty() && name.back() != '_')) name += is_kept ? c : '_';
    }
    if (name.ends_with('_')) name.pop_back();
    if (name.empty() || !is_letter(name[0])) name.insert(0, "n");
    const std::string key = hitwarp::lower_case(name);
    if (is_reserved(key) || is_predefined(key)) name += '_';
    std::string unique = name;
    for (int& suffix = suffixes_[key]; !taken_.insert(hitwarp::lower_case(unique)).second;)
        unique = name + (name.ends_with('_') ? "" : "_") + std::to_string(++suffix + 1);
    return unique;
}

std::string number(double value) {
    if (!std::isfinite(value))
        throw hitwarp::Error(hitwarp::Status::model, "a number of the model is out of range");
    return hitwarp::real_text(hitwarp::round_to_digits(value, 12));
}

std::string quoted(std::string_view text) {
    std::string literal = "\"";
    for (const char c : on_one_line(text)) literal.append(c == '"' ? 2 : 1, c);
    return literal + "\"";
}

}  // namespace hislang::imports
