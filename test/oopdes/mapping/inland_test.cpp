#include "oopdes/mapping/inland.hpp"

#include <doctest/doctest.h>

#include <functional>
#include <string>

#include "oopdes/kernel/world.hpp"
#include "oopdes/mapping/mapping.hpp"
#include "oopdes/mapping/rebalance.hpp"

namespace {

using namespace oopdes::detail;
using oopdes::Id;

constexpr Id side = 128;
constexpr Id size = side * side;

// Two halves, in which each simprocess is a unit. One in ten sends a message to `partner`.
Mapping sampled(const std::function<Id(Id, hitwarp::Random&)>& partner) {
    Mapping mapping{{}, {size / 2, size / 2}};
    std::vector<Sample> samples;
    hitwarp::Random random(1, "samples");
    for (Id id = 0; id < size; ++id) {
        mapping.locations.push_back({id / (size / 2), id % (size / 2)});
        samples.push_back({id, id, 0});
        if (random.draw(0.1)) samples.push_back({id, partner(id, random), 0});
    }
    find_inlands(mapping, samples);
    return mapping;
}

bool is_inland(const Mapping& mapping, Id id) {
    return mapping.has_inland_on(mapping.locations[id].lsm) &&
           mapping.locations[id].unit == Mapping::inland;
}

struct Idler : oopdes::SimProcess {
    void handle(const oopdes::Message& /*message*/) override {}
};

}  // namespace

TEST_CASE("a ring has a shore at both ends of each half") {
    const Mapping mapping = sampled([](Id id, hitwarp::Random&) { return (id + 1) % size; });
    for (const Id end : {Id{0}, Id{1}, size / 2 - 1, size / 2, size - 2, size - 1})
        CHECK(!is_inland(mapping, end));
    CHECK(is_inland(mapping, size / 4));
    CHECK(is_inland(mapping, 3 * size / 4));
    CHECK(mapping.unit_counts[0] < 20);
}

TEST_CASE("a thin sample of a torus gives whole rows of shore, also where it has not wrapped") {
    const Mapping mapping = sampled([](Id id, hitwarp::Random& random) {
        return std::min(id + (random.draw(0.5) ? 1 : side), size - 1);
    });
    for (Id column = 0; column < side; ++column) {
        for (const Id row : {0U, 1U, 62U, 63U, 64U, 65U, 126U, 127U})
            CHECK(!is_inland(mapping, row * side + column));
        CHECK(is_inland(mapping, 32 * side + column));
    }
}

TEST_CASE("where all talk to all there is no inland, and the units stay as they are") {
    const Mapping mapping = sampled(
        [](Id, hitwarp::Random& random) { return static_cast<Id>(random.randint(0, size - 1)); });
    CHECK(!mapping.has_inland_on(0));
    CHECK(!mapping.has_inland_on(1));
    CHECK(mapping.unit_counts == std::vector<std::uint32_t>{size / 2, size / 2});
}

TEST_CASE("a ring whose load moves keeps an inland on each LSM") {
    constexpr Id cells = 2000;
    oopdes::World world;
    std::vector<std::uint32_t> lsm_of;
    for (Id id = 0; id < cells; ++id) {
        world.add<Idler>("cell" + std::to_string(id));
        lsm_of.push_back(id / (cells / 2));
    }
    Mapping mapping = map_world(world, lsm_of, 2);
    join_inlands(mapping, std::vector<bool>(cells, true));

    hitwarp::Random random(1, "samples");
    std::vector<Workload> workloads{{1, {}}, {0.2, {}}};
    for (Id i = 0; i < cells / 2; ++i) {
        const auto id = static_cast<Id>(random.randint(0, cells - 1));
        workloads[lsm_of[id]].samples.push_back({(id + cells - 1) % cells, id, 1e-6F});
    }
    const Mapping next = rebalanced(world, mapping, workloads, Tenants(world, {}, 2, &mapping), 2)
                             .value_or(Proposal{})
                             .mapping;
    REQUIRE(next.locations.size() == cells);
    CHECK(next.locations[cells / 2 - 1].lsm == 1);
    CHECK(is_inland(next, cells / 8));
    CHECK(is_inland(next, 3 * cells / 4));
}
