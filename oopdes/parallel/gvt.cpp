#include "oopdes/parallel/gvt.hpp"

#include <utility>

#include "lib/invariant.hpp"

namespace oopdes::detail {

Gvt::Gvt(std::uint32_t self, std::vector<std::uint32_t> ring, Outbox& outbox, Client& client)
    : ring_(std::move(ring)),
      self_(position_of(self)),
      tree_(static_cast<std::uint32_t>(ring_.size())),
      outbox_(outbox),
      client_(client) {}

std::uint32_t Gvt::position_of(std::uint32_t lsm) const {
    return static_cast<std::uint32_t>(std::ranges::lower_bound(ring_, lsm) - ring_.begin());
}

template <class... T>
void Gvt::send(std::uint32_t to, Step step, const T&... values) {
    outbox_.add(ring_[to], {Topic::gvt, ring_[self_], hitwarp::encode(step, values...)});
}

void Gvt::receive(const ControlMessage& control) {
    hitwarp::Reader reader(control.bytes);
    switch (reader.read<Step>()) {
        case Step::start: start(); break;
        case Step::acknowledge:
            for (const Count& count : reader.read<Counts>()) counts_.push_back(count);
            HITWARP_ALWAYS(awaited_ > 0);
            --awaited_;
            acknowledge_if_due();
            break;
        case Step::stop: stop(reader.read<Counts>()); break;
        case Step::reply:
            estimate_.merge(reader.read<Estimate>());
            HITWARP_ALWAYS(awaited_ > 0);
            --awaited_;
            reply_if_due();
            break;
        case Step::update: update(reader.read<Estimate>()); break;
    }
}

void Gvt::start() {
    if (started_ != finished_) {
        start_is_early_ = true;
        return;
    }
    HITWARP_ALWAYS(!expected_ && awaited_ == 0);
    ++started_;
    tree_.list_downstream(self_, master(), downstream_);
    for (const std::uint32_t member : downstream_) send(member, Step::start);
    counts_.clear();
    for (const auto& [lsm, messages] : sent_) counts_.push_back({lsm, messages});
    sent_.clear();
    colour_ ^= 1;
    least_sent_ = no_key;
    awaited_ = downstream_.size();
    acknowledge_if_due();
}

void Gvt::acknowledge_if_due() {
    if (awaited_ > 0) return;
    std::ranges::sort(counts_, {}, &Count::lsm);
    Counts sums;
    for (const Count& count : counts_) {
        if (sums.empty() || sums.back().lsm != count.lsm) sums.push_back({count.lsm, 0});
        sums.back().messages += count.messages;
    }
    if (self_ == master()) {
        stop(sums);
    } else {
        send(tree_.next_hop(self_, master()), Step::acknowledge, sums);
    }
}

void Gvt::stop(const Counts& totals) {
    const auto share_of = [&](std::uint32_t member) {
        Counts share;
        for (const Count& count : totals) {
            const std::uint32_t receiver = position_of(static_cast<std::uint32_t>(count.lsm));
            if (tree_.next_hop(self_, receiver) == member) share.push_back(count);
        }
        return share;
    };
    for (const std::uint32_t member : downstream_) send(member, Step::stop, share_of(member));
    const Counts own = share_of(self_);
    expected_ = own.empty() ? 0 : own[0].messages;
    estimate_ = {};
    awaited_ = downstream_.size();
    reply_if_due();
}

void Gvt::reply_if_due() {
    std::uint64_t& old_colour = received_[colour_ ^ 1];
    HITWARP_DEBUG(!expected_ || old_colour <= *expected_);
    if (expected_ != old_colour || awaited_ > 0) return;
    expected_.reset();
    old_colour = 0;
    estimate_.merge(client_.local_estimate());
    // Between two LSMs mail stays in order. By way of a third, the update can overtake a message.
    estimate_.merge({.bound = least_sent_,
                     .under_way = members() > 2 ? least_sent_ : no_key,
                     .first_to_send = least_sent_});
    if (self_ == master()) {
        update(estimate_);
    } else {
        send(tree_.next_hop(self_, master()), Step::reply, estimate_);
    }
}

void Gvt::update(Estimate estimate) {
    for (const std::uint32_t member : downstream_) send(member, Step::update, estimate);
    HITWARP_ALWAYS(started_ == finished_ + 1 && !expected_);
    finished_ = started_;
    client_.on_gvt(finished_, estimate);
    if (std::exchange(start_is_early_, false)) start();
}

}  // namespace oopdes::detail
