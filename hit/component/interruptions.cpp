#include "hit/component/interruptions.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "hit/component/ledger.hpp"
#include "hit/component/returns.hpp"
#include "hit/measure/meter.hpp"

namespace hit::detail {
namespace {

void free_result(StrandRef strand) {
    if (const auto result = std::exchange(strand.edit().result, {})) result.free();
}

StrandRef running_strand(const char* action) {
    if (!strands.running()) hitwarp::fault(fmt::format("only a process can {}", action));
    return strands.running();
}

}  // namespace

Interruptions Interruptions::here(const char* action) {
    if (!oopdes::detail::current_store || !current_component)
        hitwarp::fault(fmt::format("only a component can {}, once the run has begun", action));
    return Interruptions(*current_component);
}

void Interruptions::reject_unadjustable() {
    hitwarp::fault("this needs a component that was given hit::adjustable()");
}

// Stopping.

void Interruptions::stop(StrandRef strand, bool keeps_calls) {
    if (has(strand, Flag::doomed | Flag::stopped)) return;
    set_flags(strand, Flag::doomed);
    if (control_.machinery()) control_.machinery()->timer.may_ring_in_vain = true;
    if (strand == strands.running()) {
        strands.begin_wait(Doing::paused);
    } else if (strand->doing == Doing::joining) {
        oopdes::Id left = strand->awaited;
        for (StrandRef other = next_branch_of(strand); left > 0; other = next_branch_of(other)) {
            if (other->parent() != strand) continue;
            stop(other, keeps_calls);
            --left;
        }
        return;
    } else {
        end_wait(strand, keeps_calls);
    }
    if (strand->doing != Doing::ready) strands.make_ready(strand);
}

void Interruptions::end_wait(StrandRef strand, bool keeps_calls) {
    const Doing doing = strand->doing;
    if ((doing == Doing::holding || doing == Doing::calling) && !strand->is_cancellable())
        hitwarp::fault(
            "a process cannot fail while other branches wait, unless they are in a race");
    if (doing == Doing::holding) deadlines().remove(strand);
    if (doing == Doing::calling) self_.calls_.give_up(self_, strand, keeps_calls);
    if (doing == Doing::spending && owner_of(strand)->area == Area::service)
        control_.stop_spending(strand, self_.now());
    if (has(strand, Flag::watches)) stop_watching(strand);
    if (has(strand, Flag::has_grant)) {
        const auto grant = std::bit_cast<oopdes::Ref<Blob>>(strand->work);
        Calls::send(self_, strand->awaited, MessageKind::give_back, {grant.extra()});
    }
}

// `why` is a flag. One that is finished already is left alone.
void Interruptions::stop_process(StrandRef process, unsigned why) {
    const bool is_kept = has(process, Flag::kept);
    if (process->area == Area::exit || has(process, Flag::cancelled | Flag::failing | Flag::ended))
        return;
    set_flags(process, why);
    if (process->area == Area::announced) {
        set_flags(process, Flag::doomed);
        if (control_.accepts_all()) return;  // it has just been created, and enters next
        control_.unqueue(process);
        self_.enter_by_procedures(process);
    } else if (is_kept && !self_.forget_kept_process(Process(process))) {
        set_flags(process, Flag::doomed);
    } else {
        stop(process, false);
    }
}

// Siblings were started in a row, so they stand together in their owner's list.
void Interruptions::win_race(bool keeps_calls) {
    const StrandRef winner = strands.running();
    const StrandRef head = winner->owner()->first_within();
    StrandRef first = winner;
    while (first != head && first->previous->parent() == winner->parent()) first = first->previous;
    for (StrandRef other = first; other && other->parent() == winner->parent();
         other = next_branch_of(other)) {
        if (other == winner) continue;
        stop(other, keeps_calls);
        if (winner->is_traced()) Trails(self_).lose_race(other, winner);
    }
}

// The code that fails knows what it holds, so none of it cleans up.
void Interruptions::fail() {
    StrandRef strand = running_strand("fail");
    const StrandRef owner = owner_of(strand);
    if (!owner->is_process()) hitwarp::fault("only a process can fail");
    for (;; strand = strand->parent()) {
        clear_flags(strand, Flag::doomed | Flag::stopped);
        set_flags(strand, Flag::skips_cleanup);
        if (strand == owner) break;
    }
    set_flags(owner, Flag::failing);
    stop(owner, false);
}

bool Interruptions::crash() {
    if (!control_.is_adjustable()) reject_unadjustable();
    std::vector<Machinery::OnRoll> present;
    {
        const hitwarp::OutsideArena outside;
        std::ranges::copy_if(control_.make_rarities().roll.slots(), std::back_inserter(present),
                             [](const auto& entry) { return static_cast<bool>(entry); });
    }
    std::ranges::sort(present, {}, &Machinery::OnRoll::number);
    for (const auto& [number, process] : present) stop_process(process, Flag::failing);
    return strands.running() && has(strands.running(), Flag::doomed);
}

// Coming and going.

[[gnu::noinline]] void Interruptions::enrol(StrandRef process) {
    set_flags(process, Flag::on_roll);
    process.edit().nesting |= Job::cancellable;
    control_.make_rarities().roll.put({process->number, process});
}

// A creator has yet to write the arguments, so its record goes a moment later.
[[gnu::noinline]] bool Interruptions::turns_away(StrandRef process) {
    if (!control_.machinery()->accept->procedure->turns_away(Areas(self_))) return false;
    self_.active_at_ = self_.now();
    if (control_.meter) control_.meter.edit().count_loss(Source::rejected, process->causes);
    if (process->caller != oopdes::nobody) {
        Calls::send_failure(self_, process.as<Job>());
        return true;
    }
    Strand& strand = process.edit();
    strand.runs = Runs::tick;
    strand.area = Area::uncontrolled;
    strand.code = [](StrandRef refused) { refused.free(); };
    strands.make_ready(process);
    return true;
}

[[gnu::noinline]] bool Interruptions::sees_off(StrandRef process) {
    if (has(process, Flag::on_roll)) control_.make_rarities().roll.erase({process->number, {}});
    const bool is_lost = has(process, Flag::cancelled | Flag::failing);
    if (process->is_traced())
        is_lost ? Trails(self_).forget(process) : Trails(self_).leave(process);
    if (!is_lost) return false;
    const Source loss = has(process, Flag::cancelled) ? Source::cancelled : Source::failures;
    if (control_.meter) control_.meter.edit().count_loss(loss, process->causes);
    free_result(process);
    Calls::send_failure(self_, process.as<Job>());
    return true;
}

std::byte* Interruptions::call_here(Address service, std::size_t size) {
    const StrandRef caller = running_strand("call a service");
    if (service.component != self_.id())
        hitwarp::fault("only a service of the same component can run in the caller's process");
    const Body& body = self_.interface_->services[service.service];
    if (body.runs == Runs::on_entry) hitwarp::fault("a service that runs on entry needs a process");
    if (caller->depth() >= Calls::deepest)
        hitwarp::fault("runaway recursion: service calls are nested {} deep", Calls::deepest);
    oopdes::pulse();
    return strands.call_here(body, size, ++self_.numbered_);
}

// The process goes on, so another record returns in its place.
void Interruptions::reply(hitwarp::Bytes result) {
    StrandRef process = running_strand("reply");
    while (process->runs == Runs::branch || process->runs == Runs::step_branch)
        process = process->parent();
    if (!process->is_process())
        hitwarp::fault(
            "only a process can reply, and no service that its own component has called");
    if (has(process, Flag::replied)) hitwarp::fault("this process has replied already");
    set_flags(process, Flag::replied);
    const StrandRef substitute = Strands::make_uncontrolled(Runs::tick, nullptr, self_.id(), 0);
    Strand& job = substitute.edit_again();
    job.ticket = process->ticket;
    job.nesting = process->nesting;
    job.caller = std::exchange(process.edit().caller, oopdes::nobody);
    if (!result.empty()) Calls::copy(Strands::make_result(substitute, result.size()), result);
    if (process->is_traced()) Trails(self_).hand_back(process, substitute);
    Calls::send_return(self_, substitute.as<Job>(), job.result);
}

// Waiting for a condition.

bool Interruptions::keeps_waiting(bool condition) {
    const StrandRef strand = running_strand("wait");
    if (condition) {
        if (has(strand, Flag::watches)) stop_watching(strand);
        return false;
    }
    if (!has(strand, Flag::watches)) control_.make_rarities().watchers.push_back(strand);
    set_flags(strand, Flag::watches);
    strands.begin_wait(Doing::watching);
    return true;
}

void Interruptions::stop_watching(StrandRef strand) {
    Machinery::Rarities& rarities = control_.make_rarities();
    const std::span<const StrandRef> all = rarities.watchers.values();
    for (auto at = static_cast<std::size_t>(std::ranges::find(all, strand) - all.begin());
         at + 1 < all.size(); ++at)
        rarities.watchers.set(at, all[at + 1]);
    rarities.watchers.truncate(all.size() - 1);
    ++rarities.watches_ended;
    clear_flags(strand, Flag::watches);
}

// Each gets a turn to test its condition. One that goes on may change those of the others.
[[gnu::noinline]] void Interruptions::try_watchers() {
    const Machinery::Rarities& rarities = control_.make_rarities();
    const Time active_at = self_.active_at_;
    const std::uint64_t ended_before = rarities.watches_ended;
    for (std::size_t next = 0; next < rarities.watchers.size();) {
        const StrandRef watcher = rarities.watchers[next++];
        if (owner_of(watcher)->area == Area::entry) continue;
        const std::uint64_t ended = rarities.watches_ended;
        strands.make_ready(watcher);
        self_.settle();
        if (rarities.watches_ended != ended) next = 0;
    }
    if (rarities.watches_ended == ended_before) self_.active_at_ = active_at;
}

// Holds that can be cancelled.

Deadlines& Interruptions::deadlines() {
    oopdes::Ref<Deadlines>& deadlines = self_.calls_.ledger().deadlines;
    if (!deadlines) deadlines = oopdes::Ref<Deadlines>::make();
    return deadlines.edit();
}

[[gnu::noinline]] void Interruptions::begin_hold(Time end) {
    deadlines().add(strands.running(), end);
    strands.begin_wait(Doing::holding);
    set_timer();
}

void Interruptions::set_timer() {
    if (const Time time = deadlines().set_timer(self_.now()); time < oopdes::forever)
        oopdes::detail::current_lsm->remind(self_, time, MessageKind::deadline, nullptr);
}

// It may come after the model's end, so it must not advance the meter.
bool Interruptions::passes_idle_deadline() {
    if (deadlines().has_ended(self_.now())) return false;
    deadlines().note_ring();
    set_timer();
    return true;
}

void Interruptions::take_deadline() {
    const std::uint64_t latest = deadlines().note_ring();
    while (const StrandRef strand = deadlines().take_ended(self_.now(), latest)) {
        strands.make_ready(strand);
        self_.settle();
    }
    set_timer();
}

// Messages.

// Its process may be preempted, and lose a race before it has seen the grant.
void Interruptions::take_grant(const oopdes::Message& message) {
    const hitwarp::Bytes grant = message.bytes().subspan(sizeof(oopdes::Ticket));
    const StrandRef strand = self_.calls_.redeem(self_, message);
    if (!strand) return Calls::send(self_, message.sender(), MessageKind::give_back, {grant});
    const hitwarp::Bytes result =
        grant.subspan(sizeof(Grant) + hitwarp::Reader(grant).read<Grant>().size_of_arguments);
    if (!result.empty()) Calls::copy(Strands::make_result(strand, result.size()), result);
    const auto kept = oopdes::Ref<Blob>::make(grant.size());
    Calls::copy(kept.edit_extra(), grant);
    strand.edit().work = std::bit_cast<double>(kept);
    set_flags(strand, Flag::has_grant);
    strands.make_ready(strand);
}

void Interruptions::take_adjustment(const oopdes::Message& message) {
    const auto& call = head_of<CallHead>(message);
    hitwarp::current_place = call.place;
    hitwarp::Reader arguments(message.bytes().subspan(sizeof call));
    const auto service = static_cast<std::uint32_t>(message.kind() - MessageKind::call);
    if (!control_.is_adjustable()) reject_unadjustable();
    self_.active_at_ = self_.now();
    if (service == Adjustment::set_places) set_places(arguments.read<Integer>());
    if (service == Adjustment::set_speed) set_speed(arguments.read<double>());
    if (service == Adjustment::crash) crash();
    self_.settle();
    Calls::send(self_, message.sender(), MessageKind::reply,
                {message.bytes().first(sizeof call.ticket)});
}

[[gnu::noinline]] void Interruptions::take(const oopdes::Message& message) {
    switch (message.kind()) {
        case MessageKind::deadline: return take_deadline();
        case MessageKind::grant: return take_grant(message);
        case MessageKind::cancel: return take_cancel(message);
        case MessageKind::give_back: return take_back(message.bytes());
        case MessageKind::failure:
            if (const StrandRef strand = self_.calls_.redeem(self_, message)) {
                strand.edit().last_call_failed = true;
                strands.make_ready(strand);
            }
            return;
        default: return take_adjustment(message);
    }
}

// What has been granted runs its course, and is given back by its caller.
void Interruptions::take_cancel(const oopdes::Message& message) {
    const StrandRef process = self_.calls_.find_open(message).as<Strand>();
    if (!process) return;
    if (process->body->is_grant && !has(process, Flag::kept) && process->area != Area::announced)
        return;
    self_.calls_.forget_caller(process.as<Job>());
    stop_process(process, Flag::cancelled);
}

void Interruptions::take_back(hitwarp::Bytes grant) {
    hitwarp::Reader reader(grant);
    const auto [service, size_of_arguments] = reader.read<Grant>();
    self_.active_at_ = self_.now();
    self_.take_back_grant(service, hitwarp::Reader(reader.rest().first(size_of_arguments)),
                          reader.rest().subspan(size_of_arguments));
}

std::string Interruptions::describe(oopdes::Kind kind) {
    switch (kind) {
        case MessageKind::cancel: return "cancel";
        case MessageKind::failure: return "failure";
        case MessageKind::grant: return "return";
        case MessageKind::give_back: return "give back";
        default: return "deadline";
    }
}

}  // namespace hit::detail
