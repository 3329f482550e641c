#include "hislang/imports/traces/cursor.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <system_error>

#include "hislang/imports/reading/input.hpp"

namespace hislang::imports::traces {
namespace {

[[noreturn]] void cannot_read(const std::string& path) {
    hitwarp::usage_error(
        fmt::format("cannot read '{}': {}", path, std::generic_category().message(errno)));
}

}  // namespace

Cursor::Cursor(std::string path)
    : name_(std::move(path)), file_(open(name_.c_str(), O_RDONLY | O_CLOEXEC)) {
    if (file_.get() < 0) cannot_read(name_);
    while (block_.size() <= largest_decoded && read_more()) {
    }
    if (block_.starts_with("\x1F\x8B")) refuse({}, "the file is compressed; unpack it first");
    if (file_.get() < 0) {
        block_ = hitwarp::decode_text(block_);
    } else if (block_.substr(0, 4).find('\0') != std::string::npos) {
        refuse({}, fmt::format("a file of more than {} MB must be UTF-8", largest_decoded >> 20));
    }
}

Cursor::Cursor(std::string name, std::string_view bytes)
    : name_(std::move(name)), block_(hitwarp::decode_text(bytes)) {}

void Cursor::advance() {
    const char byte = block_[next_++];
    if (byte == '\n') {
        place_ = {place_.line + 1, 0};
    } else if (hitwarp::starts_character(byte)) {
        ++place_.column;
    }
    if (++value_size_ > longest_value)
        refuse(place_, fmt::format("a value is longer than {} MB", longest_value >> 20));
}

bool Cursor::refill() {
    block_.clear();
    next_ = 0;
    return read_more();
}

bool Cursor::read_more() {
    if (file_.get() < 0) return false;
    std::array<char, 1 << 16> buffer;
    const ssize_t count = TEMP_FAILURE_RETRY(read(file_.get(), buffer.data(), buffer.size()));
    if (count < 0) cannot_read(name_);
    if (count == 0) file_.reset();
    block_.append(buffer.data(), static_cast<std::size_t>(count));
    return count > 0;
}

void Cursor::refuse(Place place, const std::string& message) const {
    throw Refusal(fmt::format("{}:{}:{}: error: {}\n", name_, place.line,
                              std::max<std::size_t>(place.column, 1), message));
}

}  // namespace hislang::imports::traces
