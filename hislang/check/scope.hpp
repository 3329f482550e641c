// The names of data, procedures and used services that are known at one level of a model.
// Types, services, parts and streams each have names of their own, since the grammar always says
// which of them is meant.
#pragma once

#include <map>
#include <string>
#include <vector>

#include "hislang/syntax/ast.hpp"

namespace hislang {

struct Symbol {
    const Variable* variable = nullptr;
    const Signature* signature = nullptr;
    const Predefined* predefined = nullptr;
    Place place{};
    std::size_t visible_from = 0;  // data is declared before use
};

class Scope {
public:
    explicit Scope(const Scope* outer = nullptr) : outer_(outer) {}

    // Returns the earlier symbol of that name in this scope, if there is one.
    const Symbol* add(const std::string& name, const Symbol& symbol) {
        const auto [entry, is_new] = symbols_.emplace(name, symbol);
        return is_new ? nullptr : &entry->second;
    }

    const Symbol* find(const std::string& name, std::size_t order) const {
        const auto found = symbols_.find(name);
        if (found != symbols_.end() && found->second.visible_from <= order) return &found->second;
        return outer_ ? outer_->find(name, order) : nullptr;
    }

    // The innermost first.
    std::vector<std::string> names() const {
        std::vector<std::string> all;
        for (const Scope* scope = this; scope; scope = scope->outer_) {
            for (const auto& [name, symbol] : scope->symbols_) all.push_back(name);
        }
        return all;
    }

private:
    const Scope* outer_;
    std::map<std::string, Symbol> symbols_;
};

}  // namespace hislang
