#include "hit/component/control.hpp"

#include <algorithm>
#include <cmath>

#include "hit/component/component.hpp"

namespace hit::detail {
namespace {

Integer checked_places(Integer places) {
    if (places < 1) {
        hitwarp::fault("a schedule needs at least 1 place, not {}", static_cast<double>(places));
    }
    return places;
}

}  // namespace

Limited::Limited(Integer most) : most_(most) {
    if (most < 1)
        hitwarp::fault("limited needs a limit of at least 1, not {}", static_cast<double>(most));
}

bool Limited::accepts(Areas areas, Process) {
    return areas.inside() < most_;
}

Bounded::Bounded(Integer most) : most_(most) {
    if (most < 0) hitwarp::fault("bounded: the limit {} is negative", static_cast<double>(most));
}

bool Bounded::turns_away(Areas areas) {
    return areas.present() >= most_;
}

Fcfs::Fcfs(Integer places) : places_(checked_places(places)) {}

[[gnu::flatten]] void Fcfs::on_entry(Areas areas, Process process) {
    if (areas.serving() < places_) {
        areas.serve(process);
    } else {
        waiting_.push_back(process);
    }
}

[[gnu::flatten]] void Fcfs::on_exit(Areas areas, Process) {
    if (!waiting_.empty() && areas.serving() < places_) areas.serve(waiting_.pop_front());
}

bool Fcfs::on_withdrawal(Areas, Process process) {
    waiting_.remove(process);
    return true;
}

bool Fcfs::on_new_places(Areas areas, Integer places) {
    places_ = places;
    while (!waiting_.empty() && areas.serving() < places_) areas.serve(waiting_.pop_front());
    return true;
}

RandomOrder::RandomOrder(Integer places) : places_(checked_places(places)) {}

void RandomOrder::on_entry(Areas areas, Process process) {
    if (areas.serving() < places_) {
        areas.serve(process);
    } else {
        waiting_.push_back(process);
    }
}

void RandomOrder::on_exit(Areas areas, Process) {
    fill(areas);
}

void RandomOrder::fill(Areas areas) {
    while (!waiting_.empty() && areas.serving() < places_) {
        const std::size_t last = waiting_.size() - 1;
        const auto chosen =
            static_cast<std::size_t>(areas.random().randint(0, static_cast<Integer>(last)));
        const Process process = waiting_[chosen];
        waiting_.set(chosen, waiting_[last]);
        waiting_.truncate(last);
        areas.serve(process);
    }
}

bool RandomOrder::on_withdrawal(Areas, Process process) {
    const std::span<const Process> all = waiting_.values();
    waiting_.set(static_cast<std::size_t>(std::ranges::find(all, process) - all.begin()),
                 all.back());
    waiting_.truncate(all.size() - 1);
    return true;
}

bool RandomOrder::on_new_places(Areas areas, Integer places) {
    places_ = places;
    fill(areas);
    return true;
}

Ranked::Ranked(By by, Preemption preemption, Integer places)
    : by_(by), preemption_(preemption), places_(checked_places(places)) {}

Ranked::Rank Ranked::rank_of(Process process) const {
    const auto arrival = static_cast<Integer>(process.arrival());
    if (by_ == By::lateness) return {0, -arrival, process};
    return {process.priority(), arrival, process};
}

void Ranked::serve(Areas areas, const Rank& rank) {
    if (preemption_ != Preemption::none) served_.push(rank.reversed());
    areas.serve(rank.process);
}

void Ranked::preempt_worst(Areas areas) {
    const Rank worst = served_.top().reversed();
    served_.pop();
    waiting_.push(worst);
    areas.preempt(worst.process, preemption_);
}

void Ranked::fill(Areas areas) {
    while (!waiting_.empty() && areas.serving() < places_) {
        const Rank best = waiting_.top();
        waiting_.pop();
        serve(areas, best);
    }
}

void Ranked::on_entry(Areas areas, Process process) {
    const Rank rank = rank_of(process);
    if (areas.serving() >= places_) {
        if (served_.empty() || served_.top().reversed() < rank) return waiting_.push(rank);
        preempt_worst(areas);
    }
    serve(areas, rank);
}

void Ranked::on_exit(Areas areas, Process process) {
    if (preemption_ != Preemption::none) served_.erase(rank_of(process).reversed());
    fill(areas);
}

bool Ranked::on_withdrawal(Areas, Process process) {
    waiting_.erase(rank_of(process));
    return true;
}

bool Ranked::on_new_places(Areas areas, Integer places) {
    places_ = places;
    while (!served_.empty() && areas.serving() > places_) preempt_worst(areas);
    fill(areas);
    return true;
}

RoundRobin::RoundRobin(Time quantum) : quantum_(quantum) {
    if (!(quantum > 0)) hitwarp::fault("roundrobin: the quantum {} is not positive", quantum);
}

// Arrivals at random intervals come close to the end of a turn by chance only.
bool RoundRobin::is_arrival_at(Areas areas, Time end_of_turn) const {
    const Time gap = arrival_ - arrival_before_;
    return areas.now() > served_since_ && areas.is_now(end_of_turn, quantum_) &&
           is_round(gap, 0x1p-50 * arrival_ / gap);
}

// A process that is alone goes from quantum to quantum without an event.
void RoundRobin::set_alarm(Areas areas) {
    const Time now = areas.now();
    const double quanta = std::max(1.0, std::ceil((now - served_since_) / quantum_));
    turn_ends_at_ = std::max(now, served_since_ + quanta * quantum_);
    const Time last_end = served_since_ + (quanta - 1) * quantum_;
    if (is_arrival_at(areas, turn_ends_at_) || (quanta > 1 && is_arrival_at(areas, last_end)))
        turn_ends_at_ = now;
    areas.set_alarm(turn_ends_at_);
}

void RoundRobin::serve_next(Areas areas) {
    served_ = waiting_.empty() ? Process() : waiting_.pop_front();
    served_since_ = areas.now();
    if (served_) areas.serve(served_);
    if (waiting_.empty()) {
        areas.set_alarm(oopdes::forever);
    } else {
        set_alarm(areas);
    }
}

void RoundRobin::on_entry(Areas areas, Process process) {
    const bool was_alone = waiting_.empty();
    if (areas.now() > arrival_) arrival_before_ = std::exchange(arrival_, areas.now());
    // A turn that ends now ends before the call comes, also if its alarm was rounded up.
    if (!was_alone && turn_ends_at_ > areas.now() && is_arrival_at(areas, turn_ends_at_))
        on_alarm(areas);
    waiting_.push_back(process);
    if (!served_) {
        serve_next(areas);
    } else if (was_alone) {
        set_alarm(areas);
    }
}

void RoundRobin::on_exit(Areas areas, Process) {
    serve_next(areas);
}

void RoundRobin::on_alarm(Areas areas) {
    areas.preempt(served_);
    waiting_.push_back(served_);
    serve_next(areas);
}

bool RoundRobin::on_withdrawal(Areas areas, Process process) {
    waiting_.remove(process);
    if (waiting_.empty()) areas.set_alarm(oopdes::forever);
    return true;
}

Speeds::Speeds(double speed, bool is_shared) : first_(speed), is_shared_(is_shared) {
    check();
}

Speeds::Speeds(const std::vector<double>& speeds, bool is_shared) : is_shared_(is_shared) {
    if (speeds.empty()) hitwarp::fault("the list of speeds is empty");
    first_ = speeds[0];
    further_.assign(speeds.begin() + 1, speeds.end());
    check();
}

void Speeds::check() const {
    const auto check_one = [](double speed) {
        if (speed < 0) hitwarp::fault("the speed {} is negative", speed);
        if (!std::isfinite(speed)) hitwarp::fault("the speed {} is not finite", speed);
    };
    check_one(first_);
    std::ranges::for_each(further_, check_one);
    if (has_one_speed() && first_ == 0) hitwarp::fault("the speed must be positive, not 0");
}

double Speeds::capacity(Integer serving) const {
    const auto beyond_first = std::min(static_cast<std::size_t>(serving - 1), further_.size());
    const double speed = beyond_first == 0 ? first_ : further_[beyond_first - 1];
    return is_shared_ ? speed : speed * static_cast<double>(serving);
}

std::optional<double> Speeds::constant_speed() const {
    if (is_shared_ || !has_one_speed()) return std::nullopt;
    return first_;
}

}  // namespace hit::detail
