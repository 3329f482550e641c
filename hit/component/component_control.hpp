// Component control: how a process moves from the announce queue through the three areas, as the
// four procedures of control.hpp decide. It counts who is where, and keeps the work that is being
// done. Inline, because every event passes through here.
#pragma once

#include <memory>

#include "hit/component/control.hpp"
#include "hit/component/strands.hpp"
#include "hit/component/work_clock.hpp"

namespace hit::detail {

struct Meter;

class ComponentControl {
public:
    void adopt(std::unique_ptr<Accept> accept) { accept_ = std::move(accept); }
    void adopt(std::unique_ptr<Schedule> schedule) { schedule_ = std::move(schedule); }
    void adopt(std::unique_ptr<Dispatch> dispatch);
    void adopt(std::unique_ptr<Offer> offer) { offer_ = std::move(offer); }

    Integer population() const { return population_; }
    Integer inside() const { return inside_; }
    Integer serving() const { return serving_; }
    double utilization() const { return clock.utilization(serving_); }

    // The steps of a process, in their order. One that need not wait for `accept` skips the queue.
    void announce(StrandRef process) { count_arrival(process->causes); }
    bool accepts_all() const { return !accept_; }
    void queue(StrandRef process) { announced_.push_back(Process(process)); }
    StrandRef take_accepted(Areas areas) {
        if (announced_.empty() || (accept_ && !accept_->accepts(areas, announced_.front())))
            return {};
        return announced_.pop_front().ref_;
    }

    void enter(StrandRef process) {
        HITWARP_DEBUG(process->area == Area::announced && inside_ < population_);
        count_entry();
        process.edit().area = Area::entry;
    }
    // False if there is no schedule to ask, so that the process is to be served at once.
    bool hand_to_schedule(StrandRef process, Areas areas) {
        if (schedule_) schedule_->on_entry(areas, Process(process));
        return schedule_ != nullptr;
    }
    void serve(StrandRef ref, Time now, Strands& strands);
    void preempt(StrandRef ref, Preemption kind, Time now);

    // True if the process may leave at once. Otherwise it waits for `offer`.
    bool finish(StrandRef ref, Time now, Areas areas);
    StrandRef take_offered(Areas areas) {
        if (exiting_.empty() || !offer_->offers(areas, exiting_.front())) return {};
        return exiting_.pop_front().ref_;
    }
    void leave([[maybe_unused]] StrandRef process) {
        HITWARP_DEBUG(process->area == Area::exit && inside_ > serving_);
        count_departure();
    }

    // The counting alone, which a `PlainServer` shares.
    void count_arrival(std::uint64_t causes) {
        ++population_;
        if (causes != 0 && meter) count_causes(causes, 1, 0);
    }
    void count_entry() { ++inside_; }
    void change_serving(std::uint64_t causes, int change, Time now) {
        serving_ += change;
        HITWARP_DEBUG(serving_ >= 0 && serving_ <= inside_);
        clock.set_serving(serving_, now);
        if (causes != 0 && meter) count_causes(causes, 0, change);
    }
    void count_departure() {
        --inside_;
        if (--population_ == 0) clock.note_idle();
    }

    // The number of places, if all it does is to serve so many in their order.
    std::optional<Integer> plain_places() const;

    bool has_queues() const { return !exiting_.empty() || !announced_.empty(); }

    Time alarm() const { return alarm_at_; }
    void set_alarm(Time time) { alarm_at_ = time; }
    void ring_alarm(Areas areas) {
        alarm_at_ = oopdes::forever;
        schedule_->on_alarm(areas);
    }

    // Walks the queues, and holds them against the counts.
    bool is_consistent() const;

private:
    void count_causes(std::uint64_t causes, Integer population, Integer serving) const;

    // In the order of how often they are needed, so that an event touches few cache lines.
    std::int32_t population_ = 0;
    std::int32_t inside_ = 0;
    std::int32_t serving_ = 0;

public:
    oopdes::Ref<Meter> meter;  // if the component is measured
    WorkClock clock;

private:
    std::unique_ptr<Dispatch> dispatch_;  // null stands for the default
    std::unique_ptr<Accept> accept_;
    std::unique_ptr<Schedule> schedule_;
    std::unique_ptr<Offer> offer_;
    ProcessQueue announced_;
    ProcessQueue exiting_;
    Time alarm_at_ = oopdes::forever;
};

inline void ComponentControl::serve(StrandRef ref, Time now, Strands& strands) {
    Strand& process = ref.edit();
    if (process.area != Area::entry) [[unlikely]] {
        hitwarp::fault("a schedule can serve only a process of the entry area");
    }
    process.area = Area::service;
    process.waited += now - process.waiting_since;
    change_serving(process.causes, 1, now);
    for (StrandRef strand = ref; strand; strand = strand->next_branch) {
        if (strand->doing == Doing::spending) {
            clock.add(strand, now);
        } else if (strand->doing == Doing::paused) {
            strands.make_ready(strand);
        }
    }
}

inline bool ComponentControl::finish(StrandRef ref, Time now, Areas areas) {
    Strand& process = ref.edit_again();
    HITWARP_DEBUG(process.area == Area::service && !process.next_branch);
    process.area = Area::exit;
    change_serving(process.causes, -1, now);
    if (schedule_) schedule_->on_exit(areas, Process(ref));
    if (offer_) exiting_.push_back(Process(ref));
    return !offer_;
}

}  // namespace hit::detail
