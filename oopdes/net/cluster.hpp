// The processes of one program, seen from one of them. Every process runs the same code and makes
// the same calls to `gather`, `broadcast` and `take_part` in the same order; these go along the
// roster's tree.
//
// A thread of its own keeps watch, so a busy process still answers. A failure travels up the tree
// to rank 0, where `check_interrupt` throws it, and rank 0 then dismisses everyone.
#pragma once

#include <atomic>
#include <condition_variable>
#include <cstdint>
#include <deque>
#include <map>
#include <memory>
#include <mutex>
#include <optional>
#include <string>
#include <thread>
#include <vector>

#include "lib/error.hpp"
#include "lib/function_ref.hpp"
#include "oopdes/kernel/location.hpp"
#include "oopdes/net/exchange.hpp"
#include "oopdes/net/launch/membership.hpp"
#include "oopdes/parallel/mail.hpp"

namespace oopdes::wire {
class Letter;
}

namespace oopdes::detail {

class Cluster {
public:
    // Processes whose fingerprints differ refuse to work together.
    Cluster(const ClusterOptions& options, Roster roster, std::string fingerprint,
            const std::vector<std::string>& arguments);
    Cluster(const Cluster&) = delete;
    Cluster& operator=(const Cluster&) = delete;
    ~Cluster();

    // Returns once all processes know each other. Call it first.
    void assemble();

    std::uint32_t rank() const { return membership_.rank(); }
    const Roster& roster() const { return membership_.roster(); }

    // Rank 0 gets every process's part, by rank; the others get nothing.
    std::vector<std::string> gather(std::string part);

    // Every process gets rank 0's part.
    std::string broadcast(std::string part);

    template <class T>
    void share(T& value) {
        value = hitwarp::Reader(broadcast(hitwarp::encode(value))).read<T>();
    }

    // Every process gets what `merge(all, one)` makes of all their values, from a new T.
    template <class T, class Merge>
    T agree(const T& own, Merge merge) {
        T all{};
        for (const std::string& part : gather(hitwarp::encode(own)))
            merge(all, hitwarp::Reader(part).read<T>());
        return hitwarp::Reader(broadcast(hitwarp::encode(all))).read<T>();
    }

    // Waits for all processes, which must have built equal worlds, and then calls `simulate`.
    // Mail passes only meanwhile.
    void take_part(const Mapping& mapping, const std::string& world_fingerprint,
                   hitwarp::FunctionRef<void()> simulate);

    // If `work` throws, as with `simulate` above, the others do not know and may wait for this one.
    void work_alone(hitwarp::FunctionRef<void()> work);
    bool has_failed_alone() const { return has_failed_in_run_; }

    // Any thread may call these. A receiver that is too far behind takes no mail.
    bool try_send(std::uint32_t rank, std::uint32_t to_lsm, const Mail& mail);
    void poll(hitwarp::FunctionRef<void(std::uint32_t to_lsm, Mail&)> deliver);

    // During a run: rank 0 asks that process for a pause, and that one learns of it.
    void summon(std::uint32_t rank);
    bool is_summoned() const { return summoned_in_ == run_; }

    // For rank 0, after a failure: the node whose loss has caused it.
    std::optional<Loss> loss();

    // Waits for a moment, or until something comes or `bell` is readable.
    void wait(int bell = -1) const;

    // The end for rank 0: after `gather`, or after an error. It tells the others to end.
    void dismiss(bool all_are_alive);

    // The end for the others: they report an error, if they have one, and wait to be dismissed.
    void leave(const hitwarp::Error* error);

private:
    struct Delivery {
        std::uint32_t from;
        std::size_t bytes;
        std::uint32_t to_lsm;
        Mail mail;
    };
    struct Inlet {
        std::deque<std::string> parts;
        std::optional<hitwarp::Error> failure;  // comes after the parts
    };

    // cluster.cpp
    std::uint32_t parent() const { return roster().members[rank()].parent; }
    void send(std::uint32_t to, const wire::Letter& letter);
    void send_part(std::uint32_t to, const std::string& part);
    std::string await_part(std::uint32_t from);
    void begin_run(const Mapping& mapping, const std::string& world_fingerprint);
    void end_run();
    void nap(int bell = -1) const;
    void receive_letters();
    void take(const Exchange::Letter& letter);

    // heartbeat.cpp
    void watch();
    void check_health(double seconds);
    void fail(const hitwarp::Error& error, bool is_urgent, Loss loss = {});
    void fail_by(const std::exception& problem);
    void pass_on_dismissal(bool all_are_alive);
    void wind_down();

    const double timeout_;
    const std::string fingerprint_;
    Membership membership_;
    const std::vector<std::uint32_t> children_;
    const int descriptor_;

    std::mutex mutex_;
    Exchange exchange_;
    std::map<std::uint32_t, Inlet> inlets_;
    std::vector<Delivery> mail_;
    std::uint64_t run_ = 0;
    std::atomic<std::uint64_t> summoned_in_ = 0;
    const Mapping* mapping_ = nullptr;  // during a run
    bool has_failed_in_run_ = false;

    std::optional<hitwarp::Error> failure_;
    Loss loss_;
    std::optional<bool> dismissal_;  // whether all are alive
    double ending_for_ = 0;          // seconds since either
    bool is_winding_down_ = false;
    std::condition_variable wake_watcher_;
    std::thread watcher_;
};

}  // namespace oopdes::detail
