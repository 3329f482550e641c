// Turns source text into tokens, following %COPY.
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include "lib/text/diagnostics.hpp"

namespace hislang {

inline constexpr std::size_t most_tokens = 2'000'000;
inline constexpr std::size_t longest_name = 200;
inline constexpr std::size_t most_files = 255;

struct Token {
    // An `invalid` one has been reported. Comments are kept apart from the others.
    enum class Kind : std::uint8_t {
        name,
        reserved,
        integer,
        real,
        text,
        symbol,
        invalid,
        comment,
        end
    };

    Kind kind = Kind::end;
    std::string text;  // words in lower case; a text without its quotes
    hitwarp::Place place;
    std::uint32_t end_column = 0;
    std::uint32_t from = 0;  // its bytes in the text of its file
    std::uint32_t to = 0;

    bool is(std::string_view word) const { return text == word && kind != Kind::text; }
};

// Both lists are in the order of reading, so a copied file's tokens stand at its %COPY.
struct Tokens {
    std::vector<Token> list;      // the last is the end
    std::vector<Token> comments;  // %COPY lines too; their `text` is empty
    bool is_whole = true;         // no text is missing, as that of a file that cannot be read
};

// `word` is in lower case.
bool is_reserved(std::string_view word);
const std::vector<std::string_view>& reserved_words();

// Gives the bytes of a file that %COPY names, or throws a `hitwarp::Error`.
using CopyReader = std::function<std::string(const std::string& path)>;

// Reads from the disk, but no device or pipe, which might never end.
std::string read_copied_file(const std::string& path);

// Reads `sources[0]`, and adds the files that it copies. With an empty `reader` it adds none.
Tokens tokenize(hitwarp::Sources& sources, hitwarp::Diagnostics& diagnostics,
                const CopyReader& reader = read_copied_file);

}  // namespace hislang
