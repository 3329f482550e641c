#include "oopdes/net/switchboard.hpp"

#include <poll.h>
#include <sched.h>
#include <sys/eventfd.h>

#include <algorithm>

#include "lib/interrupt.hpp"

namespace oopdes::detail {
namespace {

using hitwarp::wall_seconds;

// Each use of the network is a system call and wakes a thread of the transport.
constexpr double seconds_between_frames = 100e-6;
constexpr double seconds_between_polls = 20e-6;

std::size_t usable_cores() {
    cpu_set_t cores;
    return sched_getaffinity(0, sizeof cores, &cores) == 0
               ? static_cast<std::size_t>(CPU_COUNT(&cores))
               : 1;
}

void relax() {
#ifdef __x86_64__
    __builtin_ia32_pause();
#endif
}

}  // namespace

void Switchboard::SpinLock::lock() {
    for (int tries = 0; held_.exchange(true, std::memory_order_acquire); ++tries) {
        if (tries < 32) {
            relax();
        } else {
            sched_yield();
        }
    }
}

Switchboard::Switchboard(const std::vector<std::uint32_t>& active, std::uint32_t lsms_per_node,
                         Cluster* cluster)
    : first_((cluster ? cluster->rank() - cluster->roster().first_node() : 0) * lsms_per_node),
      mailboxes_(lsms_per_node),
      cluster_(cluster) {
    for (const std::uint32_t lsm : active) {
        if (!is_local(lsm)) continue;
        locals_.push_back(lsm);
        mailbox(lsm).bell.reset(eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK));
        if (mailbox(lsm).bell.get() < 0) hitwarp::system_error("cannot start an LSM");
    }
    is_remote_ = locals_.size() < active.size();
    has_own_cores_ = !is_remote_ && locals_.size() <= usable_cores();
}

void Switchboard::wake(Mailbox& box) {
    if (box.asleep.load() && box.asleep.exchange(false)) eventfd_write(box.bell.get(), 1);
}

void Switchboard::deliver(std::uint32_t to, Mail& mail) {
    if (!is_local(to)) hitwarp::environment_error("mail has come for an LSM of another node");
    Mailbox& box = mailbox(to);
    // The receiver may be about to roll back; the throttle should know before it does.
    if (mail.earliest < forever && mail.earliest < box.clock.load(std::memory_order_relaxed)) {
        box.clock.store(mail.earliest, std::memory_order_relaxed);
    }
    {
        const std::scoped_lock lock(box.lock);
        box.mail.take_from(mail);
        box.has_mail = true;
    }
    wake(box);
}

void Switchboard::abort() {
    aborted_ = true;
    for (Mailbox& box : mailboxes_) wake(box);
}

Switchboard::Port::Port(Switchboard& board, std::uint32_t lsm)
    : board_(board), own_(board.mailbox(lsm)) {
    for (const std::uint32_t other : board.locals_) {
        if (other != lsm) others_.push_back(&board.mailbox(other));
    }
}

void Switchboard::Port::send(std::uint32_t to, Mail& mail) {
    if (board_.is_local(to)) {
        board_.deliver(to, mail);
        return;
    }
    const bool is_urgent = !mail.controls.empty();
    auto held = std::ranges::find(held_, to, [](const auto& entry) { return entry.first; });
    if (held == held_.end()) held = held_.insert(held, {to, {}});
    held->second.take_from(mail);
    if (is_urgent || wall_seconds() >= next_flush_) flush();
}

void Switchboard::Port::flush() {
    if (held_.empty()) return;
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
    next_flush_ = wall_seconds() + seconds_between_frames;
}

void Switchboard::Port::poll_network() {
    board_.cluster_->poll([&](std::uint32_t to, Mail& mail) { board_.deliver(to, mail); });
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
    if (!own_.has_mail.load(std::memory_order_relaxed)) return;
    const std::scoped_lock lock(own_.lock);
    mail.take_from(own_.mail);
    own_.has_mail.store(false, std::memory_order_relaxed);
}

Time Switchboard::Port::slowest_clock() const {
    if (board_.is_remote_) return -forever;
    Time slowest = forever;
    for (const Mailbox* other : others_) {
        slowest = std::min(slowest, other->clock.load(std::memory_order_relaxed));
    }
    return slowest;
}

void Switchboard::Port::tell_clock(Time own) {
    if (board_.is_remote_) return;
    // Unread mail may have set the clock back.
    if (!own_.has_mail.load(std::memory_order_relaxed))
        own_.clock.store(own, std::memory_order_relaxed);
    for (Mailbox* other : others_) {
        const Time awaited = other->awaited.load(std::memory_order_relaxed);
        if (awaited < forever && own >= awaited) wake(*other);
    }
}

bool Switchboard::Port::is_ready(Time clock) {
    if (board_.is_remote_) poll_network();
    return own_.has_mail.load() || board_.aborted_.load() ||
           (clock < forever && slowest_clock() >= clock);
}

// Yielding, unlike spinning, lets the awaited thread run if it wants this very core.
bool Switchboard::Port::yield_until_ready(Time clock, double seconds) {
    const double end = wall_seconds() + seconds;
    while (!is_ready(clock)) {
        if (wall_seconds() >= end) return false;
        sched_yield();
    }
    return true;
}

bool Switchboard::Port::wait_briefly(Time clock) {
    flush();
    for (int spins = board_.has_own_cores_ ? 100 : 0; spins > 0; --spins) {
        if (is_ready(clock)) return true;
        relax();
    }
    return yield_until_ready(clock, board_.is_remote_ ? 100e-6 : 20e-6);
}

void Switchboard::Port::sleep(Time clock) {
    flush();
    if (yield_until_ready(clock, 100e-6)) return;
    own_.awaited.store(clock, std::memory_order_relaxed);
    own_.asleep = true;
    if (!is_ready(clock)) {
        pollfd bell{own_.bell.get(), POLLIN, 0};
        if (board_.is_remote_) {
            board_.cluster_->wait(bell.fd);
        } else {
            poll(&bell, 1, 5);
        }
        eventfd_t rings = 0;
        eventfd_read(bell.fd, &rings);
    }
    own_.asleep = false;
    own_.awaited.store(forever, std::memory_order_relaxed);
}

}  // namespace oopdes::detail
