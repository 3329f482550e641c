#include "oopdes/cell/cdpp/document.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "lib/text/text.hpp"

namespace cell::cdpp {
namespace {

using detail::is_blank;

constexpr std::size_t longest_header = 1000;

const std::set<std::string_view> keys_of_one_value = {"type",
                                                      "dim",
                                                      "height",
                                                      "width",
                                                      "delay",
                                                      "border",
                                                      "defaultdelaytime",
                                                      "initialvalue",
                                                      "localtransition",
                                                      "initialcellsvalue",
                                                      "initialmapvalue",
                                                      "initialvariablesvalue",
                                                      "else",
                                                      "distribution",
                                                      "value",
                                                      "mean",
                                                      "deviation",
                                                      "degreesfreedom",
                                                      "initial",
                                                      "increment"};

// Any word will do in these lists, so they would swallow a line that has lost its colon.
const std::set<std::string_view> keys_of_names = {"in", "out", "statevariables", "neighborports",
                                                  "select"};

const std::vector<std::string> known_keys = [] {
    std::vector<std::string> keys = {
        "components",      "link", "neighbors",        "zone",       "initialrow",
        "initialrowvalue", "rule", "portintransition", "statevalues"};
    keys.insert(keys.end(), keys_of_one_value.begin(), keys_of_one_value.end());
    keys.insert(keys.end(), keys_of_names.begin(), keys_of_names.end());
    return keys;
}();

bool is_known(std::string_view key) {
    return std::ranges::count(known_keys, key) > 0;
}

std::size_t end_of_word(std::string_view text, std::size_t at) {
    if (text[at] == ':') return at + (text.substr(at).starts_with(":=") ? 2 : 1);
    while (at < text.size() && !is_blank(text[at]) && text[at] != ':') ++at;
    return at;
}

std::size_t start_of_word(std::string_view text, std::size_t at) {
    while (at < text.size() && is_blank(text[at])) ++at;
    return at;
}

bool is_colon(std::string_view text, std::size_t at) {
    return at < text.size() && text.substr(at, end_of_word(text, at) - at) == ":";
}

Scanner after_value(const std::string& key, Scanner value) {
    if (key == "dim") {
        value.position();
    } else if (key == "height" || key == "width") {
        value.integer();
    } else if (key == "initialvalue") {
        value.tuple();
    } else {
        value.word();
    }
    return value;
}

void check_one_value(const Section& section, const std::string& key,
                     const Surroundings& surroundings) {
    std::optional<std::string_view> first;
    for (const Scanner& value : section.all(key)) {
        if (value.at_end()) continue;
        const std::string_view text = hitwarp::trim(value.rest());
        if (!first) {
            first = text;
            surroundings.check_rest(after_value(key, value),
                                    fmt::format("'{}' takes one value", key));
        } else if (text != *first) {
            surroundings.warn_sparingly(
                fmt::format("this is ignored: only the first '{}' of a section counts", key),
                value);
        }
    }
}

void check_names(const Section& section, const std::string& key, const Surroundings& surroundings) {
    for (Scanner& list : section.all(key)) {
        while (!list.at_end()) {
            const Scanner start = list;
            const std::string_view name = list.word();
            if (name == "in" || name == "out" || !is_known(name) || start.place().column != 1)
                continue;
            surroundings.warn_sparingly(
                fmt::format("with no ':' after it, '{}' is just one more name for '{}'", name, key),
                start);
        }
    }
}

}  // namespace

std::vector<Scanner> Section::all(const std::string& key) const {
    asked_for.insert(key);
    std::vector<Scanner> values;
    if (const auto found = entries.find(key); found != entries.end()) {
        for (const Entry& entry : found->second) values.push_back(entry.values);
    }
    return values;
}

std::optional<Scanner> Section::first(const std::string& key) const {
    const std::vector<Scanner> values = all(key);
    const auto found = std::ranges::find_if_not(values, &Scanner::at_end);
    return found == values.end() ? std::nullopt : std::optional(*found);
}

Scanner Section::required(const std::string& key) const {
    if (const std::optional<Scanner> value = first(key)) return *value;
    start.fail(fmt::format("[{}] needs a value for '{}'", name, key));
}

Document::Document(const std::string& path, const Surroundings& surroundings)
    : text_(expand(path, surroundings)) {
    const std::string_view text = text_.chars();
    Section* section = nullptr;
    std::string_view key;
    std::size_t values = 0;
    std::ptrdiff_t braces = 0;
    const auto end_entry = [&](std::size_t end) {
        const auto start = static_cast<std::size_t>(key.data() - text.data());
        if (section && !key.empty()) {
            section->entries[std::string(key)].push_back(
                {{text_, start, values}, {text_, values, end}});
        } else if (const Scanner stray(text_, start, end); !stray.at_end()) {
            surroundings.warn_sparingly(
                section ? "this text is ignored: no key with ':' comes before it"
                        : "this text is ignored: no [section] comes before it",
                stray);
        }
        key = text.substr(end, 0);
        braces = 0;
    };
    key = text.substr(0, 0);
    for (std::size_t at = start_of_word(text, 0), end = 0; at < text.size();
         at = start_of_word(text, end)) {
        end = end_of_word(text, at);
        const std::string_view word = text.substr(at, end - at);
        const bool expects_value =
            braces > 0 || key == "initialvalue" || key == "statevalues" || key == "rule";
        if (const auto close = word[0] == '[' ? end_of_header(at, expects_value) : std::nullopt) {
            end_entry(at);
            const std::string name(hitwarp::trim(text.substr(at + 1, *close - at - 1)));
            section =
                &sections_.try_emplace(name, Section{name, {text_, at, *close}}).first->second;
            end = *close + 1;
            key = text.substr(end, 0);
        } else if (is_colon(text, start_of_word(text, end))) {
            end_entry(at);
            key = word;
            values = end = start_of_word(text, end) + 1;
        } else {
            braces += std::ranges::count(word, '{') - std::ranges::count(word, '}');
        }
    }
    end_entry(text.size());
    warn_of_misspelt_keys(surroundings);
}

// Where a tuple could stand, only a name that a key or another section follows is a header.
std::optional<std::size_t> Document::end_of_header(std::size_t at, bool expects_value) const {
    const std::string_view text = text_.chars();
    const std::size_t length = text.substr(at, longest_header).find_first_of("],\n");
    if (length == std::string::npos || text[at + length] != ']') {
        if (expects_value) return std::nullopt;
        text_.fail(at, "this section's name has no ']'");
    }
    const std::size_t next = start_of_word(text, at + length + 1);
    const bool ends_here = next == text.size() || text[next] == '[' ||
                           is_colon(text, start_of_word(text, end_of_word(text, next)));
    const std::string_view inside = hitwarp::trim(text.substr(at + 1, length - 1));
    const bool is_value = inside == "?" || hitwarp::parse_real(inside).has_value();
    const bool starts_line = at == 0 || text[at - 1] == '\n';
    const bool is_header =
        !expects_value ||
        (!is_value && (ends_here || (starts_line && text[at + length + 1] == '\n')));
    return is_header ? std::optional(at + length) : std::nullopt;
}

void Document::warn_of_misspelt_keys(const Surroundings& surroundings) const {
    for (const auto& [name, section] : sections_) {
        for (const auto& [key, entries] : section.entries) {
            if (is_known(key)) continue;
            const std::string hint = hitwarp::suggestion(key, known_keys);
            if (!hint.empty())
                surroundings.warn(fmt::format("the key '{}' is ignored{}", key, hint),
                                  entries[0].key.place());
        }
    }
}

void Document::check_unread_text(const Surroundings& surroundings) const {
    for (const auto& [name, section] : sections_) {
        if (section.asked_for.empty()) continue;
        for (const auto& [key, entries] : section.entries) {
            // Parallel DEVS has no use for the order in "select".
            if (section.asked_for.contains(key) || key == "select") {
                if (keys_of_one_value.contains(key)) check_one_value(section, key, surroundings);
                if (keys_of_names.contains(key)) check_names(section, key, surroundings);
            } else if (is_known(key) || hitwarp::suggestion(key, known_keys).empty()) {
                surroundings.warn(fmt::format("the key '{}' is ignored: [{}] has no use for it",
                                              key.substr(0, 100), name),
                                  entries[0].key.place());
            }
        }
    }
}

const Section* Document::find(std::string_view name) const {
    const auto found = sections_.find(name);
    return found == sections_.end() ? nullptr : &found->second;
}

const Section& Document::named_by(Scanner& scanner, std::string_view stops) const {
    const Scanner start = scanner;
    const std::string_view name = scanner.word(stops);
    if (name.empty()) start.fail_to_find("the name of a section");
    if (const Section* section = find(name)) return *section;
    std::vector<std::string> known;
    known.reserve(sections_.size());
    for (const auto& section : sections_) known.push_back(section.first);
    start.fail(fmt::format("there is no section [{}]{}", name.substr(0, 100),
                           hitwarp::suggestion(name, known)));
}

}  // namespace cell::cdpp
