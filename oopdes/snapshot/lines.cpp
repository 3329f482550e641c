#include "oopdes/snapshot/lines.hpp"

#include "lib/os/interrupt.hpp"

namespace oopdes::detail {

void LineRecorder::write(Channel channel, std::string_view line) {
    constexpr std::size_t usual_piece = std::size_t{256} << 10;
    observer_.write(channel, line);
    piece_.lines += hitwarp::encode(channel, line);
    if (piece_.lines.size() >= usual_piece) flush();
}

void LineRecorder::flush() {
    keep_(std::exchange(piece_, {piece_.key, piece_.until, false, {}, {}}));
}

void LineRecorder::finish(const Outcome& outcome) {
    piece_.outcome = outcome;
    flush();
}

void replay_lines(std::string_view lines, Observer& observer) {
    hitwarp::check_interrupt();
    for (hitwarp::Reader reader(lines); !reader.rest().empty();) {
        const auto channel = reader.read<Channel>();
        observer.write(channel, reader.read<std::string>());
    }
}

}  // namespace oopdes::detail
