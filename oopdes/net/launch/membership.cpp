#include "oopdes/net/launch/membership.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <poll.h>
#include <unistd.h>

#include "lib/error.hpp"
#include "lib/os/clock.hpp"
#include "lib/os/interrupt.hpp"
#include "oopdes/net/transport/address.hpp"
#include "oopdes/net/transport/mpi_transport.hpp"
#include "oopdes/net/transport/zmq_transport.hpp"
#include "oopdes/parallel/tree.hpp"

namespace oopdes::detail {

bool Membership::is_first(const ClusterOptions& options) {
    const std::optional<LaunchedTask> task = launched_task(options);
    return !is_invited() && (!task || task->rank == 0);
}

Membership::Membership(const ClusterOptions& options, Roster roster, const std::string& fingerprint,
                       const std::vector<std::string>& arguments)
    : options_(options), error_flags_(fcntl(STDERR_FILENO, F_GETFL)) {
    const std::optional<LaunchedTask> task = is_invited() ? std::nullopt : launched_task(options);
    if (task && (task->launcher == Launcher::mpirun || options.uses_mpi)) {
        const hitwarp::Deadline deadline(options.timeout,
                                         "MPI has not started in time; see --timeout");
        mpi_ = load_mpi_transport(task->rank, task->size);
    }
    if (is_first(options)) {
        own_ = {0, std::move(roster), make_secret(), {}, fingerprint};
    } else {
        own_ = task ? await_invitation(*task) : read_invitation();
    }
    if (!options.uses_mpi) open_transport();
    invite(invitation_to_children(fingerprint), arguments);
    if (mpi_ && !transport_) transport_ = std::move(mpi_);
    if (mpi_) mpi_->finish();
}

// Under MPI only the parent knows of this process yet, so the first frame is the invitation.
Invitation Membership::await_invitation(const LaunchedTask& task) {
    std::optional<std::string> frame;
    while (mpi_ && !(frame = mpi_->receive())) {
        hitwarp::check_interrupt();
        poll(nullptr, 0, 1);
    }
    Invitation invitation = frame ? decode_invitation(*frame)
                                  : InvitationFile(Tree::parent(task.rank)).await(options_.timeout);
    invitation.rank = task.rank;
    return invitation;
}

// The launcher cannot know by which of its addresses a host will see it.
bool Membership::listens_on_all() const {
    return rank() < roster().first_node() && roster().spans_hosts && options_.address.empty();
}

void Membership::open_transport() {
    const bool spans_hosts = roster().spans_hosts;
    transport_ =
        make_zmq_transport({.secret = own_.secret,
                            .encrypts = spans_hosts,
                            .host = spans_hosts ? choose_address(options_.address) : loopback,
                            .listens_on_all = listens_on_all(),
                            .first_port = options_.first_port,
                            .last_port = options_.last_port});
}

Invitation Membership::invitation_to_children(const std::string& fingerprint) const {
    const std::string address = (transport_ ? transport_ : mpi_)->address();
    Invitation invitation{0, roster(), own_.secret, {address}, fingerprint};
    if (!listens_on_all()) return invitation;
    for (const std::string& host : own_addresses()) {
        invitation.parent_addresses.push_back(host + address.substr(address.rfind(':')));
    }
    return invitation;
}

void Membership::invite(Invitation invitation, const std::vector<std::string>& arguments) {
    for (const std::uint32_t child : roster().children(rank())) {
        const std::string& host = roster().members[child].host;
        invitation.rank = child;
        invitation.is_by_ssh =
            host != roster().members[rank()].host && (host != "localhost" || rank() > 0);
        if (mpi_) {
            mpi_->send(child, encode(invitation));
        } else if (roster().launcher == Launcher::srun) {
            if (!file_) file_.emplace(rank()).write(invitation);
        } else if (invitation.is_by_ssh) {
            children_[child] = start_by_ssh(invitation, arguments, options_);
        } else {
            children_[child] = start_here(invitation, arguments);
        }
    }
}

std::string Membership::parent_address() const {
    const std::string seen = ssh_client_address() + ":";
    for (const std::string& address : own_.parent_addresses) {
        if (own_.is_by_ssh && address.starts_with(seen)) return address;
    }
    return own_.parent_addresses.at(0);
}

void Membership::check_processes() {
    for (const auto& [child, process] : children_) {
        const std::optional<int> status = process->poll();
        if (!status) continue;
        const bool by_signal = *status > 128 && *status != 255;
        const char* hint = *status == 255 ? ": ssh has failed, or the node was killed"
                           : *status == 127
                               ? ": Hitwarp or a library is missing there; see --remote-path"
                               : "";
        throw LostNode({child, false}, fmt::format("{} has ended {} {}{}", roster().name(child),
                                                   by_signal ? "by signal" : "with status",
                                                   by_signal ? *status - 128 : *status, hint));
    }
    pollfd connection{STDOUT_FILENO, 0, 0};
    if (own_.is_by_ssh && poll(&connection, 1, 0) > 0)
        _exit(static_cast<int>(hitwarp::Status::environment));
}

void Membership::end_children(double seconds) {
    const double end = hitwarp::wall_seconds() + seconds;
    for (const auto& [child, process] : children_) {
        while (!process->poll() && hitwarp::wall_seconds() < end) poll(nullptr, 0, 1);
    }
    children_.clear();
    // An ssh that is killed leaves it non-blocking, which would trip the script's next command.
    if (roster().launcher == Launcher::ssh) fcntl(STDERR_FILENO, F_SETFL, error_flags_);
}

}  // namespace oopdes::detail
