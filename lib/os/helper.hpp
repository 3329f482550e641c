// Does one task at a time, always on the same thread: one of its own, which inherits from its
// maker, or else that of whoever waits for the task.
#pragma once

#include <pthread.h>

#include <condition_variable>
#include <cstddef>
#include <exception>
#include <functional>
#include <mutex>
#include <optional>
#include <span>

#include "lib/os/inherited.hpp"

namespace hitwarp {

class Helper {
public:
    explicit Helper(bool has_own_thread);
    Helper(const Helper&) = delete;
    Helper& operator=(const Helper&) = delete;
    ~Helper();

    void begin(std::function<void()> task);

    // Returns what the task has thrown, if anything.
    std::exception_ptr finish();

private:
    void start_thread();
    void serve();
    void work(std::unique_lock<std::mutex>& lock);

    std::mutex mutex_;
    std::condition_variable changed_;
    std::function<void()> task_;
    std::exception_ptr error_;
    bool is_dismissed_ = false;
    Inherited inherited_;
    std::span<std::byte> stack_;  // empty if the system has chosen it
    std::optional<pthread_t> thread_;
};

}  // namespace hitwarp
