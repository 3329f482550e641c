// What an LSM's thread is busy with, for the split of its time in a report.
#pragma once

#include <array>
#include <cstdint>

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

}  // namespace oopdes::detail
