#include "oopdes/engine/switchboard.hpp"

#include <poll.h>
#include <sched.h>
#include <sys/eventfd.h>

#include <algorithm>

#include "lib/os/cores.hpp"
#include "lib/os/interrupt.hpp"

namespace oopdes::detail {
namespace {

using hitwarp::wall_seconds;

// Each frame is a system call and wakes a thread of the transport. So unless traffic is sparse,
// mail waits for more: until its sender has moved on by a good part of the window or has nothing to
// do, and within these bounds.
constexpr double least_seconds_between_frames = 300e-6;
constexpr double most_seconds_between_frames = 1e-3;
constexpr double seconds_between_polls = 20e-6;

// Up to this many LSMs tell each other their clocks across nodes. More go by GVT alone.
constexpr std::size_t most_for_hints = 8;

void relax() {
#ifdef __x86_64__
    __builtin_ia32_pause();
#endif
}

}  // namespace

Switchboard::Switchboard(const std::vector<std::uint32_t>& active, std::uint32_t lsms_per_node,
                         Cluster* cluster)
    : first_(first_lsm_here(lsms_per_node, cluster)), mailboxes_(lsms_per_node), cluster_(cluster) {
    for (const std::uint32_t lsm : active) {
        if (!is_local(lsm)) continue;
        locals_.push_back(lsm);
        mailbox(lsm).bell.reset(eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK));
        if (mailbox(lsm).bell.get() < 0) hitwarp::system_error("cannot start an LSM");
    }
    for (const std::uint32_t lsm : active) {
        if (!is_local(lsm) && active.size() <= most_for_hints) far_clocks_[lsm] = 0;
    }
    has_pipes_ = locals_.size() <= most_for_pipes;
    for (const std::uint32_t lsm : locals_)
        mailbox(lsm).pipes = std::vector<Pipe>(has_pipes_ ? locals_.size() : 0);
    is_remote_ = locals_.size() < active.size();
    has_own_cores_ = !is_remote_ && locals_.size() > 1 && locals_.size() <= hitwarp::usable_cores();
}

// With no fence, this may miss an LSM that is just falling asleep; so its first sleep is short.
void Switchboard::wake(Mailbox& box) {
    if (box.asleep.load(std::memory_order_relaxed) && box.asleep.exchange(false)) {
        eventfd_write(box.bell.get(), 1);
    }
}

void Switchboard::deliver(std::uint32_t to, Mail& mail) {
    if (!is_local(to)) hitwarp::environment_error("mail has come for an LSM of another node");
    Mailbox& box = mailbox(to);
    {
        const std::scoped_lock lock(box.mutex);
        box.far_mail.take_from(mail);
        box.has_far_mail = true;
    }
    wake(box);
}

void Switchboard::abort() {
    aborted_ = true;
    for (Mailbox& box : mailboxes_) wake(box);
}

Switchboard::Port::Port(Switchboard& board, std::uint32_t lsm)
    : board_(board),
      lsm_(lsm),
      place_(
          static_cast<std::size_t>(std::ranges::find(board.locals_, lsm) - board.locals_.begin())),
      own_(board.mailbox(lsm)) {
    if (!board.has_pipes_) return;
    for (const std::uint32_t other : board.locals_) {
        if (other != lsm) others_.push_back(&board.mailbox(other));
    }
}

void Switchboard::Port::send(std::uint32_t to, Mail& mail) {
    if (board_.is_local(to)) {
        if (!board_.has_pipes_) return board_.deliver(to, mail);
        // This mail may set the receiver back. If its old clock stood until it next has a core,
        // the two would leapfrog ever further ahead of GVT.
        Mailbox& box = board_.mailbox(to);
        if (mail.earliest < box.clock.load(std::memory_order_relaxed))
            box.clock.store(mail.earliest, std::memory_order_relaxed);
        box.pipes[place_].write(mail);
        wake(box);
        return;
    }
    const bool has_controls = !mail.controls.empty();
    if (const auto far = board_.far_clocks_.find(to); far != board_.far_clocks_.end()) {
        far->second = std::min(far->second.load(), mail.earliest);
    }
    held_[to].take_from(mail);
    const double now = wall_seconds();
    const bool is_sparse =
        !has_controls && now >= std::exchange(sent_at_, now) + least_seconds_between_frames;
    if (has_controls || is_sparse || now >= next_flush_) flush();
}

void Switchboard::Port::flush() {
    if (held_.empty() && (clock_ == flushed_clock_ || board_.far_clocks_.empty())) return;
    const bool has_moved = std::exchange(flushed_clock_, clock_) != clock_;
    for (const auto& [lsm, clock] : board_.far_clocks_) {
        if (has_moved) held_.try_emplace(lsm);
    }
    for (auto& [to, mail] : held_) {
        if (!board_.far_clocks_.empty()) {
            mail.controls.push_back({Topic::clock, lsm_, hitwarp::encode(clock_)});
        }
    }
    for (const auto& [to, mail] : held_) {
        const auto node = to / static_cast<std::uint32_t>(board_.mailboxes_.size());
        Cluster& cluster = *board_.cluster_;
        // Taking mail meanwhile keeps two senders from waiting for each other.
        while (!cluster.try_send(node + cluster.roster().first_node(), to, mail)) {
            if (board_.aborted_) throw Aborted{};
            poll_network();
            cluster.wait();
        }
    }
    held_.clear();
    sched_yield();  // to the transport's thread, if that has no core of its own
    flushed_at_ = wall_seconds();
    next_flush_ = flushed_at_ + most_seconds_between_frames;
}

void Switchboard::Port::poll_network() {
    board_.cluster_->poll([&](std::uint32_t to, Mail& mail) {
        std::erase_if(mail.controls, [&](const ControlMessage& control) {
            const auto far = board_.far_clocks_.find(control.from);
            if (control.topic != Topic::clock || far == board_.far_clocks_.end()) return false;
            far->second = hitwarp::Reader(control.bytes).read<Time>();
            return true;
        });
        if (!mail.empty()) board_.deliver(to, mail);
    });
}

void Switchboard::Port::receive(Mail& mail) {
    hitwarp::check_interrupt();
    if (board_.aborted_.load(std::memory_order_relaxed)) throw Aborted{};
    if (board_.is_remote_) {
        const double now = wall_seconds();
        if (now >= next_flush_) flush();
        if (now >= next_poll_) {
            poll_network();
            next_poll_ = now + seconds_between_polls;
        }
    }
    for (Pipe& pipe : own_.pipes) {
        if (pipe.has_mail()) pipe.read(mail);
    }
    if (!own_.has_far_mail.load(std::memory_order_relaxed)) return;
    const std::scoped_lock lock(own_.mutex);
    mail.take_from(own_.far_mail);
    own_.has_far_mail.store(false, std::memory_order_relaxed);
}

Time Switchboard::Port::slowest_clock() const {
    if (!board_.has_pipes_ || (board_.is_remote_ && board_.far_clocks_.empty())) return -forever;
    Time slowest = forever;
    for (const auto& [lsm, clock] : board_.far_clocks_) slowest = std::min(slowest, clock.load());
    for (const Mailbox* other : others_) {
        slowest = std::min(slowest, other->clock.load(std::memory_order_relaxed));
    }
    return slowest;
}

void Switchboard::Port::tell_clock(Time own) {
    clock_ = own;
    next_flush_ = flushed_at_ + least_seconds_between_frames;
    own_.clock.store(own, std::memory_order_relaxed);
    own_.core.store(sched_getcpu(), std::memory_order_relaxed);
    for (Mailbox* other : others_) {
        const Time awaited = other->awaited.load(std::memory_order_relaxed);
        if (awaited < forever && own >= awaited) wake(*other);
    }
}

double Switchboard::Port::processor_seconds() {
    timespec used{};
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &used);
    return static_cast<double>(used.tv_sec) + 1e-9 * static_cast<double>(used.tv_nsec);
}

bool Switchboard::Port::is_ready(Time clock) {
    if (board_.is_remote_) poll_network();
    return std::ranges::any_of(own_.pipes, &Pipe::has_mail) || own_.has_far_mail.load() ||
           board_.aborted_.load() || (clock < forever && slowest_clock() >= clock);
}

bool Switchboard::Port::shares_core() const {
    if (!board_.has_pipes_) return !board_.has_own_cores_;
    const auto is_here = [core = sched_getcpu()](const Mailbox* other) {
        return other->core.load(std::memory_order_relaxed) == core;
    };
    return std::ranges::any_of(others_, is_here);
}

bool Switchboard::Port::has_own_core() const {
    return board_.has_own_cores_ && !shares_core();
}

// Yielding lets the awaited thread run if it wants this very core. Otherwise it would only hand the
// core to some other program, for a whole time slice.
bool Switchboard::Port::stay_awake_until_ready(Time clock, double seconds) {
    const double end = wall_seconds() + seconds;
    while (!is_ready(clock)) {
        if (wall_seconds() >= end) return false;
        if (has_own_core()) {
            relax();
        } else {
            sched_yield();
        }
    }
    return true;
}

void Switchboard::Port::give_way() {
    if (shares_core()) sched_yield();
}

bool Switchboard::Port::wait_briefly(Time clock) {
    flush();
    return stay_awake_until_ready(clock, board_.is_remote_ ? 100e-6 : 20e-6);
}

void Switchboard::Port::sleep(Time clock) {
    flush();
    // An LSM that lags has most likely lost its core for a time slice. If this one slept through
    // that, the system would put both on one core, and give the other to the intruder.
    const bool keeps_core = clock < forever && has_own_core();
    if (stay_awake_until_ready(clock, keeps_core ? 10e-3 : 100e-6)) return;
    own_.awaited.store(clock, std::memory_order_relaxed);
    own_.asleep = true;
    pollfd bell{own_.bell.get(), POLLIN, 0};
    for (const long nanoseconds : {100'000, 5'000'000}) {
        if (is_ready(clock) || !own_.asleep) break;
        const timespec longest{0, nanoseconds};
        if (board_.is_remote_) {
            board_.cluster_->wait(bell.fd);
            break;
        }
        ppoll(&bell, 1, &longest, nullptr);
    }
    eventfd_t rings = 0;
    eventfd_read(bell.fd, &rings);
    own_.asleep = false;
    own_.awaited.store(forever, std::memory_order_relaxed);
}

}  // namespace oopdes::detail
