// Turns pieces into lines, and finds the places of comments.
#include <algorithm>
#include <set>

#include "hislang/format/layout.hpp"

namespace hislang::layout {
namespace {

// Nothing hangs further right, which also keeps the output in proportion to the input.
constexpr std::size_t farthest_hang = 64;
constexpr std::size_t page_width = 100;
constexpr std::size_t before_remark = 2;
constexpr std::size_t most_padding = 24;

// A remark is the comment that ends a line of code.
struct Line {
    std::size_t first = 0;  // its pieces, without the remark
    std::size_t end = 0;
    std::size_t indent = 0;
    std::size_t width = 0;  // with the indent
    const Piece* remark = nullptr;
    std::size_t remark_column = 0;
};

class Printer {
public:
    explicit Printer(const Pieces& pieces)
        : pieces_(pieces), columns_(pieces.size()), indents_(pieces.size()) {}

    std::string run() {
        split();
        place_lines();
        find_crowded_brackets();
        if (!crowded_.empty()) place_lines();
        align_remarks();
        continue_remarks();
        return text();
    }

private:
    void split() {
        for (std::size_t i = 0; i < pieces_.size(); ++i) {
            if (pieces_[i].breaks > 0) lines_.push_back({.first = i});
            lines_.back().end = i + 1;
        }
        for (Line& line : lines_) {
            if (first_token(line) && pieces_[line.end - 1].is_comment())
                line.remark = &pieces_[--line.end];
        }
    }

    void place_lines() {
        std::size_t comments = 0;  // the first of the lines that wait for the code after them
        for (std::size_t i = 0; i < lines_.size(); ++i) {
            if (const Piece* token = first_token(lines_[i])) {
                place(lines_[i], resolved(token->indent));
                for (; comments < i; ++comments) place_comment(lines_[comments], lines_[i], *token);
                comments = i + 1;
            }
        }
        for (; comments < lines_.size(); ++comments) place(lines_[comments], 0);
    }

    void find_crowded_brackets() {
        for (const Line& line : lines_) {
            const Piece* token = first_token(line);
            if (!token || line.width <= page_width || token->indent.from != Indent::From::hang)
                continue;
            const std::string_view anchor = pieces_[token->indent.anchor].word();
            if (anchor == "(" || anchor == "[") crowded_.insert(token->indent.anchor);
        }
    }

    const Piece* first_token(const Line& line) const {
        for (std::size_t i = line.first; i < line.end; ++i) {
            if (!pieces_[i].is_comment()) return &pieces_[i];
        }
        return nullptr;
    }

    std::size_t resolved(Indent indent) const {
        if (indent.from == Indent::From::margin) return indent.columns;
        if (indent.from == Indent::From::line) return indents_[indent.anchor] + indent.columns;
        const std::size_t next = indent.anchor + 1;
        const bool hangs = next < pieces_.size() && pieces_[next].breaks == 0 &&
                           !pieces_[next].is_comment() && columns_[next] <= farthest_hang &&
                           !crowded_.contains(indent.anchor);
        return (hangs ? columns_[next] : indents_[indent.anchor] + level_width) + indent.columns;
    }

    void place(Line& line, std::size_t indent) {
        line.width = line.indent = indent;
        for (std::size_t i = line.first; i < line.end; ++i) {
            const std::string_view spelling = pieces_[i].spelling;
            indents_[i] = indent;
            columns_[i] = line.width + (i == line.first ? 0 : pieces_[i].blanks);
            const std::size_t last_break = spelling.rfind('\n');
            line.width = last_break == std::string_view::npos
                             ? columns_[i] + width_of(spelling)
                             : width_of(spelling.substr(last_break + 1));
        }
        line.remark_column = line.width + before_remark;
    }

    // Before ELSE and the like, only the author's indentation shows what a comment is about.
    void place_comment(Line& line, const Line& code, const Piece& token) {
        const bool was_deeper = pieces_[line.first].column > pieces_[code.first].column;
        const bool is_inside = token.inside && (was_deeper || token.word() == "END");
        place(line, is_inside ? std::max(resolved(*token.inside), code.indent) : code.indent);
    }

    bool are_neighbours(const Line& above, const Line& below) const {
        const std::size_t table = pieces_[above.end - 1].table;
        return &below == &above + 1 ? pieces_[below.first].breaks == 1
                                    : table != none && table == pieces_[below.end - 1].table;
    }

    void align_remarks() {
        std::vector<Line*> run;
        std::size_t least = 0;
        std::size_t most = 0;
        const auto finish = [&] {
            for (Line* line : run) line->remark_column = most;
            run.clear();
        };
        for (Line& line : lines_) {
            if (!line.remark) continue;
            const std::size_t column = line.remark_column;
            const bool fits = std::max(most, column) - std::min(least, column) <= most_padding;
            if (!run.empty() && !(fits && are_neighbours(*run.back(), line))) finish();
            least = run.empty() ? column : std::min(least, column);
            most = run.empty() ? column : std::max(most, column);
            run.push_back(&line);
        }
        finish();
    }

    // A comment that stood right under a remark stays there.
    void continue_remarks() {
        const Line* remarked = nullptr;
        for (Line& line : lines_) {
            const Piece& first = pieces_[line.first];
            if (remarked && first.breaks == 1 && first.spelling.starts_with('%') &&
                first.column == remarked->remark->column) {
                line.indent = remarked->remark_column;
            } else {
                remarked = line.remark && line.remark_column <= 2 * farthest_hang ? &line : nullptr;
            }
        }
    }

    std::string text() const {
        std::string text;
        for (const Line& line : lines_) {
            if (pieces_[line.first].breaks > 1) text += '\n';
            for (std::size_t i = line.first; i < line.end; ++i) {
                text.append(i == line.first ? line.indent : pieces_[i].blanks, ' ');
                text += pieces_[i].spelling;
            }
            if (line.remark) text.append(line.remark_column - line.width, ' ');
            if (line.remark) text += line.remark->spelling;
            text += '\n';
        }
        return text;
    }

    const Pieces& pieces_;
    std::vector<Line> lines_;
    std::vector<std::size_t> columns_;  // of each piece
    std::vector<std::size_t> indents_;  // of each piece's line
    std::set<std::size_t> crowded_;     // brackets under which a line would pass the page's edge
};

}  // namespace

std::string printed(const Pieces& pieces) {
    return Printer(pieces).run();
}

}  // namespace hislang::layout
