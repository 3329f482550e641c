// Models in C++ whose waiting processes hold every kind of address, for the tests of snapshots and
// moves.
#include <link.h>

#include <array>
#include <cerrno>
#include <map>
#include <memory>
#include <numeric>
#include <sstream>
#include <string>
#include <vector>

#include "oopdes/oopdes.hpp"
#include "test/support/decoy.hpp"

namespace {

using oopdes::Id;
using test::Decoy;

struct Rules {
    std::vector<double> pauses;
    Id walkers = 0;
    bool has_thread_table = false;
};

std::vector<std::int64_t> squares() {
    std::vector<std::int64_t> all(50);
    std::iota(all.begin(), all.end(), 1);
    for (std::int64_t& number : all) number *= number;
    return all;
}

std::uintptr_t canary() {
    std::uintptr_t value = 0;
#ifdef __x86_64__
    asm volatile("mov %%fs:0x28, %0" : "=r"(value));
#endif
    return value;
}

// One that a call from the C library leaves on the stack.
std::uintptr_t return_address() {
    std::uintptr_t found = 0;
    dl_iterate_phdr(
        [](dl_phdr_info*, std::size_t, void* place) {
            *static_cast<void**>(place) = __builtin_return_address(0);
            return 1;
        },
        &found);
    return found;
}

class Walker final : public oopdes::Process {
public:
    explicit Walker(const Rules* rules) : rules_(*rules) {}

private:
    // The map's nodes point back at the stack, and the loop's iterators at what `main` has made.
    void body() override {
        static const std::vector<std::int64_t> table = squares();
        static const double first_pause = rules_.pauses[0];
        if (rules_.has_thread_table) use_thread_table();
        std::map<Id, std::int64_t> heard;
        const std::int64_t* const entries = table.data();
        const auto on_stack = reinterpret_cast<std::uintptr_t>(&heard);
        const std::array decoys{Decoy(on_stack), Decoy(canary()), Decoy(return_address()),
                                Decoy(reinterpret_cast<std::uintptr_t>(&errno), ~0xFF00'0000UL)};
        const auto on_heap = std::make_unique<Decoy>(on_stack);
        for (std::int64_t round = 0;; ++round) {
            for (const double pause : rules_.pauses) {
                errno = 0;
                hold(first_pause + pause * random().unit());
                errno = 0;
                const auto to = static_cast<Id>((id() + 1 + round % 3) % rules_.walkers);
                send(to, 0.25, 1, entries[round % 50] + table.back());
                const oopdes::Message message = receive(1);
                heard[message.sender()] += message.as<std::int64_t>();
                if (heard.size() > 2) heard.erase(heard.begin());
            }
            for (const auto& [sender, sum] : heard)
                digest_ = digest_ * 31 + sender + static_cast<std::uint64_t>(sum);
            diary_ << round % 10;
            for (const Decoy& decoy : decoys) digest_ += decoy.is_intact() ? 0 : 1;
            digest_ += on_heap->is_intact() ? 0 : 1;
            if (round % 200 == 0) write_line(path() + " " + std::to_string(digest_));
        }
    }

    static void use_thread_table() {
        thread_local const std::vector<std::int64_t> own = squares();
        if (own.empty()) stop();
    }

    std::string report(const oopdes::Ending&) override {
        return std::to_string(digest_) + " " + std::to_string(diary_.str().size());
    }

    const Rules& rules_;
    std::uint64_t digest_ = 0;
    std::ostringstream diary_;
};

// After a quiet start, the first half of them get all the work.
class Worker final : public oopdes::Process {
public:
    explicit Worker(bool knows_thread) : knows_thread_(knows_thread) {}

private:
    void body() override {
        thread_local std::uint64_t scratch = 0;
        std::uint64_t own = 0;
        std::uint64_t* volatile const sum = knows_thread_ ? &scratch : &own;
        for (;;) {
            hold(1 + random().unit());
            *sum = digest_;
            const int steps = now() > 5000 && id() < world().size() / 2 ? 5000 : 50;
            for (int step = 0; step < steps; ++step) *sum = *sum * 31 + random().bits();
            digest_ = *sum;
        }
    }

    std::string report(const oopdes::Ending&) override { return std::to_string(digest_); }

    bool knows_thread_;
    std::uint64_t digest_ = 0;
};

// Each run depends on the one before.
void series(oopdes::Session& session, Rules& rules) {
    rules.has_thread_table = session.parameter("thread_table", false);
    const auto runs = session.constant<std::int64_t>("runs", 1);
    const auto workers = session.constant<std::int64_t>("workers", 0);
    const bool know_threads = session.parameter("know_threads", false);
    for (std::int64_t run = 0; run < runs; ++run) {
        oopdes::World world(session.seed());
        for (Id id = 0; id < workers; ++id)
            world.add<Worker>("worker" + std::to_string(id), know_threads);
        for (Id id = 0; workers == 0 && id < rules.walkers; ++id)
            world.add<Walker>("walker" + std::to_string(id), &rules);
        const oopdes::Outcome outcome = session.simulate(world, {.until = 1000});
        oopdes::Result result;
        result.model_time = outcome.ending.time;
        for (const auto& [id, report] : outcome.reports)
            result.values.push_back({world.path(id), report});
        if (!outcome.reports.empty() && runs > 1)
            rules.pauses.push_back(static_cast<double>(outcome.reports[0].second[0] - '0') / 4);
        session.add(result);
    }
}

}  // namespace

int main(int argc, char** argv) {
    Rules rules{{0.5, 1, 2, 0.25}, 12};
    return oopdes::run(argc, argv, [&](oopdes::Session& session) { series(session, rules); });
}
