// Letters of any size between the processes of a run, over a transport's frames.
//
// A letter arrives whole and in order, or the exchange throws. Processes that have had to do with
// each other keep sending signs of life, which also show a loss at the end of a stream. A sender
// may be only so many bytes ahead of what its receiver has dealt with.
// One thread at a time may use an exchange.
#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <string_view>

#include "oopdes/net/launch/roster.hpp"
#include "oopdes/net/transport/transport.hpp"

namespace oopdes::detail {

class Exchange {
public:
    static constexpr std::size_t largest_letter = std::size_t{1} << 30;
    static constexpr std::size_t window = std::size_t{8} << 20;

    struct Letter {
        std::uint32_t from;
        std::string bytes;
    };

    Exchange(std::uint32_t rank, const Roster& roster, Transport& transport)
        : rank_(rank), roster_(roster), transport_(transport) {}

    // The first address given for a rank stays.
    void introduce(std::uint32_t rank, const std::string& address);

    // From now on the silence of that rank counts.
    void expect(std::uint32_t rank) { peers_[rank].is_watched = true; }

    bool has_room(std::uint32_t to);
    void send(std::uint32_t to, std::string_view letter);

    std::optional<Letter> receive();
    void note_consumed(std::uint32_t from, std::size_t bytes);

    // Call at intervals: `seconds` have passed. Throws if a process is silent for `patience`.
    void beat(double seconds, double patience);

private:
    struct Peer {
        bool is_known = false;
        bool is_watched = false;
        bool has_news = false;  // was sent a frame since the last beat
        double silence = 0;
        std::uint64_t frames_sent = 0;
        std::uint64_t frames_received = 0;
        std::uint64_t bytes_sent = 0;
        std::uint64_t bytes_acknowledged = 0;
        std::uint64_t bytes_consumed = 0;
        std::uint64_t bytes_reported = 0;
        std::string partial;
    };

    void send_frame(std::uint32_t to, std::string_view piece, bool is_last);
    std::optional<Letter> take(const std::string& bytes);

    std::uint32_t rank_;
    const Roster& roster_;
    Transport& transport_;
    std::map<std::uint32_t, Peer> peers_;
};

}  // namespace oopdes::detail
