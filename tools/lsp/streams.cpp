// Messages on standard input and output, each after a header that gives its length.
#include <fmt/format.h>
#include <poll.h>
#include <unistd.h>

#include <array>

#include "lib/os/files.hpp"
#include "lib/text/text.hpp"
#include "tools/lsp/server.hpp"

namespace tools::lsp {
namespace {

class Inbox {
public:
    // Nothing at the end of the input.
    std::optional<std::string> next() {
        std::optional<std::int64_t> length;
        for (std::optional<std::string> header;
             (header = line()) && (!header->empty() || !length);) {
            constexpr std::string_view name = "content-length:";
            if (hitwarp::lower_case(*header).starts_with(name))
                length = length_in(header->substr(name.size()));
            if (!header->empty() &&
                (header->find(':') == std::string::npos || header->starts_with('{')))
                reject();
        }
        if (!length) return std::nullopt;
        while (std::cmp_less(buffer_.size(), *length)) {
            if (!read_more()) return std::nullopt;
        }
        return take(static_cast<std::size_t>(*length));
    }

    bool has_more() const { return !buffer_.empty() || is_ready(0); }

private:
    [[noreturn]] static void reject() {
        hitwarp::usage_error(
            "lsp is for an editor to start: each message needs a Content-Length header");
    }

    static std::int64_t length_in(std::string_view text) {
        const auto length = hitwarp::parse_integer(hitwarp::trim(text));
        if (!length || *length < 0) reject();
        if (std::cmp_greater(*length, largest_message))
            hitwarp::usage_error(
                fmt::format("a message may have {} MB at most", largest_message >> 20));
        return *length;
    }

    static bool is_ready(int milliseconds) {
        pollfd input{STDIN_FILENO, POLLIN, 0};
        return TEMP_FAILURE_RETRY(poll(&input, 1, milliseconds)) > 0 &&
               (input.revents & POLLIN) != 0;
    }

    bool read_more() {
        std::array<char, 1 << 16> bytes{};
        if (!is_ready(-1)) return false;
        const ssize_t count = TEMP_FAILURE_RETRY(read(STDIN_FILENO, bytes.data(), bytes.size()));
        if (count > 0) buffer_.append(bytes.data(), static_cast<std::size_t>(count));
        return count > 0;
    }

    std::string take(std::size_t count) {
        std::string taken = buffer_.substr(0, count);
        buffer_.erase(0, count);
        return taken;
    }

    std::optional<std::string> line() {
        constexpr std::size_t longest_header = 4096;
        while (buffer_.find('\n') == std::string::npos) {
            if (buffer_.size() > longest_header) reject();
            if (!read_more()) return std::nullopt;
        }
        const std::string text = take(buffer_.find('\n') + 1);
        return text.substr(0, text.find_first_of("\r\n"));
    }

    std::string buffer_;
};

void send(const Json& message) {
    if (message.is_null()) return;
    const std::string text = dumped(message);
    hitwarp::write_all(STDOUT_FILENO,
                       fmt::format("Content-Length: {}\r\n\r\n{}", text.size(), text),
                       "to the editor");
}

}  // namespace

int serve_standard_streams() {
    Server server;
    Inbox inbox;
    const auto publish = [&] {
        for (const Json& message : server.publish()) send(message);
    };
    while (!server.exit_status()) {
        const std::optional<std::string> text = inbox.next();
        if (!text) break;
        try {
            const Json message = parsed(*text);
            if (message.contains("id")) publish();
            send(server.handle(message));
        } catch (const Failure& failure) {
            send(error_response(nullptr, failure));
        }
        // A burst of keystrokes is checked once.
        if (!inbox.has_more()) publish();
    }
    publish();
    return server.exit_status().value_or(0);
}

}  // namespace tools::lsp
