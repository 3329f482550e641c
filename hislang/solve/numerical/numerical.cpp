// The numerical method: builds the Markov chain, solves it, and sums the streams over its states.
#include "hislang/solve/numerical/numerical.hpp"

#include <cmath>

#include "hislang/code/refusal.hpp"
#include "hislang/solve/numerical/explorer.hpp"
#include "lib/os/interrupt.hpp"

namespace hislang::solve {
namespace {

using Source = Watch::Source;

// How often each state gives departures and updates to the watches.
class Rewards {
public:
    Rewards(const Watches& watches, const Stacks& stacks, std::size_t components)
        : watches_(watches), stacks_(stacks), departures_(components) {
        for (std::size_t i = 0; i < watches.all.size(); ++i) {
            if (watches.all[i].source <= Source::waitingtime)
                departures_[watches.all[i].component].push_back(number_of({i, 0, true}));
        }
    }

    void note(StateId from, double rate, const std::vector<Occurrence>& occurrences) {
        first_.resize(from + 1, rewards_.size());
        for (const Occurrence& occurrence : occurrences) {
            if (occurrence.kind == Occurrence::Kind::updated)
                add(number_of({occurrence.watch, occurrence.value, occurrence.is_exact}), rate);
            if (occurrence.kind == Occurrence::Kind::refused)
                note_loss(Source::rejected, occurrence, rate);
            if (occurrence.kind == Occurrence::Kind::failed)
                note_loss(Source::failures, occurrence, rate);
            if (occurrence.kind == Occurrence::Kind::cancelled)
                note_loss(Source::cancelled, occurrence, rate);
            if (occurrence.kind != Occurrence::Kind::left) continue;
            const Top& top = stacks_[occurrence.stack];
            for (const std::uint32_t kind : departures_[top.component]) {
                if (watches_.all[kinds_[kind].watch].sees(top.component, top.causes))
                    add(kind, rate);
            }
        }
    }

    void add_to(std::vector<Totals>& totals, const std::vector<StateId>& members,
                const std::vector<double>& weights) {
        first_.resize(std::max<std::size_t>(first_.size(), members.back() + 2), rewards_.size());
        std::map<std::uint32_t, double> rates;
        for (std::size_t i = 0; i < members.size(); ++i) {
            for (std::size_t k = first_[members[i]]; k < first_[members[i] + 1]; ++k)
                rates[rewards_[k].kind] += weights[i] * rewards_[k].rate;
        }
        std::set<std::size_t> inexact;
        for (const auto& [kind, rate] : rates) {
            const auto [watch, value, is_exact] = kinds_[kind];
            Totals& total = totals[watch];
            (watches_.all[watch].is_own() ? total.updates : total.departures) += rate;
            total.sum += rate * value;
            if (watches_.all[watch].source == Source::event) total.distribution[value] += rate;
            if (!is_exact) inexact.insert(watch);
        }
        for (const std::size_t watch : inexact) totals[watch].distribution.clear();
    }

private:
    struct Kind {
        std::size_t watch;
        double value;
        bool is_exact;

        auto operator<=>(const Kind&) const = default;
    };
    struct Reward {
        std::uint32_t kind;
        double rate;
    };

    // Little's law would count the time of those that fail too.
    void note_loss(Source loss, const Occurrence& occurrence, double rate) {
        const Top& top = stacks_[occurrence.stack];
        for (std::size_t i = 0; i < watches_.all.size(); ++i) {
            const Watch& watch = watches_.all[i];
            if (!watch.sees(top.component, top.causes)) continue;
            if (watch.source == loss) add(number_of({i, 1, true}), rate * occurrence.value);
            const bool is_time =
                watch.source == Source::turnaroundtime || watch.source == Source::waitingtime;
            if (is_time && loss != Source::rejected)
                refuse(
                    "it cannot tell the times of processes that leave from those of processes that "
                    "fail or are cancelled",
                    watch.place);
        }
    }

    std::uint32_t number_of(const Kind& kind) {
        const auto [entry, is_new] = numbers_.try_emplace(kind, kinds_.size());
        if (is_new) kinds_.push_back(kind);
        latest_.resize(kinds_.size(), SIZE_MAX);
        return entry->second;
    }

    void add(std::uint32_t kind, double rate) {
        if (latest_[kind] == SIZE_MAX || latest_[kind] < first_.back()) {
            latest_[kind] = rewards_.size();
            rewards_.push_back({kind, 0});
        }
        rewards_[latest_[kind]].rate += rate;
    }

    const Watches& watches_;
    const Stacks& stacks_;
    std::vector<std::vector<std::uint32_t>> departures_;  // kinds, by component
    std::vector<Kind> kinds_;
    std::map<Kind, std::uint32_t> numbers_;
    std::vector<std::size_t> latest_;  // the reward of each kind
    std::vector<std::size_t> first_;   // the reward of each state
    std::deque<Reward> rewards_;
};

class Analysis {
public:
    explicit Analysis(const Problem& problem)
        : problem_(problem),
          stacks_(problem.system, problem.watches,
                  std::max<std::size_t>(problem.most_states, 100'000)),
          explorer_(problem, stacks_) {}

    Solution solve() {
        Rewards rewards(problem_.watches, stacks_, problem_.system.size());
        explorer_.explore(
            [&](StateId from, double rate) { rewards.note(from, rate, explorer_.occurrences()); });
        const std::vector<StateId> members = long_run_states(explorer_, stacks_, problem_.system);
        auto [weights, residual] = steady_state(explorer_.chain(), members, problem_.report);
        leave_out_vanishing_time(members, weights);

        Solution solution{std::vector<Totals>(problem_.watches.all.size())};
        rewards.add_to(solution.totals, members, weights);
        leaving_depths_ = stacks_.leaving_depths();
        for (std::size_t i = 0; i < members.size(); ++i) {
            hitwarp::check_interrupt();
            explorer_.load(members[i], state_);
            if (state_.is_vanishing) continue;
            for (std::size_t watch = 0; watch < solution.totals.size(); ++watch)
                add_levels(watch, weights[i], solution.totals[watch]);
        }
        solution.values = {{"states", static_cast<Integer>(explorer_.chain().states())},
                           {"transitions", static_cast<Integer>(explorer_.chain().transitions())},
                           {"residual", residual}};
        return solution;
    }

private:
    void leave_out_vanishing_time(const std::vector<StateId>& members,
                                  std::vector<double>& weights) {
        double total = 0;
        for (std::size_t i = 0; i < members.size(); ++i) {
            explorer_.load(members[i], state_);
            if (!state_.is_vanishing) total += weights[i];
        }
        for (double& weight : weights) weight /= total;
    }

    double utilization(const Watch& watch, Integer own) const {
        const Control& control = problem_.system[watch.component].control;
        if (own == 0 || explorer_.states().setting_of(state_, watch.component).factor == 0)
            return 0;
        return static_cast<double>(own) * explorer_.plain_speed_at(state_, watch.component) /
               control.station.speeds[0];
    }

    void add_levels(std::size_t index, double weight, Totals& totals) const {
        const Watch& watch = problem_.watches.all[index];
        const auto add = [&](double& total, double value) {
            total += weight * value;
            if (watch.estimators.needs_distribution()) totals.distribution[value] += weight;
        };
        if (watch.source == Source::state)
            add(totals.level, explorer_.instant().level_of(state_, index));
        if (watch.source == Source::event)
            totals.level += weight * explorer_.instant().level_of(state_, index);
        if (watch.is_own() || watch.source == Source::throughput) return;
        const Presence found =
            explorer_.states().presence(state_, watch.component, watch.causes, leaving_depths_);
        totals.passing += weight * static_cast<double>(found.passing);
        totals.waiting += weight * static_cast<double>(found.waiting);
        if (watch.source == Source::population)
            add(totals.population, static_cast<double>(found.population));
        if (watch.source == Source::occupation)
            add(totals.occupation, found.population > 0 ? 1 : 0);
        if (watch.source == Source::utilization)
            add(totals.utilization, utilization(watch, found.serving));
    }

    const Problem& problem_;
    Stacks stacks_;
    Explorer explorer_;
    State state_;
    std::vector<std::uint32_t> leaving_depths_;
};

}  // namespace

Solution solve_numerically(const Problem& problem) {
    return Analysis(problem).solve();
}

}  // namespace hislang::solve
