#include "hislang/authoring/renaming.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "lib/text/text.hpp"

namespace hislang::authoring {

void require_name(const std::string& text) {
    hitwarp::Sources sources{{"", text}};
    hitwarp::Diagnostics diagnostics;
    const Token first = tokenize(sources, diagnostics, {}).list[0];
    const bool is_one_word = diagnostics.empty() && first.to - first.from == text.size();
    if (is_one_word && first.kind == Token::Kind::reserved)
        throw Declined(fmt::format("'{}' is a reserved word", text));
    if (!is_one_word || first.kind != Token::Kind::name)
        throw Declined(fmt::format("a name is a letter, and then up to {} letters, digits and _",
                                   longest_name - 1));
}

void require_whole(const Analysis& analysis) {
    if (!analysis.file().is_whole) throw Declined("the text has a syntax error; mend that first");
}

void require_renamable(const Analysis& analysis, std::size_t token) {
    require_whole(analysis);
    if (analysis.family(token) != Name::nowhere) return;
    throw Declined(fmt::format("'{}' is not declared in this model", analysis.token(token).text));
}

Analysis tried(const Analysis& analysis, const Changes& changes) {
    Analysis after = analysis.changed(changes);
    if (after.file().is_whole && after.errors().size() <= analysis.errors().size()) return after;
    for (const hitwarp::Diagnostic& error : after.errors()) {
        if (std::ranges::count(analysis.errors(), error.message, &hitwarp::Diagnostic::message) ==
            0)
            throw Declined(error.message);
    }
    throw Declined(after.errors().back().message);
}

Changes renaming(const Analysis& analysis, std::size_t token, const std::string& name) {
    require_renamable(analysis, token);
    require_name(name);
    Changes changes;
    for (const std::size_t namesake : analysis.namesakes(token))
        changes.push_back({analysis.extent(namesake), name});
    const Analysis after = tried(analysis, changes);
    for (std::size_t i = 0; i < analysis.tokens().size(); ++i) {
        // A name that was unknown may well come to mean this.
        const bool was_unknown = !analysis.errors().empty() && !analysis.meaning(i);
        if (after.family(i) == analysis.family(i) || was_unknown) continue;
        throw Declined(fmt::format("'{}' on line {} would then stand for something else",
                                   hitwarp::lower_case(name), analysis.token(i).place.line));
    }
    return changes;
}

}  // namespace hislang::authoring
