// A file of another tool, and what is said about it.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "lib/text/diagnostics.hpp"

namespace hislang::imports {

// What an importer gives.
struct Import {
    std::string text;                   // HI-SLANG
    std::vector<std::string> warnings;  // ready to be printed
};

// An error that is ready to be printed, since only its thrower has the file.
struct Refusal : std::runtime_error {
    using runtime_error::runtime_error;
};

class Input {
public:
    // The bytes may have any encoding that a model may have.
    Input(const std::string& name, std::string_view bytes);

    const std::string& text() const { return sources_[0].text; }
    std::string file_name() const;  // without folders

    // Offsets count the bytes of `text`.
    [[noreturn]] void refuse(std::size_t offset, const std::string& message) const;
    void warn(std::size_t offset, const std::string& message);
    std::vector<std::string> take_warnings() { return std::move(warnings_); }

private:
    hitwarp::Place place_of(std::size_t offset) const;

    hitwarp::Sources sources_;
    std::vector<std::string> warnings_;
};

}  // namespace hislang::imports
