// The model while it is written. Its one service `journey` walks from node to node, and whatever a
// step needs is declared when it is first asked for.
#pragma once

#include <functional>

#include "hislang/imports/jmt/read/flow.hpp"
#include "hislang/imports/jmt/write/code.hpp"

namespace hislang::imports::jmt {

class Draft {
public:
    Draft(const Network& network, Flow flow, const Input& input);

    // The name for a wish, and whether it is new.
    std::pair<std::string, bool> name(const std::string& wish);

    // These give the name. Only the first call declares it.
    std::string constant(const std::string& wish, std::string_view type, const std::string& value);
    std::string variable(const std::string& wish, const std::string& type);
    std::string part(const std::string& wish, const std::string& type);
    std::string own_local(const std::string& wish, const std::string& type);

    // A local of `journey`, or something from the library, by one of the fixed names.
    const char* local(const char* fixed, std::string_view type);
    std::string use(std::string_view fixed);

    // A constant array with a value for each class.
    std::string table(const std::string& wish, std::string_view type,
                      const std::function<std::string(Id)>& value);
    std::string per_class(std::string_view type) const;

    std::string at(Id node) const { return node == none ? "gone" : places_[node]; }
    std::string of(Id node, std::string_view what) const;
    std::string priority();

    // Writes the code of each class, once for those that have the same.
    void by_class(Code& out, const std::set<Id>& some, const std::function<void(Code&, Id)>& write);

    // A test of `class`. It is empty if all that come to the node pass, and FALSE if none does.
    std::string among(Id node, const std::function<bool(const Treatment&)>& test) const;

    // The code that is meant for jobs, and not for the tasks of a fork.
    void unless_task(Code& out, const Code& body) const;

    const Network& net;
    const Flow flow;
    const Input& input;
    const bool has_forks;
    std::vector<std::string> classes, nodes, regions;
    std::string swept;  // the parameter of the model, if it has one
    Code constants, library, variables, parts, procedures, services, locals, start;

private:
    Names names_;
    std::vector<std::string> places_;
    std::map<std::string, std::string> granted_;
    std::set<std::string, std::less<>> used_;
};

// Both, where an empty condition holds.
std::string both(const std::string& a, const std::string& b);

}  // namespace hislang::imports::jmt
