// Follows each kind of job on its own through the model, and finds how often it makes each move
// in the long run. In a separable network no job's way depends on another's.
#pragma once

#include <optional>

#include "hislang/code/refusal.hpp"
#include "hislang/solve/system/problem.hpp"
#include "hislang/solve/system/stacks.hpp"

namespace hislang::solve {

// The model is no separable network, but may be a layered one.
struct Inseparable {};

// A move, with what the job's past says about it.
struct Leg {
    StackId stack;
    std::uint32_t levels = 0;  // what the job has added to STATE streams and stopwatches
    bool has_waited = false;   // in this visit to a component with a control of its own
    bool has_created = false;  // since its last delay
    Move move{};
    double visits = 0;
    std::vector<std::pair<std::size_t, double>> ways{};  // the next legs, with their chances
    std::optional<std::size_t> second_phase{};           // the route that goes on after this reply

    bool begins_process() const { return stack == no_stack || move.kind == Move::Kind::call; }
    bool takes_time() const { return move.takes_time(); }
};

// The visits of an open route are per unit of time, those of a closed one per cycle, and those of a
// second phase per start. Unless a route is closed, its first leg is the outside and has no stack.
struct Route {
    Integer jobs;  // 0 if it is open
    std::vector<Leg> legs;
    bool is_second_phase = false;
};

class Routes {
public:
    enum class Replies : std::uint8_t { inseparable, followed };

    Routes(const Problem& problem, Stacks& stacks, Replies replies = Replies::inseparable);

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
    Graph explore(StackId start, bool is_open, Variables& variables, std::uint32_t levels = 0);
    void part_at_reply(Leg& leg, Leg& next);
    std::uint32_t number_of(Sums sums);
    void add_second_phases(Variables& variables);
    void check(const Leg& leg) const;
    Leg after(const Leg& leg);
    void follow_start(const Graph& graph, double count, Starts& next);
    void add_closed(Graph& graph, double count);
    void add_source(const Route& route);
    void add_open(Graph graph, double rate);

    const Problem& problem_;
    Stacks& stacks_;
    Replies replies_;
    std::vector<std::pair<StackId, std::uint32_t>> second_phases_;  // each with its levels
    std::map<std::pair<StackId, std::uint32_t>, std::size_t> numbers_of_phases_;
    std::vector<Route> routes_;
    Starts arrivals_;  // rates
    std::vector<double> lasting_;
    Levels levels_;
    std::vector<Sums> sums_{{}};
    std::map<Sums, std::uint32_t> numbers_{{{}, 0}};
    std::size_t legs_ = 0;
};

// The processes of a stack that the watch sees, from that depth on.
double processes_seen(const Stacks& stacks, const Watch& watch, StackId stack,
                      std::uint32_t depth = 0);

// Counts the leg's departure or update, if it has one for the watch.
void add_events(const Stacks& stacks, const Watch& watch, const Leg& leg, double rate,
                Totals& totals);

[[noreturn]] void report_overload(const Component& bottleneck, double load);

}  // namespace hislang::solve
