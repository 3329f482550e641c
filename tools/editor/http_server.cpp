// The module. It can call nothing of the command's, and link nothing of Hitwarp's library.
#include "tools/editor/http_server.hpp"

#include <httplib.h>

#include <algorithm>
#include <atomic>
#include <memory>
#include <thread>

namespace tools::editor {
namespace {

// A body that is set at once would be compressed, which takes longer than sending it.
void respond(httplib::Response& out, Response response) {
    out.status = response.status;
    const auto body = std::make_shared<std::string>(std::move(response.body));
    out.set_content_provider(
        body->size(), response.type,
        [body](std::size_t offset, std::size_t length, httplib::DataSink& sink) {
            return offset <= body->size() &&
                   sink.write(body->data() + offset, std::min(length, body->size() - offset));
        });
}

Visitor visitor_of(const httplib::Request& request) {
    Visitor visitor{request.path, request.get_header_value("Host"), std::nullopt,
                    request.remote_addr, request.remote_port};
    if (request.has_header("Origin")) visitor.origin = request.get_header_value("Origin");
    return visitor;
}

httplib::Server::Handler adapted(HttpServer::Handler handler) {
    return [handler = std::move(handler)](const httplib::Request& request, httplib::Response& out) {
        respond(out, handler(request.matches.str(1), request.body));
    };
}

class HttplibServer final : public HttpServer {
public:
    HttplibServer(const Headers& headers, std::size_t largest_body) {
        // With one request for each connection, a refused body is never taken for a request.
        http_.set_keep_alive_max_count(1).set_keep_alive_timeout(1).set_tcp_nodelay(true);
        http_.set_payload_max_length(largest_body);
        http_.set_default_headers(httplib::Headers(headers.begin(), headers.end()));
        // The library's own options would let another program listen on the port too.
        http_.set_socket_options([this](int socket) {
            const int yes = 1;
            setsockopt(socket, SOL_SOCKET, SO_REUSEADDR, &yes, sizeof yes);
            listener_ = socket;
        });
    }

    std::optional<int> listen(const char* address, int port) override {
        if (port != 0 && !http_.bind_to_port(address, port)) return std::nullopt;
        if (port == 0) port = http_.bind_to_any_port(address);
        if (port <= 0) return std::nullopt;
        ::listen(listener_, SOMAXCONN);  // a browser overruns the library's queue of five
        return port;
    }

    // A request for a range gets no body, which the library would cut to that range.
    void set_guard(Guard guard) override {
        using Handling = httplib::Server::HandlerResponse;
        http_.set_pre_routing_handler(
            [guard = std::move(guard)](const httplib::Request& request, httplib::Response& out) {
                std::optional<Response> refusal = guard(visitor_of(request));
                if (!refusal && request.ranges.empty()) return Handling::Unhandled;
                out.status = refusal ? refusal->status : 416;
                if (refusal && request.ranges.empty()) respond(out, std::move(*refusal));
                return Handling::Handled;
            });
    }

    void on_get(const std::string& pattern, Handler handler) override {
        http_.Get(pattern, adapted(std::move(handler)));
    }

    void on_post(const std::string& pattern, Handler handler) override {
        http_.Post(pattern, adapted(std::move(handler)));
    }

    void serve_during(const std::function<void()>& wait) override {
        std::atomic<bool> has_ended = false;
        const std::jthread listener([&] {
            http_.listen_after_bind();
            has_ended = true;
        });
        wait();
        // The library ignores a stop that comes before its start.
        while (!has_ended && !http_.is_running()) std::this_thread::yield();
        http_.stop();
    }

private:
    httplib::Server http_;
    int listener_ = -1;
};

}  // namespace
}  // namespace tools::editor

tools::editor::HttpServer* hitwarp_make_http_server(
    const tools::editor::HttpServer::Headers& headers, std::size_t largest_body) {
    return new tools::editor::HttplibServer(headers, largest_body);
}
