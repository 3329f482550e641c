#include "bench/scaling/counted_cluster.hpp"

#include <algorithm>
#include <deque>
#include <map>
#include <set>

#include "oopdes/engine/switchboard.hpp"
#include "oopdes/parallel/parallel_driver.hpp"

namespace bench {
namespace {

using namespace oopdes;
using namespace oopdes::detail;

std::uint64_t count_events(const Mail& mail) {
    std::uint64_t count = 0;
    mail.for_each_event([&](const Envelope&, hitwarp::Bytes) { ++count; });
    return count;
}

// One LSM with its link. It tells and hears what an LSM of one node would.
class Member final : public Link {
public:
    Member(std::uint32_t index, std::deque<Member>& all, World& world, const Mapping& mapping,
           const Plan& plan, const Limits& limits)
        : lsm(index, world, mapping, plan),
          driver(lsm, mapping, plan, limits, *this, deaf_),
          all_(all) {}

    bool step() {
        const Lsm::Scope scope(lsm);
        const bool goes_on = driver.step();
        catch_up();
        now += Prices::step;
        return goes_on;
    }

    void send(std::uint32_t to, Mail& mail) override {
        catch_up();
        events_sent += count_events(mail);
        now += Prices::message * static_cast<double>(count_events(mail) + mail.controls.size());
        all_[to].clock_ = std::min(all_[to].clock_, mail.earliest);
        all_[to].coming_.emplace(now + Prices::latency, Mail())->second.take_from(mail);
    }

    void receive(Mail& mail) override {
        for (const double start = now; !coming_.empty() && coming_.begin()->first <= start;) {
            Mail& first = coming_.begin()->second;
            const std::uint64_t messages = count_events(first) + first.controls.size();
            received += messages;
            now += Prices::message * static_cast<double>(messages);
            mail.take_from(first);
            coming_.erase(coming_.begin());
        }
    }

    void tell_clock(Time own) override { clock_ = own; }
    Time slowest_clock() const override {
        if (all_.size() > Switchboard::most_for_pipes) return -forever;
        Time slowest = forever;
        for (const Member& other : all_) {
            if (&other != this) slowest = std::min(slowest, other.clock_);
        }
        return slowest;
    }

    // Both let a microsecond pass. The first gives up after 20 in a row.
    bool wait_briefly(Time clock) override {
        sleep(clock);
        return ++waits_ < 20;
    }
    void sleep(Time) override { now += 1e-6; }
    bool is_remote() const override { return false; }
    double seconds() override {
        catch_up();
        return 1 + now;
    }
    double processor_seconds() override { return seconds(); }

    Lsm lsm;
    ParallelDriver driver;
    double now = 0;
    std::uint64_t events_sent = 0;
    std::uint64_t received = 0;

private:
    void catch_up() {
        const std::uint64_t events = lsm.processed() - std::exchange(events_, lsm.processed());
        const std::uint64_t checkpoints = driver.counters().checkpoints;
        now += Prices::event * static_cast<double>(events) +
               Prices::checkpoint * static_cast<double>(checkpoints - checkpoints_);
        checkpoints_ = checkpoints;
        if (events > 0) waits_ = 0;
    }

    static inline Observer deaf_;
    std::deque<Member>& all_;
    std::multimap<double, Mail> coming_;  // by the time of arrival
    Time clock_ = 0;
    std::uint64_t events_ = 0;
    std::uint64_t checkpoints_ = 0;
    int waits_ = 0;
};

}  // namespace

Counts run_counted(World& world, const Mapping& mapping, Time until) {
    Plan plan;
    plan.protocol = "timewarp";
    const Limits limits{.until = until};
    std::deque<Member> members;
    std::set<std::pair<double, std::uint32_t>> turns;
    for (const std::uint32_t lsm : mapping.active_lsms()) {
        Member& member = members.emplace_back(lsm, members, world, mapping, plan, limits);
        const Lsm::Scope scope(member.lsm);
        member.lsm.initialize(member.driver);
        turns.emplace(0, lsm);
    }
    while (!turns.empty()) {
        const std::uint32_t lsm = turns.extract(turns.begin()).value().second;
        if (members[lsm].step()) turns.emplace(members[lsm].now, lsm);
    }
    Counts counts;
    for (const Member& member : members) {
        counts.counters += member.driver.conclusion().counters;
        counts.event_messages += member.events_sent;
        counts.most_messages_to_one = std::max(counts.most_messages_to_one, member.received);
        counts.critical_path = std::max(counts.critical_path, member.now);
    }
    return counts;
}

}  // namespace bench
