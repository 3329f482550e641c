// Takes a declaration or a statement out of the text, with all that would be left dangling.
//
// The text is cut into *pieces* that can go by themselves: a call, a binding, a measure. A piece
// goes when it mentions something that has gone, and a list goes with its last item.
#pragma once

#include "hislang/drawing/patch.hpp"

namespace hislang::drawing {

class Removal {
public:
    explicit Removal(const Analysis& analysis);

    // The piece that holds this token, and what depends on it.
    void remove_piece(std::size_t token);

    // All pieces that mention the name that is declared at this token.
    void remove_declared(std::size_t token);

    // The piece alone.
    void remove_only(std::size_t token);

    // Throws `Declined` if something that has gone is needed by text that cannot go by itself.
    void write(Patch& patch);

private:
    struct Piece {
        Span span;
        std::vector<std::size_t> declares{};
        bool takes_comments = false;
    };
    struct List {
        std::vector<Span> items;
        Span whole;  // empty if there must be an item
        bool has_separators = false;
    };

    void add_piece(Piece piece);
    void fix(Span span);
    template <class Items>
    void add_declarations(const Items& items);
    template <class Items>
    void add_signatures(const Items& signatures, Span clause);
    void add_sections(const std::vector<Span>& items);
    void add_statements(const Routine& routine);
    void add_type(const ComponentType& type);
    void add_refer(const Refer& refer);
    void add_evaluation(const Evaluation& evaluation);

    void mark(Span span);
    bool is_gone(Span span) const { return is_removed_[span.first] && is_removed_[span.end - 1]; }
    void follow();
    void tidy(const Refer& refer);
    void tidy(const List& list);
    bool has_comment_after(std::size_t token) const;

    const Analysis& analysis_;
    std::vector<Piece> pieces_;
    std::vector<List> lists_;                           // the inner before the outer
    std::vector<std::size_t> piece_of_;                 // by token; `Name::nowhere` if it cannot go
    std::multimap<std::size_t, std::size_t> mentions_;  // by the token that declares
    std::vector<bool> is_removed_;
    std::vector<bool> takes_comment_;  // that follows the token
    std::vector<std::size_t> open_;    // tokens whose pieces have to go
    std::vector<std::size_t> stuck_;
};

}  // namespace hislang::drawing
