// Prints the rows of a table: what 2 to 256 simulated LSMs do, each with as much of a model.
#include <fmt/format.h>

#include "bench/scaling/counted_cluster.hpp"
#include "models/standard/standard.hpp"
#include "oopdes/mapping/mapping.hpp"

namespace {

using hit::Integer;

constexpr Integer block = 16;  // each LSM has this many routers in each direction

struct Grid {
    Integer width;
    Integer height;
};

// Packets go east and north for a few hops, and queue for each link.
struct Router : hit::Component {
    Router(Grid grid, Integer number)
        : east(number - number % grid.width + (number + 1) % grid.width),
          north((number + grid.width) % (grid.width * grid.height)) {}

    void begin() override {
        tick([this] { return random().negexp(0.15); },
             [this] { create(pass_on, random().randint(1, 12)); });
    }

    void forward(Integer hops) {
        const bool goes_east = random().draw(0.5);
        links[goes_east ? 1 : 2].request(random().uniform(0.2, 1.2));
        hold(0.5);
        routers[goes_east ? east : north].take(hops - 1);
    }

    Integer east;
    Integer north;
    hit::Service<void(Integer)> pass_on{this, "pass_on", [this](Integer hops) { forward(hops); }};
    hit::Service<void(Integer)> take{this, "take", [this](Integer hops) {
                                         if (hops > 0) create(pass_on, hops);
                                     }};
    hit::Parts<hit::Server> links{this, "links", {1, 2}, hit::fcfs()};
    hit::EnclosedArray<Router> routers{this, "routers"};
};

struct Torus : hit::Component {
    explicit Torus(Grid grid)
        : routers(this, "routers", {0, grid.width * grid.height - 1},
                  hit::each([grid](Integer number) { return std::tuple(grid, number); })) {}

    hit::Parts<Router> routers;
};

// A tenth of its messages go to any simprocess at all.
struct Hopper final : oopdes::SimProcess {
    void start() override {
        for (int i = 0; i < 8; ++i) send(id(), random().negexp(1));
    }
    void handle(const oopdes::Message&) override {
        const Integer to = random().draw(0.1) ? random().randint(0, world().size() - 1) : id();
        send(static_cast<oopdes::Id>(to), 0.1 + random().negexp(1));
    }
};

bench::Counts run_torus(std::uint32_t across, std::uint32_t lsms) {
    const Grid grid{block * across, block * (lsms / across)};
    oopdes::World world;
    const Torus& torus = hit::detail::build<Torus>(world, "m", grid);
    hit::detail::link(world);
    std::vector<std::uint32_t> lsm_of(world.size());
    for (Integer number = 0; number < grid.width * grid.height; ++number) {
        const Integer lsm = number / grid.width / block * across + number % grid.width / block;
        std::fill_n(&lsm_of[torus.routers[number].id()], 3, static_cast<std::uint32_t>(lsm));
    }
    return bench::run_counted(world, oopdes::detail::map_world(world, lsm_of, lsms), 120);
}

bench::Counts run_hoppers(std::uint32_t, std::uint32_t lsms) {
    oopdes::World world;
    for (Integer number = 0; number < block * block * lsms; ++number)
        world.add<Hopper>(fmt::format("h{}", number));
    return bench::run_counted(world, oopdes::detail::map_world(world, "hierarchy", lsms), 60);
}

void print_row(const char* model, std::uint32_t lsms, const bench::Counts& counts) {
    const auto real = [](std::uint64_t count) { return static_cast<double>(count); };
    const oopdes::Counters& counters = counts.counters;
    const double committed = real(counters.committed_events);
    const double messages = real(counts.event_messages + counters.non_event_messages);
    fmt::print("{}|{}|{:.2f}|{:.0f}|{:.1f}|{:.2f}|{:.1f} ms|{:.1f}\n", model, lsms,
               real(counters.processed_events) / committed,
               1000 * real(counts.event_messages) / committed,
               1000 * real(counters.non_event_messages) / committed,
               real(counts.most_messages_to_one) * lsms / messages, 1e3 * counts.critical_path,
               committed * bench::Prices::event / counts.critical_path);
    std::fflush(stdout);
}

}  // namespace

int main() {
    for (const auto& [model, run] :
         {std::pair("torus", &run_torus), std::pair("all to all", &run_hoppers)}) {
        for (const auto& [across, lsms] : {std::pair(2U, 2U), {2, 4}, {4, 16}, {8, 64}, {16, 256}})
            print_row(model, lsms, run(across, lsms));
    }
}
