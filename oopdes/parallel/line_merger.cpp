#include "oopdes/parallel/line_merger.hpp"

#include <algorithm>
#include <iterator>

namespace oopdes::detail {

void LineMerger::add(std::uint64_t round, std::vector<Line> lines) {
    Round& entry = rounds_[round];
    std::ranges::move(lines, std::back_inserter(entry.lines));
    if (++entry.heard < lsms_) return;
    // Stable, because the lines of one event share its key.
    std::stable_sort(entry.lines.begin(), entry.lines.end(),
                     [](const Line& a, const Line& b) { return a.key < b.key; });
    for (const Line& line : entry.lines) observer_.write(line.channel, line.text);
    rounds_.erase(round);
}

}  // namespace oopdes::detail
