// What the event loop sees of a `ParallelDriver` that takes no checkpoints of units. Each view is a
// class of its own, so that the loop is compiled for it.
#pragma once

#include "oopdes/parallel/parallel_driver.hpp"

namespace oopdes::detail {

// For an LSM that never rolls back.
class ParallelDriver::WithoutHistory {
public:
    explicit WithoutHistory(ParallelDriver& driver)
        : driver_(driver), events_(driver.lsm_.events) {}

    Event* get_next_event() const {
        Event* event = driver_.history_.first_event();
        if (!event || event->key >= driver_.bound_) return nullptr;
        events_.remove_first();
        return event;
    }
    static Event* get_express_event() { return nullptr; }
    void prefetch(Id) const {}

    bool may_pass_notes() const { return driver_.latest_.time < driver_.bound_.time; }
    static bool may_pass_note(SimProcess&, Time) { return true; }
    void before_note(SimProcess&) const {}
    void after_notes() const { driver_.latest_ = driver_.lsm_.running_key(); }

    void advance_time(const Event& event) const {
        driver_.since_gvt_.increments += driver_.latest_.time != event.key.time ? 1 : 0;
        driver_.latest_ = event.key;
    }

private:
    ParallelDriver& driver_;
    EventList& events_;
};

// For an LSM with a chronicle. Its events need not run in order: one that comes
// late for its own receiver is a straggler like any other.
class ParallelDriver::WithChronicle {
public:
    explicit WithChronicle(ParallelDriver& driver)
        : driver_(driver), lsm_(driver.lsm_), chronicle_(*driver.history_.chronicle()) {}

    [[gnu::always_inline]] Event* get_next_event() const {
        for (;;) {
            Event* event = lsm_.events.first();
            if (!event || event->key >= driver_.bound_) return nullptr;
            if (event->role != Role::own && event->role != Role::foreign) [[unlikely]] {
                driver_.attend_to(event);
            } else if (lsm_.process(event->key.receiver).now() >= event->key.time &&
                       chronicle_.is_late(event->key)) [[unlikely]] {
                driver_.rollback_.make_way_for(Key(event->key));
            } else {
                lsm_.events.remove_first();
                return event;
            }
        }
    }
    static Event* get_express_event() { return nullptr; }
    void prefetch(Id) const {}

    [[gnu::always_inline]] void advance_time(const Event& event) const {
        const Key& key = event.key;
        driver_.since_gvt_.increments += std::exchange(driver_.time_, key.time) != key.time ? 1 : 0;
        driver_.has_shown_ = false;
        if (key.time < driver_.horizon_.time()) {
            lsm_.store.close();
            driver_.history_.commit_at_once();
            driver_.latest_.time = std::max(driver_.latest_.time, key.time);
            return;
        }
        ++driver_.counters_.checkpoints;
        chronicle_.begin(key);
        lsm_.touch(key.receiver);
    }

    bool may_pass_notes() const {
        driver_.processed_before_notes_ = lsm_.processed();
        return driver_.time_ < driver_.bound_.time && lsm_.store.open_checkpoint();
    }
    // A straggler undoes a whole episode, even the part before it, which GVT may pass meanwhile. So
    // only the last event of an episode may have written or sent anything that others can see.
    bool may_pass_note(SimProcess& receiver, Time now) const {
        lsm_.prefetch_simprocess(&receiver);
        return !driver_.has_shown_ &&
               (receiver.now() < now || lsm_.store.is_saved(Lsm::slot(receiver).stamp));
    }
    void before_note(SimProcess& receiver) const { lsm_.touch(receiver); }
    void after_notes() const {
        if (lsm_.store.open_checkpoint()) driver_.extend(chronicle_.running());
    }

private:
    ParallelDriver& driver_;
    Lsm& lsm_;
    Chronicle& chronicle_;
};

}  // namespace oopdes::detail
