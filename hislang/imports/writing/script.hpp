// HI-SLANG as an importer writes it. Whatever comes from the user's file gets into the text only
// through `Names`, `number`, `quoted` and `Script::comment`, so it stays data.
#pragma once

#include <map>
#include <set>
#include <string>
#include <string_view>
#include <vector>

namespace hislang::imports {

class Script {
public:
    // A line that is too long is broken at spaces outside texts.
    void line(std::string_view code);
    void blank();
    void comment(std::string_view text);

    // A line, after which or before which the indent changes; the last is for ELSE and TO.
    void open(std::string_view code);
    void close(std::string_view code);
    void divide(std::string_view code);
    void indent(int levels) { depth_ += levels; }

    // At the present indent.
    void append(const Script& other);

    bool empty() const { return text_.empty(); }
    const std::string& text() const { return text_; }

private:
    void put(std::string_view text, int further = 0);

    std::string text_;
    int depth_ = 0;
};

// The names of one scope. They are as close to the source's own as HI-SLANG allows, and differ from
// each other in more than case, and from all that is reserved or predefined.
class Names {
public:
    std::string claim(std::string_view wish);

private:
    std::set<std::string> taken_;  // in lower case
    std::map<std::string, int> suffixes_;
};

// The shortest that reads back, after rounding to 12 digits. It must be finite.
std::string number(double value);

// A literal TEXT.
std::string quoted(std::string_view text);

}  // namespace hislang::imports
