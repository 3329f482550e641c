#include "hislang/imports/reading/xml.hpp"

#include <fmt/format.h>

#include "lib/text/text.hpp"

namespace hislang::imports {

// The text has been decoded already, whatever its declaration says.
Xml::Xml(Input& input) : input_(input) {
    const pugi::xml_parse_result parsed =
        document_.load_buffer(input.text().data(), input.text().size(),
                              pugi::parse_default | pugi::parse_doctype, pugi::encoding_utf8);
    if (!parsed) {
        input.refuse(static_cast<std::size_t>(parsed.offset),
                     "this is no well-formed XML: " + hitwarp::lower_case(parsed.description()));
    }
    for (const Node node : document_.children()) {
        if (node.type() == pugi::node_doctype &&
            std::string_view(node.value()).find("<!ENTITY") != std::string_view::npos)
            refuse(node, "entities that a file declares are not expanded; write their values out");
    }
    check_nesting();
}

void Xml::check_nesting() const {
    struct Walker : pugi::xml_tree_walker {
        bool for_each(Node& node) override {
            if (depth() >= deepest) too_deep = node;
            return !too_deep;
        }
        Node too_deep;
    } walker;
    root().traverse(walker);
    if (walker.too_deep)
        refuse(walker.too_deep, fmt::format("elements are nested more than {} deep", deepest));
}

std::size_t Xml::offset_of(Node node) {
    return static_cast<std::size_t>(std::max<std::ptrdiff_t>(node.offset_debug(), 0));
}

void Xml::refuse(Node node, const std::string& message) const {
    input_.refuse(offset_of(node), message);
}

void Xml::warn(Node node, const std::string& message) const {
    input_.warn(offset_of(node), message);
}

std::string Xml::text(Node node, const char* name) const {
    const pugi::xml_attribute attribute = node.attribute(name);
    if (!attribute) refuse(node, fmt::format("<{}> needs the attribute '{}'", node.name(), name));
    return attribute.value();
}

double Xml::real(Node node, const char* name, std::optional<double> fallback) const {
    if (fallback && !node.attribute(name)) return *fallback;
    const std::string value = text(node, name);
    const std::optional<double> real = hitwarp::parse_real(hitwarp::trim(value));
    if (!real) refuse(node, fmt::format("{}=\"{}\" is not a number", name, value));
    return *real;
}

}  // namespace hislang::imports
