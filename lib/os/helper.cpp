#include "lib/os/helper.hpp"

#include <sys/mman.h>

#include <cerrno>
#include <utility>

#include "lib/error.hpp"
#include "lib/memory/fixed.hpp"

namespace hitwarp {

Helper::Helper(bool has_own_thread) {
    if (has_own_thread) start_thread();
}

Helper::~Helper() {
    std::unique_lock lock(mutex_);
    is_dismissed_ = true;
    changed_.notify_all();
    lock.unlock();
    if (thread_) pthread_join(*thread_, nullptr);
    if (!stack_.empty()) munmap(stack_.data(), stack_.size());
}

void Helper::start_thread() {
    inherited_ = Inherited::from_this_thread();
    pthread_attr_t attributes;
    pthread_attr_init(&attributes);
    if (fixed::is_on()) {
        std::size_t usual_size = 0;
        pthread_attr_getstacksize(&attributes, &usual_size);
        stack_ = fixed::map_thread_stack(usual_size);
        pthread_attr_setstack(&attributes, stack_.data(), stack_.size());
    }
    const auto enter = [](void* helper) -> void* {
        static_cast<Helper*>(helper)->serve();
        return nullptr;
    };
    errno = pthread_create(&thread_.emplace(), &attributes, enter, this);
    if (errno != 0) system_error("cannot start an LSM");
    pthread_attr_destroy(&attributes);
}

void Helper::begin(std::function<void()> task) {
    const std::scoped_lock lock(mutex_);
    task_ = std::move(task);
    changed_.notify_all();
}

std::exception_ptr Helper::finish() {
    std::unique_lock lock(mutex_);
    if (!thread_ && task_) work(lock);
    changed_.wait(lock, [&] { return !task_; });
    return std::exchange(error_, nullptr);
}

void Helper::serve() {
    inherited_.adopt();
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
