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

// What only a component needs that has control procedures, or in which work is spent.
struct Machinery {
    struct Order {
        std::uint64_t process;
        std::uint64_t branch;

        bool operator<(const Order& other) const {
            return process != other.process ? process < other.process : branch < other.branch;
        }
    };

    template <class Procedure>
    struct Gate {
        std::unique_ptr<Procedure> procedure;
        ProcessQueue queue;
    };

    struct OnRoll {
        std::uint64_t number = 0;
        StrandRef process;

        explicit operator bool() const { return static_cast<bool>(process); }
        std::uint64_t hash() const { return number; }
        bool same_key(const OnRoll& other) const { return number == other.number; }
    };

    // What few components need.
    struct Rarities {
        oopdes::Array<StrandRef> watchers;  // in order
        std::uint64_t watches_ended = 0;
        bool has_changed_places = false;
        bool is_adjustable = false;
        oopdes::Table<OnRoll> roll;  // then all its processes
    };

    Timer timer;
    std::unique_ptr<Rarities> rarities;
    Time alarm_at = oopdes::forever;
    std::unique_ptr<Schedule> schedule;  // null stands for the default
    std::unique_ptr<Gate<Accept>> accept;
    std::unique_ptr<Gate<Offer>> offer;
    std::unique_ptr<Dispatch> dispatch;
    WorkClock<Order, oopdes::ErasableHeap> clock;
};

class ComponentControl {
public:
    void adopt(std::unique_ptr<Accept> accept);
    void adopt(std::unique_ptr<Schedule> schedule);
    void adopt(std::unique_ptr<Dispatch> dispatch);
    void adopt(std::unique_ptr<Offer> offer);
    void adopt(std::unique_ptr<Adjustable>) { make_rarities().is_adjustable = true; }

    // Null until it is first needed.
    Machinery* machinery() const { return machinery_.get(); }
    Machinery& make_machinery();
    Machinery::Rarities& make_rarities();
    bool is_adjustable() const {
        return machinery_ && machinery_->rarities && machinery_->rarities->is_adjustable;
    }

    // How many can be served at full speed: 0 if there is no limit, or none that has stayed.
    Integer places() const;
    void set_places(Integer places, Areas areas);
    void set_speed(double factor, Time now);

    Integer population() const { return population_; }
    Integer inside() const { return population_ - announced_; }
    Integer serving() const { return serving_; }
    double utilization() const {
        return machinery_ ? machinery_->clock.pace.utilization(serving_) : serving_;
    }

    // The steps of a process, in their order. One that need not wait for `accept` skips the queue.
    void announce(StrandRef process) { count_arrival(process->causes); }
    bool accepts_all() const { return !machinery_ || !machinery_->accept; }
    void queue(StrandRef process) {
        ++announced_;
        if (accepts_all()) return strands.created.push(process);
        machinery_->accept->queue.push_back(Process(process));
    }
    StrandRef take_accepted(Areas areas);
    void unqueue(StrandRef process);  // for a component that has an `accept`

    // The next three steps in one, where there is no machinery.
    void serve_at_once(StrandRef process) {
        process.edit().area = Area::service;
        count_serving(process->causes, 1);
    }
    static void enter(StrandRef process) {
        HITWARP_DEBUG(process->area == Area::announced);
        process.edit().area = Area::entry;
    }
    // False if there is no schedule to ask, so that the process is to be served at once.
    bool hand_to_schedule(StrandRef process, Areas areas) {
        if (!machinery_ || !machinery_->schedule) return false;
        machinery_->schedule->on_entry(areas, Process(process));
        return true;
    }
    void serve(StrandRef ref, Time now);
    void preempt(StrandRef ref, Preemption kind, Time now);
    void spend(StrandRef strand, Time now) {
        strand.edit();
        make_machinery().clock.add(strand.as<Job>(), order_of(strand), now);
    }
    void stop_spending(StrandRef strand, Time now) {
        machinery_->clock.remove(strand.as<Job>(), order_of(strand), now);
    }

    // For a process that has ended in the entry area. True if it may leave at once.
    bool withdraw(StrandRef process, Areas areas);

    // True if the process may leave at once. Otherwise it waits for `offer`.
    bool finish(StrandRef ref, Time now, Areas areas) {
        HITWARP_DEBUG(ref->area == Area::service && !next_branch_of(ref));
        Strand& process = ref.edit_again();
        process.doing = Doing::ready;
        process.area = Area::exit;
        count_serving(ref->causes, -1);
        return !machinery_ || finish_by_procedures(ref, now, areas);
    }
    StrandRef take_offered(Areas areas);
    void leave([[maybe_unused]] StrandRef process) {
        HITWARP_DEBUG(process->area == Area::exit && inside() > serving_);
        if (count_departure() && machinery_) machinery_->clock.pace.rounding.note_idle();
    }

    // The counting alone, which a `PlainServer` shares. The last returns whether none is left.
    void count_arrival(std::uint64_t causes) {
        ++population_;
        if (meter && causes != 0) [[unlikely]]
            count_causes(causes, 1, 0);
    }
    void count_serving(std::uint64_t causes, int change) {
        serving_ += change;
        HITWARP_DEBUG(serving_ >= 0 && serving_ <= inside());
        if (meter && causes != 0) [[unlikely]]
            count_causes(causes, 0, change);
    }
    bool count_departure() { return --population_ == 0; }

    bool has_gates() const { return machinery_ && (machinery_->accept || machinery_->offer); }

    void ring_alarm(Areas areas) {
        machinery_->alarm_at = oopdes::forever;
        machinery_->schedule->on_alarm(areas);
    }

    // Walks the queues, and holds them against the counts.
    bool is_consistent() const;

    oopdes::Ref<Meter> meter;  // if the component is measured

private:
    static Machinery::Order order_of(StrandRef strand) {
        return {owner_of(strand)->number, strand->number};
    }
    bool pass_to_offer(StrandRef process);
    bool finish_by_procedures(StrandRef ref, Time now, Areas areas);
    void count_causes(std::uint64_t causes, Integer population, Integer serving) const;

    std::unique_ptr<Machinery> machinery_;
    std::int32_t population_ = 0;
    std::int32_t serving_ = 0;
    std::int32_t announced_ = 0;  // in a queue
};

inline StrandRef ComponentControl::take_accepted(Areas areas) {
    if (!strands.created.empty()) {
        --announced_;
        return strands.created.pop();
    }
    if (accepts_all()) return {};
    auto& [procedure, queue] = *machinery_->accept;
    if (queue.empty() || !procedure->accepts(areas, queue.front())) return {};
    --announced_;
    return queue.pop_front().ref_;
}

inline void ComponentControl::serve(StrandRef ref, Time now) {
    Strand& process = ref.edit();
    if (process.area != Area::entry) [[unlikely]] {
        hitwarp::fault("a schedule can serve only a process of the entry area");
    }
    process.area = Area::service;
    process.waited += now - process.waiting_since;
    count_serving(process.causes, 1);
    if (machinery_) machinery_->clock.set_serving(serving_, now);
    for (StrandRef strand = ref; strand; strand = next_branch_of(strand)) {
        if (strand->doing == Doing::spending) {
            spend(strand, now);
        } else if (strand->doing == Doing::paused) {
            strands.make_ready(strand);
        }
    }
}

inline StrandRef ComponentControl::take_offered(Areas areas) {
    if (!machinery_ || !machinery_->offer) return {};
    auto& [procedure, queue] = *machinery_->offer;
    if (queue.empty() || !procedure->offers(areas, queue.front())) return {};
    return queue.pop_front().ref_;
}

inline Machinery& ComponentControl::make_machinery() {
    if (!machinery_) [[unlikely]]
        machinery_ = std::make_unique<Machinery>();
    return *machinery_;
}

}  // namespace hit::detail
