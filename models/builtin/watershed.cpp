// Rain, infiltration and run-off on a grid, as a kinematic wave: each cell drains to its steepest
// lower neighbour by Chezy's law. Times are in hours and lengths in metres. See docs/devs.md.
//
// A cell's outflow stays as it is between its internal transitions, and its neighbour takes in just
// that. So water is conserved however seldom they happen.
#include <algorithm>
#include <cmath>

#include "models/builtin/builtin.hpp"
#include "models/builtin/terrain.hpp"
#include "oopdes/devs/devs.hpp"

namespace models {
namespace {

using devs::forever;
using devs::Time;

constexpr Time default_end = 2;
constexpr double chezy = 10 * 3600;  // in m^0.5 per hour
constexpr double least_edge_slope = 0.01;

struct Workload {
    std::int64_t size = 128;
    std::string terrain;
    std::string mode = "quantized";
    Time dt = 1e-5;
    double quantum = 0.02;  // these three in mm, or mm per hour
    double rain = 30;
    double infiltration = 5;
    Time granule = 0.001;
    Time storm = 1;
};

struct Physics {
    double quantum;  // 0: a transition in every granule
    Time granule;
    double rain;
    double infiltration;
    Time storm;
    double area;
};

// Where a cell drains to. At the edge, water may also leave the terrain.
struct Drain {
    std::int64_t dx = 0;
    std::int64_t dy = 0;
    double slope = 0;
    bool leaves = false;
};

Drain drain_of(const Terrain& terrain, std::int64_t x, std::int64_t y) {
    Drain drain;
    bool is_at_edge = false;
    double steepest_rise = least_edge_slope;
    for (std::int64_t dy = -1; dy <= 1; ++dy) {
        for (std::int64_t dx = -1; dx <= 1; ++dx) {
            if (dx == 0 && dy == 0) continue;
            const double east = static_cast<double>(dx) * terrain.dx;
            const double south = static_cast<double>(dy) * terrain.dy;
            const double slope = (terrain.at(x, y) - terrain.at(x + dx, y + dy)) /
                                 std::sqrt(east * east + south * south);
            is_at_edge = is_at_edge || std::isnan(slope);
            if (slope > drain.slope) drain = {dx, dy, slope, false};
            if (-slope > steepest_rise) steepest_rise = -slope;
        }
    }
    return drain.slope == 0 && is_at_edge ? Drain{0, 0, steepest_rise, true} : drain;
}

class Cell final : public devs::Atomic {
public:
    Cell(std::int64_t x, std::int64_t y, const Physics* physics, const Terrain* terrain)
        : physics_(*physics) {
        if (std::isnan(terrain->at(x, y))) return;
        const Drain drain = drain_of(*terrain, x, y);
        kind_ = drain.leaves ? Kind::outlet : Kind::inner;
        conveyance_ = static_cast<float>(chezy * std::sqrt(drain.slope / physics->area));
        plan();
    }

    // A change of the flow, as a depth per hour.
    devs::In<double> in{this};
    devs::Out<double> out{this};

private:
    enum class Kind : std::uint8_t { no_data, inner, outlet };

    struct Balance {
        double depth;
        double infiltrated;
    };

    // The soil takes what it can, of what there is.
    Balance after(Time elapsed, Time end) const {
        const Time wet = std::clamp(physics_.storm - (end - elapsed), 0.0, elapsed);
        const double water = depth_ + physics_.rain * wet + (inflow_ - outflow_) * elapsed;
        const double taken = std::clamp(water, 0.0, physics_.infiltration * elapsed);
        return {water - taken, taken};
    }

    // No cell may run dry within a granule.
    double outflow_at(double depth) const {
        return depth > 0 ? depth * std::min(conveyance_ * std::sqrt(depth), 1 / physics_.granule)
                         : 0;
    }

    void advance(Time elapsed) {
        const Balance balance = after(elapsed, now());
        depth_ = balance.depth;
        infiltrated_ += balance.infiltrated;
        if (kind_ == Kind::outlet) runoff_ += outflow_ * elapsed;
    }

    // The next crossing of a quantum, or the end of the storm, moved up to a whole granule.
    void plan() {
        Time due = now();
        if (physics_.quantum > 0) {
            const bool rains = now() < physics_.storm;
            const double rise =
                (rains ? physics_.rain : 0) + inflow_ - outflow_ - physics_.infiltration;
            const double bound =
                rise > 0 ? level_ + physics_.quantum : std::max(level_ - physics_.quantum, 0.0);
            const bool rests = rise == 0 || (rise < 0 && outflow_ == 0) || conveyance_ == 0;
            due = rests ? forever : now() + (bound - depth_) / rise;
            if (rains) due = std::min(due, physics_.storm);
        }
        const double granules = std::max(std::ceil(due / physics_.granule - 1e-6),
                                         std::floor(now() / physics_.granule + 1e-6) + 1);
        wait_ = granules * physics_.granule - now();
    }

    Time time_advance() const override { return wait_; }

    void output() const override {
        const double change = outflow_at(after(wait_, now()).depth) - outflow_;
        if (change != 0 || physics_.quantum == 0) out.send(change);
    }

    void internal() override {
        update_outflow();
        plan();
    }
    void external(Time elapsed) override {
        advance(elapsed);
        take_inflow();
    }
    void confluent() override {
        update_outflow();
        take_inflow();
    }

    void update_outflow() {
        advance(wait_);
        level_ = depth_;
        outflow_ = outflow_at(depth_);
        ++transitions_;
    }

    void take_inflow() {
        for (const double change : in) inflow_ += change;
        ++transitions_;
        plan();
    }

    void report(devs::Totals& totals, Time elapsed) const override {
        if (kind_ == Kind::no_data) return;
        const Balance last = after(elapsed, now());
        totals.add("rain", physics_.rain * std::min(now(), physics_.storm));
        if (kind_ == Kind::outlet) totals.add("runoff", runoff_ + outflow_ * elapsed);
        totals.add("infiltrated", infiltrated_ + last.infiltrated);
        totals.add("stored", last.depth);
        totals.count("transitions", transitions_);
    }

    const Physics& physics_;
    Time wait_ = forever;
    double depth_ = 0;
    double level_ = 0;  // the depth that the outflow is for
    double inflow_ = 0;
    double outflow_ = 0;
    double infiltrated_ = 0;
    double runoff_ = 0;
    std::int64_t transitions_ = 0;
    float conveyance_ = 0;
    Kind kind_ = Kind::no_data;
};

struct Basin final : devs::Cellular<Cell> {
    Basin(const Physics* physics, const Terrain* terrain)
        : Cellular(terrain->width, terrain->height, physics, terrain) {
        for (std::int64_t y = 0; y < terrain->height; ++y) {
            for (std::int64_t x = 0; x < terrain->width; ++x) {
                const Drain drain = drain_of(*terrain, x, y);
                if (drain.dx != 0 || drain.dy != 0)
                    couple(at(x, y).out, at(x + drain.dx, y + drain.dy).in);
            }
        }
    }
};

Workload read_workload(oopdes::Session& session) {
    Workload w;
    w.size = session.parameter("size", w.size);
    w.terrain = session.parameter("terrain", w.terrain);
    w.mode = session.parameter("mode", w.mode);
    w.dt = session.parameter("dt", w.dt);
    w.quantum = session.parameter("quantum", w.quantum);
    w.granule = session.parameter("granule", w.granule);
    w.rain = session.parameter("rain", w.rain);
    w.storm = session.parameter("storm", w.storm);
    w.infiltration = session.parameter("infiltration", w.infiltration);
    require(w.size >= 1 && w.size <= 7000, "size must be from 1 to 7000");
    require(w.mode == "discrete" || w.mode == "quantized", "mode must be discrete or quantized");
    require(w.dt >= 1e-8 && w.granule >= 1e-8, "dt and granule must be at least 1e-8");
    require(w.quantum > 0, "quantum must be positive");
    require(w.rain >= 0 && w.storm >= 0 && w.infiltration >= 0,
            "rain, storm and infiltration must not be negative");
    return w;
}

void run(oopdes::Session& session) {
    const Workload w = read_workload(session);
    const Terrain terrain = w.terrain.empty()
                                ? generate_terrain(w.size)
                                : parse_terrain(session.read_file(w.terrain), w.terrain);
    const bool is_discrete = w.mode == "discrete";
    const Physics physics{is_discrete ? 0 : w.quantum / 1000,
                          is_discrete ? w.dt : w.granule,
                          w.rain / 1000,
                          w.infiltration / 1000,
                          w.storm,
                          terrain.dx * terrain.dy};
    devs::Simulation simulation(session);
    simulation.build<Basin>("watershed", &physics, &terrain);
    const devs::Outcome outcome = simulation.run(default_end);
    std::vector<oopdes::Named> values;
    for (const char* name : {"rain", "runoff", "infiltrated", "stored"}) {
        values.push_back({name, outcome.totals.sum(name) * physics.area});
    }
    values.push_back({"transitions", outcome.totals.counted("transitions")});
    add_values(session, outcome.time, values);
}

}  // namespace

Builtin watershed() {
    const Workload defaults;
    return {"watershed",
            "rain, infiltration and run-off on a terrain, in cubic metres; ends after 2 hours",
            {{"size", defaults.size, "cells along each side of a generated terrain"},
             {"terrain", defaults.terrain, "an ESRI ASCII grid to use instead"},
             {"mode", defaults.mode, "discrete or quantized"},
             {"dt", defaults.dt, "the discrete step, in hours"},
             {"quantum", defaults.quantum, "of depth, in mm"},
             {"granule", defaults.granule, "of time, in hours"},
             {"rain", defaults.rain, "in mm per hour"},
             {"storm", defaults.storm, "how long it rains, in hours"},
             {"infiltration", defaults.infiltration, "what the soil can take, in mm per hour"}},
            run};
}

}  // namespace models
