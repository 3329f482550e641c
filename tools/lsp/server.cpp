#include "tools/lsp/server.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "tools/lsp/answers.hpp"

namespace tools::lsp {
namespace {

const std::map<std::string_view, Json (*)(const Question&)> answers{
    {"textDocument/completion", completion},
    {"textDocument/hover", hover},
    {"textDocument/signatureHelp", signature_help},
    {"textDocument/documentSymbol", document_symbols},
    {"textDocument/definition", definition},
    {"textDocument/references", references},
    {"textDocument/documentHighlight", highlights},
    {"textDocument/prepareRename", prepare_rename},
    {"textDocument/rename", rename},
    {"textDocument/formatting", formatting},
    {"hitwarp/structure", structure},
    {"hitwarp/edit", drawn_edit}};

Json offer_to(const Json& client) {
    constexpr int incremental = 2;
    const bool prepares =
        member(member(member(client, "textDocument"), "rename"), "prepareSupport") == true;
    return {{"textDocumentSync", {{"openClose", true}, {"change", incremental}, {"save", true}}},
            {"completionProvider", {{"triggerCharacters", Json::array({"."})}}},
            {"hoverProvider", true},
            {"signatureHelpProvider", {{"triggerCharacters", Json::array({"(", ","})}}},
            {"documentSymbolProvider", true},
            {"definitionProvider", true},
            {"referencesProvider", true},
            {"documentHighlightProvider", true},
            {"renameProvider", prepares ? Json{{"prepareProvider", true}} : Json(true)},
            {"documentFormattingProvider", true}};
}

// In a catch block.
Failure current_failure() {
    try {
        throw;
    } catch (const Failure& failure) {
        return failure;
    } catch (const Json::exception& error) {
        return {Code::invalid_params, error.what()};
    } catch (const std::exception& error) {
        return {Code::failed, error.what()};
    }
}

Json notification(const char* method, Json params) {
    return {{"jsonrpc", "2.0"}, {"method", method}, {"params", std::move(params)}};
}

}  // namespace

Json error_response(const Json& id, const Failure& failure) {
    return {{"jsonrpc", "2.0"},
            {"id", id},
            {"error", {{"code", failure.code}, {"message", failure.what()}}}};
}

Json Server::handle(const Json& message) {
    const Json& id = member(message, "id");
    const Json& method = member(message, "method");
    if (!method.is_string()) {
        const bool is_response = message.contains("result") || message.contains("error");
        return is_response
                   ? Json()
                   : error_response(id, {Code::invalid_request, "a message needs a method"});
    }
    try {
        if (id.is_null()) {
            take_notice(method, member(message, "params"));
            return nullptr;
        }
        Json response{{"jsonrpc", "2.0"}, {"id", id}};
        response["result"] = answer(method, member(message, "params"));
        return response;
    } catch (const std::exception&) {
        const Failure failure = current_failure();
        if (!id.is_null()) return error_response(id, failure);
        return notification(
            "window/logMessage",
            {{"type", 1},
             {"message", fmt::format("{}: {}", method.get<std::string>(), failure.what())}});
    }
}

Json Server::answer(const std::string& method, const Json& params) {
    if (is_shut_down_) throw Failure(Code::invalid_request, "the server has been shut down");
    if (method == "initialize") return initialize(params);
    if (!is_initialized_) throw Failure(Code::not_initialized, "'initialize' must come first");
    if (method == "shutdown") {
        is_shut_down_ = true;
        return nullptr;
    }
    const auto found = answers.find(method);
    if (found == answers.end())
        throw Failure(Code::unknown_method, fmt::format("there is no request '{}'", method));
    return found->second({workspace_, capabilities_, params,
                          workspace_.key_of_open(params.at("textDocument").at("uri"))});
}

Json Server::initialize(const Json& params) {
    is_initialized_ = true;
    capabilities_ = member(params, "capabilities");
    std::set<std::string> roots;
    if (member(params, "rootUri").is_string()) roots.insert(params["rootUri"]);
    for (const Json& folder : member(params, "workspaceFolders")) roots.insert(folder.at("uri"));
    for (const std::string& root : roots) workspace_.add_folder(path_of(root));
    return {{"capabilities", offer_to(capabilities_)},
            {"serverInfo", {{"name", "hitwarp"}, {"version", HITWARP_VERSION}}}};
}

void Server::take_notice(const std::string& method, const Json& params) {
    if (method == "exit") exit_status_ = is_shut_down_ ? 0 : 1;
    if (!is_initialized_) return;
    const Json& document = member(params, "textDocument");
    if (method == "textDocument/didOpen") {
        workspace_.open(document.at("uri"), document.at("text"), member(document, "version"));
    } else if (method == "textDocument/didChange") {
        workspace_.change(document.at("uri"), params.at("contentChanges"),
                          member(document, "version"));
    } else if (method == "textDocument/didClose") {
        workspace_.close(document.at("uri"));
    } else if (method != "textDocument/didSave" && method != "workspace/didChangeWatchedFiles") {
        return;
    }
    is_stale_ = true;
}

// By address. A fragment gets only its own errors from the model that copies it.
std::map<std::string, Json> Server::diagnostics() {
    std::map<std::string, Json> all;
    for (const auto& [key, document] : workspace_.documents()) {
        const auto [reading, file] = workspace_.view_of(key);
        for (const auto& [place, message] : reading->analysis.errors()) {
            if (file != 0 && place.file != file) continue;
            const Json diagnostic{{"range", reading->range(reading->analysis.extent(place))},
                                  {"severity", 1},
                                  {"source", "hitwarp"},
                                  {"message", message}};
            Json& list = all[reading->files[place.file].uri];
            if (std::count(list.begin(), list.end(), diagnostic) == 0) list.push_back(diagnostic);
        }
    }
    return all;
}

std::vector<Json> Server::publish() try {
    if (!std::exchange(is_stale_, false)) return {};
    std::map<std::string, Json> params;
    for (const std::string& uri : std::exchange(marked_, {})) params[uri];
    for (const auto& [key, document] : workspace_.documents()) {
        Json& own = params[document.uri];
        if (document.version.is_number()) own["version"] = document.version;
    }
    for (auto& [uri, list] : diagnostics()) {
        params[uri]["diagnostics"] = std::move(list);
        marked_.insert(uri);
    }
    std::vector<Json> messages;
    for (auto& [uri, own] : params) {
        own["uri"] = uri;
        own.emplace("diagnostics", Json::array());
        messages.push_back(notification("textDocument/publishDiagnostics", std::move(own)));
    }
    return messages;
} catch (const hitwarp::Error& error) {
    return {notification("window/logMessage", {{"type", 1}, {"message", error.what()}})};
}

}  // namespace tools::lsp
