// Decides who may talk to the editor, which compiles and runs what it is sent.
#pragma once

#include <optional>
#include <string>

namespace tools::editor {

struct Visitor {
    std::string path;
    std::string host;
    std::optional<std::string> origin;
    std::string address;  // of its end of the connection
    int port = 0;
};

class Gate {
public:
    // Draws a new key.
    explicit Gate(int port);

    // The key is the first step of every path.
    std::string prefix() const { return "/" + key_ + "/"; }
    std::string address() const;

    // Why the visitor is kept out; null if it is not.
    const char* objection_to(const Visitor& visitor) const;

private:
    bool has_key(const std::string& path) const;
    bool is_other_user(const Visitor& visitor) const;

    int port_;
    std::string key_;
};

inline constexpr const char* loopback = "127.0.0.1";

}  // namespace tools::editor
