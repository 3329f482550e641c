// Single-purpose sequential loops for three workloads: the yardsticks of docs/performance.md.
// Each keeps small events in a std::priority_queue and draws from Hitwarp's own random streams.
// Each computes one figure, to show that it simulates the same system as the model.
#include <fmt/format.h>

#include <chrono>
#include <cstdint>
#include <deque>
#include <queue>
#include <string_view>
#include <vector>

#include "lib/numeric/random.hpp"

namespace {

struct Event {
    double time;
    std::uint32_t target;

    bool operator<(const Event& other) const { return time > other.time; }
};

struct Outcome {
    std::uint64_t count;
    double check;  // a mean that the model also gives
};

Outcome phold() {
    constexpr std::uint32_t lps = 1024;
    hitwarp::Random random(1, "phold");
    std::priority_queue<Event> events;
    for (std::uint32_t i = 0; i < 16 * lps; ++i) events.push({0.1 + random.negexp(1), i % lps});
    std::uint64_t count = 0;
    for (; events.top().time < 1000; ++count) {
        Event event = events.top();
        events.pop();
        if (random.draw(0.25))
            event.target = static_cast<std::uint32_t>(random.randint(0, lps - 1));
        events.push({event.time + 0.1 + random.negexp(1), event.target});
    }
    return {count, static_cast<double>(count)};
}

Outcome mm1() {
    constexpr double rate = 0.9;
    constexpr double horizon = 5e6;
    enum : std::uint8_t { arrival, departure };
    hitwarp::Random random(1, "mm1");
    std::priority_queue<Event> events;
    std::deque<double> arrivals;
    events.push({random.negexp(rate), arrival});
    std::uint64_t count = 0;
    double turnaround = 0;
    while (events.top().time < horizon) {
        const auto [now, kind] = events.top();
        events.pop();
        if (kind == arrival) {
            arrivals.push_back(now);
            events.push({now + random.negexp(rate), arrival});
        } else {
            ++count;
            turnaround += now - arrivals.front();
            arrivals.pop_front();
        }
        if (kind == arrival ? arrivals.size() == 1 : !arrivals.empty()) {
            events.push({now + random.negexp(1), departure});
        }
    }
    return {count, turnaround / static_cast<double>(count)};
}

// Servers 3s, 3s + 1 and 3s + 2 are the CPU and the disks of subsystem s.
class CentralServer {
public:
    Outcome run() {
        for (std::uint32_t job = 0; job < jobs; ++job) join(choose_subsystem(job), job, 0);
        std::uint64_t visits = 0;
        std::uint64_t central_visits = 0;
        for (; events_.top().time < horizon; ++visits) {
            const auto [now, server] = events_.top();
            events_.pop();
            const std::uint32_t job = queues_[server].front();
            queues_[server].pop_front();
            if (!queues_[server].empty()) serve(server, now);
            central_visits += server == central ? 1 : 0;
            join(next_server(server, job), job, now);
        }
        return {visits, static_cast<double>(central_visits) / horizon};
    }

private:
    static constexpr std::uint32_t subsystems = 4;
    static constexpr std::uint32_t jobs = 20;
    static constexpr std::uint32_t central = 3 * subsystems;
    static constexpr double horizon = 60000;

    std::uint32_t choose_subsystem(std::uint32_t job) {
        cycles_left_[job] = random_.geometric(100);
        return next_cycle(static_cast<std::uint32_t>(random_.randint(0, subsystems - 1)), job);
    }

    std::uint32_t next_cycle(std::uint32_t subsystem, std::uint32_t job) {
        return cycles_left_[job]-- > 0 ? 3 * subsystem : central;
    }

    std::uint32_t next_server(std::uint32_t server, std::uint32_t job) {
        if (server == central) return choose_subsystem(job);
        if (server % 3 == 0) return server + (random_.draw(0.25) ? 1 : 2);
        return next_cycle(server / 3, job);
    }

    void join(std::uint32_t server, std::uint32_t job, double now) {
        queues_[server].push_back(job);
        if (queues_[server].size() == 1) serve(server, now);
    }

    void serve(std::uint32_t server, double now) {
        static constexpr std::array means{0.020, 0.040, 0.025};
        const double mean = server == central ? 0.5 : means[server % 3];
        events_.push({now + mean * random_.negexp(1), server});
    }

    hitwarp::Random random_{1, "central_server"};
    std::priority_queue<Event> events_;
    std::array<std::deque<std::uint32_t>, central + 1> queues_;
    std::array<std::int64_t, jobs> cycles_left_{};
};

}  // namespace

int main(int argc, char** argv) {
    const std::string_view name = argc == 2 ? argv[1] : "";
    if (name != "phold" && name != "mm1" && name != "central_server") {
        fmt::print(stderr, "usage: loops phold|mm1|central_server\n");
        return 2;
    }
    const auto start = std::chrono::steady_clock::now();
    const Outcome outcome = name == "phold" ? phold()
                            : name == "mm1" ? mm1()
                                            : CentralServer().run();
    const std::chrono::duration<double> elapsed = std::chrono::steady_clock::now() - start;
    fmt::print(R"({{"count": {}, "check": {}, "seconds": {}}})"
               "\n",
               outcome.count, outcome.check, elapsed.count());
    return 0;
}
