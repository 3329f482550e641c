// How a run is carried out, and what came of it. Nothing in a `Plan` changes the results.
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "lib/error.hpp"
#include "oopdes/kernel/profile.hpp"
#include "oopdes/kernel/simprocess.hpp"

namespace oopdes {

enum class Cancellation : std::uint8_t { lazy, aggressive };

inline constexpr std::uint32_t default_instant_limit = 10'000'000;

namespace detail {
inline constexpr std::uint32_t most_lsms = 256;  // on a node
}

// An empty optional means `auto`.
struct Plan {
    std::string protocol;  // see protocol/catalogue.hpp; empty for the default
    std::uint32_t nodes = 1;
    std::uint32_t lsms = 1;  // per node
    std::string map = "auto";
    std::string map_source;                            // the file that `map` was read from
    std::string map_file;                              // where to write the mapping that is used
    std::optional<std::uint64_t> checkpoint_interval;  // in local increments of model time
    std::optional<std::uint64_t> gvt_interval;
    std::optional<Time> optimism;
    std::optional<Time> poll_interval;
    Cancellation cancellation = Cancellation::lazy;
    std::size_t memory_limit = std::size_t{64} << 20;     // for an LSM's history
    std::uint32_t instant_limit = default_instant_limit;  // events in one chain without delay
    std::uint32_t fewest_units_for_chronicle = 8;         // on an LSM; tests lower it
    std::uint32_t stacks = 1;  // for the coroutines of an LSM, so that they can part later
    bool trace = false;
    bool verify_rollback = false;
    bool profiles = false;            // for a report
    bool rehearses = false;           // and then uses only as many of the LSMs as pay
    bool is_short_of_memory = false;  // so that the limit holds even within an instant
    bool is_prescribed = false;       // an option says how each run is to be carried out

    bool allows_chronicle() const {
        return !checkpoint_interval && cancellation == Cancellation::lazy;
    }
    std::uint32_t lsms_in_use() const { return protocol == "sequential" ? 1 : nodes * lsms; }
};

// When a run ends, unless a simprocess stops it or no event is left.
struct Limits {
    Time until = forever;  // events at this time do not run
    double cpu_seconds = forever;
    std::string stop_rule{};            // the name of one by which a simprocess may end the run
    std::string protocol = "timewarp";  // the one that suits the model, for several LSMs

    // Hears what simprocesses write to the data channel, as it is committed, in the first process.
    std::function<void(std::string_view)> listener{};

    double wall_seconds = forever;  // for a rehearsal
};

struct Counters {
    std::uint64_t committed_events = 0;
    std::uint64_t processed_events = 0;
    std::uint64_t rollbacks = 0;
    std::uint64_t checkpoints = 0;
    std::uint64_t fossil_collections = 0;
    std::uint64_t gvt_rounds = 0;
    std::uint64_t anti_messages = 0;
    std::uint64_t lazy_hits = 0;
    std::uint64_t non_event_messages = 0;
    std::uint64_t slipped_events = 0;
    Time total_slip = 0;
    Time largest_slip = 0;
    std::uint64_t moves = 0;  // changes of the mapping
    std::uint64_t moved_simprocesses = 0;
    std::uint64_t snapshots = 0;
    double snapshot_seconds = 0;

    Counters& operator+=(const Counters& other);
};

struct Outcome {
    Ending ending;
    std::string protocol;
    bool is_exact = true;
    bool lacks_lookahead = false;  // a conservative protocol has had to do without
    std::vector<std::pair<Id, std::string>> reports;  // those that are not empty, by id
    Counters counters;
    double seconds = 0;           // from the first event to the last commit
    std::size_t peak_memory = 0;  // of all nodes together
    detail::Profile profile;
    std::uint32_t lsms_used = 1;
    std::string why_fewer;         // than were given, after a rehearsal
    double rehearsal_seconds = 0;  // with the choice of the mapping

    auto fields() {
        return std::tie(ending, protocol, is_exact, lacks_lookahead, reports, counters, seconds,
                        peak_memory, profile, lsms_used, why_fewer, rehearsal_seconds);
    }
};

namespace detail {
enum class Channel : std::uint8_t { output, trace, data };
}

// Hears what is committed, in the order of events, on one thread of the first process.
class Observer {
public:
    virtual ~Observer() = default;
    virtual void write(detail::Channel, std::string_view /*line*/) {}
    virtual void progress(Time, std::uint64_t /*committed events*/) {}

    // For the engine: whether this leg of the run is to end soon. The imbalance is the difference
    // between the LSMs that are most and least busy, in shares of their time.
    virtual bool wants_pause(double /*imbalance*/) { return false; }
};

// Runs a world once. A fault of the model is thrown, after all output that came before it.
class Engine {
public:
    virtual ~Engine() = default;
    virtual Outcome run(World& world, const Limits& limits, Observer& observer) = 0;
};

}  // namespace oopdes
