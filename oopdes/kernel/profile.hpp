// How a run went: what advice and the report page are made from. No result depends on it.
#pragma once

#include <array>
#include <cstdint>
#include <map>
#include <tuple>
#include <utility>
#include <vector>

#include "oopdes/kernel/key.hpp"

namespace oopdes::detail {

// The rows of the HIT paper's Table 3, and waiting.
enum class Task : std::uint8_t {
    execution,
    event_management,
    context_switching,
    checkpoints,
    rollback,
    fossil_collection,
    communication,
    waiting,
};
using TaskCounts = std::array<std::uint64_t, 8>;

// What this thread does, as far as the sampler cannot see for itself.
inline constinit thread_local volatile Task current_task = Task::event_management;

class TaskScope {
public:
    explicit TaskScope(Task task) : previous_(current_task) { current_task = task; }
    TaskScope(const TaskScope&) = delete;
    TaskScope& operator=(const TaskScope&) = delete;
    ~TaskScope() { current_task = previous_; }

private:
    Task previous_;
};

struct Profile {
    // Of so many messages that leave an LSM, one is noted.
    static constexpr std::uint64_t messages_per_note = 61;

    struct Share {
        std::uint64_t committed_events = 0;
        std::uint64_t messages = 0;  // to other LSMs
        double waiting_seconds = 0;
    };

    void merge(const Profile& other);
    auto fields() { return std::tie(shares, talk, rollbacks, samples); }

    std::map<std::uint32_t, Share> shares;            // by LSM
    std::map<std::pair<Id, Id>, std::uint64_t> talk;  // the lower id first
    std::map<Id, std::uint64_t> rollbacks;            // by the straggler's receiver, if asked for
    TaskCounts samples{};
};

}  // namespace oopdes::detail
