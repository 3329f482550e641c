#include "lib/os/helper.hpp"

#include <system_error>
#include <utility>

#include "lib/error.hpp"
#include "lib/os/inherited.hpp"

namespace hitwarp {

Helper::Helper(bool has_own_thread) {
    if (!has_own_thread) return;
    try {
        thread_ = std::jthread([this, inherited = Inherited::from_this_thread()] {
            inherited.adopt();
            serve();
        });
    } catch (const std::system_error& problem) {
        environment_error(std::string("cannot start an LSM: ") + problem.what());
    }
}

Helper::~Helper() {
    const std::scoped_lock lock(mutex_);
    is_dismissed_ = true;
    changed_.notify_all();
}

void Helper::begin(std::function<void()> task) {
    const std::scoped_lock lock(mutex_);
    task_ = std::move(task);
    changed_.notify_all();
}

std::exception_ptr Helper::finish() {
    std::unique_lock lock(mutex_);
    if (!thread_.joinable() && task_) work(lock);
    changed_.wait(lock, [&] { return !task_; });
    return std::exchange(error_, nullptr);
}

void Helper::serve() {
    for (std::unique_lock lock(mutex_);; work(lock)) {
        changed_.wait(lock, [&] { return task_ || is_dismissed_; });
        if (!task_) return;
    }
}

void Helper::work(std::unique_lock<std::mutex>& lock) {
    lock.unlock();
    try {
        task_();
    } catch (...) {
        error_ = std::current_exception();
    }
    lock.lock();
    task_ = nullptr;
    changed_.notify_all();
}

}  // namespace hitwarp
