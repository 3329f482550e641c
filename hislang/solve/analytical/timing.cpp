#include "hislang/solve/analytical/timing.hpp"

#include <algorithm>

#include "hislang/code/refusal.hpp"

namespace hislang::solve {

using hit::solve::Recurrence;

Timing::Timing(const Stacks& stacks, const Routes& routes) : stacks_(stacks), routes_(routes) {
    const std::vector<std::uint32_t> leaving = stacks.leaving_depths();
    std::vector<Recurrence::Term> starts;
    for (std::size_t route = 0; route < routes.all().size(); ++route) {
        first_steps_.push_back(steps_.size());
        for (const Leg& leg : routes.all()[route].legs) {
            steps_.push_back({&leg, route, leaving[leg.stack] <= stacks[leg.stack].depth});
            if (leg.second_phase) starts.push_back({*leg.second_phase, route, leg.visits});
        }
    }
    find_ways();
    std::vector<Recurrence::Term> terms;
    for (std::size_t step = 0; step < steps_.size(); ++step) {
        if (!steps_[step].can_leave) continue;
        for (const auto& [next, chance] : onward_[step]) terms.push_back({step, next, chance});
        if (steps_[step].leg->begins_process()) terms.push_back({step, step_after(step), 1});
    }
    until_reply_.emplace(steps_.size(), terms);
    starts_.emplace(routes.all().size(), starts);
    const auto is_finite = [&] {
        const std::vector<double> counts = starts_->solve(std::vector(routes.all().size(), 1.0));
        return std::ranges::all_of(counts, [](double count) { return count > 0 && count < 1e12; });
    };
    if (!until_reply_->is_sound() || !starts_->is_sound() || !is_finite())
        refuse("calls lead to further calls without end", steps_[0].leg->move.place);
}

std::size_t Timing::step_after(std::size_t step) const {
    return first_steps_[steps_[step].route] + steps_[step].leg->ways[0].first;
}

bool Timing::hands_back(std::size_t step) const {
    const Leg& leg = *steps_[step].leg;
    return leg.move.kind == Move::Kind::leave || leg.second_phase;
}

// A caller goes on where its callees return to, in proportion to how often they do.
void Timing::find_ways() {
    using Call = std::tuple<std::size_t, StackId, ComponentId>;
    const auto call_of = [&](std::size_t step) {
        const Top& top = stacks_[steps_[step].leg->stack];
        return Call{steps_[step].route, top.below, top.component};
    };
    std::map<Call, std::vector<std::size_t>> returns;
    onward_.resize(steps_.size());
    second_phases_.resize(steps_.size());
    for (std::size_t step = 0; step < steps_.size(); ++step) {
        const Leg& leg = *steps_[step].leg;
        if (hands_back(step)) returns[call_of(step)].push_back(step);
        if (hands_back(step) || leg.begins_process()) continue;
        for (const auto& [next, chance] : leg.ways)
            onward_[step].emplace_back(first_steps_[steps_[step].route] + next, chance);
    }
    for (std::size_t step = 0; step < steps_.size(); ++step) {
        if (steps_[step].leg->move.kind != Move::Kind::call) continue;
        const std::vector<std::size_t>& ends = returns[call_of(step_after(step))];
        double visits = 0;
        for (const std::size_t end : ends) visits += steps_[end].leg->visits;
        for (const std::size_t end : ends) {
            const Leg& leg = *steps_[end].leg;
            onward_[step].emplace_back(step_after(end), leg.visits / visits);
            if (leg.second_phase)
                second_phases_[step].emplace_back(step_after(first_steps_[*leg.second_phase]),
                                                  leg.visits / visits);
        }
    }
}

std::vector<Timing::Branch> Timing::ways_after(std::size_t call,
                                               hitwarp::FunctionRef<bool(const Leg&)> ends) const {
    constexpr std::size_t most_branches = 300;
    constexpr double least_chance = 0.01;
    std::vector<Branch> tree;
    for (const auto& [step, chance] : onward_[call]) tree.push_back({step, chance, std::nullopt});
    for (std::size_t i = 0; i < tree.size() && tree.size() < most_branches; ++i) {
        const Branch branch = tree[i];
        if (branch.chance < least_chance || ends(*steps_[branch.step].leg)) continue;
        for (const auto& [next, share] : onward_[branch.step])
            tree.push_back({next, branch.chance * share, i});
    }
    return tree;
}

void Timing::find_rates(const std::vector<Duration>& times) {
    std::vector<double> cycles(routes_.all().size());
    for (std::size_t step = 0; step < steps_.size(); ++step)
        cycles[steps_[step].route] += steps_[step].leg->visits * times[step].mean;
    std::vector<double> own;
    for (const Route& route : routes_.all()) {
        const double cycle = cycles[own.size()];
        own.push_back(route.jobs > 0          ? static_cast<double>(route.jobs) / cycle
                      : route.is_second_phase ? 0
                                              : 1);
    }
    rates_ = starts_->solve(own);
}

Duration Timing::mean_over(const Ways& ways) const {
    Duration sum;
    for (const auto& [step, chance] : ways) {
        sum.mean += chance * left_[step].mean;
        sum.square += chance * left_[step].square;
    }
    return sum;
}

// A step's own time, that of its callee and that of the rest are taken to be independent.
void Timing::update(const std::vector<Duration>& times) {
    find_rates(times);
    std::vector<double> constants(steps_.size());
    std::ranges::transform(times, constants.begin(), &Duration::mean);
    const std::vector<double> means = until_reply_->solve(constants);
    left_.resize(steps_.size());
    for (std::size_t step = 0; step < steps_.size(); ++step) left_[step].mean = means[step];
    for (std::size_t step = 0; step < steps_.size(); ++step) {
        const double callee = steps_[step].leg->begins_process() ? first_phase(step).mean : 0;
        const double rest = mean_over(onward_[step]).mean;
        constants[step] =
            times[step].square + 2 * times[step].mean * (callee + rest) + 2 * callee * rest;
    }
    const std::vector<double> squares = until_reply_->solve(constants);
    for (std::size_t step = 0; step < steps_.size(); ++step) left_[step].square = squares[step];
}

std::vector<double> Timing::parts_of_callees(const std::vector<double>& parts) const {
    const std::vector<double> left = until_reply_->solve(parts);
    std::vector<double> sums(steps_.size());
    for (std::size_t step = 0; step < steps_.size(); ++step) {
        if (steps_[step].leg->begins_process()) sums[step] = left[step_after(step)];
        for (const auto& [first, chance] : second_phases_[step]) sums[step] += chance * left[first];
    }
    return sums;
}

Duration Timing::first_phase(std::size_t step) const {
    return left_[step_after(step)];
}

Duration Timing::second_phase(std::size_t step) const {
    return mean_over(second_phases_[step]);
}

}  // namespace hislang::solve
