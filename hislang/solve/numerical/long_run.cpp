// Makes sure that a chain has one steady state, in which no process waits for ever.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "hislang/code/refusal.hpp"
#include "hislang/solve/numerical/explorer.hpp"
#include "lib/os/interrupt.hpp"

namespace hislang::solve {
namespace {

constexpr std::size_t most_lines = 20;

class Judge {
public:
    Judge(Explorer& explorer, const Stacks& stacks, const System& system)
        : explorer_(explorer), stacks_(stacks), system_(system) {}

    void check(const std::vector<StateId>& members) {
        const auto tangible =
            std::ranges::find_if(members, [&](StateId id) { return !load(id).is_vanishing; });
        if (tangible == members.end()) {
            const State state = load(members[0]);
            hitwarp::current_place =
                stacks_[state.entries[state.first(state.current, Area::ready).value_or(0)].stack]
                    .place;
            hitwarp::fault("endless loop: model time never passes here");
        }
        const State state = load(*tangible);
        if (state.entries.empty())
            refuse("all processes can end, so the model has no steady state to speak of",
                   system_[0].place);
        std::map<StackId, Integer> stuck = waiters_of(state);
        look_through(members, [&](const Occurrence& occurrence) {
            if (occurrence.kind == Occurrence::Kind::released ||
                (occurrence.kind == Occurrence::Kind::woke && !has_ranks(occurrence.stack)))
                stuck.erase(occurrence.stack);
            return stuck.empty();
        });
        if (!stuck.empty()) reject_deadlock(*tangible, stuck);
    }

    // A choice that is made again and again does not decide the long run at time 0.
    void check_sampled_choices(const std::vector<StateId>& members) {
        std::set<StackId> once = explorer_.sampled_choices();
        look_through(members, [&](const Occurrence& occurrence) {
            if (occurrence.kind == Occurrence::Kind::chose) once.erase(occurrence.stack);
            return once.empty();
        });
        if (once.empty()) return;
        refuse(
            "the model can start in too many ways to follow each, and a choice near here is made "
            "at the start only, so it may decide the long run",
            stacks_[*once.begin()].place);
    }

private:
    State load(StateId id) const {
        State state;
        explorer_.load(id, state);
        return state;
    }

    bool has_ranks(StackId stack) const {
        return stacks_[stack].is_process() && system_[stacks_[stack].component].control.preempts();
    }

    std::map<StackId, Integer> waiters_of(const State& state) const {
        std::map<StackId, Integer> waiters;
        for (std::size_t i = 0; i < state.entries.size(); ++i) {
            const Entry& entry = state.entries[i];
            const Control::Order order = system_[entry.component].control.order;
            const bool is_stacked =
                (entry.area == Area::waiting && order == Control::Order::lcfs) ||
                (entry.area == Area::ranked && order == Control::Order::lcfspr);
            // If the one at the bottom gets its turn, all have had theirs.
            if (is_stacked && i + 1 < state.entries.size() &&
                state.entries[i + 1].is_in(entry.component, entry.area))
                continue;
            if (entry.area == Area::delayed && (!explorer_.instant().stage_of(entry).is_spend ||
                                                explorer_.speed_at(state, entry.component) > 0))
                continue;
            waiters[entry.stack] += entry.count;
        }
        return waiters;
    }

    // Until `is_enough` says so.
    void look_through(const std::vector<StateId>& members,
                      hitwarp::FunctionRef<bool(const Occurrence&)> is_enough) {
        bool is_done = is_enough({Occurrence::Kind::left, no_stack});
        for (auto id = members.begin(); id != members.end() && !is_done; ++id) {
            hitwarp::check_interrupt();
            explorer_.transitions_from(*id, [&](State&, double) {
                is_done = is_done || std::ranges::any_of(explorer_.occurrences(), is_enough);
            });
        }
    }

    std::string caller_of(StackId stack) const {
        const StackId below = stacks_[stack].below;
        return below == no_stack ? "a new process" : stacks_.name_of(below);
    }

    std::string story_of(const std::vector<Occurrence>& occurrences) const {
        std::vector<std::string> parts;
        for (const Occurrence& occurrence : occurrences) {
            const std::uint32_t line = stacks_[occurrence.stack].place.line;
            if (occurrence.kind == Occurrence::Kind::woke)
                parts.push_back(fmt::format("{} ends its delay (line {})",
                                            stacks_.name_of(occurrence.stack), line));
            if (occurrence.kind == Occurrence::Kind::called && parts.size() < 8)
                parts.push_back(fmt::format("{} calls {} (line {})", caller_of(occurrence.stack),
                                            stacks_.name_of(occurrence.stack), line));
        }
        return fmt::format("{}", fmt::join(parts, "; "));
    }

    std::string way_to(StateId end) {
        const std::vector<StateId> path = explorer_.path_to(end);
        const std::size_t first = path.size() > most_lines ? path.size() - most_lines : 1;
        std::string text = first > 1 ? fmt::format("\n  ... {} steps", first - 1) : "";
        for (std::size_t i = first; i < path.size(); ++i) {
            std::optional<std::string> story;
            explorer_.transitions_from(path[i - 1], [&](State& target, double) {
                if (!story && explorer_.number_of(target) == path[i])
                    story = story_of(explorer_.occurrences());
            });
            text += fmt::format("\n  {}. {}", i,
                                story->empty() ? "a delay goes on to its next phase" : *story);
        }
        return text.empty() ? "It is there at time 0."
                            : "A shortest way there, from time 0:" + text;
    }

    [[noreturn]] void reject_deadlock(StateId id, const std::map<StackId, Integer>& stuck) {
        std::string text =
            "deadlock: the model can reach a state in which processes wait for ever\n" +
            way_to(id) + "\nFrom then on:";
        std::size_t lines = 0;
        Place place = system_[0].place;
        for (const auto& [stack, count] : stuck) {
            if (++lines > most_lines) break;
            if (lines == 1) place = stacks_[stack].place;
            text += fmt::format("\n  {} waits for {} (line {}){}", caller_of(stack),
                                stacks_.name_of(stack), stacks_[stack].place.line,
                                count > 1 ? fmt::format(", {} processes", count) : "");
        }
        throw hitwarp::Error(hitwarp::Status::model,
                             text + "\n--method simulative measures the time before that.", place);
    }

    Explorer& explorer_;
    const Stacks& stacks_;
    const System& system_;
};

}  // namespace

std::vector<StateId> long_run_states(Explorer& explorer, const Stacks& stacks,
                                     const System& system) {
    std::vector<std::vector<StateId>> classes = closed_classes(explorer.chain());
    Judge judge(explorer, stacks, system);
    for (const std::vector<StateId>& members : classes) judge.check(members);
    if (classes.size() > 1) {
        refuse(fmt::format("the model settles into one of {} separate sets of states by chance, so "
                           "the long run differs from run to run",
                           classes.size()),
               system[0].place);
    }
    judge.check_sampled_choices(classes[0]);
    return std::move(classes[0]);
}

}  // namespace hislang::solve
