// How a cluster notices a failure, and how it ends. The user's time limit is divided up: a process
// may be silent for seven tenths of it, and the rest is for telling everyone and winding down.
#include <algorithm>
#include <bit>
#include <chrono>

#include "lib/os/interrupt.hpp"
#include "oopdes/frame.pb.h"
#include "oopdes/net/cluster.hpp"

namespace oopdes::detail {

using hitwarp::Error;
using hitwarp::Status;

namespace {

constexpr double share_for_silence = 0.7;
constexpr double share_for_ending = 0.1;

}  // namespace

// Time is counted in beats, so that a machine which has stood still blames nobody else.
void Cluster::watch() {
    const double beat = std::min(timeout_ / 40, 0.25);
    std::unique_lock lock(mutex_);
    while (!is_winding_down_) {
        receive_letters();
        check_health(beat);
        if (failure_ || dismissal_) ending_for_ += beat;
        if (ending_for_ > timeout_ * share_for_ending + beat) {
            // The main thread is stuck in the model's code, or no dismissal can get through.
            hitwarp::end_process(Status::environment,
                                 rank() == 0 && failure_ ? failure_->what() : "");
        }
        wake_watcher_.wait_for(lock, std::chrono::duration<double>(beat));
    }
}

void Cluster::check_health(double seconds) {
    if (dismissal_) return;
    try {
        membership_.check_processes();
        exchange_.beat(seconds, timeout_ * share_for_silence);
    } catch (const std::exception& problem) {
        receive_letters();  // a process that has ended may have said why
        fail_by(problem);
    }
}

// A failure that is not urgent is one that rank 0 is about to meet in its own copy of the model,
// after results and output that must not be lost.
void Cluster::fail(const Error& error, bool is_urgent, Loss loss) {
    if (failure_ || dismissal_) return;
    if (is_urgent) failure_ = error;
    loss_ = loss;
    if (rank() == 0) {
        hitwarp::interrupt_with(error);
        return;
    }
    wire::Letter letter;
    wire::Failure& failure = *letter.mutable_failure();
    failure.set_status(static_cast<std::uint32_t>(error.status()));
    failure.set_message(error.what());
    failure.set_place(std::bit_cast<std::uint64_t>(error.place()));
    failure.set_is_urgent(is_urgent);
    failure.set_lost(loss.rank);
    failure.set_is_silent(loss.is_silent);
    send(parent(), letter);
}

void Cluster::fail_by(const std::exception& problem) {
    const auto* lost = dynamic_cast<const LostNode*>(&problem);
    fail({Status::environment, problem.what()}, true, lost ? lost->loss : Loss());
}

std::optional<Loss> Cluster::loss() {
    const std::scoped_lock lock(mutex_);
    return loss_.rank == 0 ? std::nullopt : std::optional(loss_);
}

void Cluster::pass_on_dismissal(bool all_are_alive) {
    if (dismissal_) return;
    dismissal_ = all_are_alive;
    ending_for_ = 0;
    wire::Letter letter;
    letter.mutable_dismissal()->set_all_are_alive(all_are_alive);
    for (const std::uint32_t child : children_) {
        send(child, letter);
        membership_.transport().part_from(child);
    }
    if (rank() != 0) hitwarp::interrupt_with({Status::interrupted, "dismissed"});
}

void Cluster::dismiss(bool all_are_alive) {
    {
        const std::scoped_lock lock(mutex_);
        receive_letters();
        pass_on_dismissal(all_are_alive);
    }
    wind_down();
}

void Cluster::leave(const Error* error) {
    std::unique_lock lock(mutex_);
    if (error) {
        const bool is_local = error->status() != Status::model && error->status() != Status::usage;
        const bool is_passed_on = std::ranges::any_of(
            inlets_, [](const auto& entry) { return entry.second.failure.has_value(); });
        const std::string prefix = is_passed_on ? "" : roster().name(rank()) + ": ";
        fail(is_local ? Error(Status::environment, prefix + error->what()) : *error,
             is_local || has_failed_in_run_);
    }
    for (receive_letters(); !dismissal_; receive_letters()) {
        lock.unlock();
        nap();
        lock.lock();
    }
    lock.unlock();
    wind_down();
}

void Cluster::wind_down() {
    {
        const std::scoped_lock lock(mutex_);
        if (std::exchange(is_winding_down_, true)) return;
    }
    wake_watcher_.notify_one();
    watcher_.join();
    hitwarp::withdraw_interrupt();
    if (dismissal_.value_or(false)) {
        const hitwarp::Deadline deadline(timeout_, "the nodes have not ended in time");
        membership_.transport().finish();
    }
    membership_.end_children(timeout_ * share_for_ending);
}

Cluster::~Cluster() {
    wind_down();
}

}  // namespace oopdes::detail
