// The links between the LSMs of one node, in memory, and from them to other nodes.
#pragma once

#include <atomic>
#include <cstdint>
#include <deque>
#include <map>
#include <mutex>
#include <vector>

#include "lib/os/clock.hpp"
#include "lib/os/files.hpp"
#include "oopdes/net/cluster.hpp"
#include "oopdes/parallel/mail.hpp"
#include "oopdes/parallel/pipe.hpp"

namespace oopdes::detail {

// Thrown in an LSM when another one of its node has failed.
struct Aborted {};

// For a process that is no node, one that no LSM has.
inline std::uint32_t first_lsm_here(std::uint32_t lsms_per_node, const Cluster* cluster) {
    return (cluster ? cluster->rank() - cluster->roster().first_node() : 0) * lsms_per_node;
}

class Switchboard {
public:
    // Up to this many LSMs of a node read each other's clocks, and have a pipe for each pair. More
    // go by GVT, and share a mailbox for each receiver.
    static constexpr std::size_t most_for_pipes = 16;

    // `active` lists the LSMs of all nodes that take part. `cluster` may be null.
    Switchboard(const std::vector<std::uint32_t>& active, std::uint32_t lsms_per_node,
                Cluster* cluster);

    // The active LSMs of this node.
    const std::vector<std::uint32_t>& locals() const { return locals_; }

    void abort();

    class Port;

private:
    struct Mailbox {
        std::vector<Pipe> pipes;  // from the LSMs of this node, by their place in `locals`
        alignas(64) std::atomic<bool> has_far_mail = false;
        std::mutex mutex;
        Mail far_mail;  // all that comes through no pipe
        alignas(64) std::atomic<Time> clock = 0;
        std::atomic<int> core = -1;  // where it last ran
        alignas(64) std::atomic<bool> asleep = false;
        std::atomic<Time> awaited = forever;
        hitwarp::Descriptor bell;
    };

    bool is_local(std::uint32_t lsm) const { return lsm - first_ < mailboxes_.size(); }
    Mailbox& mailbox(std::uint32_t lsm) { return mailboxes_[lsm - first_]; }
    void deliver(std::uint32_t to, Mail& mail);
    static void wake(Mailbox& box);

    std::uint32_t first_;
    std::deque<Mailbox> mailboxes_;
    std::vector<std::uint32_t> locals_;
    // Hints from the LSMs of other nodes. With many of them there are none.
    std::map<std::uint32_t, std::atomic<Time>> far_clocks_;
    Cluster* cluster_;
    bool has_pipes_;
    bool is_remote_;
    bool has_own_cores_;
    std::atomic<bool> aborted_ = false;
};

// One LSM's link.
class Switchboard::Port final : public Link {
public:
    Port(Switchboard& board, std::uint32_t lsm);

    void send(std::uint32_t to, Mail& mail) override;
    void receive(Mail& mail) override;
    void tell_clock(Time own) override;
    Time slowest_clock() const override;
    bool wait_briefly(Time clock) override;
    void sleep(Time clock) override;
    void give_way() override;
    bool is_remote() const override { return board_.is_remote_; }
    double seconds() override { return hitwarp::wall_seconds(); }
    double processor_seconds() override;

    // Sends what is held back for other nodes.
    void flush();

private:
    void poll_network();
    bool is_ready(Time clock);
    bool shares_core() const;
    bool has_own_core() const;
    bool stay_awake_until_ready(Time clock, double seconds);

    Switchboard& board_;
    std::uint32_t lsm_;
    std::size_t place_;  // among the locals
    Mailbox& own_;
    std::vector<Mailbox*> others_;  // of this node, if they have pipes
    std::map<std::uint32_t, Mail> held_;
    Time clock_ = 0;
    Time flushed_clock_ = 0;
    double sent_at_ = 0;  // when the latest events for another node came
    double flushed_at_ = 0;
    double next_flush_ = 0;
    double next_poll_ = 0;
};

}  // namespace oopdes::detail
