// Each node has one PULL socket, and a PUSH socket for each node that it sends to. Unlike ROUTER
// and PUB, these never drop a frame. Their queues need no limit of their own: a sender keeps a
// copy of each event until GVT has passed it, and the memory limit bounds those.
#include "oopdes/net/zmq_transport.hpp"

#include <map>
#include <zmq.hpp>

#include "lib/error.hpp"

namespace oopdes::detail {
namespace {

// Signals interrupt ZeroMQ's calls even when they do not wait.
template <class Call>
auto retrying(Call call) {
    for (;;) {
        try {
            return call();
        } catch (const zmq::error_t& error) {
            if (error.num() == EINTR) continue;
            hitwarp::environment_error(std::string("the network failed: ") + error.what());
        }
    }
}

class ZmqTransport final : public Transport {
public:
    ZmqTransport() : inlet_(context_, zmq::socket_type::pull) {
        inlet_.set(zmq::sockopt::linger, 0);
        inlet_.set(zmq::sockopt::rcvhwm, 0);
        inlet_.set(zmq::sockopt::maxmsgsize, static_cast<std::int64_t>(largest_frame));
        inlet_.bind("tcp://127.0.0.1:*");
        address_ = inlet_.get(zmq::sockopt::last_endpoint);
        descriptor_ = inlet_.get(zmq::sockopt::fd);
    }

    std::string address() const override { return address_; }
    int descriptor() const override { return descriptor_; }

    void introduce(std::uint32_t node, const std::string& address) override {
        peers_[node].address = address;
    }

    void send(std::uint32_t node, const std::string& frame) override {
        Peer& peer = peers_.at(node);
        if (!peer.socket) retrying([&] { connect(peer); });
        if (!retrying(
                [&] { return peer.socket.send(zmq::buffer(frame), zmq::send_flags::dontwait); })) {
            hitwarp::environment_error("cannot send to node " + std::to_string(node));
        }
    }

    std::optional<std::string> receive() override {
        zmq::message_t frame;
        if (!retrying([&] { return inlet_.recv(frame, zmq::recv_flags::dontwait); })) return {};
        return frame.to_string();
    }

private:
    struct Peer {
        std::string address;
        zmq::socket_t socket;
    };

    void connect(Peer& peer) {
        // A run ends with a handshake, so whatever is still queued at the end is of no use.
        peer.socket = zmq::socket_t(context_, zmq::socket_type::push);
        peer.socket.set(zmq::sockopt::linger, 0);
        peer.socket.set(zmq::sockopt::sndhwm, 0);
        peer.socket.connect(peer.address);
    }

    zmq::context_t context_;
    zmq::socket_t inlet_;
    std::string address_;
    int descriptor_;
    std::map<std::uint32_t, Peer> peers_;
};

}  // namespace

std::unique_ptr<Transport> make_zmq_transport() {
    return retrying([] { return std::make_unique<ZmqTransport>(); });
}

}  // namespace oopdes::detail
