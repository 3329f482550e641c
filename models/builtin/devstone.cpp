// DEVStone (Glinsky and Wainer): deep and wide structures of atomics that only pass a value on.
#include "models/builtin/builtin.hpp"
#include "oopdes/devs/devs.hpp"

namespace models {
namespace {

struct Workload {
    std::string kind = "HI";
    std::int64_t width = 100;
    std::int64_t depth = 100;
};

class Stone final : public devs::Atomic {
public:
    devs::In<int> in{this};
    devs::Out<int> out{this};

private:
    devs::Time time_advance() const override { return is_active_ ? 0 : devs::forever; }
    void output() const override { out.send(0); }

    void internal() override {
        ++internal_;
        is_active_ = false;
    }
    void external(devs::Time) override {
        ++external_;
        is_active_ = true;
    }

    void report(devs::Totals& totals, devs::Time) const override {
        totals.count("atomics", 1);
        totals.count("internal", internal_);
        totals.count("external", external_);
    }

    std::int64_t internal_ = 0;
    std::int64_t external_ = 0;
    bool is_active_ = false;
};

class Level final : public devs::Coupled {
public:
    // Every few levels start a block.
    Level(const Workload* workload, std::int64_t depth) {
        if (depth == 1) {
            Stone& stone = add<Stone>("stone");
            couple(in, stone.in);
            couple(stone.out, out);
            return;
        }
        Level& inner = depth % (workload->depth / 16 + 1) == 0
                           ? add_block<Level>("inner", workload, depth - 1)
                           : add<Level>("inner", workload, depth - 1);
        couple(in, inner.in);
        couple(inner.out, out);
        if (workload->kind == "HOmod") {
            add_triangle(workload->width - 1, inner);
        } else {
            add_row(*workload, inner);
        }
    }

    devs::In<int> in{this};
    devs::In<int> second_in{this};
    devs::Out<int> out{this};
    devs::Out<int> second_out{this};

private:
    Stone& add_stone() { return add<Stone>("stone" + std::to_string(stones_++)); }

    void add_row(const Workload& workload, Level& inner) {
        const bool is_ho = workload.kind == "HO";
        if (is_ho) couple(in, inner.second_in);
        Stone* before = nullptr;
        for (std::int64_t i = 1; i < workload.width; ++i) {
            Stone& stone = add_stone();
            couple(is_ho ? second_in : in, stone.in);
            if (is_ho) couple(stone.out, second_out);
            if (before && workload.kind != "LI") couple(before->out, stone.in);
            before = &stone;
        }
    }

    // Two full rows, and then ever shorter ones. Each feeds the row above, and the top the next
    // level.
    void add_triangle(std::int64_t length, Level& inner) {
        std::vector<Stone*> above;
        for (std::int64_t row = 0; row <= length; ++row) {
            std::vector<Stone*> stones;
            for (std::int64_t i = 0; i < (row == 0 ? length : length + 1 - row); ++i) {
                Stone& stone = *stones.emplace_back(&add_stone());
                if (row == 0 || i == 0) couple(second_in, stone.in);
                if (row == 0) couple(stone.out, inner.second_in);
                if (row >= 2) couple(stone.out, above[static_cast<std::size_t>(i) + 1]->in);
                for (std::size_t j = 0; row == 1 && j < above.size(); ++j)
                    couple(stone.out, above[j]->in);
            }
            above = std::move(stones);
        }
    }

    std::int64_t stones_ = 0;
};

struct Seed final : devs::Atomic {
    devs::Time time_advance() const override { return has_fired ? devs::forever : 0; }
    void output() const override { out.send(0); }
    void internal() override { has_fired = true; }

    devs::Out<int> out{this};
    bool has_fired = false;
};

struct Top final : devs::Coupled {
    explicit Top(const Workload* workload) {
        Seed& seed = add<Seed>("seed");
        Level& level = add<Level>("level", workload, workload->depth);
        couple(seed.out, level.in);
        couple(seed.out, level.second_in);
    }
};

void run(oopdes::Session& session) {
    Workload w;
    w.kind = session.parameter("kind", w.kind);
    const bool is_large = w.kind == "HOmod";
    w.width = session.parameter("width", w.width);
    w.depth = session.parameter("depth", w.depth);
    require(w.kind == "LI" || w.kind == "HI" || w.kind == "HO" || is_large,
            "kind must be LI, HI, HO or HOmod");
    require(w.width >= 1 && w.depth >= 1 && w.depth <= 1900,
            "width must be from 1 up, and depth from 1 to 1900");
    const auto width = static_cast<double>(w.width);
    require((is_large ? width * width : width) * static_cast<double>(w.depth) <= 5e7,
            "width and depth are too large");
    devs::Simulation simulation(session);
    simulation.build<Top>("devstone", &w);
    const auto [end, totals] = simulation.run();
    add_values(session, end,
               {{"atomics", totals.counted("atomics")},
                {"internal", totals.counted("internal")},
                {"external", totals.counted("external")}});
}

}  // namespace

Builtin devstone() {
    const Workload defaults;
    return {"devstone",
            "the DEVStone benchmark, with one input and no artificial work",
            {{"kind", defaults.kind, "LI, HI, HO or HOmod"},
             {"width", defaults.width, "components of a level"},
             {"depth", defaults.depth, "levels"}},
            run};
}

}  // namespace models
