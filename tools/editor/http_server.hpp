// What the editor needs of HTTP. It lives in a module of its own, since cpp-httplib may bring
// OpenSSL, whose loading would delay every command.
#pragma once

#include <functional>
#include <map>
#include <optional>
#include <string>

#include "tools/editor/gate.hpp"

namespace tools::editor {

struct Response {
    int status;
    std::string body;
    const char* type;
};

class HttpServer {
public:
    using Headers = std::map<std::string, std::string>;
    // Gives the refusal, if there is one.
    using Guard = std::function<std::optional<Response>(const Visitor&)>;
    // `name` is what the one group of the path's pattern has matched.
    using Handler = std::function<Response(const std::string& name, const std::string& body)>;

    virtual ~HttpServer() = default;

    // At any free port for 0. Gives the port, or nothing with the reason in `errno`.
    virtual std::optional<int> listen(const char* address, int port) = 0;

    // It is asked about every request, before the body is read.
    virtual void set_guard(Guard guard) = 0;
    virtual void on_get(const std::string& pattern, Handler handler) = 0;
    virtual void on_post(const std::string& pattern, Handler handler) = 0;

    // Answers, on several threads, until `wait` has returned.
    virtual void serve_during(const std::function<void()>& wait) = 0;
};

}  // namespace tools::editor

// The module's entry point. Every response gets the headers.
extern "C" tools::editor::HttpServer* hitwarp_make_http_server(
    const tools::editor::HttpServer::Headers& headers, std::size_t largest_body);
