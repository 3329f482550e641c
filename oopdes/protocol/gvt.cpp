#include "oopdes/protocol/gvt.hpp"

#include <utility>

namespace oopdes::detail {

using Type = Control::Type;

Gvt::Gvt(std::uint32_t self, std::vector<std::uint32_t> ring, Outbox& outbox, Client& client)
    : self_(self),
      ring_(std::move(ring)),
      outbox_(outbox),
      client_(client),
      sent_(ring_.back() + 1),
      totals_(ring_.back() + 1) {}

void Gvt::send(std::uint32_t to, Control control) {
    if (to == self_) {
        receive(control);
    } else {
        outbox_.to(to).controls.push_back(std::move(control));
    }
}

// The own copy comes last, because handling it may send the next step.
void Gvt::broadcast(const Control& control) {
    for (const std::uint32_t lsm : ring_) {
        if (lsm != self_) send(lsm, control);
    }
    receive(control);
}

void Gvt::start() {
    broadcast({.type = Type::start, .round = finished_ + 1});
}

void Gvt::receive(const Control& control) {
    switch (control.type) {
        case Type::start: on_start(); break;
        case Type::acknowledge: on_acknowledge(control); break;
        case Type::stop:
            expected_ = control.counts.at(0).messages;
            reply_if_due();
            break;
        case Type::reply: on_reply(control); break;
        case Type::update: on_update(control); break;
        case Type::lines: break;
    }
}

void Gvt::on_start() {
    if (started_ != finished_) {
        start_is_early_ = true;
        return;
    }
    Control answer{.type = Type::acknowledge, .round = ++started_};
    for (const std::uint32_t lsm : ring_) {
        if (sent_[lsm] > 0) answer.counts.push_back({lsm, std::exchange(sent_[lsm], 0)});
    }
    colour_ ^= 1;
    least_sent_ = no_key;
    send(master(), std::move(answer));
}

void Gvt::on_acknowledge(const Control& control) {
    for (const auto& [lsm, messages] : control.counts) totals_.at(lsm) += messages;
    if (++answers_ < ring_.size()) return;
    answers_ = 0;
    estimate_ = {};
    for (const std::uint32_t lsm : ring_) {
        const Control::Count count{lsm, std::exchange(totals_[lsm], 0)};
        send(lsm, {.type = Type::stop, .round = started_, .counts = {count}});
    }
}

void Gvt::reply_if_due() {
    std::uint64_t& old_colour = received_[colour_ ^ 1];
    if (expected_ != old_colour) return;
    expected_.reset();
    old_colour = 0;
    Estimate estimate = client_.local_estimate();
    estimate.merge({.bound = least_sent_});
    send(master(), {.type = Type::reply, .round = started_, .estimate = estimate});
}

void Gvt::on_reply(const Control& control) {
    estimate_.merge(control.estimate);
    if (++answers_ < ring_.size()) return;
    answers_ = 0;
    broadcast({.type = Type::update, .round = started_, .estimate = estimate_});
}

void Gvt::on_update(const Control& control) {
    finished_ = started_;
    client_.on_gvt(finished_, control.estimate);
    if (std::exchange(start_is_early_, false)) on_start();
}

}  // namespace oopdes::detail
