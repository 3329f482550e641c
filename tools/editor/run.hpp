// One `hitwarp run` for the editor. It ends with this object, and with the process.
#pragma once

#include <atomic>
#include <mutex>
#include <thread>

#include "tools/editor/transcript.hpp"

namespace tools::editor {

class Run {
public:
    struct Order {
        std::vector<std::string> arguments;  // after `run`
        std::string folder;
        std::string input;
    };

    struct State {
        std::optional<int> status;  // once it has ended
        bool was_stopped = false;
        Transcript transcript;
        std::string output;
        std::string report;  // the JSON that its page is made from
    };

    explicit Run(Order order);

    // As Ctrl-C does.
    void stop() { wants_stop_ = true; }

    State state() const;

private:
    void follow(const Order& order, const std::stop_token& abandoned);

    mutable std::mutex mutex_;
    State state_;
    std::atomic<bool> wants_stop_ = false;
    std::jthread thread_;  // a child lives no longer than the thread that has started it
};

}  // namespace tools::editor
