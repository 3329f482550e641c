#include "lib/text/source.hpp"

#include <iconv.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <optional>

#include "lib/error.hpp"

namespace hitwarp {
namespace {

using namespace std::string_view_literals;

class Converter {
public:
    explicit Converter(const char* encoding, const char* target = "UTF-8")
        : handle_(iconv_open(target, encoding)) {
        if (reinterpret_cast<std::intptr_t>(handle_) == -1)
            system_error(std::string("cannot convert text from ") + encoding);
    }
    Converter(const Converter&) = delete;
    Converter& operator=(const Converter&) = delete;
    ~Converter() { iconv_close(handle_); }

    // Appends as much as is valid, and leaves the rest in `bytes`.
    void append_prefix(std::string_view& bytes, std::string& text) {
        char* in = const_cast<char*>(bytes.data());
        std::size_t in_left = bytes.size();
        for (bool more = in_left > 0; more;) {
            char* out = buffer_.data();
            std::size_t out_left = buffer_.size();
            const std::size_t result = iconv(handle_, &in, &in_left, &out, &out_left);
            more = result == static_cast<std::size_t>(-1) && errno == E2BIG;
            text.append(buffer_.data(), out);
        }
        bytes.remove_prefix(bytes.size() - in_left);
    }

    // A unit that the encoding does not define shows as U+FFFD.
    void append(std::string_view bytes, std::size_t unit, std::string& text) {
        for (append_prefix(bytes, text); !bytes.empty(); append_prefix(bytes, text)) {
            bytes.remove_prefix(std::min(unit, bytes.size()));
            text += "\uFFFD";
        }
    }

private:
    iconv_t handle_;
    std::array<char, 4096> buffer_{};
};

std::string convert(std::string_view bytes, const char* encoding, std::size_t unit) {
    std::string text;
    Converter(encoding).append(bytes, unit, text);
    return text;
}

// A UTF-8 file may have had a line added in Windows-1252, and Windows-1252 may look like UTF-8 here
// and there. What most of the characters beyond ASCII suggest decides.
std::string convert_bytes(std::string_view bytes) {
    Converter utf8("UTF-8");
    std::optional<Converter> legacy;
    std::string text;
    std::ptrdiff_t strays = 0;
    std::string_view rest = bytes;
    for (utf8.append_prefix(rest, text); !rest.empty(); utf8.append_prefix(rest, text)) {
        if (strays++ == 0) legacy.emplace("WINDOWS-1252");
        legacy->append(rest.substr(0, 1), 1, text);
        rest.remove_prefix(1);
    }
    const auto leads = [](char byte) { return static_cast<unsigned char>(byte) >= 0xC0; };
    const bool is_utf8 = strays == 0 || bytes.starts_with("\uFEFF") ||
                         std::ranges::count_if(text, leads) > 2 * strays;
    return is_utf8 ? text : convert(bytes, "WINDOWS-1252", 1);
}

// Wide text without a mark gives itself away by the zero bytes of ASCII characters.
bool mostly_zero(std::string_view bytes, std::size_t first) {
    std::size_t zeros = 0;
    for (std::size_t i = first; i < bytes.size(); i += 2) zeros += bytes[i] == '\0' ? 1 : 0;
    return zeros > bytes.size() / 4;
}

struct Wide {
    const char* encoding;
    std::size_t unit;
};

std::optional<Wide> wide_encoding_of(std::string_view bytes) {
    if (bytes.size() >= 4 && bytes.substr(2, 2) == "\0\0"sv) return Wide{"UTF-32LE", 4};
    if (bytes.starts_with("\0\0"sv)) return Wide{"UTF-32BE", 4};
    if (bytes.starts_with("\xFF\xFE") || mostly_zero(bytes, 1)) return Wide{"UTF-16LE", 2};
    if (bytes.starts_with("\xFE\xFF") || mostly_zero(bytes, 0)) return Wide{"UTF-16BE", 2};
    return std::nullopt;
}

std::string to_utf8(std::string_view bytes) {
    const std::optional<Wide> wide = wide_encoding_of(bytes);
    return wide ? convert(bytes, wide->encoding, wide->unit) : convert_bytes(bytes);
}

std::string_view first_line_end(std::string_view text) {
    const std::size_t end = text.find_first_of("\r\n");
    if (end == std::string_view::npos || text[end] == '\n') return "\n";
    return text.substr(end + 1).starts_with('\n') || text.substr(end).starts_with("\r\r\n") ? "\r\n"
                                                                                            : "\r";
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

std::string encode_like(std::string_view earlier, std::string_view text) {
    const std::string decoded = to_utf8(earlier);
    const std::string_view line_end = first_line_end(decoded);
    std::string utf8 = decoded.starts_with("\uFEFF") ? "\uFEFF" : "";
    for (const char c : text) utf8 += c == '\n' ? line_end : std::string_view(&c, 1);
    const std::optional<Wide> wide = wide_encoding_of(earlier);
    const bool is_legacy = decoded != earlier && decoded == convert(earlier, "WINDOWS-1252", 1);
    if (!wide && !is_legacy) return utf8;
    std::string bytes;
    std::string_view rest = utf8;
    Converter("UTF-8", wide ? wide->encoding : "WINDOWS-1252").append_prefix(rest, bytes);
    return rest.empty() && to_utf8(bytes) == utf8 ? bytes : utf8;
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

std::size_t offset_of_column(std::string_view line, std::uint32_t column) {
    std::size_t offset = 0;
    for (; offset < line.size() && column > 1; --column) {
        for (++offset; offset < line.size() && !starts_character(line[offset]);) ++offset;
    }
    return offset;
}

}  // namespace hitwarp
