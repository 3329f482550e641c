// Indentation by structure. The parser has accepted the tokens, which also bounds their nesting, so
// the keywords are enough to follow it.
#include <algorithm>
#include <initializer_list>

#include "hislang/format/layout.hpp"

namespace hislang::layout {
namespace {

using Words = std::initializer_list<std::string_view>;

class Outliner {
public:
    explicit Outliner(Pieces& pieces) : pieces_(pieces) {
        for (std::size_t i = 0; i < pieces.size(); ++i) {
            if (!pieces[i].is_comment()) tokens_.push_back(i);
        }
    }

    // A fragment may have a BEGIN or an END of what it is copied into.
    std::vector<Table> run() {
        block({});
        while (!is_done()) sections({});
        return std::move(tables_);
    }

private:
    bool is_done(std::size_t offset = 0) const { return at_ + offset >= tokens_.size(); }
    Piece& peek(std::size_t offset = 0) const { return pieces_[tokens_[at_ + offset]]; }
    bool is(Words words, std::size_t offset = 0) const {
        return !is_done(offset) && std::ranges::find(words, peek(offset).word()) != words.end();
    }
    bool is_name() const { return !is_done() && peek().kind == Piece::Kind::name; }

    // Returns the indent of what hangs on the token.
    Indent take(Indent indent) {
        if (is_done()) return indent;
        peek().indent = indent;
        return {Indent::From::hang, tokens_[at_++]};
    }

    void set_inside(Indent indent) {
        if (!is_done()) peek().inside = indent;
    }

    void block(Indent indent) {
        while (!is_done() && !is({"END", "BEGIN", "ELSE", "ELSIF", "TO", "WHEN", "PROB"}))
            entry(indent);
    }

    // A declaration or a statement.
    void entry(Indent indent) {
        if (is({"CONSTANT", "VARIABLE", "COMPONENT", "ENCLOSE", "STREAM", "SERVICE"})) {
            rows(take(indent));
        } else if (is_name() && (is({":", ","}, 1) || is({"WITH"}, 3))) {
            rows(indent);
        } else if (is({"PROVIDE", "USE"})) {
            block(take(indent));
            sections(indent);
        } else if (is({"CASE", "BRANCH"})) {
            choice(indent);
        } else if (is({"TYPE", "PROCEDURE", "EXPERIMENT", "EVALUATE"})) {
            compound(indent, {";"});
        } else if (is({"IF", "WHILE", "FOR", "AVERAGE", "LOOP", "CONCURRENT", "REFER"})) {
            compound(indent, {"THEN", "LOOP", "CONCURRENT", "EQUATING"});
        } else {
            phrase(indent, {";"});
        }
    }

    void compound(Indent indent, Words ends_of_head) {
        phrase(indent, ends_of_head);
        block(indent.deeper());
        sections(indent);
    }

    // From the first word that divides or ends a body, up to the semicolon after its END.
    void sections(Indent indent) {
        while (!is_done() && !is({"END"})) {
            set_inside(indent.deeper());
            phrase(indent, {"BEGIN", "ELSE", "TO", "THEN", ":"});
            block(indent.deeper());
        }
        set_inside(indent.deeper());
        phrase(indent, {";"});
    }

    void choice(Indent indent) {
        const Indent hang = take(indent);
        while (!is_done() && !is({"WHEN", "PROB", "ELSE", "END"})) take_with_brackets(hang);
        Table arms;
        const Indent inside = indent.deeper().deeper();
        for (bool is_first = true; is({"WHEN", "PROB", "ELSE"}); is_first = false) {
            if (!is_first) set_inside(inside);
            const Row head = phrase(indent.deeper(), {is({":"}, 1) ? ":" : "ELSE", ":"});
            if (!is_done() && peek().line == pieces_[head.last].line) arms.push_back(head);
            block(inside);
        }
        add(std::move(arms));
        sections(indent);
    }

    void rows(Indent indent) {
        Table table;
        do {
            table.push_back(phrase(indent, {";"}));
        } while (is_name());
        add(std::move(table));
    }

    void add(Table table) {
        if (table.size() > 1) tables_.push_back(std::move(table));
    }

    // Takes tokens up to one of `ends`, or up to the bracket that closes around them.
    Row phrase(Indent indent, Words ends, bool is_in_brackets = false) {
        if (is_done()) return {};
        Row row{.first = tokens_[at_]};
        const Indent further = is_in_brackets ? indent : indent.deeper();
        for (Indent next = indent; !is_done() && !(is_in_brackets && is({")", "]"}));) {
            const bool is_first = tokens_[at_] == row.first;
            const bool is_last = is(ends);
            const bool is_hook = is({":=", "DEFAULT", "ESTIMATOR"}) || (is_first && is_head());
            const bool starts_anew = is_first || (is_in_brackets && is({","}));
            note(row);
            // THEN and LOOP belong with the END that answers them.
            const Indent hang = take_with_brackets(is_last && !is({";", ":"}) ? indent : next);
            row.last = tokens_[at_ - 1];
            if (is_last) break;
            next = is_hook ? hang : starts_anew ? further : next;
        }
        return row;
    }

    bool is_head() const {
        return is({"IF", "ELSIF", "WHILE", "FOR", "WHEN", "RESULT", "CONTROL", "EVALUATIONOBJECT"});
    }

    void note(Row& row) const {
        if (is({":", "WITH"})) row.divider = tokens_[at_];
        if (is({"DEFAULT"})) row.initial = tokens_[at_];
    }

    Indent take_with_brackets(Indent indent) {
        const bool opens = is({"(", "["});
        const Indent hang = take(indent);
        if (!opens) return hang;
        Table formals;
        while (!is_done() && !is({")", "]"})) formals.push_back(phrase(hang, {";"}, true));
        add(std::move(formals));
        set_inside(hang);
        return take({Indent::From::line, hang.anchor});
    }

    Pieces& pieces_;
    std::vector<std::size_t> tokens_;
    std::size_t at_ = 0;
    std::vector<Table> tables_;
};

}  // namespace

std::vector<Table> outline(Pieces& pieces) {
    return Outliner(pieces).run();
}

}  // namespace hislang::layout
