// Users of one array of components share a table, but only where they would have equal ones.
#include <doctest/doctest.h>

#include <set>

#include "hit/hit.hpp"
#include "test/support/session.hpp"

namespace {

using hit::Integer;
using Lines = std::vector<std::string>;

enum class Way : std::uint8_t { fixed, captured, passed_on, by_constructor };

int choices = 0;
std::set<const void*> tables;

void note_table(const void* table) {
    const hitwarp::OutsideArena outside;
    tables.insert(table);
}

struct Cell : hit::Component {
    Cell(Integer index, Way how) : me(index), way(how) {}

    void refer() override {
        next = cells[me % cells.last_index() + 1].plus;
        const auto plus_of = [](Cell& cell) -> auto& {
            ++choices;
            return cell.plus;
        };
        if (way == Way::captured) {
            asks.bind(*this, cells,
                      [this](Cell& cell) -> auto& { return me % 2 == 1 ? cell.plus : cell.minus; });
        } else if (way == Way::passed_on) {
            asks.bind(*this, cells, [](Cell& cell) -> auto& { return cell.next; });
        } else {
            asks.bind(*this, cells, plus_of);
        }
        note_table(&asks[1]);
    }

    void begin() override {
        if (me > 3) return;
        hold(static_cast<double>(me));
        write_line(std::to_string(asks[me]()));
    }

    Integer me;
    Way way;
    hit::Service<Integer()> plus{this, "plus", [this] { return me; }};
    hit::Service<Integer()> minus{this, "minus", [this] { return -me; }};
    hit::Use<Integer()> next;
    hit::UseArray<Integer()> asks;
    hit::EnclosedArray<Cell> cells{this, "cells"};
};

struct Onlooker : hit::Component {
    explicit Onlooker(const hit::Parts<Cell>* cells) {
        asks.bind(*this, *cells, [](Cell& cell) -> auto& { return cell.minus; });
        note_table(&asks[1]);
    }

    hit::UseArray<Integer()> asks;
};

struct Ring : hit::Component {
    Ring(Integer size, Way way)
        : cells(this, "cells", {1, size},
                hit::each([&](Integer index) { return std::tuple(index, way); })),
          onlookers(this, "onlookers", {1, way == Way::by_constructor ? size : 0}, &cells) {}

    hit::Parts<Cell> cells;
    hit::Parts<Onlooker> onlookers;
};

Lines run_ring(Integer size, Way way) {
    choices = 0;
    tables.clear();
    const test::Record record = test::run([&](oopdes::Session& session) {
        hit::Evaluation evaluation(session);
        evaluation.build<Ring>("m", size, way);
        evaluation.run();
    });
    CHECK(record.error.empty());
    return record.lines;
}

}  // namespace

TEST_CASE("a service array is worked out once for all its users") {
    CHECK(run_ring(500, Way::fixed) == Lines{"1", "2", "3"});
    CHECK(tables.size() == 1);
    CHECK(choices < 2 * 500);
    CHECK(run_ring(500, Way::by_constructor) == Lines{"1", "2", "3"});
    CHECK(tables.size() == 2);
}

TEST_CASE("users that choose other services share a table for each choice") {
    CHECK(run_ring(500, Way::captured) == Lines{"1", "-2", "3"});
    CHECK(tables.size() == 2);
}

TEST_CASE("used services that are passed on are taken as they are bound by then") {
    CHECK(run_ring(4, Way::passed_on) == Lines{"2", "3", "4"});
}
