// What the language server protocol counts and names in its own way: positions, files, and errors.
#pragma once

#include <nlohmann/json.hpp>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

namespace tools::lsp {

using Json = nlohmann::json;

inline constexpr std::size_t largest_message = std::size_t{256} << 20;
inline constexpr int deepest_message = 100;

enum class Code : std::int32_t {
    parse_error = -32700,
    invalid_request = -32600,
    unknown_method = -32601,
    invalid_params = -32602,
    not_initialized = -32002,
    failed = -32803,
};

struct Failure : std::runtime_error {
    Failure(Code code, const std::string& message) : runtime_error(message), code(code) {}

    Code code;
};

// Throws a `Failure`.
Json parsed(std::string_view message);

// Bytes that are not UTF-8 are replaced.
std::string dumped(const Json& json);

// Null if there is no such member.
const Json& member(const Json& object, const char* name);

// Between bytes and positions, which count from 0 and in units of UTF-16.
class Lines {
public:
    explicit Lines(std::string_view text);

    // A position past the end of its line, or of the text, stands for that end.
    std::size_t offset(const Json& position) const;
    std::pair<std::size_t, std::size_t> line_and_character(std::size_t offset) const;
    Json position(std::size_t offset) const;
    Json range(std::size_t from, std::size_t to) const;

private:
    std::string_view text_;
    std::vector<std::size_t> starts_{0};
};

// What is not a file's address, such as that of a buffer without a name, stays as it is.
std::string path_of(const std::string& uri);
std::string uri_of(const std::string& path);

}  // namespace tools::lsp
