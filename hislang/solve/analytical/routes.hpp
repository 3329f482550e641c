// Follows each kind of job on its own through the model, and finds how often it makes each move
// in the long run. In a separable network no job's way depends on another's.
#pragma once

#include "hislang/solve/system/problem.hpp"
#include "hislang/solve/system/stacks.hpp"

namespace hislang::solve {

// A move, with what the job's past says about it.
struct Leg {
    StackId stack;
    std::uint32_t levels = 0;  // what the job has added to STATE streams and stopwatches
    bool has_waited = false;   // in this visit to a component with a control of its own
    bool has_created = false;  // since its last delay
    Move move{};
    double visits = 0;

    bool takes_time() const { return move.takes_time(); }
};

// The visits of an open route are per unit of time, those of a closed one per cycle.
struct Route {
    Integer jobs;  // 0 if it is open
    std::vector<Leg> legs;
};

class Routes {
public:
    Routes(const Problem& problem, Stacks& stacks);

    const std::vector<Route>& all() const { return routes_; }
    double level_of(const Leg& leg, std::size_t watch) const;
    // What processes that have ended have left in a STATE stream.
    double lasting_level(std::size_t watch) const { return lasting_[watch]; }

private:
    class Variables;
    struct Graph;
    using Sums = std::map<std::size_t, std::uint32_t>;  // levels, by watch
    using Starts = std::map<StackId, double>;

    void begin(ComponentId component, Variables& variables, Starts& starts);
    Graph explore(StackId start, bool is_open, Variables& variables);
    void check(const Leg& leg) const;
    Leg after(const Leg& leg);
    void follow_start(const Graph& graph, double count, Starts& next);
    void add_closed(Graph& graph, double count);
    void add_source(const Route& route);
    void add_open(Graph graph, double rate);

    const Problem& problem_;
    Stacks& stacks_;
    std::vector<Route> routes_;
    Starts arrivals_;  // rates
    std::vector<double> lasting_;
    Levels levels_;
    std::vector<Sums> sums_{{}};
    std::map<Sums, std::uint32_t> numbers_{{{}, 0}};
    std::size_t legs_ = 0;
};

}  // namespace hislang::solve
