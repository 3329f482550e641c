#include "oopdes/mapping/tenants.hpp"

#include <doctest/doctest.h>

#include <string>

#include "oopdes/mapping/inland.hpp"
#include "oopdes/mapping/mapping.hpp"

namespace {

using namespace oopdes::detail;
using Lsms = std::vector<std::uint32_t>;

struct Lodger : oopdes::SimProcess {
    explicit Lodger(int parts = 0) {
        for (int part = 0; part < parts; ++part) world().add<Lodger>("part" + std::to_string(part));
    }
    void handle(const oopdes::Message& /*message*/) override {}
};

struct Six {
    Six() {
        for (int number = 0; number < 6; ++number) world.add<Lodger>("l" + std::to_string(number));
    }

    Lsms placed(const Tenancies& tenancies, Lsms wanted, const Mapping* present = nullptr) const {
        Tenants(world, tenancies, 2, present).keep_together(wanted);
        return wanted;
    }

    oopdes::World world;
};

}  // namespace

TEST_CASE_FIXTURE(Six, "the tenants of a stack go where most of them were to go") {
    const Tenancies tenancies{{0, 7}, {1, 7}, {2, 7}, {3, 8}};
    CHECK(placed(tenancies, {0, 1, 1, 0, 0, 1}) == Lsms{1, 1, 1, 0, 0, 1});
    CHECK(placed(tenancies, {0, 0, 0, 1, 0, 1}) == Lsms{0, 0, 0, 1, 0, 1});
}

TEST_CASE_FIXTURE(Six, "each LSM gets about as many tenants as it was to") {
    const Tenancies tenancies{{0, 1}, {1, 1}, {2, 2}, {3, 2}, {4, 3}, {5, 3}};
    CHECK(placed(tenancies, {0, 1, 0, 1, 0, 1}) == Lsms{0, 0, 1, 1, 0, 0});
}

TEST_CASE_FIXTURE(Six, "each node has a copy of every stack") {
    const Tenancies tenancies{{0, 7}, {1, 7}, {2, 7}, {3, 7}, {4, 7}};
    CHECK(placed(tenancies, {0, 0, 2, 3, 3, 1}) == Lsms{0, 0, 3, 3, 3, 1});
}

TEST_CASE_FIXTURE(Six, "one that waits on two stacks ties their tenants together") {
    const Tenancies tenancies{{0, 1}, {1, 1}, {2, 2}, {2, 1}, {3, 2}, {3, 3}, {4, 3}, {5, 4}};
    CHECK(placed(tenancies, {0, 0, 0, 1, 1, 1}) == Lsms{0, 0, 0, 0, 0, 1});
}

TEST_CASE_FIXTURE(Six, "one that may know its thread keeps its house there while the run lasts") {
    const Tenancies tenancies{{0, 1, 1}, {1, 1}, {2, 2}};
    const Mapping present = map_world(world, Lsms(6, 0), 4);
    CHECK(placed(tenancies, {1, 2, 1, 1, 1, 1}, &present) == Lsms{0, 0, 1, 1, 1, 1});
    CHECK(placed(tenancies, {1, 2, 1, 1, 1, 1}) == Lsms{1, 2, 1, 1, 1, 1});
}

TEST_CASE_FIXTURE(Six, "a tenant takes along the companion that it is kept with") {
    world.keep_with(2, 5);
    const Tenants tenants(world, {{0, 1}, {1, 1}, {2, 1}}, 2, nullptr);
    const Mapping kept = tenants.kept_together(map_world(world, Lsms{0, 0, 1, 1, 1, 1}, 2));
    for (const oopdes::Id id : {1, 2, 5}) CHECK(kept.locations[id].lsm == kept.locations[0].lsm);
}

TEST_CASE_FIXTURE(Six, "the inlands stay when a tenant goes elsewhere") {
    Mapping wanted = map_world(world, Lsms{0, 0, 0, 1, 1, 1}, 2);
    join_inlands(wanted, {true, true, false, false, true, true});
    const Mapping kept = Tenants(world, {{1, 1}, {2, 1}, {3, 1}}, 2, nullptr).kept_together(wanted);
    CHECK(kept.locations[3].lsm == 0);
    CHECK(kept.locations[3].unit != Mapping::inland);
    CHECK(kept.locations[4] == Location{1, Mapping::inland});
    CHECK(kept.has_inland_on(0));
    CHECK(kept.has_inland_on(1));
}

TEST_CASE("the parts of a tenant follow it, unless they were to be elsewhere") {
    oopdes::World world;
    for (const char* name : {"a", "b", "c"}) world.add<Lodger>(name, 2);
    Lsms lsm_of{0, 0, 0, 0, 0, 0, 1, 1, 2};
    CHECK(Tenants(world, {{0, 1}, {3, 1}, {6, 1}}, 3, nullptr).keep_together(lsm_of));
    CHECK(lsm_of == Lsms{0, 0, 0, 0, 0, 0, 0, 0, 2});
}
