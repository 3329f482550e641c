// What a run says and what comes of it, in pieces for the journal. A resumed program builds each
// model again, and for a run that is finished it is given these in place of running it.
#pragma once

#include <compare>
#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <tuple>

#include "oopdes/kernel/plan.hpp"

namespace oopdes::detail {

// Names a run, however the runs are spread.
struct RunKey {
    std::uint64_t trial = 0;
    std::uint64_t turn = 0;
    std::uint64_t nth = 0;  // within its turn

    auto operator<=>(const RunKey&) const = default;
};

struct RunPiece {
    RunKey key;
    Time until = forever;  // as the option gives it
    bool is_first = false;
    std::string lines;
    std::optional<Outcome> outcome;  // in the last

    auto fields() { return std::tie(key, until, is_first, lines, outcome); }
};

// Passes on to `observer` all that it hears.
class LineRecorder final : public Observer {
public:
    // `first` says which run it is.
    LineRecorder(RunPiece first, Observer& observer, std::function<void(RunPiece)> keep)
        : piece_(std::move(first)), observer_(observer), keep_(std::move(keep)) {}

    void write(Channel channel, std::string_view line) override;
    void progress(Time time, std::uint64_t events) override { observer_.progress(time, events); }

    void flush();
    void finish(const Outcome& outcome);

private:
    RunPiece piece_;
    Observer& observer_;
    std::function<void(RunPiece)> keep_;
};

void replay_lines(std::string_view lines, Observer& observer);

}  // namespace oopdes::detail
