// Component control: how a process moves from the announce queue through the three areas, and
// how its strands get their turns. Inline, because every event passes through here.
#pragma once

#include "hit/component.hpp"
#include "hit/meter.hpp"

namespace hit {

inline detail::StrandRef Component::make_process(std::uint32_t service, std::size_t size) {
    const StrandRef ref = StrandRef::make(size);
    const detail::Blueprint::Service& definition = blueprint_->services[service];
    detail::Strand& process = ref.edit_again();
    process.owner = ref;
    process.runs = definition.body->runs;
    process.number = ++arrivals_;
    process.service = static_cast<std::uint16_t>(service);
    process.causes = definition.causes;
    process.area = detail::Area::announced;
    process.announced = process.waiting_since = now();
    return ref;
}

inline void Component::announce(StrandRef process) {
    active_at_ = now();
    if (++population_ >= next_doubling_) [[unlikely]]
        note_growth();
    if (process->causes != 0 && meter_) meter_.edit().count_present(process->causes, 1, 0);
}

inline void Component::enter(StrandRef process) {
    ++inside_;
    process.edit().area = detail::Area::entry;
    if (process->runs == detail::Runs::on_entry) {
        hitwarp::current_place = process->place;
        blueprint_->services[process->service].body->run_without_stack(Process(process));
    } else if (schedule_) {
        schedule_->on_entry(Areas(*this), Process(process));
    } else {
        serve(process);
    }
}

inline void Component::change_serving(const detail::Strand& process, Integer change) {
    serving_ += change;
    clock_.set_serving(serving_, now());
    if (process.causes != 0 && meter_) meter_.edit().count_present(process.causes, 0, change);
}

inline void Component::serve(StrandRef ref) {
    detail::Strand& process = ref.edit();
    if (process.area != detail::Area::entry) [[unlikely]] {
        hitwarp::fault("a schedule can serve only a process of the entry area");
    }
    process.area = detail::Area::service;
    process.waited += now() - process.waiting_since;
    change_serving(process, 1);
    for (StrandRef strand = ref; strand; strand = strand->next_branch) {
        if (strand->doing == detail::Doing::spending) {
            clock_.add(strand, now());
        } else if (strand->doing == detail::Doing::paused) {
            make_ready(strand);
        }
    }
}

inline void Component::preempt(StrandRef ref, Preemption kind) {
    detail::Strand& process = ref.edit();
    if (process.area != detail::Area::service) {
        hitwarp::fault("a schedule can preempt only a process of the service area");
    }
    for (StrandRef strand = ref; strand; strand = strand->next_branch) {
        if (strand->doing != detail::Doing::spending) continue;
        clock_.remove(strand, now());
        if (kind == Preemption::repeat) strand.edit().work = strand->amount;
    }
    process.area = detail::Area::entry;
    process.waiting_since = now();
    change_serving(process, -1);
}

inline void Component::finish(StrandRef ref) {
    detail::Strand& process = ref.edit_again();
    process.area = detail::Area::exit;
    change_serving(process, -1);
    if (schedule_) schedule_->on_exit(Areas(*this), Process(ref));
    if (offer_) {
        exiting_.push_back(Process(ref));
    } else {
        leave(ref);
    }
}

inline void Component::leave(StrandRef ref) {
    const detail::Strand& process = *ref;
    --inside_;
    if (--population_ == 0) clock_.note_idle();
    if (meter_) meter_.edit().depart(process, now());
    if (process.caller != oopdes::nobody) send_return(process);
    if (process.result) process.result.free();
    ref.free();
}

inline void Component::make_ready(StrandRef ref) {
    detail::Strand& strand = ref.edit();
    strand.doing = detail::Doing::ready;
    strand.next_ready = {};
    (first_ready_ ? last_ready_.edit().next_ready : first_ready_) = ref;
    last_ready_ = ref;
}

inline void Component::run(StrandRef ref) {
    detail::Strand& strand = ref.edit();
    active_at_ = now();
    if (strand.owner->area == detail::Area::entry) {
        strand.doing = detail::Doing::paused;
        return;
    }
    if (strand.runs == detail::Runs::step) {
        strand.code(ref);
        return;
    }
    if (strand.runs == detail::Runs::service || strand.runs == detail::Runs::code) {
        run_on_stack(ref);
        if (strand.coroutine.suspended()) return;
        const bool is_process = strand.is_process();
        end_strand(ref);
        if (!is_process) return;
    } else if (strand.runs == detail::Runs::brief) {
        run_briefly(ref);
        if (strand.runs == detail::Runs::tail) return;
    } else if (strand.runs == detail::Runs::tail) {
        note_ended(ref);
    }
    finish(ref);
}

inline void Component::note_begun(StrandRef ref) {
    detail::Strand& strand = ref.edit_again();
    strand.older = std::exchange(newest_begun_, ref);
    if (strand.older) strand.older.edit().newer = ref;
}

inline void Component::note_ended(StrandRef ref) {
    const detail::Strand& strand = *ref;
    (strand.newer ? strand.newer.edit().older : newest_begun_) = strand.older;
    if (strand.older) strand.older.edit().newer = strand.newer;
}

inline void Component::run_briefly(StrandRef ref) {
    detail::Strand& strand = ref.edit_again();
    running_ = ref;
    hitwarp::current_place = strand.place;
    blueprint_->services[strand.service].body->run_without_stack(Process(ref));
    running_ = {};
    if (strand.doing == detail::Doing::ready) return;
    strand.runs = detail::Runs::tail;
    note_begun(ref);
}

inline void Component::run_on_stack(StrandRef ref) {
    detail::Strand& strand = ref.edit_again();
    running_ = ref;
    hitwarp::current_place = strand.place;
    if (strand.parent) [[unlikely]] {
        run_branch(ref);
    } else if (strand.coroutine.suspended()) {
        strand.coroutine.resume();
    } else {
        start_coroutine(ref);
    }
    running_ = {};
}

inline bool Component::is_unsettled() const {
    return first_ready_ || !exiting_.empty() || !announced_.empty();
}

inline detail::StrandRef Component::running(const char* action) const {
    if (!running_ || detail::current_component != this) [[unlikely]]
        reject_wait(action);
    return running_;
}

// The caller then calls `wait`.
inline void Component::begin_wait(detail::Doing doing) {
    detail::Strand& strand = running_.edit_again();
    strand.doing = doing;
    strand.place = hitwarp::current_place;
}

}  // namespace hit
