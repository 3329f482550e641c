#include "oopdes/study/mailslot.hpp"

#include <sys/socket.h>

#include <array>
#include <cerrno>
#include <utility>

#include "lib/codec.hpp"

namespace oopdes::detail {

void Mailslot::connect(Mailslot& one, Mailslot& other) {
    std::array<int, 2> ends{};
    if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends.data()) != 0)
        hitwarp::system_error("cannot start a run");
    one.socket_.reset(ends[0]);
    other.socket_.reset(ends[1]);
}

void Mailslot::send(const std::string& message) {
    post(message);
    while (!outgoing_.empty()) write_some(0);
}

std::optional<std::string> Mailslot::receive() {
    std::optional<std::string> message = take();
    while (!message && read_some(0)) message = take();
    return message;
}

void Mailslot::post(const std::string& message) {
    outgoing_ += hitwarp::encode(message);
}

pollfd Mailslot::awaited() const {
    return {socket_.get(), static_cast<short>(outgoing_.empty() ? POLLIN : POLLIN | POLLOUT), 0};
}

bool Mailslot::exchange() {
    if (!outgoing_.empty()) write_some(MSG_DONTWAIT);
    return read_some(MSG_DONTWAIT);
}

std::optional<std::string> Mailslot::take() {
    constexpr std::size_t header = sizeof(std::uint64_t);
    const std::string_view rest = std::string_view(incoming_).substr(taken_);
    if (rest.size() < header) return std::nullopt;
    const auto size = hitwarp::Reader(rest).read<std::uint64_t>();
    if (rest.size() - header < size) return std::nullopt;
    std::string message(rest.substr(header, size));
    taken_ += header + size;
    if (taken_ == incoming_.size()) {
        std::string().swap(incoming_);  // it may have held a large file
        taken_ = 0;
    }
    return message;
}

void Mailslot::write_some(int flags) {
    const ssize_t count = ::send(socket_.get(), outgoing_.data() + sent_, outgoing_.size() - sent_,
                                 flags | MSG_NOSIGNAL);
    if (count < 0 && (errno == EINTR || errno == EAGAIN)) return;
    sent_ = count < 0 ? outgoing_.size() : sent_ + static_cast<std::size_t>(count);
    if (sent_ < outgoing_.size()) return;
    std::string().swap(outgoing_);
    sent_ = 0;
}

bool Mailslot::read_some(int flags) {
    std::array<char, 1 << 18> buffer;  // a little more than the socket holds
    const ssize_t count = recv(socket_.get(), buffer.data(), buffer.size(), flags);
    if (count <= 0) return count < 0 && (errno == EINTR || errno == EAGAIN);
    incoming_.erase(0, std::exchange(taken_, 0));
    incoming_.append(buffer.data(), static_cast<std::size_t>(count));
    return true;
}

}  // namespace oopdes::detail
