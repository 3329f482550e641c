// Races, replies, crashes and changes, with the rules of hit/component/interruptions on a state.
//
// To give up a call is to cut a stack in two. The upper part, an orphan, goes on above a ghost, and
// a cancel that follows stops its lowest process, which may cut it again.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "hislang/code/refusal.hpp"
#include "hislang/solve/numerical/instant.hpp"

namespace hislang::solve {
namespace {

using Fate = Top::Fate;

// In place of a phase, on the ready entry that acts.
constexpr std::uint32_t is_acting = 1;

}  // namespace

StackId& Instant::stack_in(Holder holder) const {
    return holder.is_family ? state_->families[holder.index].stack
                            : state_->entries[holder.index].stack;
}

std::uint32_t& Instant::family_of(Holder holder) const {
    return holder.is_family ? state_->families[holder.index].parent
                            : state_->entries[holder.index].family;
}

std::vector<Instant::Holder> Instant::holders() const {
    std::vector<Holder> all;
    for (std::size_t i = 0; i < state_->entries.size(); ++i) {
        if (state_->entries[i].letter() < Letter::give_back) all.push_back({false, i});
    }
    for (std::size_t i = 0; i < state_->families.size(); ++i) {
        if (state_->families[i].branches > 0) all.push_back({true, i});
    }
    return all;
}

StackId Instant::processes_in(Holder holder) const {
    return holder.is_family ? stack_in(holder)
                            : states_.processes_of(state_->entries[holder.index]);
}

// Or `no_stack`.
StackId Instant::level_at(StackId stack, std::uint32_t depth) const {
    while (stacks_[stack].depth > depth) stack = stacks_[stack].below;
    return stacks_[stack].depth == depth ? stack : no_stack;
}

void Instant::act(std::size_t ready, Move::Kind kind, const Value& amount, Integer count) {
    std::vector<Entry>& entries = state_->entries;
    const Entry actor = entries[ready];
    const Holder holder{false, ready};
    entries[ready].phase = is_acting;
    switch (kind) {
        case Move::Kind::win: stop_branches(actor.family, count == 1, actor.stack); break;
        case Move::Kind::fail_in_branch: fail_owner(holder); break;
        case Move::Kind::reply:
            reply(holder, count == 1 ? std::optional(amount) : std::nullopt);
            break;
        case Move::Kind::crash: crash(); break;
        case Move::Kind::set_places: set_places(amount.integer()); break;
        default: set_speed(amount.real()); break;
    }
    const std::optional<std::size_t> first = state_->first(actor.component, Area::ready);
    if (std::exchange(entries[*first].phase, 0) != is_acting) return;
    // A server answers a change only once that has had its effects.
    if (system_[actor.component].is_server()) make_ready(state_->take(*first));
}

void Instant::stop(Victim victim, Fate fate, bool keeps_calls) {
    const auto [holder, level] = victim;
    const StackId whole = stack_in(holder);
    const Entry next{state_->current, Area::ready, stacks_.stopped(whole, level, fate),
                     family_of(holder)};
    const Component& component = system_[next.component];
    if (component.control.preempts() && stacks_[level].is_process() &&
        stacks_.is_in_own_call(next.stack))
        refuse(fmt::format("{} has a preemptive schedule, and a process may need a place there for "
                           "WHEN CANCELLED",
                           component.path),
               stacks_[level].place);
    occurrences.push_back({Occurrence::Kind::released, whole});
    if (level != whole) {
        give_up(victim, keeps_calls);
    } else if (holder.is_family) {
        stack_in(holder) = next.stack;
        return stop_branches(static_cast<std::uint32_t>(holder.index + 1), keeps_calls);
    } else if (const Entry entry = state_->entries[holder.index];
               entry.area == Area::ready && entry.phase != is_acting) {
        stack_in(holder) = next.stack;
        return;
    } else {
        state_->take(holder.index);
        if (entry.area == Area::blocked) forget_blocked(whole);
    }
    make_ready(next);
}

// The orphan stays where it is in its queue.
void Instant::give_up(Victim victim, bool keeps_call) {
    const auto [holder, level] = victim;
    std::vector<Entry>& entries = state_->entries;
    if (!holder.is_family && entries[holder.index].count > 1) {
        const Entry one = state_->take(holder.index);
        entries.insert(entries.begin() + static_cast<std::ptrdiff_t>(holder.index), one);
    }
    const StackId orphan = stack_in(holder) = stacks_.orphan(stack_in(holder), level);
    family_of(holder) = 0;
    if (keeps_call) return;
    state_->families.push_back({level_at(orphan, 1), 0, 0});
    const auto family = family_of(holder) = static_cast<std::uint32_t>(state_->families.size());
    const StackId addressee = stacks_.ghost_at(stacks_[level_at(orphan, 2)].component);
    send({state_->current, Area::mail, addressee, family}, Letter::cancel);
}

// In the order in which they were started.
void Instant::stop_branches(std::uint32_t family, bool keeps_calls, StackId winner) {
    for (;;) {
        std::optional<Victim> next;
        for (const Holder holder : holders()) {
            if (family_of(holder) != family) continue;
            const StackId branch = level_at(stack_in(holder), 1);
            if (branch == winner || stacks_[branch].fate != Fate::none) continue;
            if (!next || stacks_[branch].priority < stacks_[next->level].priority)
                next = {holder, branch};
        }
        if (!next) return;
        stop(*next, Fate::cancelled, keeps_calls);
    }
}

// The process may have left or replied meanwhile.
void Instant::take_cancel(std::uint32_t family) {
    for (const Holder holder : holders()) {
        if (family_of(holder) != family) continue;
        family_of(holder) = 0;
        const StackId process = level_at(processes_in(holder), 2);
        if (process != no_stack && stacks_[process].fate == Fate::none)
            stop({holder, process}, Fate::cancelled);
        return;
    }
}

// The code that fails knows what it holds, so none of it cleans up.
void Instant::fail_owner(Holder branch) {
    Holder holder = branch;
    while (stacks_[stack_in(holder)].role == Top::Role::branch) {
        stack_in(holder) = stacks_.emptied(stack_in(holder));
        holder = {true, family_of(holder) - 1};
    }
    if (!stacks_[stack_in(holder)].is_process()) hitwarp::fault("only a process can fail");
    const bool is_cancelled = stacks_[stack_in(holder)].fate == Fate::cancelled;
    stack_in(holder) = stacks_.emptied(stack_in(holder));
    stop({holder, stack_in(holder)}, is_cancelled ? Fate::cancelled : Fate::failed);
}

void Instant::reply(Holder holder, const std::optional<Value>& result) {
    while (stacks_[stack_in(holder)].role == Top::Role::branch &&
           !stacks_.is_in_own_call(stack_in(holder)))
        holder = {true, family_of(holder) - 1};
    if (!stacks_[stack_in(holder)].is_process() || stacks_.is_in_own_call(stack_in(holder)))
        hitwarp::fault(
            "only a process can reply, and no service that its own component has called");
    const auto [caller, process] = stacks_.after_reply(stack_in(holder), result);
    stack_in(holder) = process;
    const std::uint32_t family = std::exchange(family_of(holder), 0);
    if (caller != no_stack) send({state_->current, Area::mail, caller, family});
}

// Each stop moves entries, so the others are looked for anew.
void Instant::crash() {
    std::vector<Victim> victims = victims_of_crash();
    require_known_order(victims);
    for (; !victims.empty(); victims = victims_of_crash())
        stop(*std::ranges::min_element(victims, {}, [&](Victim each) { return turn_of(each); }),
             Fate::failed);
}

std::vector<Instant::Victim> Instant::victims_of_crash() const {
    std::vector<Victim> victims;
    for (const Holder holder : holders()) {
        for (StackId id = processes_in(holder); id != no_stack; id = stacks_[id].below) {
            const Top& top = stacks_[id];
            if (top.component == state_->current && top.is_process() && top.fate == Fate::none)
                victims.push_back({holder, id});
        }
    }
    return victims;
}

// Processes fail in the order of their arrival. The state has that within turns 1 and 2.
int Instant::turn_of(Victim victim) const {
    if (victim.holder.is_family || victim.level != stack_in(victim.holder)) return 0;
    const Area area = state_->entries[victim.holder.index].area;
    if (area == Area::announced) return 2;
    return area == Area::waiting && system_[state_->current].control.order == Control::Order::fcfs
               ? 1
               : 0;
}

// The order does not matter among those that have no effect, or the same one.
void Instant::require_known_order(const std::vector<Victim>& victims) {
    std::set<std::tuple<StackId, std::uint32_t, std::size_t>> effects;
    for (const auto& [holder, level] : victims) {
        if (turn_of({holder, level}) > 0) continue;
        const StackId caller = stacks_[level].below;
        const StackId stopped = stacks_.stopped(stack_in(holder), level, Fate::failed);
        if (holder.is_family || level != stack_in(holder)) {
            effects.emplace(level, family_of(holder),
                            2 * holder.index + (holder.is_family ? 1 : 2));
        } else if (stacks_.is_in_own_call(stopped)) {
            effects.emplace(stopped, family_of(holder), 0);
        } else if (caller != no_stack && stacks_[caller].role != Top::Role::ghost) {
            effects.emplace(caller, family_of(holder), 0);
        }
    }
    if (effects.size() > 1)
        refuse(
            fmt::format("{} may crash while it serves processes that differ, and the chain does "
                        "not remember which of them came first",
                        system_[state_->current].path));
}

void Instant::set_places(Integer places) {
    const Component& component = system_[state_->current];
    const Control& control = component.control;
    if (places < 0) hitwarp::fault("set_places: {} is negative", static_cast<double>(places));
    if (control.station.places == unlimited)
        hitwarp::fault("set_places needs a schedule with places, such as fcfs");
    if (control.order == Control::Order::roundrobin || control.order == Control::Order::prioprep)
        refuse(
            fmt::format("set_places changes {}, which has roundrobin or prioprep", component.path));
    Setting setting = states_.setting_of(*state_, state_->current);
    setting.places = places;
    states_.change(*state_, setting);
    fill_places();
}

void Instant::set_speed(double factor) {
    if (!(factor >= 0) || std::isinf(factor))
        hitwarp::fault("set_speed: the factor {} is negative or not finite", factor);
    Setting setting = states_.setting_of(*state_, state_->current);
    setting.factor = factor;
    states_.change(*state_, setting);
}

// A condition changes nothing, and its move ends with it.
bool Instant::wake_watcher() {
    for (std::size_t i = 0; may_watch_ && i < state_->entries.size(); ++i) {
        const Entry& entry = state_->entries[i];
        if (!entry.is_in(state_->current, Area::watching)) continue;
        family_ = entry.family;
        const bool stays = stacks_.move(entry.stack, *this).kind == Move::Kind::watch;
        commit();
        if (stays) continue;
        make_ready(unblock(i));
        return true;
    }
    return false;
}

}  // namespace hislang::solve
