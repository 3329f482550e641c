// The order of events, the process view, and the mapping.
#include <doctest/doctest.h>
#include <fmt/format.h>

#include <stdexcept>

#include "oopdes/mapping/mapping.hpp"
#include "oopdes/oopdes.hpp"
#include "test/support/session.hpp"

namespace {

using Lines = std::vector<std::string>;
using oopdes::Message;

template <class F>
struct Script final : oopdes::Process {
    explicit Script(F script) : code(script) {}
    void body() override { code(*this); }

    using Process::hold;
    using Process::receive;
    F code;
};

template <class... F>
test::Record run_scripts(oopdes::Time until, F... scripts) {
    return test::run([&](oopdes::Session& session) {
        oopdes::World world;
        (world.add<Script<F>>(fmt::format("p{}", world.size()), scripts), ...);
        session.simulate(world, {.until = until});
    });
}

const auto listener = [](auto& self) {
    for (;;) self.write_line(self.receive().template as<std::string>());
};

struct Tree final : oopdes::SimProcess {
    explicit Tree(int depth) {
        for (int i = 1; depth > 0 && i <= (depth == 2 ? 4 : 3); ++i) {
            const Tree& child = world().add<Tree>(fmt::format("s[{}]", i), depth - 1);
            if (depth == 1) world().keep_with_parent(child.id());
        }
    }
    void handle(const Message&) override {}
};

// The LSM of each simprocess, in the order of declaration.
std::string lsms_of(std::string_view map, std::uint32_t lsms) {
    oopdes::World world;
    world.add<Tree>("m", 2);
    std::string digits;
    for (const auto& location : oopdes::detail::map_world(world, {map, ""}, lsms).locations)
        digits += std::to_string(location.lsm);
    return digits;
}

}  // namespace

TEST_CASE("events at one time go by depth, send time, sender and order of sending") {
    using namespace std::string_literals;
    const auto first = [](auto& self) {
        self.hold(1);
        self.send(0, 1, 0, "sent at 1"s);
        self.hold(1);
        self.send(0, 1e-300, 0, "too small a delay counts as none"s);
    };
    const auto second = [](auto& self) {
        self.send(0, 2, 0, "sender 2, first"s);
        self.send(0, 2, 0, "sender 2, second"s);
        self.send(0, 3, 0, "at the end"s);
    };
    const auto third = [](auto& self) { self.send(0, 2, 0, "sender 3"s); };
    CHECK(run_scripts(3, listener, first, second, third).lines ==
          Lines{"sender 2, first", "sender 2, second", "sender 3", "sent at 1",
                "too small a delay counts as none"});
}

TEST_CASE("messages that come during a hold are received afterwards, in order") {
    const auto sleeper = [](auto& self) {
        self.hold(5);
        for (;;) {
            const int value = self.receive().template as<int>();
            self.write_line(fmt::format("{} at {}", value, self.now()));
        }
    };
    const auto sender = [](auto& self) {
        for (const int time : {2, 1, 7}) self.send(0, time, 0, time);
    };
    CHECK(run_scripts(10, sleeper, sender).lines == Lines{"1 at 5", "2 at 5", "7 at 7"});
}

TEST_CASE("misuse is a fault that names the time and the simprocess") {
    const auto error_of = [](auto script) { return run_scripts(10, script).error; };
    CHECK(error_of([](auto& self) { self.hold(-1); }) ==
          "the delay -1 is negative (at model time 0 in p0)");
    CHECK(error_of([](auto& self) {
              self.send(7, 1);
          }).starts_with("there is no simprocess number 7"));
    CHECK(error_of([](auto& self) {
              self.hold(2);
              throw std::runtime_error("its own words, too long for a small string");
          }) == "its own words, too long for a small string (at model time 2 in p0)");
    CHECK(error_of([](auto& self) {
              self.send(0, 1);
              self.receive().template as<double>();
          }).starts_with("a message is shorter"));
    CHECK(error_of([](auto& self) {
              try {
                  throw std::runtime_error("caught");
              } catch (const std::runtime_error&) {
                  self.hold(1);
              }
          }).starts_with("a process cannot wait inside a catch block"));
}

TEST_CASE("a function-local static is built outside the arena") {
    const auto script = [](auto& self) {
        static const std::string text(100, 'x');
        const std::string local(100, 'x');
        self.write_line(fmt::format("{} {}", hitwarp::Arena::holds(text.data()),
                                    hitwarp::Arena::holds(local.data())));
    };
    CHECK(run_scripts(1, script).lines == Lines{"false true"});
}

TEST_CASE("maps") {
    CHECK(lsms_of("auto", 2) == "00000000011111111");
    CHECK(lsms_of("auto", 4) == "00000111122223333");
    CHECK(lsms_of("auto", 16) == "01111222233334444");
    CHECK(lsms_of("scatter", 3) == "01201201201201201");
    CHECK(lsms_of("m.s[2..3]=1, M.S[3].s[1] = 2", 3) == "00000111112110000");
    CHECK(lsms_of("m.s=1 # all of them\nm.s[1..4].s[3]=0", 2) == "01110111011101110");

    using doctest::Contains;
    CHECK_THROWS_WITH(lsms_of("m.t[1]=0", 2), Contains("no part 'm.t[1]'; did you mean 'm.s[1]'?"));
    CHECK_THROWS_WITH(lsms_of("m.s[1..9000000000]=0", 2), Contains("no part 'm.s[5]'"));
    CHECK_THROWS_WITH(lsms_of("m=2", 2), Contains("from 0 to 1"));
    CHECK_THROWS_WITH(lsms_of("scater", 2), Contains("did you mean 'scatter'?"));
    CHECK_THROWS_WITH(lsms_of("m.s[3..]=1", 2), Contains("no range"));
    CHECK_THROWS_WITH(lsms_of(" , ", 2), Contains("no entry"));
}
