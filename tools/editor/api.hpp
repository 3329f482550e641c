// Answers the page's requests, which tools/web/src/server/requests.ts lists. Any thread may ask.
#pragma once

#include <list>

#include "tools/editor/folder.hpp"
#include "tools/editor/run.hpp"
#include "tools/editor/unsaved.hpp"
#include "tools/lsp/server.hpp"

namespace tools::editor {

using lsp::Json;

struct Reply {
    int status;  // of HTTP
    std::string json;
};

Reply refusal(int status, const std::string& message);

class Api {
public:
    Api(Folder& folder, std::optional<std::string> first_file)
        : folder_(folder), first_file_(std::move(first_file)) {}

    Reply answer(const std::string& name, std::string_view body);

private:
    struct Session {
        std::string name;
        lsp::Server server;
    };
    struct Job {
        std::int64_t number;
        Texts texts;
        std::unique_ptr<Run> run;
    };

    Json start(const Json& asked);
    Json read(const Json& asked);
    Json stamps(const Json& asked);
    Json save(const Json& asked);
    Json language(const Json& asked);
    Json run(const Json& asked);
    Json progress(const Json& asked);
    Json stop(const Json& asked);

    lsp::Server& server_for(const std::string& session, const Json& messages);
    Json location_of(const Message& message) const;

    Folder& folder_;
    std::optional<std::string> first_file_;
    std::mutex sessions_mutex_;
    std::list<Session> sessions_;  // the one that has asked last is first
    std::mutex job_mutex_;
    Job job_{};
};

}  // namespace tools::editor
