#include "hit/solve/chain.hpp"

#include <algorithm>
#include <limits>

namespace hit::solve {
namespace {

// Tarjan's strongly connected components, without recursion: a path may be millions long.
class ClassFinder {
public:
    explicit ClassFinder(const Chain& chain)
        : chain_(chain), number_(chain.states(), unseen), low_(chain.states()) {}

    std::vector<std::vector<StateId>> find() {
        for (StateId root = 0; root < chain_.states(); ++root) {
            if (number_[root] == unseen) enter(root);
            while (!path_.empty()) advance();
        }
        std::ranges::sort(closed_);
        return std::move(closed_);
    }

private:
    static constexpr StateId unseen = 0;
    static constexpr StateId done = std::numeric_limits<StateId>::max();

    void enter(StateId state) {
        number_[state] = low_[state] = ++entered_;
        open_.push_back(state);
        path_.emplace_back(state, 0);
    }

    void advance() {
        auto& [state, next] = path_.back();
        const auto targets = chain_.targets(state);
        if (next == targets.size()) {
            if (low_[state] == number_[state]) collect(state);
            path_.pop_back();
        } else if (const StateId target = targets[next]; number_[target] == unseen) {
            enter(target);
        } else {
            if (number_[target] != done) low_[state] = std::min(low_[state], low_[target]);
            ++next;
        }
    }

    void collect(StateId root) {
        const auto first = std::find(open_.rbegin(), open_.rend(), root).base() - 1;
        std::vector<StateId> members(first, open_.end());
        open_.erase(first, open_.end());
        const auto is_done = [&](StateId state) { return number_[state] == done; };
        const bool is_closed = std::ranges::none_of(members, [&](StateId member) {
            return std::ranges::any_of(chain_.targets(member), is_done);
        });
        for (const StateId member : members) number_[member] = done;
        if (!is_closed) return;
        std::ranges::sort(members);
        closed_.push_back(std::move(members));
    }

    const Chain& chain_;
    std::vector<StateId> number_;
    std::vector<StateId> low_;
    StateId entered_ = 0;
    std::vector<StateId> open_;
    std::vector<std::pair<StateId, std::size_t>> path_;
    std::vector<std::vector<StateId>> closed_;
};

}  // namespace

void Chain::add_state(std::vector<Transition>& transitions) {
    // By rate too, so that the sums do not depend on the sorting algorithm.
    std::ranges::sort(transitions, {},
                      [](const Transition& each) { return std::pair(each.target, each.rate); });
    for (const auto& [target, rate] : transitions) {
        if (target == states() || rate == 0) continue;
        if (targets_.size() > first_.back() && targets_.back() == target) {
            rates_.back() += rate;
        } else {
            targets_.push_back(target);
            rates_.push_back(rate);
        }
    }
    first_.push_back(targets_.size());
}

std::vector<std::vector<StateId>> closed_classes(const Chain& chain) {
    return ClassFinder(chain).find();
}

}  // namespace hit::solve
