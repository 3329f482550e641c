#include "hislang/solve/numerical/instant.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "hislang/code/refusal.hpp"
#include "lib/os/interrupt.hpp"

namespace hislang::solve {
namespace {

using Kind = Move::Kind;
using Order = Control::Order;

constexpr std::size_t most_entries = 2000;

}  // namespace

Instant::Instant(const System& system, const Watches& watches, Stacks& stacks)
    : system_(system),
      watches_(watches),
      stacks_(stacks),
      states_(system, stacks),
      unpacked_(system.size()) {}

State Instant::beginning() {
    State state;
    for (ComponentId id = 0; id < system_.size(); ++id) {
        if (const StackId stack = stacks_.begin_part(id); stack != no_stack)
            state.entries.push_back({id, Area::mail, stack});
        std::vector<Value> values = stacks_.first_variables(id);
        if (values.empty()) continue;
        unpacked_[id] = {state.data.size(), number_of(values), std::move(values)};
        state.data.push_back(unpacked_[id].number);
    }
    for (const Watch& watch : watches_.all) {
        const bool has_level =
            watch.source == Watch::Source::state || watch.source == Watch::Source::event;
        level_slots_.push_back(has_level ? std::optional(state.data.size()) : std::nullopt);
        if (has_level) state.data.push_back(0);
    }
    return state;
}

void Instant::end_phase(State& state, std::size_t index, std::uint32_t seat, bool goes_on) {
    state_ = &state;
    Entry entry = state.take(index);
    if (goes_on) {
        ++entry.phase;
        state.insert(entry, entry.area == Area::ranked ? seat : SIZE_MAX);
        return;
    }
    occurrences.push_back({Occurrence::Kind::woke, entry.stack});
    if (entry.area == Area::ranked && (system_[entry.component].control.order != Order::lcfspr ||
                                       seat == states_.presence(state, entry.component).inside))
        occurrences.push_back({Occurrence::Kind::released, entry.stack});
    state.current = entry.component;
    state.seat = seat;
    make_ready(entry);
}

std::vector<double> Instant::advance(State& state) {
    state_ = &state;
    std::vector<double> chances;
    for (std::uint64_t moves = 1; !state.must_pick; ++moves) {
        if (moves % 4096 == 0) hitwarp::check_interrupt();
        if (moves > system_.prelude().instant_limit())
            hitwarp::fault(
                "endless loop: {} moves without model time passing; --instant-limit allows more",
                static_cast<double>(moves - 1));
        if (state.entries.size() > most_entries) {
            refuse(
                fmt::format("a state has more than {} groups of processes that differ; the "
                            "population of {} may grow without bound",
                            most_entries, system_[state.entries[most_entries / 2].component].path));
        }
        if (const auto ready = state.first(state.current, Area::ready)) {
            if (run(*ready)) continue;
            for (const Alternative& way :
                 stacks_.move(state.entries[*ready].stack, *this).alternatives)
                chances.push_back(way.probability);
            return chances;
        }
        if (!accept() && !wake_watcher() && !deliver()) return chances;
    }
    double total = 0;
    for (const Entry& entry : state.entries) {
        if (entry.is_in(state.current, Area::waiting)) total += chances.emplace_back(entry.count);
    }
    for (double& chance : chances) chance /= total;
    return chances;
}

void Instant::choose(State& state, std::size_t way) {
    state_ = &state;
    if (std::exchange(state.must_pick, false)) {
        std::size_t index = 0;
        while (!state.entries[index].is_in(state.current, Area::waiting) || way-- > 0) ++index;
        serve(index);
        fill_places();
        return;
    }
    Entry& entry = state.entries[*state.first(state.current, Area::ready)];
    occurrences.push_back({Occurrence::Kind::chose, entry.stack});
    entry.stack = stacks_.move(entry.stack, *this).alternatives[way].stack;
}

// Returns false at a choice.
bool Instant::run(std::size_t ready) {
    State& state = *state_;
    const Entry entry = state.entries[ready];
    family_ = entry.family;
    const Move& move = stacks_.move(entry.stack, *this);
    commit();
    hitwarp::current_place = move.place;
    if (move.kind == Kind::choose) return false;
    state.entries[ready].stack = move.next;
    switch (move.kind) {
        case Kind::proceed: break;
        case Kind::hold:
        case Kind::spend: delay(ready, move); break;
        case Kind::call:
            require_no_preemption(entry, move);
            occurrences.push_back({Occurrence::Kind::called, move.next});
            send(state.take(ready), Letter::call);
            break;
        case Kind::leave:
        case Kind::fail:
            state.take(ready);
            leave(entry, move);
            break;
        case Kind::create: create(move); break;
        case Kind::fork:
            require_no_preemption(entry, move);
            if (!move.alternatives.empty()) fork(state.take(ready), move);
            break;
        case Kind::watch:
            require_no_preemption(entry, move);
            may_watch_ = true;
            state.take(ready);
            state.push({entry.component, Area::watching, move.next, entry.family});
            break;
        case Kind::update:
        case Kind::start:
        case Kind::stop: update(entry.stack, move); break;
        default:
            if (move.kind == Kind::crash || move.kind == Kind::set_places)
                require_no_preemption(entry, move);
            act(ready, move.kind, Value(move.amount), move.count);
    }
    return true;
}

void Instant::create(const Move& move) {
    State& state = *state_;
    if (move.count > UINT32_MAX) refuse("a component has more than 4e9 processes");
    if (!stacks_[move.child].is_process()) return send({state.current, Area::mail, move.child});
    const Integer taken = std::min(move.count, room_in(state.current));
    if (taken < move.count)
        occurrences.push_back(
            {Occurrence::Kind::refused, move.child, 0, static_cast<double>(move.count - taken)});
    if (taken > 0)
        state.push(
            {state.current, Area::announced, move.child, 0, 0, static_cast<std::uint32_t>(taken)});
}

Integer Instant::room_in(ComponentId component) const {
    const Integer bound = system_[component].control.bound;
    return bound == unlimited ? bound : bound - states_.presence(*state_, component).population;
}

// Such a process would have two places in the state: its rank, and what it waits for.
void Instant::require_no_preemption(const Entry& entry, const Move& move) const {
    const Component& component = system_[entry.component];
    if (!component.control.preempts() || !stacks_[entry.stack].is_process()) return;
    refuse(fmt::format("{} has a preemptive schedule, under which a process may only spend: not "
                       "hold, call, split, wait, crash or set places",
                       component.path),
           move.place);
}

void Instant::delay(std::size_t ready, const Move& move) {
    const bool is_spend = move.kind == Kind::spend;
    if (is_spend && move.amount.is_zero()) return;
    Entry entry = state_->take(ready);
    if (!is_spend) require_no_preemption(entry, move);
    if (move.amount.is_zero()) {
        send(entry);
        return;
    }
    const Law law = move.amount.law() && !move.amount.law()->is_reused ? *move.amount.law() : Law{};
    const auto [known, is_new] =
        first_stages_.try_emplace({is_spend, law.family, law.mean, law.shape}, stages_.size());
    if (is_new) {
        for (const Phase& phase : phases_of(move.amount)) stages_.push_back({phase, is_spend});
    }
    entry.phase = known->second;
    entry.area =
        is_spend && system_[entry.component].control.preempts() ? Area::ranked : Area::delayed;
    if (entry.area == Area::ranked) {
        state_->insert(entry, std::exchange(state_->seat, 0));
    } else {
        state_->push(entry);
    }
}

void Instant::send(Entry entry, Letter letter) {
    state_->push({state_->current, Area::mail, entry.stack, entry.family,
                  letter_kinds * (state_->depth + 1) + static_cast<std::uint32_t>(letter)});
}

// By depth, then by sender, then in the order sent.
bool Instant::deliver() {
    State& state = *state_;
    const auto key = [](const Entry& entry) {
        return std::tuple(entry.area != Area::mail, entry.depth(), entry.component);
    };
    const auto next = std::ranges::min_element(state.entries, {}, key);
    if (next == state.entries.end() || next->area != Area::mail) return false;
    const StackId addressee =
        next->letter() == Letter::grant ? stacks_[next->stack].below : next->stack;
    state.current = stacks_[addressee].component;
    Entry letter = state.take(static_cast<std::size_t>(next - state.entries.begin()));
    state.depth = letter.depth();
    switch (letter.letter()) {
        case Letter::call: receive_call(letter); return true;
        case Letter::cancel: take_cancel(letter.family); return true;
        case Letter::give_back: take_back(letter.stack); return true;
        case Letter::grant:
            if (stacks_[addressee].role == Top::Role::ghost) {
                send({state.current, Area::mail, letter.stack}, Letter::give_back);
                return true;
            }
            letter.stack = stacks_.move(letter.stack, *this).next;
            break;
        case Letter::answer: break;
    }
    make_ready({state.current, Area::ready, letter.stack, letter.family});
    return true;
}

// A change of a server bypasses its queue.
void Instant::receive_call(const Entry& letter) {
    Entry entry{state_->current, Area::announced, letter.stack, letter.family};
    if (!stacks_[letter.stack].is_process()) return make_ready(entry);
    if (room_in(entry.component) > 0) return state_->push(entry);
    occurrences.push_back({Occurrence::Kind::refused, letter.stack, 0, 1});
    entry.stack = stacks_.after_failure(letter.stack);
    send(entry);
}

bool Instant::accept() {
    State& state = *state_;
    const auto first = state.first(state.current, Area::announced);
    if (!first) return false;
    const Component& component = system_[state.current];
    if (component.control.limit != unlimited) {
        if (states_.presence(state, state.current).inside >= component.control.limit) return false;
        occurrences.push_back({Occurrence::Kind::released, state.entries[*first].stack});
    }
    if (component.is_passive()) {
        enter_passive(state.take(*first));
    } else {
        admit(state.take(*first));
    }
    return true;
}

void Instant::admit(Entry entry) {
    const Component& component = system_[entry.component];
    const Control& control = component.control;
    if (control.preempts()) {
        rank(entry);
    } else if (control.station.places == unlimited ||
               states_.presence(*state_, entry.component).serving <
                   states_.setting_of(*state_, entry.component).places) {
        make_ready(entry);
    } else if (control.order == Order::roundrobin) {
        refuse(fmt::format(
                   "{} is scheduled by roundrobin, whose fixed quantum is no exponential delay",
                   component.path),
               component.place);
    } else {
        entry.area = Area::waiting;
        state_->insert(entry, control.order == Order::lcfs ? 0 : SIZE_MAX);
    }
}

// The newcomer runs up to its spend, and takes its seat then. A server does nothing before that.
void Instant::rank(Entry entry) {
    const Component& component = system_[entry.component];
    const Integer places = states_.setting_of(*state_, entry.component).places;
    Integer present = 0;
    Integer ahead = 0;
    for (const Entry& other : state_->entries) {
        if (!other.is_in(entry.component, Area::ranked)) continue;
        present += other.count;
        if (component.control.has_priorities() &&
            stacks_[other.stack].priority <= stacks_[entry.stack].priority)
            ahead += other.count;
    }
    hitwarp::current_place = stacks_[entry.stack].place;
    if (component.control.order == Order::prioprep && ahead < places && present >= places)
        refuse(
            fmt::format("{} makes a preempted process repeat the same amount, which a Markov chain "
                        "cannot remember",
                        component.path));
    if (ahead >= places &&
        (!component.is_server() || stacks_.move(entry.stack, *this).amount.is_zero()))
        refuse(
            fmt::format("{} has a preemptive schedule, under which only a server's requests for "
                        "some work can wait to start",
                        component.path));
    state_->seat = static_cast<std::uint32_t>(ahead);
    make_ready(entry);
}

void Instant::make_ready(Entry entry) {
    state_->push({entry.component, Area::ready, entry.stack, entry.family});
}

void Instant::leave(Entry entry, const Move& move) {
    State& state = *state_;
    const Top::Role role = stacks_[entry.stack].role;
    if (role == Top::Role::branch) {
        Family& family = state.families[entry.family - 1];
        if (--family.branches == 0)
            make_ready({entry.component, Area::ready, family.stack, family.parent});
    }
    if (move.next != no_stack) {
        const bool grants = is_grant(entry.stack);
        send({entry.component, Area::mail, grants ? entry.stack : move.next, entry.family},
             grants ? Letter::grant : Letter::answer);
    }
    if (role != Top::Role::process) return;
    const Occurrence::Kind loss = stacks_[entry.stack].fate == Top::Fate::cancelled
                                      ? Occurrence::Kind::cancelled
                                      : Occurrence::Kind::failed;
    occurrences.push_back(
        {move.kind == Kind::fail ? loss : Occurrence::Kind::left, entry.stack, 0, 1});
    state.seat = 0;
    fill_places();
}

void Instant::fill_places() {
    State& state = *state_;
    std::optional<Integer> free;
    for (;; --*free) {
        std::optional<std::size_t> best;
        int waiters = 0;
        for (std::size_t i = 0; i < state.entries.size(); ++i) {
            if (!state.entries[i].is_in(state.current, Area::waiting)) continue;
            ++waiters;
            if (!best || stacks_[state.entries[i].stack].priority <
                             stacks_[state.entries[*best].stack].priority)
                best = i;
        }
        if (!best) return;
        if (!free)
            free = states_.setting_of(state, state.current).places -
                   states_.presence(state, state.current).serving;
        if (*free <= 0) return;
        state.must_pick = waiters > 1 && system_[state.current].control.order == Order::random;
        if (state.must_pick) return;
        serve(*best);
    }
}

void Instant::serve(std::size_t waiter) {
    const Entry entry = state_->take(waiter);
    if (system_[entry.component].control.order != Order::lcfs ||
        !state_->first(entry.component, Area::waiting))
        occurrences.push_back({Occurrence::Kind::released, entry.stack});
    make_ready(entry);
}

void Instant::fork(const Entry& entry, const Move& move) {
    std::vector<Family>& families = state_->families;
    families.push_back(
        {move.next, entry.family, static_cast<std::uint32_t>(move.alternatives.size())});
    for (const Alternative& branch : move.alternatives)
        make_ready({entry.component, Area::ready, branch.stack,
                    static_cast<std::uint32_t>(families.size())});
}

void Instant::update(StackId stack, const Move& move) {
    const Law* law = move.amount.law();
    if (law && law->is_reused)
        refuse(fmt::format("a Markov chain cannot remember {}", describe(move.amount)));
    for (std::size_t i = 0; i < watches_.all.size(); ++i) {
        const Watch& watch = watches_.all[i];
        if (!feeds(watch, stacks_[stack], move)) continue;
        if (const double change = change_of_level(watch, move); change != 0) {
            std::uint32_t& level = state_->data[*level_slots_[i]];
            level = levels_.add(level, change);
        }
        if (move.kind == Kind::start || watch.source == Watch::Source::state) continue;
        occurrences.push_back({Occurrence::Kind::updated, stack, i, move.amount.mean(),
                               !law && move.kind == Kind::update});
    }
}

}  // namespace hislang::solve
