// The model's folder, which is all of the disk that the editor reads or writes.
#pragma once

#include <filesystem>
#include <mutex>
#include <optional>
#include <string>
#include <vector>

#include "lib/error.hpp"

namespace tools::editor {

// Stands for the bytes of a file; nothing if there is no such file.
using Stamp = std::optional<std::string>;

struct Conflict : std::runtime_error {
    using runtime_error::runtime_error;
};

// A name is a path from the folder. One that leads out of it is a usage error.
class Folder {
public:
    struct Contents {
        std::string name;  // for what is imported, a free one
        std::string text;
        Stamp stamp;
        std::vector<std::string> warnings{};
    };

    explicit Folder(const std::filesystem::path& root) : root_(canonical(root)) {}

    const std::filesystem::path& root() const { return root_; }
    std::string path_of(const std::string& name) const;

    // Models, and what can be imported.
    std::vector<std::string> names() const;

    Contents read(const std::string& name) const;
    Stamp stamp_of(const std::string& name) const;

    // In the encoding and with the line ends that the file has. Throws a `Conflict` unless
    // `expected` is its stamp.
    std::string save(const std::string& name, const std::string& text, const Stamp& expected);

    // For %COPY.
    std::string bytes_at(const std::string& path) const;

private:
    std::optional<std::string> bytes_of(const std::string& name) const;
    Contents imported(const std::string& name) const;
    std::string free_name(const std::string& name) const;

    std::filesystem::path root_;
    std::mutex saving_;
};

}  // namespace tools::editor
