#include "hislang/imports/traces/sample.hpp"

#include <algorithm>

#include "lib/text/source.hpp"
#include "lib/text/text.hpp"

namespace hislang::imports::traces {
namespace {

constexpr std::size_t longest_word = 200;
constexpr std::size_t most_words = 50'000;

bool is_identifier(std::string_view part) {
    constexpr auto none = std::string_view::npos;
    if (part.find_first_of("0123456789") == none) return false;
    return part.find_first_not_of("0123456789") == none ||
           (part.size() >= 8 && part.find_first_not_of("0123456789abcdefABCDEF-") == none);
}

}  // namespace

// Exporters differ in leading zeros and in case. The end mixes the bits, since ids may be counters.
Id id_of(std::string_view text) {
    text.remove_prefix(std::min(text.find_first_not_of('0'), text.size()));
    if (text.empty()) return 0;
    Id hash = 0xCBF29CE484222325;
    for (const unsigned char c : text) hash = (hash ^ (c | 0x20U)) * 0x100000001B3;
    for (int round = 0; round < 2; ++round) hash = (hash ^ hash >> 32) * 0x9E3779B97F4A7C15;
    return std::max<Id>(hash ^ hash >> 32, 1);
}

void Sample::add(Id trace, const Span& span) {
    if (span.parent == 0) {
        roots_.resize(std::max<std::size_t>(roots_.size(), span.source + std::size_t{1}));
        ++roots_[span.source];
    }
    if (!wants(trace)) return;
    Trace& kept = traces_[trace];
    kept.is_too_large = kept.spans.size() == largest_trace;
    if (kept.is_too_large) return;
    kept.spans.push_back(span);
    ++spans_;
    while (spans_ > most_spans || traces_.size() > most_traces) {
        const auto last = std::prev(traces_.end());
        highest_ = last->first - 1;
        spans_ -= last->second.spans.size();
        traces_.erase(last);
    }
}

Word Sample::word(std::string_view text) {
    text = hitwarp::trim(text);
    std::size_t size = std::min(text.size(), longest_word);
    while (size > 0 && size < text.size() && !hitwarp::starts_character(text[size])) --size;
    std::string key(text.substr(0, size));
    if (texts_.size() >= most_words && !words_.contains(key)) key = "other";
    const auto [place, is_new] = words_.try_emplace(key, static_cast<Word>(texts_.size()));
    if (is_new) texts_.push_back(key);
    return place->second;
}

std::size_t Sample::roots_in(std::uint32_t source) const {
    return source < roots_.size() ? roots_[source] : 0;
}

std::string without_identifiers(std::string_view name) {
    std::size_t slash = name.find('/');
    if (slash == std::string_view::npos) return std::string(name);
    name = name.substr(0, name.find('?', slash));
    std::string plain(name.substr(0, slash));
    while (slash < name.size()) {
        const std::size_t end = std::min(name.find('/', slash + 1), name.size());
        const std::string_view part = name.substr(slash + 1, end - slash - 1);
        plain.append("/").append(is_identifier(part) ? "{id}" : part);
        slash = end;
    }
    return plain;
}

}  // namespace hislang::imports::traces
