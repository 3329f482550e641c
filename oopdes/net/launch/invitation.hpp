// How a process gets what it needs to join a run: from its parent on the same host, through ssh,
// or in a private file. The secret never shows in a command line or an environment.
#pragma once

#include <memory>
#include <optional>
#include <string>
#include <tuple>
#include <vector>

#include "lib/os/child.hpp"
#include "oopdes/net/launch/roster.hpp"

namespace oopdes::detail {

struct Invitation {
    std::uint32_t rank = 0;
    Roster roster;
    std::string secret;
    std::vector<std::string> parent_addresses;  // the first, unless ssh came by another
    std::string fingerprint;                    // of the parent's model and options
    bool is_by_ssh = false;

    auto fields() {
        return std::tie(rank, roster, secret, parent_addresses, fingerprint, is_by_ssh);
    }
};

// With the version in front, so that `decode_invitation` can refuse another one.
std::string encode(const Invitation& invitation);
Invitation decode_invitation(std::string_view bytes);

// Both start a copy of this program with these arguments. Through ssh, the program itself travels.
std::unique_ptr<hitwarp::Child> start_here(const Invitation& invitation,
                                           const std::vector<std::string>& arguments);
std::unique_ptr<hitwarp::Child> start_by_ssh(const Invitation& invitation,
                                             const std::vector<std::string>& arguments,
                                             const ClusterOptions& options);

// For a process that was started by either.
bool is_invited();
Invitation read_invitation();

// `hitwarp node`: reads a job from standard input, and becomes its program.
[[noreturn]] void serve_job();

// Names the `hitwarp` command for a model's program, which looks for it on other hosts there first.
inline constexpr const char* command_variable = "HITWARP_COMMAND";

// Under `srun`, a parent leaves one file for its children in a folder that all hosts share.
class InvitationFile {
public:
    explicit InvitationFile(std::uint32_t parent);
    InvitationFile(const InvitationFile&) = delete;
    InvitationFile& operator=(const InvitationFile&) = delete;
    ~InvitationFile();

    void write(const Invitation& invitation);
    Invitation await(double seconds) const;

private:
    std::string folder_;
    std::string path_;
    bool is_written_ = false;
};

}  // namespace oopdes::detail
