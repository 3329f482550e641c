// What surrounds a place in a text that is being typed. The statement there is seldom in the tree
// yet, so this goes by the tokens before it, and by the declarations around it.
#pragma once

#include "hislang/authoring/analysis.hpp"

namespace hislang::authoring {

class Cursor {
public:
    // A word that ends at `offset`, or goes on past it, counts as not yet typed.
    Cursor(const Analysis& analysis, std::size_t file, std::size_t offset);

    bool is_in_comment_or_text() const { return is_in_prose_; }

    // The position of the token that is being typed.
    std::size_t position() const { return position_; }

    // The token so many before that one, or the end.
    const Token& back(std::size_t count) const;

    // The nearest of these words since the last semicolon; empty if there is none.
    std::string_view last_of(std::initializer_list<std::string_view> words) const;

    // Those that it stands in, or null.
    const ComponentType* type() const { return type_; }
    const Routine* routine() const { return routine_; }
    const Evaluation* evaluation() const { return evaluation_; }

    // The word that has begun this list of declarations, such as "component".
    std::string_view section() const;

    // All that an expression here can name, the innermost first.
    std::vector<Meaning> in_scope() const;

    // What can follow the dot at this position.
    std::vector<Meaning> members_after(std::size_t dot) const;

    struct Call {
        Meaning callee;
        const Signature* signature;
        std::size_t parameter;  // that is being given
    };
    std::optional<Call> open_call() const;

private:
    void find_declarations();
    bool is_within(Span span) const;
    std::optional<Meaning> meaning_before(std::size_t end, int depth = 0) const;
    std::vector<Meaning> members_of(const Meaning& owner) const;
    std::vector<Meaning> candidates_for(std::size_t name) const;

    const Analysis& analysis_;
    std::size_t position_ = 0;
    bool is_in_prose_ = false;
    const ComponentType* type_ = nullptr;
    const Routine* routine_ = nullptr;
    const Evaluation* evaluation_ = nullptr;
};

template <class List>
void add_all(std::vector<Meaning>& meanings, const List& declarations) {
    for (const auto& declaration : declarations) meanings.emplace_back(&declaration);
}

// The model's own, and then the standard ones.
std::vector<Meaning> component_types(const File& file);

}  // namespace hislang::authoring
