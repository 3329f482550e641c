#include "tools/editor/api.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "hislang/imports/imports.hpp"
#include "lib/os/cores.hpp"
#include "lib/text/text.hpp"
#include "tools/editor/assets.hpp"

namespace tools::editor {
namespace {

constexpr std::size_t most_sessions = 16;

struct UnknownSession {};

Json json_of(const std::optional<std::string>& text) {
    return text ? Json(*text) : Json();
}

// The first paragraph of the comment that it opens with.
std::string description_in(std::string_view example) {
    std::string text;
    for (const std::string_view line : hitwarp::split(example, "\n")) {
        if (!line.starts_with("% ") || line.starts_with("% expect")) break;
        text += line.substr(text.empty() ? 2 : 1);
    }
    return text;
}

Json examples() {
    constexpr std::string_view prefix = "examples/";
    Json all = Json::array();
    for (const auto& [name, text] : assets()) {
        if (name.starts_with(prefix))
            all.push_back({{"name", name.substr(prefix.size())},
                           {"description", description_in(text)},
                           {"text", text}});
    }
    return all;
}

// Each value is joined to its option, so that none can pass for another option.
std::vector<std::string> arguments_of(const Json& asked) {
    const std::string name = asked.at("name");
    const bool is_plain = name.ends_with(".hit") && !name.starts_with('-');
    std::vector<std::string> arguments{is_plain ? name
                                                : (std::filesystem::path(".") / name).native()};
    for (const char* option : {"set", "sweep"}) {
        for (const auto& [constant, value] : lsp::member(asked, option).items())
            arguments.push_back(
                fmt::format("--{}={}={}", option, constant, value.get<std::string>()));
    }
    for (const char* option : {"method", "lsms", "replications", "until", "seed"}) {
        const Json& value = lsp::member(asked, option);
        if (!value.is_null() && !value.get<std::string>().empty())
            arguments.push_back(fmt::format("--{}={}", option, value.get<std::string>()));
    }
    return arguments;
}

// The word that starts at the message's place.
Json range_in(const hitwarp::SourceFile& file, const Message& message) {
    const std::string_view line = file.line(message.line);
    const std::size_t from = hitwarp::offset_of_column(line, message.column);
    std::size_t to = from;
    while (to < line.size() &&
           (std::isalnum(static_cast<unsigned char>(line[to])) || line[to] == '_'))
        ++to;
    Json range = lsp::Lines(line).range(from, to);
    range["start"]["line"] = range["end"]["line"] = message.line - 1;
    return range;
}

const char* name_of(const Run::State& state) {
    if (!state.status) return "running";
    if (*state.status == 0) return "done";
    return state.was_stopped ? "stopped" : "failed";
}

std::vector<Message> messages_of(const Run::State& state) {
    std::vector<Message> messages = state.transcript.messages();
    if (*state.status != 0 && !state.was_stopped &&
        std::ranges::count(messages, "error", &Message::severity) == 0)
        messages.push_back(
            {"error", fmt::format("the run has ended with status {}", *state.status)});
    return messages;
}

}  // namespace

Reply refusal(int status, const std::string& message) {
    return {status, lsp::dumped({{"error", message}})};
}

Reply Api::answer(const std::string& name, std::string_view body) try {
    static const std::map<std::string_view, Json (Api::*)(const Json&)> requests{
        {"start", &Api::start},       {"read", &Api::read},    {"stamps", &Api::stamps},
        {"save", &Api::save},         {"lsp", &Api::language}, {"run", &Api::run},
        {"progress", &Api::progress}, {"stop", &Api::stop}};
    const auto request = requests.find(name);
    if (request == requests.end()) return refusal(404, "there is no such request");
    return {200, lsp::dumped((this->*request->second)(lsp::parsed(body)))};
} catch (const UnknownSession&) {
    return refusal(410, "the session has ended");
} catch (const Conflict& conflict) {
    return refusal(409, conflict.what());
} catch (const std::exception& error) {
    return refusal(400, error.what());
}

Json Api::start(const Json&) {
    Json files = Json::array();
    for (const std::string& name : folder_.names())
        files.push_back({{"name", name}, {"isForeign", hislang::imports::is_foreign(name)}});
    return {{"version", HITWARP_VERSION},
            {"folder", folder_.root()},
            {"folderUri", lsp::uri_of(folder_.root() / "")},
            {"file", json_of(first_file_)},
            {"cores", hitwarp::usable_cores()},
            {"files", files},
            {"examples", examples()},
            {"blank", assets().at("blank/blank.hit")}};
}

Json Api::read(const Json& asked) {
    const auto [name, text, stamp, warnings] = folder_.read(asked.at("name"));
    return {{"name", name}, {"text", text}, {"stamp", json_of(stamp)}, {"warnings", warnings}};
}

Json Api::stamps(const Json& asked) {
    Json all = Json::object();
    for (const std::string name : asked.at("names")) all[name] = json_of(folder_.stamp_of(name));
    return all;
}

Json Api::save(const Json& asked) {
    const Json& stamp = asked.at("stamp");
    return {
        {"stamp", folder_.save(asked.at("name"), asked.at("text"),
                               stamp.is_null() ? std::nullopt : Stamp(stamp.get<std::string>()))}};
}

lsp::Server& Api::server_for(const std::string& session, const Json& messages) {
    if (const auto known = std::ranges::find(sessions_, session, &Session::name);
        known != sessions_.end()) {
        sessions_.splice(sessions_.begin(), sessions_, known);
        return known->server;
    }
    if (messages.empty() || lsp::member(messages.front(), "method") != "initialize")
        throw UnknownSession();
    if (sessions_.size() == most_sessions) sessions_.pop_back();
    const auto disk = [this](const std::string& path) { return folder_.bytes_at(path); };
    return sessions_.emplace_front(Session{session, lsp::Server(disk)}).server;
}

Json Api::language(const Json& asked) {
    const std::scoped_lock lock(sessions_mutex_);
    lsp::Server& server = server_for(asked.at("session"), asked.at("messages"));
    Json responses = Json::array();
    for (const Json& message : asked.at("messages")) {
        if (Json response = server.handle(message); !response.is_null())
            responses.push_back(std::move(response));
    }
    Json answer;
    Json& all = answer["messages"] = server.publish();
    for (Json& response : responses) all.push_back(std::move(response));
    return answer;
}

Json Api::run(const Json& asked) {
    folder_.path_of(asked.at("name"));
    Texts texts = asked.at("texts");
    Run::Order order{arguments_of(asked), folder_.root(), as_input(texts)};
    const std::scoped_lock lock(job_mutex_);
    job_.run.reset();
    job_ = {job_.number + 1, std::move(texts), std::make_unique<Run>(std::move(order))};
    return {{"run", job_.number}};
}

Json Api::location_of(const Message& message) const try {
    if (message.file.empty()) return nullptr;
    const std::string name = std::filesystem::path(message.file).lexically_normal();
    const std::string text =
        job_.texts.contains(name) ? job_.texts.at(name) : folder_.read(name).text;
    return {{"uri", lsp::uri_of(folder_.path_of(name))},
            {"range", range_in({name, text}, message)}};
} catch (const hitwarp::Error&) {
    return nullptr;
}

Json Api::progress(const Json& asked) {
    const std::scoped_lock lock(job_mutex_);
    if (!job_.run || asked.at("run") != job_.number)
        hitwarp::usage_error("another window has begun a run since");
    const Run::State state = job_.run->state();
    const std::optional<double> fraction = state.transcript.fraction_done();
    const std::string& progress = state.transcript.progress();
    Json json{{"state", name_of(state)},
              {"progress", progress.empty() ? "preparing the model" : progress},
              {"fraction", fraction ? Json(*fraction) : Json()},
              {"messages", Json::array()},
              {"output", ""},
              {"report", nullptr}};
    if (!state.status) return json;
    for (const Message& message : messages_of(state))
        json["messages"].push_back({{"severity", message.severity},
                                    {"message", message.text},
                                    {"location", location_of(message)}});
    json["output"] = state.output;
    if (!state.report.empty()) json["report"] = Json::parse(state.report);
    return json;
}

Json Api::stop(const Json& asked) {
    const std::scoped_lock lock(job_mutex_);
    if (job_.run && asked.at("run") == job_.number) job_.run->stop();
    return Json::object();
}

}  // namespace tools::editor
