#include "tools/editor/gate.hpp"

#include <arpa/inet.h>
#include <fmt/format.h>
#include <fmt/ranges.h>
#include <linux/inet_diag.h>
#include <linux/netlink.h>
#include <linux/sock_diag.h>
#include <sys/socket.h>
#include <unistd.h>

#include <array>

#include "lib/error.hpp"
#include "lib/os/files.hpp"

namespace tools::editor {
namespace {

std::string random_key() {
    std::array<unsigned char, 16> bytes{};
    if (getentropy(bytes.data(), bytes.size()) != 0) hitwarp::system_error("cannot draw a key");
    return fmt::format("{:02x}", fmt::join(bytes, ""));
}

// What the kernel knows of the visitor's end of the connection, if it tells.
std::optional<inet_diag_msg> socket_of(const Visitor& visitor, int own_port) {
    struct {
        nlmsghdr header;
        inet_diag_req_v2 request;
    } question{};
    question.header = {sizeof question, SOCK_DIAG_BY_FAMILY, NLM_F_REQUEST, 0, 0};
    question.request.sdiag_family = AF_INET;
    question.request.sdiag_protocol = IPPROTO_TCP;
    question.request.idiag_states = ~0U;
    inet_diag_sockid& id = question.request.id;
    id.idiag_sport = htons(static_cast<std::uint16_t>(visitor.port));
    id.idiag_dport = htons(static_cast<std::uint16_t>(own_port));
    inet_pton(AF_INET, visitor.address.c_str(), id.idiag_src);
    inet_pton(AF_INET, loopback, id.idiag_dst);
    id.idiag_cookie[0] = id.idiag_cookie[1] = INET_DIAG_NOCOOKIE;
    struct {
        nlmsghdr header;
        inet_diag_msg message;
    } answer{};
    const hitwarp::Descriptor kernel(
        socket(AF_NETLINK, SOCK_DGRAM | SOCK_CLOEXEC, NETLINK_SOCK_DIAG));
    if (send(kernel.get(), &question, sizeof question, 0) < 0 ||
        recv(kernel.get(), &answer, sizeof answer, MSG_DONTWAIT) != sizeof answer ||
        answer.header.nlmsg_type != SOCK_DIAG_BY_FAMILY)
        return std::nullopt;
    return answer.message;
}

}  // namespace

Gate::Gate(int port) : port_(port), key_(random_key()) {}

std::string Gate::address() const {
    return fmt::format("http://{}:{}{}", loopback, port_, prefix());
}

// It takes as long for any wrong key.
bool Gate::has_key(const std::string& path) const {
    const std::string wanted = prefix();
    if (path.size() < wanted.size()) return false;
    int difference = 0;
    for (std::size_t i = 0; i < wanted.size(); ++i) difference |= path[i] ^ wanted[i];
    return difference == 0;
}

// All users of a machine can read the key in the browser's command line. A socket that has been
// closed has no owner any more. The superuser forwards ports, and could do anything anyway.
bool Gate::is_other_user(const Visitor& visitor) const {
    const std::optional<inet_diag_msg> socket = socket_of(visitor, port_);
    return socket &&
           (socket->idiag_inode == 0 || (socket->idiag_uid != geteuid() && socket->idiag_uid != 0));
}

const char* Gate::objection_to(const Visitor& visitor) const {
    const std::string port = port_ == 80 ? "" : fmt::format(":{}", port_);
    if (visitor.host != loopback + port && visitor.host != "localhost" + port)
        return "the editor answers only under the address that it has printed";
    if (visitor.origin && *visitor.origin != "http://" + visitor.host)
        return "the editor answers only its own page";
    if (!has_key(visitor.path))
        return "the key is missing or out of date; open the address that hitwarp edit has printed";
    return is_other_user(visitor) ? "the editor answers only the user who has started it" : nullptr;
}

}  // namespace tools::editor
