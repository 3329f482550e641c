// Files, comments and macros.
#include <fmt/format.h>

#include <algorithm>
#include <filesystem>

#include "lib/os/files.hpp"
#include "lib/text/text.hpp"
#include "oopdes/cell/cdpp/document.hpp"

namespace cell::cdpp {
namespace {

using detail::fail_at;
using hitwarp::Place;

constexpr std::size_t most_files = 255;
constexpr std::size_t most_uses = 1'000'000;
constexpr std::size_t deepest_macros = 64;
constexpr std::size_t most_like_warnings = 3;
constexpr std::size_t npos = std::string::npos;
constexpr std::string_view end_mark = "#endmacro";

// A part of one line, without its comment.
struct Line {
    std::string text;
    Place place;

    void drop(std::size_t count, std::size_t& at) {
        const std::string_view dropped = std::string_view(text).substr(at, count);
        place.column +=
            static_cast<std::uint32_t>(std::ranges::count_if(dropped, hitwarp::starts_character));
        at += dropped.size();
    }
};

struct Macro {
    std::string name;
    Place place;
    std::vector<Line> body{};
};

std::vector<Line> lines_of(const hitwarp::Sources& sources, Place place) {
    std::vector<Line> lines;
    for (const std::string_view line : hitwarp::split(sources[place.file].text, "\n")) {
        const std::string_view code = line.substr(0, line.find('%'));
        if (code.find('\x1B') != std::string::npos)
            fail_at(place, "this line has the colour codes of a terminal in it");
        if (!hitwarp::trim(code).empty()) lines.push_back({hitwarp::lower_case(code), place});
        ++place.line;
    }
    return lines;
}

// For "#word(argument)" at `at`: the argument. Moves past it.
std::string argument_of(std::string_view word, Line& line, std::size_t& at) {
    const std::size_t open = line.text.find_first_not_of(" \t", at + word.size());
    const std::size_t close = line.text.find(')', at);
    if (close == std::string::npos || line.text[open] != '(') {
        fail_at(line.place, fmt::format("{} needs a name in parentheses", word));
    }
    line.drop(close + 1 - at, at);
    return std::string(
        hitwarp::trim(std::string_view(line.text).substr(open + 1, close - open - 1)));
}

// Such as the rest of "1 000", or a second "(1,2) = 3".
bool looks_like_data(std::string_view text) {
    const std::size_t digit = text.find_first_of("0123456789");
    const bool is_number = digit != npos && text.find_first_not_of("+-.,;e([ \t") == digit;
    return is_number || text.starts_with('?') || text.find('=') != npos;
}

class Expander {
public:
    explicit Expander(const Surroundings& surroundings) : surroundings_(surroundings) {}

    Text expand(const std::string& path) {
        for (Line& line : lines_of(surroundings_.sources, surroundings_.load(path))) {
            std::size_t at = 0;
            line.drop(line.text.find_first_not_of(" \t"), at);
            if (std::string_view(line.text).substr(at).starts_with("#include")) include(line, at);
            add(line, at, 0);
            text_.append("\n", line.place);
        }
        return std::move(text_);
    }

private:
    void include(Line& line, std::size_t& at) {
        Text where;
        where.append("#", line.place);
        const Place start =
            surroundings_.load_named(argument_of("#include", line, at), Scanner(where));
        std::optional<Macro> open;
        for (Line& next : lines_of(surroundings_.sources, start)) {
            const std::size_t begin = next.text.find("#beginmacro");
            const std::size_t end = next.text.find(end_mark);
            std::size_t from = 0;
            if (begin < end) {
                if (open) break;
                next.drop(begin, from);
                const Place place = next.place;
                open = Macro{argument_of("#beginmacro", next, from), place};
                if (end == npos) ignore_rest(next, from, "#BeginMacro(...)");
            }
            if (!open) continue;
            const std::string inside = next.text.substr(from, end - from);
            if (!hitwarp::trim(inside).empty()) open->body.push_back({inside, next.place});
            if (end == npos) continue;
            define(*std::exchange(open, std::nullopt));
            if (end >= from) next.drop(end + end_mark.size() - from, from);
            ignore_rest(next, from, "#EndMacro");
        }
        if (open) fail_at(open->place, fmt::format("the macro '{}' has no #EndMacro", open->name));
    }

    // As CD++ does, even if another macro begins there.
    void ignore_rest(Line& line, std::size_t& at, std::string_view mark) const {
        line.drop(std::min(line.text.find_first_not_of(" \t", at), line.text.size()) - at, at);
        if (hitwarp::trim(std::string_view(line.text).substr(at)).empty()) return;
        surroundings_.warn(fmt::format("the rest of the line after {} is ignored", mark),
                           line.place);
        at = line.text.size();
    }

    void define(const Macro& macro) {
        const std::vector<Line>& first = macros_.try_emplace(macro.name, macro.body).first->second;
        const auto code = [](const Line& line) { return hitwarp::trim(line.text); };
        if (std::ranges::equal(first, macro.body, {}, code, code)) return;
        surroundings_.warn(
            fmt::format("this is ignored: the macro '{}' is defined already", macro.name),
            macro.place);
    }

    void add(Line& line, std::size_t at, std::size_t note) {
        for (;;) {
            const std::size_t use = std::min(line.text.find("#macro", at), line.text.size());
            text_.append(std::string_view(line.text).substr(at, use - at), line.place, note);
            line.drop(use - at, at);
            if (at == line.text.size()) return;
            const Place place = line.place;
            add_macro(argument_of("#macro", line, at), place);
        }
    }

    void add_macro(const std::string& name, Place use) {
        const std::vector<Line>& body = body_of(name, use);
        if (std::ranges::count(open_, name) > 0)
            fail_at(use, fmt::format("the macro '{}' uses itself", name));
        if (open_.size() == deepest_macros)
            fail_at(use, fmt::format("macros are nested more than {} deep", deepest_macros));
        if (++uses_ > most_uses || text_.chars().size() > hitwarp::largest_text_file) {
            fail_at(use, fmt::format("macros are used over {} times, or make over {} MB of text",
                                     most_uses, hitwarp::largest_text_file >> 20));
        }
        if (open_.empty()) outermost_use_ = use;
        if (const std::string* replacement = surroundings_.replacement(name)) {
            return text_.append(*replacement, use,
                                text_.add_note(fmt::format(" (from --set {})", name)));
        }
        const std::size_t note =
            text_.add_note(fmt::format(" (in the macro '{}', used at {}:{})", name,
                                       surroundings_.sources[0].name, outermost_use_.line));
        open_.push_back(name);
        for (std::size_t i = 0; i < body.size(); ++i) {
            Line line = body[i];
            add(line, 0, note);
            if (i + 1 < body.size()) text_.append("\n", line.place, note);
        }
        open_.pop_back();
    }

    const std::vector<Line>& body_of(const std::string& name, Place use) const {
        if (const auto found = macros_.find(name); found != macros_.end()) return found->second;
        std::vector<std::string> known;
        known.reserve(macros_.size());
        for (const auto& macro : macros_) known.push_back(macro.first);
        fail_at(use, fmt::format("no file that is included so far has the macro '{}'{}", name,
                                 hitwarp::suggestion(name, known)));
    }

    const Surroundings& surroundings_;
    Text text_;
    std::map<std::string, std::vector<Line>> macros_;
    std::vector<std::string> open_;
    Place outermost_use_;
    std::size_t uses_ = 0;
};

}  // namespace

Place Surroundings::load(const std::string& path) const {
    if (sources.size() == most_files)
        hitwarp::usage_error(fmt::format("a model can have {} files at most", most_files));
    sources.push_back({path, hitwarp::with_plain_spaces(hitwarp::decode_text(read_file(path)))});
    return {1, 1, static_cast<std::uint8_t>(sources.size() - 1)};
}

Place Surroundings::load_named(std::string_view name, const Scanner& where) const {
    std::string relative(name);
    std::erase(relative, '"');
    std::ranges::replace(relative, '\\', '/');
    try {
        return load(std::filesystem::path(sources[0].name).parent_path() / relative);
    } catch (const hitwarp::Error& error) {
        if (error.status() != hitwarp::Status::usage) throw;
        where.fail(error.what());
    }
}

void Surroundings::read_lines(hitwarp::FunctionRef<void(Scanner&)> read,
                              hitwarp::FunctionRef<void()> finish) const {
    Text text;
    const Place start{1, 1, static_cast<std::uint8_t>(sources.size() - 1)};
    text.append(sources.back().text, start);
    const std::string_view chars = text.chars();
    bool is_empty = true;
    for (std::size_t at = 0, end = 0; at < chars.size(); at = end + 1) {
        end = std::min(chars.find('\n', at), chars.size());
        Scanner line(text, at, at + std::min(chars.substr(at, end - at).find('%'), end - at));
        if (line.at_end()) continue;
        is_empty = false;
        read(line);
    }
    finish();
    if (is_empty) warn("this file has no data", start);
    sources.pop_back();
}

void Surroundings::warn_sparingly(const std::string& message, const Scanner& where) const {
    const std::size_t times = ++times_warned[{sources.back().name, message}];
    if (times <= most_like_warnings) warn(message, where.place());
    if (times == most_like_warnings + 1)
        warn(message + "; later cases in this file are not named", where.place());
}

void Surroundings::check_rest(const Scanner& rest, const std::string& reason) const {
    if (rest.at_end()) return;
    if (looks_like_data(rest.rest())) rest.fail(reason + ", but more follows here");
    warn_sparingly("this text is ignored: " + reason, rest);
}

Text expand(const std::string& path, const Surroundings& surroundings) {
    return Expander(surroundings).expand(path);
}

}  // namespace cell::cdpp
