// Puts the colons, WITHs and DEFAULTs of neighbouring rows under each other.
#include <algorithm>

#include "hislang/format/layout.hpp"

namespace hislang::layout {
namespace {

// One long row would push all others far to the right.
constexpr std::size_t widest_cell = 40;

// The pieces from `first` up to `tab`, which is to be aligned.
struct Cell {
    std::size_t first;
    std::size_t tab;
};

std::optional<std::size_t> cell_width(const Pieces& pieces, Cell cell) {
    if (cell.tab == none || pieces[cell.tab].line != pieces[cell.first].line) return std::nullopt;
    std::size_t width = 0;
    for (std::size_t i = cell.first; i < cell.tab; ++i)
        width += width_of(pieces[i].spelling) + pieces[i + 1].blanks;
    return width <= widest_cell ? std::optional(width) : std::nullopt;
}

void align_cells(Pieces& pieces, const std::vector<Cell>& cells) {
    std::size_t widest = 0;
    for (const Cell cell : cells) widest = std::max(widest, cell_width(pieces, cell).value_or(0));
    for (const Cell cell : cells) {
        if (const auto width = cell_width(pieces, cell)) pieces[cell.tab].blanks += widest - *width;
    }
}

// The types of arrays are much longer than the others, so their DEFAULTs keep to themselves.
void align_rows(Pieces& pieces, const Table& rows) {
    std::vector<Cell> names;
    std::vector<Cell> scalars;
    std::vector<Cell> arrays;
    for (const Row& row : rows) {
        names.push_back({row.first, row.divider});
        if (row.initial == none || !cell_width(pieces, names.back())) continue;
        const bool is_array = pieces[row.divider + 1].word() == "ARRAY";
        (is_array ? arrays : scalars).push_back({row.divider, row.initial});
    }
    for (const auto* cells : {&names, &scalars, &arrays}) align_cells(pieces, *cells);
}

// Such rows begin in the same column.
bool has_own_line(const Pieces& pieces, const Table& table, std::size_t i) {
    const std::size_t first = table[i].first;
    if (first == none) return false;
    const Piece& piece = pieces[first];
    const bool hangs = piece.indent.from == Indent::From::hang && piece.indent.anchor + 1 == first;
    const bool is_alone = i + 1 == table.size() || pieces[table[i + 1].first].line != piece.line;
    return (piece.breaks > 0 || hangs) && is_alone;
}

}  // namespace

void align(Pieces& pieces, const std::vector<Table>& tables) {
    for (const Table& table : tables) {
        Table run;
        for (std::size_t i = 0; i < table.size(); ++i) {
            if (!has_own_line(pieces, table, i)) continue;
            const Row& row = table[i];
            if (!run.empty() && pieces[run.back().last].paragraph != pieces[row.first].paragraph) {
                align_rows(pieces, run);
                run.clear();
            }
            run.push_back(row);
            pieces[row.last].table = run.front().first;
        }
        align_rows(pieces, run);
    }
}

}  // namespace hislang::layout
