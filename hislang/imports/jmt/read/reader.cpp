#include "hislang/imports/jmt/read/reader.hpp"

#include <fmt/format.h>

#include <cmath>

#include "lib/text/text.hpp"

namespace hislang::imports::jmt {
namespace {

bool is_parameter(Element element) {
    const std::string_view name = element.name();
    return name == "parameter" || name == "subParameter";
}

std::string title_of(Element element) {
    const char* name = element.attribute("className").as_string(element.name());
    return fmt::format("'{}'", element.attribute("name").as_string(name));
}

}  // namespace

std::string kind_of(Element parameter) {
    const std::string path = parameter.attribute("classPath").value();
    return path.substr(path.rfind('.') + 1);
}

std::string value_of(Element parameter) {
    return parameter.child("value").text().get();
}

bool is_null(Element parameter) {
    return !parameter || hitwarp::trim(value_of(parameter)) == "null";
}

std::vector<Element> parts_of(Element parameter) {
    std::vector<Element> parts;
    for (const Element child : parameter.children())
        if (is_parameter(child)) parts.push_back(child);
    return parts;
}

Element find_part(Element parameter, std::string_view name) {
    for (const Element child : parameter.children())
        if (is_parameter(child) && child.attribute("name").value() == name) return child;
    return {};
}

Id Register::add(Element where, const std::string& name) {
    if (std::ssize(ids_) == most_)
        xml_.refuse(where, fmt::format("this {} is one more than the limit of {}", sort_, most_));
    if (!ids_.emplace(name, ids_.size()).second)
        xml_.refuse(where, fmt::format("there is a {} '{}' already", sort_, name));
    return ids_.size() - 1;
}

Id Register::find(const std::string& name) const {
    auto found = ids_.find(name);
    if (found == ids_.end()) found = ids_.find(std::string(hitwarp::trim(name)));
    return found == ids_.end() ? none : found->second;
}

Id Register::at(Element where, const std::string& name) const {
    const Id id = find(name);
    if (id == none) xml_.refuse(where, fmt::format("there is no {} '{}'", sort_, name));
    return id;
}

Id Register::named_by(Element where, const char* attribute) const {
    return at(where, xml_.text(where, attribute));
}

double real_in(const Xml& xml, Element where, const std::string& what, std::string_view text,
               double least, double most) {
    const std::optional<double> real = hitwarp::parse_real(hitwarp::trim(text));
    if (!real) xml.refuse(where, fmt::format("{} is \"{}\", which is not a number", what, text));
    if (!(*real >= least && *real <= most))
        xml.refuse(where,
                   fmt::format("{} is {}, but must be from {} to {}", what, *real, least, most));
    return *real;
}

Count count_in(const Xml& xml, Element where, const std::string& what, std::string_view text,
               Count least, Count most) {
    const double real =
        real_in(xml, where, what, text, static_cast<double>(least), static_cast<double>(most));
    if (real != std::floor(real))
        xml.refuse(where, fmt::format("{} is {}, but must be a whole number", what, real));
    return static_cast<Count>(real);
}

Count count_attribute(const Xml& xml, Element where, const char* name, Count least, Count most) {
    return count_in(xml, where, fmt::format("'{}'", name), xml.text(where, name), least, most);
}

Element Reader::part(Element parameter, std::string_view name) const {
    const Element found = find_part(parameter, name);
    if (!found)
        xml.refuse(parameter,
                   fmt::format("{} lacks the parameter '{}'", title_of(parameter), name));
    return found;
}

Element Reader::part(Element parameter, std::size_t position) const {
    const std::vector<Element> parts = parts_of(parameter);
    if (position >= parts.size())
        xml.refuse(parameter, title_of(parameter) + " has too few parameters");
    return parts[position];
}

// Without a <refClass>, a part is for the class after the last one.
std::vector<Element> Reader::by_class(Element array) const {
    std::vector<Element> parts(net.classes.size());
    Id next = 0;
    for (const Element child : array.children()) {
        if (std::string_view(child.name()) == "refClass")
            next = classes.at(child, child.text().get());
        if (!is_parameter(child)) continue;
        if (next == parts.size() || parts[next])
            xml.refuse(child, title_of(array) + " has more than one entry for a class");
        parts[next++] = child;
    }
    for (Id c = 0; c < parts.size(); ++c) {
        if (parts[c]) continue;
        xml.refuse(array, fmt::format("{} has no entry for the class '{}'", title_of(array),
                                      net.classes[c].name));
    }
    return parts;
}

double Reader::real(Element parameter, double least, double most) const {
    return real_in(xml, parameter, title_of(parameter), value_of(parameter), least, most);
}

Count Reader::count(Element parameter, Count least, Count most) const {
    return count_in(xml, parameter, title_of(parameter), value_of(parameter), least, most);
}

bool Reader::flag(Element parameter) const {
    const std::string value = hitwarp::lower_case(hitwarp::trim(value_of(parameter)));
    if (value != "true" && value != "false")
        xml.refuse(parameter, title_of(parameter) + " must be true or false");
    return value == "true";
}

void Reader::unsupported(Element where, const std::string& what) const {
    xml.refuse(where, what + " cannot be imported");
}

}  // namespace hislang::imports::jmt
