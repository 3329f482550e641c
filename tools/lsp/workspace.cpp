#include "tools/lsp/workspace.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <deque>

#include "lib/text/text.hpp"

namespace tools::lsp {
namespace {

namespace fs = std::filesystem;

Key key_of(const std::string& path) {
    std::error_code problem;
    const fs::path real = fs::weakly_canonical(path, problem);
    return problem ? path : real.native();
}

std::string with_plain_line_ends(std::string_view text) {
    std::string plain;
    plain.reserve(text.size());
    for (std::size_t i = 0; i < text.size(); ++i) {
        if (!text.substr(i).starts_with("\r\n")) plain += text[i] == '\r' ? '\n' : text[i];
    }
    return plain;
}

std::set<Key> copies_in(const std::string& path, std::string_view bytes) {
    hitwarp::Sources sources{{path, hitwarp::decode_text(bytes)}};
    std::set<Key> keys;
    if (hitwarp::lower_case(sources[0].text).find("%copy") == std::string::npos) return keys;
    hitwarp::Diagnostics ignored;
    hislang::tokenize(sources, ignored, [&](const std::string& copied) {
        keys.insert(key_of(copied));
        return std::string();
    });
    return keys;
}

}  // namespace

std::vector<fs::path> files_below(const fs::path& folder, int levels) {
    constexpr std::size_t most_entries = 3000;
    std::vector<fs::path> files;
    std::deque<std::pair<fs::path, int>> open{{folder, 0}};
    std::error_code problem;
    for (std::size_t seen = 0; !open.empty(); open.pop_front()) {
        const auto [path, level] = open.front();
        for (fs::directory_iterator at(path, problem), end; at != end && ++seen <= most_entries;
             at.increment(problem)) {
            if (at->path().filename().native().starts_with('.')) continue;
            if (at->is_regular_file(problem)) files.push_back(at->path());
            if (level < levels && !at->is_symlink(problem) && at->is_directory(problem))
                open.emplace_back(at->path(), level + 1);
        }
    }
    std::ranges::sort(files);
    return files;
}

std::optional<std::size_t> Reading::file_of(const Key& key) const {
    const auto found = std::ranges::find(files, key, &File::key);
    if (found == files.end()) return std::nullopt;
    return static_cast<std::size_t>(found - files.begin());
}

Json Reading::range(Extent extent) const {
    return files[extent.file].lines.range(extent.from, extent.to);
}

Json Reading::location(Extent extent) const {
    Json json;
    json["uri"] = files[extent.file].uri;
    json["range"] = range(extent);
    return json;
}

void Workspace::open(const std::string& uri, const std::string& text, const Json& version) {
    documents_[key_of(path_of(uri))] = {uri, with_plain_line_ends(text), version};
    readings_.clear();  // they hold the addresses of files
}

void Workspace::change(const std::string& uri, const Json& changes, const Json& version) {
    Document& document = documents_[key_of_open(uri)];
    for (const Json& change : changes) {
        std::string text = with_plain_line_ends(change.at("text").get<std::string>());
        if (member(change, "range").is_null()) {
            document.text = std::move(text);
            continue;
        }
        const Lines lines(document.text);
        const std::size_t from = lines.offset(change["range"].at("start"));
        const std::size_t to = std::max(from, lines.offset(change["range"].at("end")));
        document.text.replace(from, to - from, text);
    }
    document.version = version;
}

void Workspace::close(const std::string& uri) {
    documents_.erase(key_of_open(uri));
    readings_.clear();
}

// A link may have come to lead elsewhere since the file was opened.
Key Workspace::key_of_open(const std::string& uri) const {
    for (const auto& [key, document] : documents_) {
        if (document.uri == uri) return key;
    }
    Key key = key_of(path_of(uri));
    if (!documents_.contains(key))
        throw Failure(Code::invalid_params, fmt::format("'{}' is not open", uri));
    return key;
}

// %COPY starts from the path by which the client knows a file.
std::string Workspace::path_for(const Key& key) const {
    return documents_.contains(key) ? path_of(documents_.at(key).uri) : key;
}

std::string Workspace::text_of(const std::string& path) const {
    const auto open = documents_.find(key_of(path));
    return open == documents_.end() ? disk_(path) : open->second.text;
}

std::optional<std::string> Workspace::text_if_any(const std::string& path) const {
    try {
        return text_of(path);
    } catch (const hitwarp::Error&) {
        return std::nullopt;
    }
}

std::shared_ptr<const Reading> Workspace::read(const Key& key) const {
    const auto inputs = std::make_shared<std::map<std::string, std::optional<std::string>>>();
    const auto reader = [this, inputs](const std::string& path) {
        std::optional<std::string>& text = (*inputs)[path];
        return text.emplace(text_of(path));
    };
    const std::string path = path_for(key);
    const auto reading =
        std::make_shared<Reading>(Reading{inputs, Analysis(path, reader(path), reader)});
    for (const hitwarp::SourceFile& source : reading->analysis.sources()) {
        const Key own = key_of(source.name);
        const auto open = documents_.find(own);
        const std::string uri = open != documents_.end()
                                    ? open->second.uri
                                    : uri_of(fs::path(source.name).lexically_normal());
        reading->files.push_back({own, uri, Lines(source.text)});
    }
    return reading;
}

View Workspace::alone(const Key& key) {
    const auto is_current = [&](const auto& input) {
        return text_if_any(input.first) == input.second;
    };
    std::shared_ptr<const Reading>& reading = readings_[key];
    if (!reading || !std::ranges::all_of(*reading->inputs, is_current)) reading = read(key);
    return {reading, 0};
}

std::set<Key> Workspace::copied_by(const Key& key) {
    if (documents_.contains(key)) return copies_in(path_for(key), documents_.at(key).text);
    std::error_code missing;
    const fs::file_time_type changed = fs::last_write_time(key, missing);
    if (const auto known = copies_.find(key);
        known == copies_.end() || known->second.changed != changed)
        copies_[key] = {changed, copies_in(key, text_if_any(key).value_or(""))};
    return copies_[key].keys;
}

std::set<Key> Workspace::candidates_around(const Key& key) const {
    std::set<Key> all;
    const auto add = [&](const std::vector<fs::path>& paths) {
        for (const fs::path& path : paths) {
            if (hitwarp::lower_case(path.extension().native()) == ".hit") all.insert(key_of(path));
        }
    };
    for (const std::string& folder : folders_) add(files_below(folder));
    add(files_below(fs::path(key).parent_path(), 0));
    for (const auto& [open, document] : documents_) all.insert(open);
    return all;
}

// In each file that copies it, at any remove, and that no other file copies. Open ones come first.
std::vector<View> Workspace::views_from_above(const Key& key) {
    std::multimap<Key, Key> copiers;
    for (const Key& candidate : candidates_around(key)) {
        for (const Key& copied : copied_by(candidate)) copiers.emplace(copied, candidate);
    }
    std::vector<Key> above{key};
    for (std::size_t next = 0; next < above.size(); ++next) {
        for (auto [at, end] = copiers.equal_range(above[next]); at != end; ++at) {
            if (std::ranges::count(above, at->second) == 0) above.push_back(at->second);
        }
    }
    std::erase_if(above, [&](const Key& other) { return other == key || copiers.contains(other); });
    std::ranges::stable_partition(above, [&](const Key& top) { return documents_.contains(top); });
    std::vector<View> views;
    for (const Key& top : above) {
        const auto reading = alone(top).reading;
        if (const auto file = reading->file_of(key)) views.push_back({reading, *file});
    }
    return views;
}

View Workspace::view_of(const Key& key) {
    View own = alone(key);
    if (own.analysis().errors().empty()) return own;
    const std::vector<View> above = views_from_above(key);
    return above.empty() ? own : above[0];
}

std::vector<View> Workspace::all_views_of(const Key& key) {
    std::vector<View> views = views_from_above(key);
    return views.empty() ? std::vector{alone(key)} : views;
}

}  // namespace tools::lsp
