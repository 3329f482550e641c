// The C++ names of a model's declarations.
//
// A name stays as it is, in lower case, unless C++ or an outer declaration has a use for it. Every
// name that the translator makes up has a capital letter, so it cannot meet one of the model's.
#pragma once

#include <map>
#include <set>
#include <string>
#include <utility>
#include <vector>

namespace hislang {

// Adds an underscore to a keyword, a macro or a member of `hit::Component`.
std::string safe_name(const std::string& name);

// `subsystem` becomes `SubsystemType`.
std::string class_name(const std::string& name);

// No name hides another, since C++ and HI-SLANG differ in where a declaration takes effect.
class Names {
public:
    // A scope can be opened again with the names that it had when it was closed.
    void open_scope(std::set<std::string> names = {}) { scopes_.push_back(std::move(names)); }
    std::set<std::string> close_scope() {
        std::set<std::string> names = std::move(scopes_.back());
        scopes_.pop_back();
        return names;
    }

    const std::string& claim(const void* declaration, const std::string& name);

    // Gives a declaration any text for a name, and returns the one that it had.
    std::string rename(const void* declaration, const std::string& text) {
        return std::exchange(given_[declaration], text);
    }

    const std::string& of(const void* declaration) const { return given_.at(declaration); }

    // For a temporary: `stem` and a number.
    std::string fresh(const char* stem) { return stem + std::to_string(++made_up_); }

private:
    std::vector<std::set<std::string>> scopes_;
    std::map<const void*, std::string> given_;
    int made_up_ = 0;
};

}  // namespace hislang
