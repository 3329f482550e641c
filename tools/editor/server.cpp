#include "tools/editor/server.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <thread>

#include "hislang/imports/imports.hpp"
#include "lib/numeric/hash.hpp"
#include "lib/os/child.hpp"
#include "lib/os/files.hpp"
#include "lib/os/interrupt.hpp"
#include "lib/os/module.hpp"
#include "lib/text/text.hpp"
#include "tools/editor/api.hpp"
#include "tools/editor/assets.hpp"
#include "tools/editor/gate.hpp"
#include "tools/editor/http_server.hpp"

namespace tools::editor {
namespace {

const HttpServer::Headers headers_of_all{
    {"Content-Security-Policy",
     "default-src 'none'; script-src 'self'; style-src 'self' 'unsafe-inline'; "
     "img-src 'self' data: blob:; connect-src 'self'; base-uri 'none'; form-action 'none'; "
     "frame-ancestors 'none'"},
    {"Referrer-Policy", "same-origin"},
    {"X-Content-Type-Options", "nosniff"},
    {"Cross-Origin-Resource-Policy", "same-origin"},
    {"Cache-Control", "no-store"}};

constexpr const char* lack_of_page =
    "this hitwarp is built without the editor's page. In the checkout, run tools/edit, or "
    "install npm and configure with -Deditor=enabled\n";

bool has_page() {
    return assets().contains("page/index.html");
}

struct Start {
    std::filesystem::path folder;
    std::optional<std::string> file{};
};

bool is_folder_of_traces(const std::filesystem::path& folder) {
    const auto files = lsp::files_below(folder, 0);
    const auto holds_traces = [](const std::filesystem::path& file) {
        return file.extension() == ".json";
    };
    const auto is_model = [](const std::filesystem::path& file) {
        return file.extension() == ".hit";
    };
    return std::ranges::any_of(files, holds_traces) && std::ranges::none_of(files, is_model);
}

Start start_at(const std::string& operand) {
    if (operand.empty() || operand == ".") return {"."};
    const std::filesystem::path path =
        std::filesystem::weakly_canonical(std::filesystem::absolute(operand));
    if (is_directory(path) && !is_folder_of_traces(path)) return {path};
    if (!is_directory(path.parent_path()))
        hitwarp::usage_error(fmt::format("there is no folder '{}'", path.parent_path().native()));
    return {path.parent_path(), path.filename()};
}

// The browser keeps unsaved work by port, so a folder prefers the same one each time.
int usual_port_for(const Folder& folder) {
    constexpr int first = 20'000;
    constexpr int count = 12'000;  // these lie below the ports that Linux hands out
    return first +
           std::stoi(hitwarp::hash_of(folder.root().native()).substr(0, 7), nullptr, 16) % count;
}

// -1 if none is given.
int port_in(const oopdes::detail::Invocation& invocation) {
    if (!invocation.own.contains("--port")) return -1;
    const std::string& text = invocation.own.at("--port");
    const auto port = hitwarp::parse_integer(text);
    if (!port || *port < 0 || *port > 65535)
        hitwarp::usage_error(fmt::format("--port takes a number from 0 to 65535, not '{}'", text));
    return static_cast<int>(*port);
}

std::unique_ptr<HttpServer> load_http_server() {
    void* entry =
        hitwarp::load_module("http", "hitwarp_make_http_server",
                             "the editor needs Hitwarp's module for HTTP, but cannot load it");
    const auto make = reinterpret_cast<decltype(&hitwarp_make_http_server)>(entry);
    return std::unique_ptr<HttpServer>(make(headers_of_all, lsp::largest_message));
}

// Gives the port.
int listen_on_loopback(HttpServer& http, int given, int usual) {
    std::optional<int> port = http.listen(loopback, given < 0 ? usual : given);
    if (!port && given > 0) hitwarp::system_error(fmt::format("cannot listen on port {}", given));
    if (!port) port = http.listen(loopback, 0);
    if (!port) hitwarp::system_error("cannot listen on the loopback interface");
    return *port;
}

Response response_of(Reply reply) {
    return {reply.status, std::move(reply.json), "application/json"};
}

const char* type_of(std::string_view name) {
    if (name.ends_with(".html")) return "text/html; charset=utf-8";
    if (name.ends_with(".js")) return "text/javascript; charset=utf-8";
    if (name.ends_with(".css")) return "text/css; charset=utf-8";
    return name.ends_with(".svg") ? "image/svg+xml" : "text/plain; charset=utf-8";
}

Response file_of_page(const std::string& name) {
    if (!has_page()) return {404, lack_of_page, "text/plain; charset=utf-8"};
    const auto found = assets().find("page/" + name);
    if (found == assets().end()) return response_of(refusal(404, "there is no such file"));
    return {200, std::string(found->second), type_of(name)};
}

void route(HttpServer& http, const Gate& gate, Api& api) {
    http.set_guard([&](const Visitor& visitor) -> std::optional<Response> {
        const char* objection = gate.objection_to(visitor);
        if (!objection) return std::nullopt;
        return response_of(refusal(403, objection));
    });
    http.on_get(gate.prefix() + "([-.\\w]{0,100})",
                [](const std::string& name, const std::string&) {
                    return file_of_page(name.empty() ? "index.html" : name);
                });
    http.on_post(gate.prefix() + "api/(\\w{1,100})",
                 [&](const std::string& name, const std::string& body) {
                     return response_of(api.answer(name, body));
                 });
}

// The browser is no child of ours, since it may have other windows when the editor ends.
void open_in_browser(std::string address) {
    const std::string chosen = hitwarp::environment_variable("BROWSER");
    std::vector<std::string> words = hitwarp::shell_words(chosen.substr(0, chosen.find(':')))
                                         .value_or(std::vector<std::string>());
    std::erase(words, "%s");
    if (words.empty()) words.emplace_back("xdg-open");
    words.push_back(std::move(address));
    if (!hitwarp::start_detached(words))
        fmt::print(stderr, "hitwarp: cannot start '{}'; open the address in a browser\n", words[0]);
}

void wait_for_interrupt() try {
    for (;; std::this_thread::sleep_for(std::chrono::milliseconds(50))) hitwarp::check_interrupt();
} catch (const hitwarp::Error&) {
    return;  // this is how the editor is meant to end
}

}  // namespace

int serve(const oopdes::detail::Invocation& invocation) {
    const int wanted = port_in(invocation);
    const Start start = start_at(invocation.operand);
    Folder folder(start.folder);
    if (start.file && !hislang::imports::is_foreign(folder.path_of(*start.file)))
        folder.stamp_of(*start.file);
    if (!has_page()) fmt::print(stderr, "hitwarp: warning: {}", lack_of_page);

    const std::unique_ptr<HttpServer> http = load_http_server();
    const Gate gate(listen_on_loopback(*http, wanted, usual_port_for(folder)));
    Api api(folder, start.file);
    route(*http, gate, api);

    hitwarp::catch_interrupts();
    hitwarp::write_all(STDOUT_FILENO, gate.address() + "\n", "the address");
    if (isatty(STDERR_FILENO) != 0) fmt::print(stderr, "Ctrl-C ends the editor.\n");
    if (!invocation.own.contains("--no-browser")) open_in_browser(gate.address());
    std::filesystem::current_path(folder.root());
    http->serve_during(wait_for_interrupt);
    return 0;
}

}  // namespace tools::editor
