// XML whose errors name their line. No entity is expanded but XML's own five, and nothing is
// fetched.
#pragma once

#include <optional>
#include <pugixml.hpp>
#include <string>

#include "hislang/imports/reading/input.hpp"

namespace hislang::imports {

class Xml {
public:
    using Node = pugi::xml_node;
    static constexpr int deepest = 100;

    explicit Xml(Input& input);

    Node root() const { return document_.document_element(); }
    static std::size_t offset_of(Node node);

    [[noreturn]] void refuse(Node node, const std::string& message) const;
    void warn(Node node, const std::string& message) const;

    // An attribute that must be there.
    std::string text(Node node, const char* name) const;

    // One that is no finite number is refused. So is a missing one, unless there is a fallback.
    double real(Node node, const char* name, std::optional<double> fallback = {}) const;

private:
    void check_nesting() const;

    Input& input_;
    pugi::xml_document document_;
};

}  // namespace hislang::imports
