// Global virtual time by a cycling master, as in section 4.1 of the HIT paper. No LSM stops
// working during a round.
//
//   start        Each LSM changes the colour of its messages,
//   acknowledge  and says how many of the old colour it has sent, and to whom.
//   stop         Each LSM learns how many of the old colour it is to receive. Once it has them,
//   reply        it gives the least of its pending keys and of those sent in the new colour.
//   update       The least reply is the GVT, and the next LSM is master.
//
// So every message is counted by its receiver or by its sender, and GVT never passes one.
// Each step goes along a tree, which adds up the answers on their way to the master.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <optional>
#include <vector>

#include "oopdes/parallel/mail.hpp"
#include "oopdes/parallel/tree.hpp"

namespace oopdes::detail {

class Gvt {
public:
    class Client {
    public:
        virtual ~Client() = default;
        virtual Estimate local_estimate() = 0;
        virtual void on_gvt(std::uint64_t round, const Estimate& estimate) = 0;
    };

    // `ring` lists the LSMs that take part, `self` among them.
    Gvt(std::uint32_t self, std::vector<std::uint32_t> ring, Outbox& outbox, Client& client);

    // Returns the colour that the message must carry.
    std::uint8_t note_sent(std::uint32_t to, const Key& key) {
        ++sent_[to];
        least_sent_ = std::min(least_sent_, key);
        return colour_;
    }
    void note_received(std::uint8_t colour) { ++received_[colour]; }

    // Whether this LSM is master and no round is under way.
    bool may_start() const { return master() == self_ && started_ == finished_; }
    void start();

    void receive(const ControlMessage& control);

    // Call after messages have come: they may be the ones that a reply waits for.
    void reply_if_due();

    std::uint64_t rounds() const { return finished_; }
    std::size_t members() const { return ring_.size(); }

private:
    enum class Step : std::uint8_t { start, acknowledge, stop, reply, update };
    struct Count {
        std::uint64_t lsm;
        std::uint64_t messages;
    };
    using Counts = std::vector<Count>;

    std::uint32_t master() const { return static_cast<std::uint32_t>(finished_ % ring_.size()); }
    std::uint32_t position_of(std::uint32_t lsm) const;
    template <class... T>
    void send(std::uint32_t to, Step step, const T&... values);
    void acknowledge_if_due();
    void stop(const Counts& totals);
    void update(Estimate estimate);

    std::vector<std::uint32_t> ring_;
    std::uint32_t self_;  // members go by their position in the ring
    Tree tree_;
    Outbox& outbox_;
    Client& client_;

    std::uint64_t started_ = 0;
    std::uint64_t finished_ = 0;
    bool start_is_early_ = false;  // the next master's start has overtaken this round's update
    std::uint8_t colour_ = 0;
    std::map<std::uint32_t, std::uint64_t> sent_;  // by LSM, in the present colour
    Key least_sent_ = no_key;
    std::array<std::uint64_t, 2> received_{};
    std::optional<std::uint64_t> expected_;

    // The answers that pass through this LSM in the present round.
    std::vector<std::uint32_t> downstream_;
    std::size_t awaited_ = 0;
    Counts counts_;
    Estimate estimate_;
};

}  // namespace oopdes::detail
