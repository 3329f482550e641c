#include "tools/command/fmt.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <cstdio>
#include <filesystem>

#include "hislang/format/format.hpp"
#include "hislang/imports/imports.hpp"
#include "lib/os/files.hpp"
#include "oopdes/cell/cdpp/run.hpp"

namespace tools {
namespace {

[[noreturn]] void refuse_to_format(const std::string& path, std::string_view reason) {
    hitwarp::usage_error(fmt::format("cannot format '{}': {}", path, reason));
}

std::string bytes_to_format(const std::string& path) {
    std::error_code ignored;
    const auto status = std::filesystem::status(path, ignored);
    if (exists(status) && !is_regular_file(status)) refuse_to_format(path, "it is not a file");
    if (cell::cdpp::is_model_file(path) || hislang::imports::is_foreign_model(path))
        refuse_to_format(path, "fmt is for HI-SLANG");
    return hitwarp::read_file(path);
}

// What the decoder does not know becomes U+FFFD, and cannot be written back.
void require_all_decoded(const std::string& path, std::string_view bytes, std::string_view text) {
    const std::size_t unknown = text.find("\uFFFD");
    if (unknown == std::string_view::npos || hitwarp::encode_like(bytes, text) == bytes) return;
    const auto line = std::ranges::count(text.substr(0, unknown), '\n') + 1;
    refuse_to_format(path,
                     fmt::format("line {} is in an unknown encoding; save it as UTF-8", line));
}

int format_file(const std::string& path, bool only_checks) {
    constexpr int failure = static_cast<int>(hitwarp::Status::model);
    const std::string bytes = bytes_to_format(path);
    const std::string text = hitwarp::decode_text(bytes);
    hitwarp::Diagnostics errors;
    const std::optional<std::string> result = hislang::formatted(text, errors);
    if (!result) {
        std::fputs(errors.render({{path, text}}).c_str(), stderr);
        fmt::print(stderr, "hitwarp: '{}' is left as it is\n", path);
        return failure;
    }
    if (*result == text) return 0;
    require_all_decoded(path, bytes, text);
    if (only_checks) {
        hitwarp::write_all(STDOUT_FILENO, path + "\n", "the list of files");
        return failure;
    }
    hitwarp::replace_file(path, hitwarp::encode_like(bytes, *result));
    return 0;
}

}  // namespace

int format_files(const oopdes::detail::Invocation& invocation) {
    const bool only_checks = invocation.own.contains("--check");
    int status = 0;
    for (const std::string& path : invocation.operands) {
        const auto format = [&] { return format_file(path, only_checks); };
        status = std::max(status, hitwarp::exit_status_of(format));
    }
    return status;
}

}  // namespace tools
