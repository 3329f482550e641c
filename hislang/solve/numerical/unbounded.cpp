// An open queue has no end of states, and nobody should wait for the limit to learn that. If a
// loop creates processes whatever the state, and they can reach a delay whatever the state, then
// any number of them can be present at once.
#include <fmt/format.h>

#include <algorithm>

#include "hislang/code/refusal.hpp"
#include "hislang/solve/numerical/explorer.hpp"

namespace hislang::solve {
namespace {

using Kind = Move::Kind;

constexpr std::size_t longest_search = 200;

// The moves that can follow without a delay, and the delays that end them.
std::vector<const Move*> moves_from(const Stacks& stacks, StackId start,
                                    hitwarp::FunctionRef<bool(const Move&)> is_allowed) {
    std::vector<const Move*> moves;
    std::set<StackId> seen;
    for (std::vector<StackId> open{start}; !open.empty() && seen.size() < longest_search;) {
        const Move* move =
            seen.insert(open.back()).second ? stacks.known_move(open.back()) : nullptr;
        open.pop_back();
        if (!move || !is_allowed(*move)) continue;
        moves.push_back(move);
        for (const Alternative& alternative : move->alternatives) open.push_back(alternative.stack);
        if (!move->takes_time() && move->kind != Kind::fork) open.push_back(move->next);
    }
    return moves;
}

}  // namespace

void reject_floods(const Stacks& stacks, const System& system) {
    const auto is_own = [](const Move& move) {
        return move.kind != Kind::call && move.kind != Kind::leave && move.kind != Kind::fail &&
               move.kind != Kind::fork;
    };
    const auto is_free = [&](const Move& move) {
        if (move.kind == Kind::fork) return move.count == 0;
        if (move.kind != Kind::call) return move.kind != Kind::crash;
        const Component& callee = system[stacks[move.next].component];
        return !callee.is_passive() && callee.control.bound == unlimited;
    };
    for (StackId id = 1; id < stacks.size(); ++id) {
        const Move* create = stacks.known_move(id);
        if (!create || create->kind != Kind::create || !stacks[create->child].is_process() ||
            system[stacks[create->child].component].control.bound != unlimited)
            continue;
        if (std::ranges::none_of(moves_from(stacks, create->child, is_free), &Move::takes_time))
            continue;
        for (const Move* wait : moves_from(stacks, create->next, is_own)) {
            if (wait->kind != Kind::hold ||
                std::ranges::count(moves_from(stacks, wait->next, is_own), create) == 0)
                continue;
            refuse(fmt::format("the Markov chain has infinitely many states, past any limit: "
                               "nothing stops these arrivals of {}\n"
                               "To bound them, use bounded, or let a process end at once if popul "
                               "or a variable says that the system is full.",
                               stacks.name_of(create->child)),
                   create->place);
        }
    }
}

}  // namespace hislang::solve
