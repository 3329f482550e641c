// The language server, apart from how its messages travel.
#pragma once

#include "tools/lsp/workspace.hpp"

namespace tools::lsp {

class Server {
public:
    explicit Server(hislang::CopyReader disk = hislang::read_copied_file)
        : workspace_(std::move(disk)) {}

    // Gives the response, or null for a message that has none. No message makes it throw.
    Json handle(const Json& message);

    // The diagnostics that are due. One call may follow several changes.
    std::vector<Json> publish();

    // Once the client has said `exit`.
    std::optional<int> exit_status() const { return exit_status_; }

private:
    Json answer(const std::string& method, const Json& params);
    Json initialize(const Json& params);
    void take_notice(const std::string& method, const Json& params);
    std::map<std::string, Json> diagnostics();

    Workspace workspace_;
    Json capabilities_;
    bool is_initialized_ = false;
    bool is_shut_down_ = false;
    bool is_stale_ = false;
    std::set<std::string> marked_;  // the files that have diagnostics
    std::optional<int> exit_status_;
};

Json error_response(const Json& id, const Failure& failure);

// `hitwarp lsp`
int serve_standard_streams();

}  // namespace tools::lsp
