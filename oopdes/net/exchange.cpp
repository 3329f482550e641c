#include "oopdes/net/exchange.hpp"

#include <fmt/format.h>

#include <utility>

#include "lib/error.hpp"
#include "oopdes/frame.pb.h"
#include "oopdes/net/launch/launcher.hpp"

namespace oopdes::detail {

void Exchange::introduce(std::uint32_t rank, const std::string& address) {
    if (!std::exchange(peers_[rank].is_known, true)) transport_.introduce(rank, address);
}

bool Exchange::has_room(std::uint32_t to) {
    const Peer& peer = peers_[to];
    return peer.bytes_sent - peer.bytes_acknowledged < window;
}

void Exchange::send_frame(std::uint32_t to, std::string_view piece, bool is_last) {
    Peer& peer = peers_[to];
    if (!peer.is_known) return;  // it has never started
    peer.is_watched = peer.has_news = true;
    wire::Frame frame;
    frame.set_from(rank_);
    frame.set_sequence(++peer.frames_sent);
    frame.set_consumed(peer.bytes_reported = peer.bytes_consumed);
    if (peer.frames_sent == 1) frame.set_address(transport_.address());
    frame.set_piece(piece.data(), piece.size());
    frame.set_is_last(is_last);
    transport_.send(to, frame.SerializeAsString());
}

void Exchange::send(std::uint32_t to, std::string_view letter) {
    constexpr std::size_t largest_piece = largest_frame - 1024;
    if (letter.size() > largest_letter) {
        hitwarp::environment_error("more than 1 GB is to go to another node at once");
    }
    peers_[to].bytes_sent += letter.size();
    for (; letter.size() > largest_piece; letter.remove_prefix(largest_piece)) {
        send_frame(to, letter.substr(0, largest_piece), false);
    }
    send_frame(to, letter, true);
}

std::optional<Exchange::Letter> Exchange::take(const std::string& bytes) {
    wire::Frame frame;
    if (!frame.ParseFromString(bytes) || frame.from() >= roster_.size()) {
        hitwarp::environment_error(roster_.name(rank_) + " has received a malformed frame");
    }
    const std::uint32_t from = frame.from();
    Peer& peer = peers_[from];
    if (frame.sequence() != ++peer.frames_received) {
        throw LostNode({from == 0 ? rank_ : from, false},
                       fmt::format("the connection from {} to {} broke and lost data",
                                   roster_.name(from), roster_.name(rank_)));
    }
    if (frame.consumed() > peer.bytes_sent ||
        peer.partial.size() + frame.piece().size() > largest_letter) {
        hitwarp::environment_error(roster_.name(from) + " has sent a malformed frame");
    }
    if (frame.sequence() == 1) introduce(from, frame.address());
    peer.is_watched = true;
    peer.silence = 0;
    peer.bytes_acknowledged = frame.consumed();
    if (peer.partial.empty()) {
        peer.partial = std::move(*frame.mutable_piece());
    } else {
        peer.partial += frame.piece();
    }
    if (!frame.is_last()) return std::nullopt;
    return Letter{from, std::exchange(peer.partial, {})};
}

std::optional<Exchange::Letter> Exchange::receive() {
    while (const std::optional<std::string> frame = transport_.receive()) {
        if (std::optional<Letter> letter = take(*frame)) return letter;
    }
    return std::nullopt;
}

void Exchange::note_consumed(std::uint32_t from, std::size_t bytes) {
    Peer& peer = peers_[from];
    peer.bytes_consumed += bytes;
    if (peer.bytes_consumed - peer.bytes_reported >= window / 4) send_frame(from, {}, false);
}

void Exchange::beat(double seconds, double patience) {
    for (auto& [rank, peer] : peers_) {
        if (!peer.is_watched) continue;
        if (!peer.has_news) send_frame(rank, {}, false);
        peer.has_news = false;
        peer.silence += seconds;
    }
    for (const auto& [rank, peer] : peers_) {
        if (peer.silence < patience) continue;
        const bool never = peer.frames_received == 0;
        const bool may_be_other_task = never && roster_.launcher == Launcher::srun;
        throw LostNode({rank, true},
                       fmt::format("{} {} {} for {:.2g} s; {}{}", roster_.name(rank),
                                   never ? "has not reached" : "has not answered",
                                   roster_.name(rank_), patience,
                                   never ? "it has not started, or the way is blocked: see "
                                           "--address, --ports and --timeout"
                                         : "it has died or is cut off",
                                   may_be_other_task ? std::string("; ") + how_to_run_alone : ""));
    }
}

}  // namespace oopdes::detail
