#include "tools/lsp/protocol.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>

#include "lib/text/source.hpp"

namespace tools::lsp {
namespace {

// Copying and printing a value recurse.
bool is_too_deep(std::string_view message) {
    int depth = 0;
    bool is_in_text = false;
    for (std::size_t i = 0; i < message.size() && depth <= deepest_message; ++i) {
        const char c = message[i];
        if (c == '\\') ++i;
        if (c == '"') is_in_text = !is_in_text;
        if (!is_in_text) depth += (c == '[' || c == '{') - (c == ']' || c == '}');
    }
    return depth > deepest_message;
}

std::size_t units_of(char byte) {
    if (!hitwarp::starts_character(byte)) return 0;
    return static_cast<unsigned char>(byte) >= 0xF0 ? 2 : 1;
}

std::size_t count_in(const Json& position, const char* name) {
    return static_cast<std::size_t>(std::clamp(position.at(name).get<double>(), 0.0, 1e12));
}

}  // namespace

Json parsed(std::string_view message) {
    if (is_too_deep(message))
        throw Failure(Code::parse_error,
                      fmt::format("a message may nest {} deep", deepest_message));
    Json json = Json::parse(message, nullptr, false);
    if (json.is_discarded()) throw Failure(Code::parse_error, "the message is not JSON");
    return json;
}

std::string dumped(const Json& json) {
    return json.dump(-1, ' ', false, Json::error_handler_t::replace);
}

const Json& member(const Json& object, const char* name) {
    static const Json nothing;
    const auto found = object.find(name);
    return found == object.end() ? nothing : *found;
}

Lines::Lines(std::string_view text) : text_(text) {
    for (std::size_t at = text.find('\n'); at != std::string_view::npos;
         at = text.find('\n', at + 1))
        starts_.push_back(at + 1);
}

std::size_t Lines::offset(const Json& position) const {
    const std::size_t line = count_in(position, "line");
    const std::size_t wanted = count_in(position, "character");
    if (line >= starts_.size()) return text_.size();
    std::size_t at = starts_[line];
    for (std::size_t units = 0; at < text_.size() && text_[at] != '\n'; ++at) {
        units += units_of(text_[at]);
        if (units > wanted) break;
    }
    return at;
}

std::pair<std::size_t, std::size_t> Lines::line_and_character(std::size_t offset) const {
    const auto start = std::ranges::upper_bound(starts_, offset) - 1;
    std::size_t units = 0;
    for (const char byte : text_.substr(*start, offset - *start)) units += units_of(byte);
    return {start - starts_.begin(), units};
}

Json Lines::position(std::size_t offset) const {
    const auto [line, character] = line_and_character(offset);
    Json json;
    json["line"] = line;
    json["character"] = character;
    return json;
}

Json Lines::range(std::size_t from, std::size_t to) const {
    Json json;
    json["start"] = position(from);
    json["end"] = position(to);
    return json;
}

std::string path_of(const std::string& uri) {
    if (!uri.starts_with("file:")) return uri;
    std::string path;
    for (std::size_t i = uri.starts_with("file://") ? uri.find('/', 7) : 5; i < uri.size(); ++i) {
        unsigned char byte = 0;
        const char* digits = uri.data() + i + 1;
        const bool is_escape = uri[i] == '%' && i + 2 < uri.size() &&
                               std::from_chars(digits, digits + 2, byte, 16).ptr == digits + 2;
        path += is_escape ? static_cast<char>(byte) : uri[i];
        if (is_escape) i += 2;
    }
    return path;
}

// As JavaScript's encodeURIComponent writes each step.
std::string uri_of(const std::string& path) {
    constexpr std::string_view marks = "/-_.!~*'()";
    std::string uri = "file://";
    for (const char c : path) {
        const auto byte = static_cast<unsigned char>(c);
        const bool is_plain =
            (byte < 0x80 && std::isalnum(byte)) || marks.find(c) != std::string_view::npos;
        uri += is_plain ? std::string(1, c) : fmt::format("%{:02X}", byte);
    }
    return uri;
}

}  // namespace tools::lsp
