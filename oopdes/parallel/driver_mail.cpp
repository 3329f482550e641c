// What a `ParallelDriver` does with the mail that comes, and with the messages that leave a unit.
#include <cmath>

#include "lib/invariant.hpp"
#include "oopdes/parallel/parallel_driver.hpp"

namespace oopdes::detail {

void ParallelDriver::exchange_mail() {
    const TaskScope task(Task::communication);
    link_.receive(inbox_);
    if (!inbox_.empty()) open_mail();
    const bool is_due = !committer_.ending() && is_gvt_due();
    if (is_due && rounds_.may_start()) rounds_.start();
    outbox_.flush();
    // On a shared core each step of a round would take a time slice, and the history pile up.
    if (is_due && filters_.keeps_history()) link_.give_way();
}

void ParallelDriver::open_mail() {
    inbox_.for_each_event([&](const Envelope& envelope, hitwarp::Bytes payload) {
        rounds_.note_received(envelope.colour);
        if (!committer_.ending()) accept(envelope, payload);
    });
    for (const ControlMessage& control : inbox_.controls) {
        if (control.topic == Topic::lines) {
            committer_.receive_lines(control);
        } else if (control.topic == Topic::gvt) {
            rounds_.receive(control);
        } else if (control.topic == Topic::promise) {
            horizon_.receive(control);
        } else if (!committer_.ending()) {
            filters_.post_message(control);
        }
    }
    inbox_.clear();
    rounds_.reply_if_due();
}

void ParallelDriver::post_event(Event* event) {
    const TaskScope task(Task::communication);
    has_shown_ = true;
    const bool keeps_history = filters_.keeps_history();
    if (!keeps_history || !rollback_.was_sent_before(*unit_, *event)) {
        event->serial = ++serial_;
        if (lsm_.store.open_checkpoint()) rollback_.remember(*event);
        send(Envelope::of(*event), event->bytes());
    }
    lsm_.store.discard(event);
}

void ParallelDriver::send(const Envelope& envelope, hitwarp::Bytes payload) {
    const std::uint32_t to = lsm_.location(envelope.key.receiver).lsm;
    if (to == lsm_.index()) return accept(envelope, payload);
    // A message past the end holds GVT just short of it. So nothing is in flight after the last
    // round, and that round knows whether any event is left.
    const Key& end = halts_.end();
    Envelope coloured = envelope;
    coloured.colour = rounds_.note_sent(
        to, envelope.key < end ? envelope.key : Key::last_at(std::nextafter(end.time, -forever)));
    outbox_.to(to).add(coloured, payload);
    if (envelope.is_anti != 0) return;
    filters_.post_event(envelope.key, to);
    if (++share_.messages % Profile::messages_per_note == 0) profile_.note_talk(envelope.key);
}

void ParallelDriver::accept(const Envelope& envelope, hitwarp::Bytes payload) {
    HITWARP_ALWAYS(envelope.key >= committer_.gvt());
    if (envelope.is_anti != 0) filters_.check_optimism();
    Event* event = envelope.open(payload, lsm_.store);
    const bool keeps_history = filters_.keeps_history();
    if (!keeps_history && latest_ >= event->key)
        filters_.admit_late(*event, latest_.time, counters_);
    lsm_.events.push(event);
    if (notices_) notices_->add(event->key);
    if (envelope.is_anti != 0) history_.note_garbage(2);
    if (keeps_history) rollback_.make_way_for(envelope.key);
}

void ParallelDriver::on_rollback(const Key& straggler, std::uint64_t undone) {
    if (plan_.profiles && !committer_.ending()) ++profile_.rollbacks[straggler.receiver];
    // The key of the run's end may have no receiver.
    tuner_.note_rollback(
        undone, !committer_.ending() && history_.is_inland(history_.unit_of(straggler.receiver)));
    update_bound();
}

}  // namespace oopdes::detail
