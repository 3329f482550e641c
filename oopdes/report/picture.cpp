// Draws a picture. A component is a table: its services on top, its used services at the bottom,
// and a line from each of those to the service of a part below.
#include "oopdes/report/picture.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <array>
#include <set>

#include "lib/error.hpp"
#include "lib/text/source.hpp"
#include "lib/text/text.hpp"

namespace oopdes::detail {
namespace {

using Box = Picture::Box;

constexpr std::size_t longest_text = 60;
constexpr std::size_t most_lsms_in_box = 8;
constexpr std::size_t most_cells_in_row = 12;
constexpr const char* ink = "#333333";
constexpr const char* faint = "#666666";
constexpr const char* alarm = "#c62828";

// Light enough for black text. LSMs are also named, so colour is never the only sign.
const char* colour_of(std::uint32_t lsm) {
    constexpr std::array colours{"#9ecae9", "#ffbf79", "#a5d99a", "#d4b3dc",
                                 "#f2e085", "#8fd3cb", "#f7b0c3", "#d0bfae"};
    return colours[lsm % colours.size()];
}

// XML has no way to write control characters, U+FFFE, U+FFFF, or bytes that are not UTF-8.
std::string as_xml_characters(std::string_view raw) {
    std::string text(raw);
    std::ranges::replace_if(text, [](unsigned char byte) { return byte < ' '; }, ' ');
    text = hitwarp::decode_text(text);
    for (const char* barred : {"\uFFFE", "\uFFFF"}) {
        for (std::size_t at = 0; (at = text.find(barred, at)) != std::string::npos;)
            text.replace(at, 3, "\uFFFD");
    }
    return text;
}

// For an HTML-like label, in which Graphviz also expands sequences such as \N.
std::string escaped(std::string_view raw) {
    std::string text;
    std::size_t characters = 0;
    for (const char byte : as_xml_characters(raw)) {
        if (hitwarp::starts_character(byte) && ++characters > longest_text) return text + "…";
        if (byte == '\\') {
            text += "\\\\";
        } else if (std::string_view("&<>\"'[]").find(byte) != std::string_view::npos) {
            text += fmt::format("&#{};", static_cast<int>(byte));
        } else {
            text += byte;
        }
    }
    return text.empty() ? " " : text;  // an empty <font> is a syntax error
}

std::string small(std::string_view text, const char* colour = faint) {
    return fmt::format(R"(<font point-size="10" color="{}">{}</font>)", colour, escaped(text));
}

std::string row_of(const std::string& cells) {
    if (cells.empty()) return {};
    return fmt::format(R"(    <tr><td border="0" cellpadding="0">)"
                       R"(<table border="0" cellborder="1" cellspacing="0" cellpadding="3">)"
                       "<tr>{}</tr></table></td></tr>\n",
                       cells);
}

// Cells that lines can end at. Those that would make a box too wide share the last one.
std::string ports(const std::vector<std::string>& labels, char prefix, const char* colour) {
    std::string cells;
    for (std::size_t i = 0; i < std::min(labels.size(), most_cells_in_row); ++i) {
        const bool is_rest = i + 1 == most_cells_in_row && labels.size() > most_cells_in_row;
        cells +=
            fmt::format(R"(<td port="{}{}" bgcolor="{}">{}</td>)", prefix, i, colour,
                        is_rest ? small(fmt::format("{} more", labels.size() - i)) : labels[i]);
    }
    return row_of(cells);
}

std::size_t port_of(const std::vector<std::string>& labels, const std::string& label) {
    const auto position = std::ranges::find(labels, label) - labels.begin();
    return std::min(static_cast<std::size_t>(position), most_cells_in_row - 1);
}

std::string used_label(const Box& box, const Picture::Binding& binding) {
    const bool is_ambiguous = box.services.size() > 1 && !binding.service.empty();
    return (is_ambiguous ? small(binding.service) + "<br/>" : "") + escaped(binding.used);
}

std::vector<std::string> used_labels(const Box& box) {
    std::vector<std::string> labels;
    for (const Picture::Binding& binding : box.bindings) {
        const std::string label = used_label(box, binding);
        if (!binding.used.empty() && std::ranges::count(labels, label) == 0)
            labels.push_back(label);
    }
    return labels;
}

std::string title_row(const Box& box) {
    std::string text = fmt::format(R"(<font point-size="14"><b>{}</b></font>)", escaped(box.name));
    const std::string count = box.components > 1 ? fmt::format("{} × ", box.components) : "";
    text += "<br/>" + small(count + box.type, ink);
    if (box.hidden > 0) text += "<br/>" + small(fmt::format("{} more within", box.hidden));
    if (!box.note.empty()) text += "<br/>" + small(box.note, box.is_marked ? alarm : ink);
    const char* colour = box.lsms.size() == 1 ? colour_of(box.lsms.begin()->first)
                         : box.is_marked      ? "#fdecea"
                                              : "white";
    return fmt::format("    <tr><td bgcolor=\"{}\" cellpadding=\"7\">{}</td></tr>\n", colour, text);
}

std::string lsm_row(const Box& box) {
    std::string cells;
    std::size_t shown = 0;
    for (const auto& [lsm, components] : box.lsms) {
        if (++shown == most_lsms_in_box && box.lsms.size() > most_lsms_in_box) {
            const std::string rest = fmt::format("{} more LSMs", box.lsms.size() - shown + 1);
            return row_of(cells + "<td>" + small(rest, ink) + "</td>");
        }
        const std::string share =
            box.lsms.size() > 1 ? "<br/>" + small(std::to_string(components), ink) : "";
        cells += fmt::format(R"(<td bgcolor="{}">{}{}</td>)", colour_of(lsm),
                             small(fmt::format("LSM {}", lsm), ink), share);
    }
    return row_of(cells);
}

std::string node(const Box& box, std::size_t number) {
    std::vector<std::string> services;
    services.reserve(box.services.size());
    for (const std::string& service : box.services) services.push_back(escaped(service));
    return fmt::format(
        "  c{} [label=<<table border=\"{}\" color=\"{}\" cellborder=\"1\" cellspacing=\"0\">\n"
        "{}{}{}{}  </table>>];\n",
        number, box.is_marked ? 3 : 0, box.is_marked ? alarm : ink, ports(services, 's', "#e6e6e6"),
        title_row(box), lsm_row(box), ports(used_labels(box), 'u', "white"));
}

std::string binding_edge(const Picture& picture, std::size_t from,
                         const Picture::Binding& binding) {
    const Box& box = picture.boxes[from];
    const Box& provider = picture.boxes[binding.provider];
    const std::string tail =
        binding.used.empty()
            ? ""
            : fmt::format(":u{}", port_of(used_labels(box), used_label(box, binding)));
    std::string style = provider.parent == from ? "" : "style=dashed ";
    if (!binding.element.empty()) style += fmt::format("label=<{}>", small(" " + binding.element));
    return fmt::format("  c{}{}:s -> c{}:s{}:n [{}];\n", from, tail, binding.provider,
                       port_of(provider.services, binding.provided), style);
}

// A part that no binding leads to still hangs below its owner, and below those that share it.
std::string edges(const Picture& picture) {
    std::string text;
    std::set<std::pair<std::size_t, std::size_t>> joined;
    const auto join = [&](std::size_t from, std::size_t to, const char* style) {
        if (!joined.emplace(from, to).second) return;
        text += fmt::format("  c{} -> c{} [color=\"#999999\" {}];\n", from, to, style);
    };
    for (std::size_t i = 0; i < picture.boxes.size(); ++i) {
        const Box& box = picture.boxes[i];
        if (box.parent != Picture::none)
            join(box.parent, i, "dir=back arrowtail=diamond arrowsize=1");
        for (const Picture::Binding& binding : box.bindings) {
            text += binding_edge(picture, i, binding);
            joined.emplace(i, binding.provider);
        }
        for (const std::size_t shared : box.encloses)
            join(i, shared, "style=dashed arrowhead=none");
    }
    return text;
}

// Arrows need no explaining; the other two kinds of line do.
std::string legend(const std::string& edges) {
    std::vector<std::string> parts;
    if (edges.find("=diamond") != std::string::npos) parts.emplace_back("◆ contains");
    if (edges.find("=dashed") != std::string::npos) parts.emplace_back("- - - shares");
    if (parts.empty()) return {};
    return fmt::format("  label=<<br/>{}>;\n", small(fmt::to_string(fmt::join(parts, "      "))));
}

}  // namespace

std::string as_dot(const Picture& picture) {
    std::string text = fmt::format(
        "digraph model {{\n"
        "  graph [nodesep=0.3 ranksep=0.6 pad=0.15 fontname=\"Helvetica\"];\n"
        "  node [shape=plain fontname=\"Helvetica\" fontsize=11];\n"
        "  edge [color=\"{}\" arrowsize=0.6 fontname=\"Helvetica\"];\n",
        ink);
    for (std::size_t i = 0; i < picture.boxes.size(); ++i) text += node(picture.boxes[i], i);
    const std::string lines = edges(picture);
    return text + lines + legend(lines) + "}\n";
}

}  // namespace oopdes::detail
