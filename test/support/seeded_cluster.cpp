#include "test/support/seeded_cluster.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <deque>
#include <list>
#include <map>
#include <stdexcept>

#include "oopdes/mapping/inland.hpp"
#include "oopdes/mapping/mapping.hpp"
#include "oopdes/mapping/tenants.hpp"
#include "oopdes/parallel/parallel_driver.hpp"
#include "oopdes/standstill/standstill.hpp"

namespace test {
namespace {

using namespace oopdes;
using namespace oopdes::detail;

// Mail stays in order between two LSMs, and in no other way.
struct Wires {
    Wires(std::size_t count, hitwarp::Random& chance)
        : lsms(count), random(chance), queues(count), clocks(count, forever) {}

    std::size_t lsms;
    hitwarp::Random& random;
    std::vector<std::map<std::uint32_t, std::deque<Mail>>> queues;  // by receiver and sender
    std::uint64_t controls = 0;
    std::vector<Time> clocks;
    bool is_remote = random.draw(0.5);
    double arrival_chance = random.uniform(0.05, 0.9);
    // Mail on a slow wire is overtaken by mail that goes a long way round.
    std::uint64_t slow_wires = random.draw(0.5) ? random.bits() & random.bits() : 0;
    double tick = random.draw(0.5) ? 1e-3 : 1e-5;  // a slow clock makes the batches short
    double seconds = 1;
};

class Wire final : public Link {
public:
    Wire(Wires& wires, std::uint32_t self) : wires_(wires), self_(self) {}

    void send(std::uint32_t to, Mail& mail) override {
        wires_.controls += mail.controls.size();
        wires_.queues[to][self_].emplace_back().take_from(mail);
    }

    void receive(Mail& mail) override {
        for (auto& [from, queue] : wires_.queues[self_]) {
            // A wire is slow, but not narrow: a backlog comes all at once.
            const bool is_burst = queue.size() > 8;
            const bool is_slow = (wires_.slow_wires >> (self_ * 7 + from) % 64 & 1) != 0;
            const double chance = wires_.arrival_chance / (is_slow ? 20 : 1);
            for (; !queue.empty() && (is_burst || wires_.random.draw(chance)); queue.pop_front()) {
                mail.take_from(queue.front());
            }
        }
    }

    void tell_clock(Time own) override { wires_.clocks[self_] = own; }

    Time slowest_clock() const override {
        Time slowest = wires_.is_remote ? -forever : forever;
        for (std::size_t lsm = 0; lsm < wires_.lsms; ++lsm) {
            if (lsm != self_) slowest = std::min(slowest, wires_.clocks[lsm]);
        }
        return slowest;
    }

    bool wait_briefly(Time) override { return wires_.random.draw(0.5); }
    void sleep(Time) override {}
    bool is_remote() const override { return wires_.is_remote; }
    double seconds() override { return wires_.seconds += wires_.tick * wires_.random.unit(); }
    double processor_seconds() override { return wires_.seconds; }

private:
    Wires& wires_;
    std::uint32_t self_;
};

struct Member {
    Member(Lsm& own, const Mapping& mapping, const Plan& plan, const Limits& limits, Wires& wires,
           Observer& observer)
        : lsm(own), wire(wires, own.index()), driver(lsm, mapping, plan, limits, wire, observer) {}

    Lsm& lsm;
    Wire wire;
    ParallelDriver driver;
    double pace = 1;
    bool is_running = true;
};

std::string random_map(const World& world, std::uint32_t lsms, hitwarp::Random& random) {
    std::string map = world.path(0) + "=0";
    for (Id id = 0; id < world.size(); ++id) {
        if (random.draw(0.7))
            map += fmt::format(",{}={}", world.path(id), random.randint(0, lsms - 1));
    }
    return map;
}

void check_gvt(const Key& gvt, const Wires& wires) {
    const auto check = [&](const Envelope& envelope, hitwarp::Bytes) {
        if (envelope.key < gvt) throw std::logic_error("GVT has passed a message in flight");
    };
    for (const auto& queues : wires.queues) {
        for (const auto& [from, queue] : queues) {
            for (const Mail& mail : queue) mail.for_each_event(check);
        }
    }
}

SeededCluster::Traffic traffic_of(const Wires& wires) {
    SeededCluster::Traffic traffic{.non_event_messages = wires.controls};
    for (const auto& queues : wires.queues) {
        traffic.connections += queues.size();
        traffic.most_connections_to_one = std::max(traffic.most_connections_to_one, queues.size());
    }
    return traffic;
}

std::string describe(const std::deque<Member>& members) {
    std::string text;
    for (const Member& member : members) {
        const Event* next = member.lsm.events.first();
        const Counters counters = member.driver.conclusion().counters;
        text += fmt::format("\n  GVT {}, next event at {}, {} events, {} rollbacks, {} rounds",
                            member.driver.gvt().time, next ? next->key.time : forever,
                            counters.processed_events, counters.rollbacks, counters.gvt_rounds);
    }
    return text;
}

// Now and then the paces change, so that each LSM is far ahead at some time and far behind at
// another. False if a node has died, which at each step it does with that chance.
bool interleave(std::deque<Member>& members, Wires& wires, double deadliness) {
    // Between two values of GVT.
    const std::uint64_t most_steps = 5'000'000 + 100'000 * members.size();
    Key highest = Key::first_at(0);
    std::size_t running = members.size();
    for (std::uint64_t steps = 0; running > 0; ++steps) {
        if (steps > most_steps) throw std::logic_error("the run does not end:" + describe(members));
        if (deadliness > 0 && wires.random.draw(deadliness)) return false;
        Member& member =
            members[static_cast<std::size_t>(wires.random.randint(0, std::ssize(members) - 1))];
        if (wires.random.draw(0.01)) member.pace = wires.random.draw(0.5) ? 1 : 0.05;
        if (!member.is_running || !wires.random.draw(member.pace)) continue;
        const Lsm::Scope scope(member.lsm);
        member.is_running = member.driver.step();
        running -= member.is_running ? 0 : 1;
        if (highest >= member.driver.gvt()) continue;
        highest = member.driver.gvt();
        check_gvt(highest, wires);
        steps = 0;
    }
    return true;
}

// One run, with its upsets: pauses, after which it is stored or its load moves, and deaths, after
// which it goes on from what was stored last, on new LSMs.
class Run final : private Observer {
public:
    Run(World& world, const Plan& plan, const Limits& limits, hitwarp::Random& random,
        hitwarp::Random& upsets, Observer& observer)
        : world_(world), plan_(plan), limits_(limits), random_(random), observer_(observer) {
        if (plan.map.empty() && upsets.draw(0.5)) pauses_left_ = upsets.randint(1, 12);
        mapping_ = new_mapping();
        make_lsms();
    }

    Outcome run(SeededCluster::Traffic& traffic) {
        for (;;) {
            const std::optional<Conclusion> leg = run_leg(traffic);
            if (!leg) {
                resume();
                continue;
            }
            counters_ += leg->counters;
            start_ = leg->paused_at;
            if (!start_) return finish(*leg);
            if (random_.draw(0.6)) store();
            if (random_.draw(0.7)) move();
        }
    }

    std::uint64_t deaths = 0;

private:
    struct Snapshot {
        std::vector<std::string> parcels;
        Store::Counts counts;
        Time time = 0;
        Counters counters;
        Tenancies tenancies;
    };

    void write(Channel channel, std::string_view line) override {
        snapshot_ ? (void)lines_.emplace_back(channel, line) : observer_.write(channel, line);
    }
    void progress(Time time, std::uint64_t events) override { observer_.progress(time, events); }
    bool wants_pause(double) override {
        if (pauses_left_ == 0 || !random_.draw(0.1)) return false;
        --pauses_left_;
        return true;
    }

    Mapping new_mapping() {
        const std::string map =
            plan_.map.empty() ? random_map(world_, plan_.lsms, random_) : plan_.map;
        Mapping mapping = map_world(world_, {map, ""}, plan_.lsms);
        if (plan_.allows_chronicle() && random_.draw(0.4)) {
            std::vector<bool> is_inland(world_.size());
            for (Id id = 0; id < world_.size(); ++id) is_inland[id] = random_.draw(0.4);
            join_inlands(mapping, is_inland);
        }
        return mapping;
    }

    // There is only one thread, so none has to stay in its own.
    Mapping new_mapping_for(const Tenancies& tenancies) {
        return Tenants(world_, tenancies, plan_.lsms, nullptr).kept_together(new_mapping());
    }

    // The old ones stay, as their addresses would in a new process.
    void make_lsms() {
        std::list<Stack> spare;
        for (const LocalLsm& old : lsms_) old.lsm->stacks.give_up(spare);
        lsms_.clear();
        for (std::uint32_t index = 0; index < plan_.lsms; ++index) {
            Lsm& lsm = all_lsms_.emplace_back(index, world_, mapping_, plan_);
            lsms_.push_back({&lsm, Berth::of_this_thread()});
        }
    }

    // Nothing if a node has died.
    std::optional<Conclusion> run_leg(SeededCluster::Traffic& traffic) {
        Wires wires(plan_.lsms, random_);
        Observer deaf;
        std::deque<Member> members;
        for (const std::uint32_t index : mapping_.active_lsms()) {
            Lsm& lsm = *lsms_[index].lsm;
            const Lsm::Scope scope(lsm);
            lsm.begin_leg(mapping_, plan_, start_.value_or(0));
            Observer& observer = index == 0 ? static_cast<Observer&>(*this) : deaf;
            Driver& driver =
                members.emplace_back(lsm, mapping_, plan_, limits_, wires, observer).driver;
            start_ ? lsm.attach(driver) : lsm.initialize(driver);
        }
        const bool may_die = snapshot_ && deaths < 4 && random_.draw(0.5);
        if (!interleave(members, wires, may_die ? 0.003 : 0)) return std::nullopt;
        traffic = traffic_of(wires);
        Conclusion all;
        for (Member& member : members) {
            Conclusion own = member.driver.conclusion();
            own.last_active = member.lsm.last_active();
            if (own.paused_at) member.driver.clear_up();
            all.merge(own);
        }
        return all;
    }

    void show_lines() {
        for (const auto& [channel, line] : std::exchange(lines_, {}))
            observer_.write(channel, line);
    }

    void store() {
        Standstill still(world_, lsms_, &mapping_);
        still.untie(nullptr);
        ++counters_.snapshots;
        Snapshot snapshot{
            {}, still.counts(), start_.value_or(0), counters_, tenancies_on(lsms_, mapping_)};
        still.pack([&](std::string_view parcel) { snapshot.parcels.emplace_back(parcel); });
        still.settle(mapping_, snapshot.counts);
        snapshot_ = std::move(snapshot);
        show_lines();
    }

    void resume() {
        const Snapshot& snapshot = snapshot_.value();
        ++deaths;
        lines_.clear();
        mapping_ = new_mapping_for(snapshot.tenancies);
        make_lsms();
        Standstill still(world_, lsms_, nullptr);
        for (const std::string& parcel : snapshot.parcels) still.unpack(parcel, mapping_);
        still.settle(mapping_, snapshot.counts);
        start_ = snapshot.time;
        counters_ = snapshot.counters;
    }

    void move() {
        Mapping next = new_mapping_for(tenancies_on(lsms_, mapping_));
        Standstill still(world_, lsms_, &mapping_);
        still.untie(&next);
        still.settle(next, still.counts());
        mapping_ = std::move(next);
        ++counters_.moves;
    }

    Outcome finish(const Conclusion& conclusion) {
        show_lines();
        Outcome outcome;
        outcome.ending = conclusion.ending(limits_);
        outcome.counters = counters_;
        outcome.reports = collect_reports(lsms_, mapping_, outcome.ending);
        return outcome;
    }

    World& world_;
    const Plan& plan_;
    const Limits& limits_;
    hitwarp::Random& random_;
    Observer& observer_;
    Mapping mapping_;
    std::list<Lsm> all_lsms_;
    std::vector<LocalLsm> lsms_;
    std::optional<Time> start_;
    Counters counters_;
    std::int64_t pauses_left_ = 0;
    std::optional<Snapshot> snapshot_;
    std::vector<std::pair<Channel, std::string>> lines_;  // since then
};

}  // namespace

Outcome SeededCluster::run(World& world, const Limits& limits, Observer& observer) {
    Run run(world, plan_, limits, random_, upsets_, observer);
    Outcome outcome = run.run(traffic_);
    deaths_ = run.deaths;
    return outcome;
}

Plan random_plan(std::uint64_t seed, const std::string& map) {
    hitwarp::Random random(seed, "plan");
    const auto interval = [&](std::int64_t most) {
        return random.draw(0.3)
                   ? std::nullopt
                   : std::optional(static_cast<std::uint64_t>(random.randint(1, most)));
    };
    Plan plan;
    plan.protocol = "timewarp";
    plan.lsms = static_cast<std::uint32_t>(random.randint(2, random.draw(0.2) ? 20 : 5));
    plan.map = random.draw(0.7) ? map : random.draw(0.5) ? "scatter" : "auto";
    plan.checkpoint_interval = interval(8);
    plan.gvt_interval = interval(30);
    if (random.draw(0.7))
        plan.optimism = random.draw(0.5) ? 1e9 : static_cast<double>(random.randint(0, 4));
    plan.cancellation = random.draw(0.5) ? Cancellation::lazy : Cancellation::aggressive;
    plan.memory_limit = random.draw(0.2) ? 2000 : 200'000;
    if (random.draw(0.4)) {
        plan.checkpoint_interval = std::nullopt;
        plan.cancellation = Cancellation::lazy;
        plan.fewest_units_for_chronicle = static_cast<std::uint32_t>(random.randint(1, 2));
    }
    plan.is_short_of_memory = random.draw(0.5);
    plan.stacks = random.draw(0.7) ? 32 : static_cast<std::uint32_t>(random.randint(1, 3));
    return plan;
}

}  // namespace test
