#include "tools/editor/folder.hpp"

#include <fmt/format.h>

#include "hislang/imports/imports.hpp"
#include "hislang/imports/traces/traces.hpp"
#include "lib/numeric/hash.hpp"
#include "lib/os/files.hpp"
#include "lib/text/text.hpp"
#include "oopdes/cell/cdpp/run.hpp"
#include "tools/lsp/workspace.hpp"

namespace tools::editor {
namespace {

namespace fs = std::filesystem;
using hislang::imports::is_foreign;

Stamp stamp_for(const std::optional<std::string>& bytes) {
    return bytes ? Stamp(hitwarp::hash_of(*bytes)) : std::nullopt;
}

}  // namespace

std::string Folder::path_of(const std::string& name) const {
    std::string path = root_ / name;
    hitwarp::require_within(root_, path);
    if (cell::cdpp::is_model_file(name))
        hitwarp::usage_error("the editor is for HI-SLANG; a .ma file runs with hitwarp run");
    return path;
}

std::vector<std::string> Folder::names() const {
    std::vector<std::string> all;
    for (const fs::path& path : lsp::files_below(root_)) {
        if (hitwarp::lower_case(path.extension().native()) == ".hit" || is_foreign(path))
            all.push_back(path.lexically_relative(root_));
    }
    return all;
}

std::string Folder::bytes_at(const std::string& path) const {
    hitwarp::require_within(root_, path);
    return hislang::read_copied_file(path);
}

std::optional<std::string> Folder::bytes_of(const std::string& name) const {
    const std::string path = path_of(name);
    std::error_code ignored;
    const fs::file_status status = fs::status(path, ignored);
    if (status.type() == fs::file_type::not_found) return std::nullopt;
    if (exists(status) && !is_regular_file(status))
        hitwarp::usage_error(fmt::format("'{}' is not a file", name));
    return hitwarp::read_file(path);
}

Stamp Folder::stamp_of(const std::string& name) const {
    return stamp_for(bytes_of(name));
}

Folder::Contents Folder::read(const std::string& name) const {
    if (is_foreign(path_of(name))) return imported(name);
    const std::optional<std::string> bytes = bytes_of(name);
    return {name, hitwarp::decode_text(bytes.value_or("")), stamp_for(bytes)};
}

Folder::Contents Folder::imported(const std::string& name) const {
    const std::string path = path_of(name);
    hislang::imports::Import import;
    if (hislang::imports::is_foreign_model(path)) {
        import = hislang::imports::import_model(name, bytes_at(path));
    } else {
        if (fs::is_directory(path)) {
            for (const auto& entry : fs::recursive_directory_iterator(
                     path, fs::directory_options::follow_directory_symlink))
                hitwarp::require_within(root_, entry.path());
        } else if (!fs::is_regular_file(path)) {
            hitwarp::usage_error(fmt::format("there is no file '{}'", name));
        }
        import = hislang::imports::traces::from_paths({path});
    }
    return {free_name(name), std::move(import.text), std::nullopt, std::move(import.warnings)};
}

std::string Folder::free_name(const std::string& name) const {
    const std::string stem = fs::path(name).replace_extension();
    std::string free = stem + ".hit";
    for (int number = 2; exists(symlink_status(root_ / free)); ++number)
        free = fmt::format("{}_{}.hit", stem, number);
    return free;
}

std::string Folder::save(const std::string& name, const std::string& text, const Stamp& expected) {
    if (is_foreign(path_of(name)))
        hitwarp::usage_error(fmt::format("'{}' is no name for a model; let it end in .hit", name));
    const std::scoped_lock lock(saving_);
    const std::optional<std::string> earlier = bytes_of(name);
    if (stamp_for(earlier) != expected)
        throw Conflict(
            fmt::format("'{}' {}", name, expected ? "has changed on the disk" : "exists already"));
    const std::string bytes = hitwarp::encode_like(earlier.value_or(""), text);
    if (bytes.size() > hitwarp::largest_text_file)
        hitwarp::usage_error(
            fmt::format("a model may have {} MB at most", hitwarp::largest_text_file >> 20));
    hitwarp::replace_file(path_of(name), bytes);
    return hitwarp::hash_of(bytes);
}

}  // namespace tools::editor
