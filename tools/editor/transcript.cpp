#include "tools/editor/transcript.hpp"

#include "lib/text/text.hpp"

namespace tools::editor {
namespace {

constexpr std::size_t longest_transcript = 1 << 20;

// Takes ":NUMBER" from the end.
std::uint32_t take_number(std::string_view& head) {
    const std::size_t colon = head.rfind(':');
    if (colon == std::string_view::npos) return 0;
    const std::int64_t number = hitwarp::parse_integer(head.substr(colon + 1)).value_or(0);
    head = head.substr(0, colon);
    return static_cast<std::uint32_t>(number);
}

// The first line of what `hitwarp::render` writes.
std::optional<Message> message_in(std::string_view line) {
    const std::size_t at = std::min(line.find(": error: "), line.find(": warning: "));
    if (at == std::string_view::npos) return std::nullopt;
    const std::size_t end = line.find(": ", at + 2);
    Message message{std::string(line.substr(at + 2, end - at - 2)),
                    std::string(line.substr(end + 2))};
    std::string_view head = line.substr(0, at);
    if (head == "hitwarp") return message;
    message.column = take_number(head);
    message.line = take_number(head);
    message.file = head;
    return message.line > 0 && message.column > 0 ? std::optional(message) : std::nullopt;
}

}  // namespace

void Transcript::add(std::string_view bytes) {
    constexpr std::string_view erase_rest = "\x1B[K";
    for (const char byte : bytes) {
        if (pending_.size() < longest_transcript && byte != '\r') pending_ += byte;
        if (byte == '\n') {
            if (lines_.size() < longest_transcript) lines_ += pending_;
            pending_.clear();
        } else if (pending_.ends_with(erase_rest)) {
            pending_.resize(pending_.size() - erase_rest.size());
            if (!pending_.empty()) progress_ = pending_;
            pending_.clear();
        }
    }
}

std::optional<double> Transcript::fraction_done() const {
    const std::vector<std::string_view> words = hitwarp::split(progress_, " %");
    const auto number = [&](std::size_t i) { return hitwarp::parse_real(words[i]).value_or(0); };
    if (words.size() > 3 && words[1] == "of" && number(2) > 0) return number(0) / number(2);
    if (progress_.find("% done") != std::string::npos && words.size() > 3) return number(3) / 100;
    return std::nullopt;
}

// Further lines belong to the message before them, but for its excerpt and caret.
std::vector<Message> Transcript::messages() const {
    const std::string all = lines_ + pending_;
    std::vector<Message> found;
    int excerpt = 0;
    for (const std::string_view line : hitwarp::split(all, "\n")) {
        if (excerpt-- > 0 || line.empty() || line == "hitwarp: interrupted") continue;
        if (std::optional<Message> message = message_in(line)) {
            excerpt = message->file.empty() ? 0 : 2;
            found.push_back(std::move(*message));
        } else if (found.empty()) {
            found.push_back({"warning", std::string(line)});
        } else {
            found.back().text.append("\n").append(line);
        }
    }
    return found;
}

}  // namespace tools::editor
