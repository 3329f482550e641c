// One process's way into a run. It gets an invitation from its parent in the roster's tree, opens
// its transport, and invites its own children; so a run starts along that tree.
#pragma once

#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "oopdes/net/launch/invitation.hpp"
#include "oopdes/net/launch/launcher.hpp"
#include "oopdes/net/transport/transport.hpp"

namespace oopdes::detail {

class Membership {
public:
    // Whether this process is rank 0, or alone.
    static bool is_first(const ClusterOptions& options);

    // Only rank 0 brings a roster. `arguments` are this program's own.
    Membership(const ClusterOptions& options, Roster roster, const std::string& fingerprint,
               const std::vector<std::string>& arguments);

    std::uint32_t rank() const { return own_.rank; }
    Roster& roster() { return own_.roster; }
    const Roster& roster() const { return own_.roster; }
    Transport& transport() const { return *transport_; }
    std::string parent_address() const;
    const std::string& parent_fingerprint() const { return own_.fingerprint; }

    // Call once all children have answered.
    void withdraw_invitations() { file_.reset(); }

    // Throws if a process that this one has started is gone, or the ssh that started this one.
    void check_processes();

    // Gives the processes that this one has started so long to end, and then ends them.
    void end_children(double seconds);

private:
    Invitation await_invitation(const LaunchedTask& task);
    void open_transport();
    Invitation invitation_to_children(const std::string& fingerprint) const;
    void invite(Invitation invitation, const std::vector<std::string>& arguments);
    bool listens_on_all() const;

    const ClusterOptions& options_;
    const int error_flags_;  // of standard error, before any ssh has shared it
    Invitation own_;
    std::unique_ptr<Transport> mpi_;  // for the invitations, or for the whole run
    std::unique_ptr<Transport> transport_;
    std::optional<InvitationFile> file_;
    std::map<std::uint32_t, std::unique_ptr<hitwarp::Child>> children_;
};

}  // namespace oopdes::detail
