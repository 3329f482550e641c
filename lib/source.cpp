#include "lib/source.hpp"

#include <iconv.h>

#include <algorithm>
#include <array>
#include <cerrno>

#include "lib/error.hpp"

namespace hitwarp {
namespace {

using namespace std::string_view_literals;

// Converts as much as is valid, and leaves the rest in `bytes`.
std::string convert_prefix(std::string_view& bytes, const char* encoding) {
    iconv_t converter = iconv_open("UTF-8", encoding);
    if (reinterpret_cast<std::intptr_t>(converter) == -1) {
        system_error(std::string("cannot convert text from ") + encoding);
    }
    std::string text;
    std::array<char, 4096> buffer{};
    char* in = const_cast<char*>(bytes.data());
    std::size_t in_left = bytes.size();
    for (bool more = in_left > 0; more;) {
        char* out = buffer.data();
        std::size_t out_left = buffer.size();
        const std::size_t result = iconv(converter, &in, &in_left, &out, &out_left);
        more = result == static_cast<std::size_t>(-1) && errno == E2BIG;
        text.append(buffer.data(), out);
    }
    iconv_close(converter);
    bytes.remove_prefix(bytes.size() - in_left);
    return text;
}

// A unit that the encoding does not define shows as U+FFFD.
std::string convert(std::string_view bytes, const char* encoding, std::size_t unit) {
    constexpr int most_damage = 1000;  // past that it is no text, and nobody reads the rest
    std::string text = convert_prefix(bytes, encoding);
    for (int damage = 0; !bytes.empty() && damage < most_damage; ++damage) {
        bytes.remove_prefix(std::min(unit, bytes.size()));
        text += "\uFFFD" + convert_prefix(bytes, encoding);
    }
    return text;
}

// Text in UTF-16 without a mark gives itself away by the zero halves of ASCII characters.
bool mostly_zero(std::string_view bytes, std::size_t first) {
    std::size_t zeros = 0;
    for (std::size_t i = first; i < bytes.size(); i += 2) zeros += bytes[i] == '\0' ? 1 : 0;
    return zeros > bytes.size() / 4;
}

std::string to_utf8(std::string_view bytes) {
    if (bytes.starts_with("\xFF\xFE\0\0"sv)) return convert(bytes, "UTF-32LE", 4);
    if (bytes.starts_with("\0\0\xFE\xFF"sv)) return convert(bytes, "UTF-32BE", 4);
    if (bytes.starts_with("\xFF\xFE") || mostly_zero(bytes, 1))
        return convert(bytes, "UTF-16LE", 2);
    if (bytes.starts_with("\xFE\xFF") || mostly_zero(bytes, 0))
        return convert(bytes, "UTF-16BE", 2);
    if (bytes.starts_with("\uFEFF")) return convert(bytes, "UTF-8", 1);
    std::string_view rest = bytes;
    std::string text = convert_prefix(rest, "UTF-8");
    return rest.empty() ? text : convert(bytes, "WINDOWS-1252", 1);
}

}  // namespace

std::string decode_text(std::string_view bytes) {
    const std::string utf8 = to_utf8(bytes);
    std::string_view raw = utf8;
    while (raw.starts_with("\uFEFF")) raw.remove_prefix(3);
    if (raw.ends_with('\x1A')) raw.remove_suffix(1);  // the end-of-file mark of DOS
    std::string text;
    text.reserve(raw.size());
    for (std::size_t i = 0; i < raw.size(); ++i) {
        if (raw[i] != '\r') {
            text += raw[i];
        } else if (!raw.substr(i).starts_with("\r\n") && !raw.substr(i).starts_with("\r\r\n")) {
            text += '\n';
        }
    }
    return text;
}

std::string_view SourceFile::line(std::uint32_t number) const {
    std::string_view rest = text;
    for (; number > 1; --number) {
        const auto end = rest.find('\n');
        if (end == std::string_view::npos) return {};
        rest.remove_prefix(end + 1);
    }
    return rest.substr(0, rest.find('\n'));
}

}  // namespace hitwarp
