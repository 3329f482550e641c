// The texts that a client has open, the files around them, and the models that they make up.
#pragma once

#include <filesystem>
#include <map>
#include <memory>
#include <set>

#include "hislang/authoring/analysis.hpp"
#include "tools/lsp/protocol.hpp"

namespace tools::lsp {

using hislang::authoring::Analysis;
using hislang::authoring::Extent;

// A file's path with all links followed, so that each file has one.
using Key = std::string;

// A model, with its files as the client knows them.
struct Reading {
    struct File {
        Key key;
        std::string uri;
        Lines lines;
    };

    std::optional<std::size_t> file_of(const Key& key) const;
    Json range(Extent extent) const;
    Json location(Extent extent) const;

    // The texts that it was made from, by path; nothing for a file that could not be read.
    std::shared_ptr<std::map<std::string, std::optional<std::string>>> inputs;
    Analysis analysis;
    std::vector<File> files{};
};

// One file of a model.
struct View {
    std::shared_ptr<const Reading> reading;
    std::size_t file = 0;

    const Analysis& analysis() const { return reading->analysis; }
    const Lines& lines() const { return reading->files[file].lines; }
};

class Workspace {
public:
    struct Document {
        std::string uri;
        std::string text;  // with LF line ends
        Json version;
    };

    // Files that are not open come from `disk`.
    explicit Workspace(hislang::CopyReader disk) : disk_(std::move(disk)) {}

    // Files that copy a document are sought here and below, and in the document's folder.
    void add_folder(const std::string& path) { folders_.push_back(path); }

    void open(const std::string& uri, const std::string& text, const Json& version);
    void change(const std::string& uri, const Json& changes, const Json& version);
    void close(const std::string& uri);

    const std::map<Key, Document>& documents() const { return documents_; }

    // Throws a `Failure` unless it is open.
    Key key_of_open(const std::string& uri) const;

    // The file as a model by itself.
    View alone(const Key& key);

    // The same, unless it has errors that way and is part of another model.
    View view_of(const Key& key);

    // In every model that it is part of.
    std::vector<View> all_views_of(const Key& key);

private:
    struct Copies {
        std::filesystem::file_time_type changed;
        std::set<Key> keys;
    };

    std::string path_for(const Key& key) const;
    std::string text_of(const std::string& path) const;
    std::optional<std::string> text_if_any(const std::string& path) const;
    std::shared_ptr<const Reading> read(const Key& key) const;
    std::set<Key> copied_by(const Key& key);
    std::set<Key> candidates_around(const Key& key) const;
    std::vector<View> views_from_above(const Key& key);

    hislang::CopyReader disk_;
    std::vector<std::string> folders_;
    std::map<Key, Document> documents_;
    std::map<Key, std::shared_ptr<const Reading>> readings_;  // by their first file
    std::map<Key, Copies> copies_;                            // of files on the disk
};

// The files in a folder and three levels below, of a few thousand entries. Hidden ones are left
// out.
std::vector<std::filesystem::path> files_below(const std::filesystem::path& folder, int levels = 3);

}  // namespace tools::lsp
