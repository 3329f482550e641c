// Each process has one PULL socket, and a PUSH socket for each process that it sends to. Unlike
// ROUTER and PUB, these never drop a frame. Their queues need no limit of their own: `Exchange`
// bounds what is on its way.
#include "oopdes/net/transport/zmq_transport.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <array>
#include <map>
#include <thread>
#include <zmq.hpp>
#include <zmq_addon.hpp>

#include "lib/error.hpp"
#include "oopdes/net/transport/address.hpp"

namespace oopdes::detail {
namespace {

namespace option = zmq::sockopt;

constexpr std::size_t key_characters = 40;
using KeyText = std::array<char, key_characters + 1>;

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

std::string public_key_of(const std::string& secret) {
    if (zmq_has("curve") == 0) {
        hitwarp::environment_error(
            "traffic between hosts must be encrypted, but the ZeroMQ library on " + host_name() +
            " was built without CURVE; install one that has it, or use mpirun with --transport "
            "mpi");
    }
    KeyText key{};
    if (secret.size() != key_characters || zmq_curve_public(key.data(), secret.c_str()) != 0) {
        hitwarp::environment_error("the key of the run is damaged");
    }
    return key.data();
}

bool is_equal_in_constant_time(std::string_view a, std::string_view b) {
    std::size_t difference = a.size() ^ b.size();
    for (std::size_t i = 0; i < a.size() && i < b.size(); ++i) {
        difference |= static_cast<unsigned char>(a[i] ^ b[i]);
    }
    return difference == 0;
}

// The ZAP handler (ZeroMQ RFC 27). Without one, CURVE admits any client.
class Doorkeeper {
public:
    // The last part of a request is the client's public key, or its password.
    Doorkeeper(zmq::context_t& context, std::string credential)
        : context_(context),
          socket_(context, zmq::socket_type::rep),
          credential_(std::move(credential)) {
        socket_.set(option::linger, 0);
        socket_.bind("inproc://zeromq.zap.01");
        thread_ = std::jthread([this] { serve(); });
    }
    Doorkeeper(const Doorkeeper&) = delete;
    Doorkeeper& operator=(const Doorkeeper&) = delete;
    ~Doorkeeper() { context_.shutdown(); }

private:
    void serve() {
        for (;;) {
            try {
                answer();
            } catch (const zmq::error_t& error) {
                if (error.num() != EINTR) return;
            }
        }
    }

    void answer() {
        const zmq::multipart_t request(socket_);
        const bool admits =
            request.size() > 6 &&
            is_equal_in_constant_time(request.peekstr(request.size() - 1), credential_);
        zmq::multipart_t reply;
        for (const std::string& part :
             std::array<std::string, 6>{"1.0", request.peekstr(1), admits ? "200" : "400"}) {
            reply.addstr(part);
        }
        reply.send(socket_);
    }

    zmq::context_t& context_;
    zmq::socket_t socket_;
    std::string credential_;
    std::jthread thread_;
};

class ZmqTransport final : public Transport {
public:
    explicit ZmqTransport(const ZmqSettings& settings)
        : settings_(settings),
          public_key_(settings.encrypts ? public_key_of(settings.secret) : ""),
          context_(1, most_sockets),
          doorkeeper_(context_, credential()),
          inlet_(context_, zmq::socket_type::pull) {
        inlet_.set(option::linger, 0);
        inlet_.set(option::rcvhwm, 0);
        inlet_.set(option::maxmsgsize, static_cast<std::int64_t>(largest_frame));
        inlet_.set(option::zap_domain, "hitwarp");
        if (settings.encrypts) {
            inlet_.set(option::curve_server, 1);
            inlet_.set(option::curve_secretkey, settings.secret);
        } else {
            inlet_.set(option::plain_server, 1);
        }
        listen();
        const std::string endpoint = inlet_.get(option::last_endpoint);
        address_ = settings.host + endpoint.substr(endpoint.rfind(':'));
        descriptor_ = inlet_.get(option::fd);
    }

    std::string address() const override { return address_; }
    int descriptor() const override { return descriptor_; }

    void introduce(std::uint32_t rank, const std::string& address) override {
        peers_[rank].address = address;
    }

    void send(std::uint32_t rank, std::string frame) override {
        Peer& peer = peers_.at(rank);
        if (!peer.socket) retrying([&] { connect(peer); });
        const auto try_send = [&] {
            return peer.socket.send(zmq::buffer(frame), zmq::send_flags::dontwait);
        };
        // It fails only after the peer has turned this process away; its silence will show.
        retrying(try_send);
    }

    std::optional<std::string> receive() override {
        zmq::message_t frame;
        if (!retrying([&] { return inlet_.recv(frame, zmq::recv_flags::dontwait); })) return {};
        return frame.to_string();
    }

    void part_from(std::uint32_t rank) override {
        zmq::socket_t& socket = peers_[rank].socket;
        if (socket) socket.set(option::linger, parting_milliseconds);
    }

    void finish() override {}

private:
    static constexpr int most_sockets = 8192;
    static constexpr int parting_milliseconds = 500;

    struct Peer {
        std::string address;
        zmq::socket_t socket;
    };

    std::string credential() const {
        if (!settings_.encrypts) return settings_.secret;
        std::string key(32, '\0');
        zmq_z85_decode(reinterpret_cast<std::uint8_t*>(key.data()), public_key_.c_str());
        return key;
    }

    void listen() {
        const std::string host = settings_.listens_on_all ? "*" : settings_.host;
        for (std::uint32_t port = settings_.first_port; port <= settings_.last_port; ++port) {
            const std::string endpoint =
                fmt::format("tcp://{}:{}", host, port == 0 ? "*" : std::to_string(port));
            if (zmq_bind(inlet_.handle(), endpoint.c_str()) == 0) return;
            if (errno != EADDRINUSE) hitwarp::system_error("cannot listen on " + endpoint);
        }
        hitwarp::environment_error(fmt::format("no port from {} to {} is free; see --ports",
                                               settings_.first_port, settings_.last_port));
    }

    // All processes of a run share one pair of keys; each connection derives its own from them.
    void connect(Peer& peer) {
        peer.socket = zmq::socket_t(context_, zmq::socket_type::push);
        peer.socket.set(option::linger, 0);
        peer.socket.set(option::sndhwm, 0);
        if (settings_.encrypts) {
            peer.socket.set(option::curve_serverkey, public_key_);
            peer.socket.set(option::curve_publickey, public_key_);
            peer.socket.set(option::curve_secretkey, settings_.secret);
        } else {
            peer.socket.set(option::plain_username, "hitwarp");
            peer.socket.set(option::plain_password, settings_.secret);
        }
        peer.socket.connect("tcp://" + peer.address);
    }

    ZmqSettings settings_;
    std::string public_key_;
    zmq::context_t context_;
    Doorkeeper doorkeeper_;
    zmq::socket_t inlet_;
    std::string address_;
    int descriptor_;
    std::map<std::uint32_t, Peer> peers_;
};

}  // namespace

// Any 32 random bytes are a CURVE key, so making one needs no CURVE.
std::string make_secret() {
    std::array<std::uint8_t, 32> bytes{};
    if (getentropy(bytes.data(), bytes.size()) != 0)
        hitwarp::system_error("cannot make the key of the run");
    KeyText secret{};
    return zmq_z85_encode(secret.data(), bytes.data(), bytes.size());
}

std::unique_ptr<Transport> make_zmq_transport(const ZmqSettings& settings) {
    return retrying([&] { return std::make_unique<ZmqTransport>(settings); });
}

}  // namespace oopdes::detail
