// Formatting, and the edits that drawing makes.
#include <fmt/format.h>

#include <algorithm>

#include "hislang/drawing/edit.hpp"
#include "hislang/format/format.hpp"
#include "tools/lsp/answers.hpp"

namespace tools::lsp {
namespace {

// The least that turns `before`, which starts at that offset, into `after`.
Json replacement(const Lines& lines, std::size_t start, std::string_view before,
                 std::string_view after) {
    const auto is_same = [](char a, char b) {
        return a == b && static_cast<unsigned char>(a) < 0x80;
    };
    for (; !before.empty() && !after.empty() && is_same(before.front(), after.front()); ++start) {
        before.remove_prefix(1);
        after.remove_prefix(1);
    }
    while (!before.empty() && !after.empty() && is_same(before.back(), after.back())) {
        before.remove_suffix(1);
        after.remove_suffix(1);
    }
    return {{"range", lines.range(start, start + before.size())}, {"newText", after}};
}

// Each line that has any text, with the blank lines after it.
std::vector<std::string_view> stretches_of(std::string_view text) {
    std::vector<std::string_view> stretches;
    while (!text.empty()) {
        const std::size_t end = text.find('\n', text.find_first_not_of(" \t\n"));
        const std::size_t next = text.find_first_not_of(" \t\n", end);
        stretches.push_back(
            text.substr(0, next == std::string_view::npos ? next : text.rfind('\n', next) + 1));
        text.remove_prefix(stretches.back().size());
    }
    return stretches;
}

// Line by line, so that the cursor and the marks stay where they are.
Json differences(std::string_view before, std::string_view after) {
    const Lines lines(before);
    const std::vector<std::string_view> old = stretches_of(before);
    const std::vector<std::string_view> now = stretches_of(after);
    if (old.size() != now.size()) return Json::array({replacement(lines, 0, before, after)});
    Json edits = Json::array();
    for (std::size_t i = 0, start = 0; i < old.size(); start += old[i++].size()) {
        if (old[i] != now[i]) edits.push_back(replacement(lines, start, old[i], now[i]));
    }
    return edits;
}

Extent extent_at(const Reading& reading, const Json& location) {
    const std::string path = path_of(location.at("uri"));
    for (std::size_t i = 0; i < reading.files.size(); ++i) {
        if (path_of(reading.files[i].uri) != path) continue;
        const Lines& lines = reading.files[i].lines;
        return {i, lines.offset(location.at("range").at("start")),
                lines.offset(location.at("range").at("end"))};
    }
    throw Failure(Code::invalid_params, fmt::format("'{}' is no part of this model", path));
}

hislang::drawing::Edit edit_in(const Reading& reading, const Json& json) {
    hislang::drawing::Edit edit;
    edit.op = json.at("op");
    for (const auto& [name, value] : json.items()) {
        if (name == "at") {
            edit.at = extent_at(reading, value);
        } else if (value.is_object()) {
            for (const auto& [parameter, text] : value.items())
                edit.arguments[parameter] =
                    text.is_null() ? std::nullopt : std::optional(text.get<std::string>());
        } else if (value.is_array()) {
            value.get_to(edit.lists[name]);
        } else if (!value.is_null()) {
            edit.fields[name] = value.is_string() ? value.get<std::string>() : value.dump();
        }
    }
    return edit;
}

}  // namespace

// A text with a syntax error is left as it is; its diagnostics say why.
Json formatting(const Question& question) {
    const std::string& text = question.workspace.documents().at(question.document).text;
    hitwarp::Diagnostics diagnostics;
    const std::optional<std::string> formatted = hislang::formatted(text, diagnostics);
    return formatted ? differences(text, *formatted) : Json::array();
}

Json drawn_edit(const Question& question) {
    const auto reading = question.workspace.alone(question.document).reading;
    const auto [changes, name] = hislang::drawing::carry_out(
        reading->analysis, edit_in(*reading, question.params.at("edit")));
    Json by_file = Json::object();
    for (const auto& [extent, text] : changes)
        by_file[reading->files[extent.file].uri].push_back(
            {{"range", reading->range(extent)}, {"newText", text}});
    return {{"changes", by_file}, {"name", name.empty() ? Json() : Json(name)}};
}

}  // namespace tools::lsp
