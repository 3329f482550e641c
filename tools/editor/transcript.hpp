// What a run has written to its terminal: a line of progress, and messages.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace tools::editor {

struct Message {
    std::string severity;  // "error" or "warning"
    std::string text;
    std::string file{};  // empty if it has no place
    std::uint32_t line = 0;
    std::uint32_t column = 0;
};

class Transcript {
public:
    // The bytes may come in any pieces.
    void add(std::string_view bytes);

    const std::string& progress() const { return progress_; }
    std::optional<double> fraction_done() const;
    std::vector<Message> messages() const;

private:
    std::string lines_;
    std::string pending_;  // since the last line or progress has ended
    std::string progress_;
};

}  // namespace tools::editor
