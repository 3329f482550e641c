// Time Warp's way back: rollback, coasting forward and cancellation.
//
// A straggler or an anti-message rolls its unit back to the latest checkpoint before it. The events
// up to it then run again, and the messages that they send are recognized and dropped. What later
// events had sent is cancelled by anti-messages: at once if cancellation is aggressive, and if it
// is lazy, only when the event has had its turn again and not sent the same.
// With a chronicle, episodes are undone instead of units, and cancellation is lazy.
#pragma once

#include <cstdint>
#include <vector>

#include "oopdes/parallel/history.hpp"

namespace oopdes::detail {

class Rollback {
public:
    class Client {
    public:
        virtual ~Client() = default;
        // The receiver may be on this LSM, and then this leads to `make_way_for`.
        virtual void send(const Envelope& envelope, hitwarp::Bytes payload) = 0;
        virtual void on_rollback(const Key& straggler, std::uint64_t undone) = 0;
        // For an event that may have halted the run.
        using IsUndone = hitwarp::FunctionRef<bool(const Key&)>;
        virtual void on_undoing(IsUndone) {}
    };

    Rollback(Lsm& lsm, History& history, Cancellation cancellation, Counters& counters,
             Client& client);

    // For a message that the running event sends out of its unit. True if an undone run of the
    // event has sent this very message, so that its receiver need never hear of the rollback.
    bool was_sent_before(Unit& unit, const Event& message);

    // Otherwise the sender keeps a copy, to cancel it by.
    void remember(const Event& message);

    // Undoes whatever the receiver's unit has done from `key` on.
    void make_way_for(const Key& key);

    // For a reminder of lazy cancellation that has come up in the event list.
    void review(Event* reminder);

    // For when no unit has a past: settles at once what lazy cancellation has left open.
    void cancel_doubtful();

    // Takes back what has run past the end of the run. Nothing needs cancelling any more.
    void rewind_all(const Key& end);

private:
    void rewind(Unit& unit, const Key& straggler);
    void rewind_episodes(const Key& straggler, bool all);
    void plan_review(const Event& sent);
    void cancel_from(Unit& unit, const Key& straggler);
    void cancel(Event* sent);
    [[noreturn]] void reject_unrepeatable(const Key& cause) const;

    Lsm& lsm_;
    History& history_;
    Counters& counters_;
    Client& client_;
    bool is_lazy_;
    std::vector<Event*> to_cancel_;
};

}  // namespace oopdes::detail
