// A script whose lines are formatted.
#pragma once

#include <fmt/format.h>

#include "hislang/imports/writing/script.hpp"
#include "lib/text/text.hpp"

namespace hislang::imports::jmt {

class Code : public Script {
public:
    template <class... Values>
    void say(fmt::format_string<Values...> format, Values&&... values) {
        line(fmt::format(format, std::forward<Values>(values)...));
    }

    template <class... Values>
    void begin(fmt::format_string<Values...> format, Values&&... values) {
        open(fmt::format(format, std::forward<Values>(values)...));
    }

    // Lines that are laid out already.
    void paste(std::string_view text) {
        for (const std::string_view part : hitwarp::split(text, "\n")) {
            const std::string_view words = hitwarp::trim(part);
            if (words.empty()) continue;
            const auto levels = static_cast<int>(words.data() - part.data()) / 2;
            indent(levels);
            words.starts_with('%') ? comment(words.substr(1)) : line(words);
            indent(-levels);
        }
    }

    // Nothing if the body is empty, and the body alone if the condition is.
    void when(std::string_view condition, const Script& body) {
        if (condition.empty() || body.empty()) return append(body);
        begin("IF {} THEN", condition);
        append(body);
        close("END IF;");
    }

    // Declarations under their keyword, if there are any.
    void section(std::string_view keyword, const Script& items) {
        if (items.empty()) return;
        open(keyword);
        append(items);
        indent(-1);
    }
};

template <class Range, class Show>
std::string listed(const Range& range, Show show, std::string_view separator = ", ") {
    std::string list;
    for (const auto& item : range) list.append(list.empty() ? "" : separator).append(show(item));
    return list;
}

inline std::string array_of(const std::vector<double>& values) {
    return "[" + listed(values, number) + "]";
}

}  // namespace hislang::imports::jmt
