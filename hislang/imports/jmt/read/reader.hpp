// JSIM stores a model as the arguments of Java constructors: nested parameters with a name, a class
// and perhaps a value. This finds and checks them.
#pragma once

#include <map>

#include "hislang/imports/jmt/read/network.hpp"
#include "hislang/imports/reading/xml.hpp"

namespace hislang::imports::jmt {

using Element = Xml::Node;

constexpr Count most_classes = 200;
constexpr Count most_nodes = 2000;
constexpr Count most_jobs = 10'000'000;
constexpr Count most_steps = 1000;
constexpr Count largest_count = INT32_MAX;

// The Java class, without its package.
std::string kind_of(Element parameter);
std::string value_of(Element parameter);
bool is_null(Element parameter);
std::vector<Element> parts_of(Element parameter);
Element find_part(Element parameter, std::string_view name);

// The names of one sort of thing.
class Register {
public:
    Register(const Xml& xml, const char* sort, Count most) : xml_(xml), sort_(sort), most_(most) {}

    Id add(Element where, const std::string& name);
    Id find(const std::string& name) const;
    Id at(Element where, const std::string& name) const;
    Id named_by(Element where, const char* attribute) const;

private:
    const Xml& xml_;
    const char* sort_;
    Count most_;
    std::map<std::string, Id> ids_;
};

// These refuse a text that is no such number. `what` names it in the message.
double real_in(const Xml& xml, Element where, const std::string& what, std::string_view text,
               double least = 0, double most = 1e100);
Count count_in(const Xml& xml, Element where, const std::string& what, std::string_view text,
               Count least, Count most);
Count count_attribute(const Xml& xml, Element where, const char* name, Count least,
                      Count most = largest_count);

struct Reader {
    explicit Reader(const Xml& file) : xml(file) {}

    Element part(Element parameter, std::string_view name) const;
    Element part(Element parameter, std::size_t position) const;

    // The part of an array for each class.
    std::vector<Element> by_class(Element array) const;

    double real(Element parameter, double least = 0, double most = 1e100) const;
    double positive(Element parameter) const { return real(parameter, 1e-100); }
    Count count(Element parameter, Count least, Count most = largest_count) const;
    bool flag(Element parameter) const;

    [[noreturn]] void unsupported(Element where, const std::string& what) const;

    const Xml& xml;
    Network net;
    Register classes{xml, "class", most_classes};
    Register nodes{xml, "station", most_nodes};
    Register regions{xml, "region", most_nodes};
};

}  // namespace hislang::imports::jmt
