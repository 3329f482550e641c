// Source text as people save it, turned into UTF-8 with LF line ends.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace hitwarp {

// Reads UTF-8, UTF-16 and UTF-32, with or without a byte-order mark. Bytes that are not UTF-8 are
// taken as Windows-1252. CRLF and CR become LF.
std::string decode_text(std::string_view bytes);

// The way back, for a file that is rewritten: `text` with the encoding, byte-order mark and line
// ends of the bytes `earlier`. It stays UTF-8 if Windows-1252 lacks one of its characters.
std::string encode_like(std::string_view earlier, std::string_view text);

struct SourceFile {
    std::string name;
    std::string text;

    // Counted from 1; empty past the end.
    std::string_view line(std::uint32_t number) const;
};

// Indexed by `Place::file`.
using Sources = std::vector<SourceFile>;

// Columns count characters, so the later bytes of a UTF-8 sequence do not count.
inline bool starts_character(char byte) {
    return (static_cast<unsigned char>(byte) & 0xC0) != 0x80;
}

// The bytes of a line before a column, which is counted from 1; all of them past its end.
std::size_t offset_of_column(std::string_view line, std::uint32_t column);

}  // namespace hitwarp
