// The nodes of one program. The process that the user started is node 0; it starts the others as
// copies of itself, watches them, and ends them. Every node runs the same code and makes the same
// calls to `gather`, `broadcast` and `begin_run` in the same order.
#pragma once

#include <cstdint>
#include <deque>
#include <memory>
#include <mutex>
#include <string>
#include <utility>
#include <vector>

#include "lib/child.hpp"
#include "lib/function_ref.hpp"
#include "oopdes/net/transport.hpp"
#include "oopdes/protocol/mail.hpp"

namespace oopdes::wire {
class Frame;
}

namespace oopdes::detail {

class Cluster {
public:
    // Whether this process was started by a node 0.
    static bool is_started_node();

    // Returns once all nodes know each other. `arguments` are this program's own.
    Cluster(std::uint32_t size, const std::vector<std::string>& arguments);

    std::uint32_t rank() const { return rank_; }
    std::uint32_t size() const { return size_; }

    // Node 0 gets every node's part, by rank; the others get nothing.
    std::vector<std::string> gather(std::string part);

    // Every node gets node 0's part.
    std::string broadcast(std::string part);

    // Waits for all nodes. Mail of earlier runs is dropped from here on.
    void begin_run();

    // Any thread may call these two. `poll` throws if a node has failed.
    void send(std::uint32_t node, std::uint32_t to_lsm, const Mail& mail);
    void poll(hitwarp::FunctionRef<void(std::uint32_t to_lsm, Mail&)> deliver);
    int descriptor() const { return transport_->descriptor(); }

    // For the other nodes: tells node 0, and waits to be ended by it.
    [[noreturn]] void fail(const hitwarp::Error& error);

    // Lets the other nodes end by themselves.
    void disband();

private:
    void start_nodes(const std::vector<std::string>& arguments);
    void join(const std::string& invitation);
    void send_frame(std::uint32_t node, wire::Frame& frame);
    void send_part(std::uint32_t node, std::string part);
    std::string await_part(std::uint32_t node);
    void receive_frames();
    void take(const wire::Frame& frame);
    void check_children();

    std::uint32_t rank_ = 0;
    std::uint32_t size_;
    std::string token_;
    std::uint64_t run_ = 0;
    std::mutex mutex_;
    std::unique_ptr<Transport> transport_;
    std::vector<std::uint64_t> sent_;  // frames, by node
    std::vector<std::uint64_t> received_;
    std::vector<std::deque<std::string>> parts_;
    std::vector<std::pair<std::uint32_t, Mail>> mail_;
    std::vector<std::unique_ptr<hitwarp::Child>> children_;
    double next_check_ = 0;
};

// A steady clock.
double wall_seconds();

}  // namespace oopdes::detail
