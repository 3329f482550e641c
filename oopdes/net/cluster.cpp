#include "oopdes/net/cluster.hpp"

#include <fmt/core.h>
#include <poll.h>
#include <unistd.h>

#include <bit>
#include <chrono>
#include <random>

#include "lib/interrupt.hpp"
#include "lib/text.hpp"
#include "oopdes/net/wire.hpp"
#include "oopdes/net/zmq_transport.hpp"

namespace oopdes::detail {
namespace {

// Holds "RANK TOKEN ADDRESS". Unlike arguments, the environment is hidden from other users.
constexpr const char* invitation_variable = "HITWARP_NODE";

std::string make_token() {
    std::random_device source;
    return fmt::format("{:08x}{:08x}{:08x}{:08x}", source(), source(), source(), source());
}

}  // namespace

double wall_seconds() {
    const auto now = std::chrono::steady_clock::now().time_since_epoch();
    return std::chrono::duration<double>(now).count();
}

bool Cluster::is_started_node() {
    return !hitwarp::environment_variable(invitation_variable).empty();
}

Cluster::Cluster(std::uint32_t size, const std::vector<std::string>& arguments)
    : size_(size), transport_(make_zmq_transport()), sent_(size), received_(size), parts_(size) {
    if (is_started_node()) {
        join(hitwarp::environment_variable(invitation_variable));
    } else {
        start_nodes(arguments);
    }
    const auto introduce = [&](const std::vector<std::string>& addresses) {
        for (std::uint32_t node = 0; node < addresses.size(); ++node) {
            transport_->introduce(node, addresses[node]);
        }
    };
    const std::vector<std::string> gathered = gather(transport_->address());
    introduce(gathered);
    introduce(
        hitwarp::Reader(broadcast(hitwarp::encode(gathered))).read<std::vector<std::string>>());
}

void Cluster::start_nodes(const std::vector<std::string>& arguments) {
    token_ = make_token();
    hitwarp::Child::Launch launch{arguments};
    launch.arguments[0] = hitwarp::own_executable();
    for (std::uint32_t node = 1; node < size_; ++node) {
        launch.environment = {
            fmt::format("{}={} {} {}", invitation_variable, node, token_, transport_->address())};
        children_.push_back(std::make_unique<hitwarp::Child>(launch));
    }
}

void Cluster::join(const std::string& invitation) {
    const auto words = hitwarp::split(invitation, " ");
    const std::int64_t rank = hitwarp::parse_integer(words[0]).value_or(0);
    if (words.size() != 3 || rank < 1 || rank >= size_) {
        hitwarp::usage_error(
            fmt::format("{} is for Hitwarp's own use; unset it", invitation_variable));
    }
    rank_ = static_cast<std::uint32_t>(rank);
    token_ = words[1];
    transport_->introduce(0, std::string(words[2]));
}

void Cluster::send_frame(std::uint32_t node, wire::Frame& frame) {
    const std::scoped_lock lock(mutex_);
    frame.set_token(token_);
    frame.set_from_node(rank_);
    frame.set_sequence(++sent_[node]);
    frame.set_run(run_);
    if (frame.ByteSizeLong() > largest_frame) {
        hitwarp::environment_error("more than 1 GB is to go to another node at once");
    }
    transport_->send(node, frame.SerializeAsString());
}

void Cluster::send(std::uint32_t node, std::uint32_t to_lsm, const Mail& mail) {
    wire::Frame frame;
    frame.mutable_mail()->set_to_lsm(to_lsm);
    pack(mail, *frame.mutable_mail());
    send_frame(node, frame);
}

void Cluster::send_part(std::uint32_t node, std::string part) {
    wire::Frame frame;
    frame.set_part(std::move(part));
    send_frame(node, frame);
}

void Cluster::take(const wire::Frame& frame) {
    const std::uint32_t node = frame.from_node();
    if (frame.sequence() != ++received_[node]) {
        hitwarp::environment_error(fmt::format("a frame from node {} was lost", node));
    }
    if (frame.has_failure()) {
        const wire::Failure& failure = frame.failure();
        const auto status = static_cast<hitwarp::Status>(failure.status());
        const bool is_local = status != hitwarp::Status::model && status != hitwarp::Status::usage;
        throw hitwarp::Error(is_local ? hitwarp::Status::environment : status,
                             (is_local ? fmt::format("node {}: ", node) : "") + failure.message(),
                             std::bit_cast<hitwarp::Place>(failure.place()));
    }
    if (frame.has_part()) parts_[node].push_back(frame.part());
    if (frame.has_mail() && frame.run() == run_) {
        mail_.emplace_back(frame.mail().to_lsm(), unpack(frame.mail()));
    }
}

// What does not come from a node of this run is ignored.
void Cluster::receive_frames() {
    while (const std::optional<std::string> bytes = transport_->receive()) {
        wire::Frame frame;
        if (frame.ParseFromString(*bytes) && frame.token() == token_ && frame.from_node() < size_) {
            take(frame);
        }
    }
    check_children();
}

void Cluster::check_children() {
    const double now = wall_seconds();
    if (now < next_check_) return;
    next_check_ = now + 0.05;
    for (std::size_t i = 0; i < children_.size(); ++i) {
        const std::optional<int> status = children_[i]->poll();
        if (!status) continue;
        hitwarp::environment_error(
            *status > 128 ? fmt::format("node {} was ended by signal {}", i + 1, *status - 128)
                          : fmt::format("node {} ended early, with status {}", i + 1, *status));
    }
}

void Cluster::poll(hitwarp::FunctionRef<void(std::uint32_t, Mail&)> deliver) {
    const std::scoped_lock lock(mutex_);
    receive_frames();
    for (auto& [lsm, mail] : mail_) deliver(lsm, mail);
    mail_.clear();
}

std::string Cluster::await_part(std::uint32_t node) {
    for (receive_frames(); parts_[node].empty(); receive_frames()) {
        hitwarp::check_interrupt();
        pollfd inlet{transport_->descriptor(), POLLIN, 0};
        ::poll(&inlet, 1, 50);
    }
    std::string part = std::move(parts_[node].front());
    parts_[node].pop_front();
    return part;
}

std::vector<std::string> Cluster::gather(std::string part) {
    std::vector<std::string> parts;
    if (rank_ != 0) {
        send_part(0, std::move(part));
        return parts;
    }
    parts.push_back(std::move(part));
    for (std::uint32_t node = 1; node < size_; ++node) parts.push_back(await_part(node));
    return parts;
}

std::string Cluster::broadcast(std::string part) {
    if (rank_ != 0) return await_part(0);
    for (std::uint32_t node = 1; node < size_; ++node) send_part(node, part);
    return part;
}

void Cluster::begin_run() {
    ++run_;
    mail_.clear();
    gather({});
    broadcast({});
}

void Cluster::fail(const hitwarp::Error& error) {
    wire::Frame frame;
    frame.mutable_failure()->set_status(static_cast<std::uint32_t>(error.status()));
    frame.mutable_failure()->set_message(error.what());
    frame.mutable_failure()->set_place(std::bit_cast<std::uint64_t>(error.place()));
    send_frame(0, frame);
    for (;;) pause();
}

void Cluster::disband() {
    gather({});
    const std::vector<std::unique_ptr<hitwarp::Child>> leaving = std::exchange(children_, {});
    broadcast({});
    for (const auto& child : leaving) child->wait();
}

}  // namespace oopdes::detail
