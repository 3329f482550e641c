#include "hislang/authoring/analysis.hpp"

#include <algorithm>
#include <numeric>

#include "hislang/check/predefined.hpp"
#include "lib/text/text.hpp"

namespace hislang::authoring {
namespace {

class Families {
public:
    explicit Families(std::size_t size) : parents_(size) {
        std::iota(parents_.begin(), parents_.end(), std::size_t{0});
    }

    std::size_t first_of(std::size_t token) {
        while (parents_[token] != token) token = parents_[token] = parents_[parents_[token]];
        return token;
    }

    void join(std::size_t a, std::size_t b) {
        const std::size_t first = first_of(a);
        const std::size_t second = first_of(b);
        parents_[std::max(first, second)] = std::min(first, second);
    }

private:
    std::vector<std::size_t> parents_;
};

std::string_view without_marks(std::string_view comment) {
    return hitwarp::trim(comment.substr(1, comment.size() - (comment[0] == '{' ? 2 : 1)));
}

}  // namespace

std::string with_changes(std::string_view text, Changes changes) {
    std::ranges::stable_sort(changes, {}, &Change::extent);
    std::string result;
    std::size_t done = 0;
    for (const auto& [extent, replacement] : changes) {
        result.append(text.substr(done, extent.from - done)).append(replacement);
        done = extent.to;
    }
    return result.append(text.substr(done));
}

const Name& name_in(const Meaning& meaning) {
    return std::visit(
        [](const auto* declaration) -> const Name& {
            if constexpr (requires { declaration->signature; }) {
                return declaration->signature.name;
            } else if constexpr (requires { declaration->model; }) {
                return declaration->model;
            } else {
                return declaration->name;
            }
        },
        meaning);
}

Analysis::Analysis(const std::string& path, std::string_view text, CopyReader reader)
    : reader_(std::move(reader)),
      model_(read_model(path, text, reader_)),
      files_(sources().size()) {
    for (std::size_t i = 0; i + 1 < tokens().size(); ++i)
        files_[token(i).place.file].tokens.push_back(i);
    for (const Token& comment : model_->tokens.comments)
        files_[comment.place.file].comments.push_back(comment);
    index_names();
}

void Analysis::index_names() {
    meanings_.resize(tokens().size());
    std::vector<bool> is_own(tokens().size());
    Families families(tokens().size());
    const auto join = [&](std::size_t a, std::size_t b) {
        if (a == Name::nowhere || b == Name::nowhere) return;
        is_own[a] = is_own[b] = true;
        families.join(a, b);
    };
    for (const auto& [position, meaning] : file().mentions) {
        meanings_[position] = &meaning;
        join(position, name_in(meaning).order);
    }
    for (const auto& [first, second] : file().namesakes) {
        join(first, second);
        if (!meanings_[second]) meanings_[second] = meanings_[first];
    }
    for (std::size_t i = 0; i < is_own.size(); ++i)
        families_.push_back(is_own[i] ? families.first_of(i) : Name::nowhere);
}

Analysis Analysis::changed(const Changes& changes) const {
    std::map<std::size_t, Changes> by_file;
    for (const Change& change : changes) by_file[change.extent.file].push_back(change);
    std::map<std::string, std::string> texts;
    for (std::size_t i = 0; i < sources().size(); ++i)
        texts[sources()[i].name] = with_changes(sources()[i].text, by_file[i]);
    const auto reader = [texts, other = reader_](const std::string& path) {
        return texts.contains(path) ? texts.at(path) : other(path);
    };
    return {sources()[0].name, texts[sources()[0].name], reader};
}

const Token& Analysis::token(std::size_t position) const {
    return tokens()[std::min(position, tokens().size() - 1)];
}

Extent Analysis::extent(std::size_t position) const {
    return {token(position).place.file, token(position).from, token(position).to};
}

Extent Analysis::extent(Span span) const {
    Extent whole = extent(std::size_t{span.first});
    if (span.empty()) return {whole.file, whole.from, whole.from};
    std::size_t last = span.end - 1;
    while (token(last).place.file != whole.file) --last;
    whole.to = token(last).to;
    return whole;
}

Extent Analysis::extent(Place place) const {
    const std::string& all = sources()[place.file].text;
    const std::string_view line = sources()[place.file].line(place.line);
    const std::size_t start =
        line.data() ? static_cast<std::size_t>(line.data() - all.data()) : all.size();
    const std::size_t end = start + line.size();
    const std::size_t offset = start + hitwarp::offset_of_column(line, place.column);
    const auto found = last_token_before(place.file, offset + 1);
    const bool is_at_token = found && token(*found).from == offset;
    return {place.file, offset,
            is_at_token ? std::min<std::size_t>(token(*found).to, end) : offset};
}

std::string_view Analysis::text(Extent extent) const {
    return std::string_view(sources()[extent.file].text)
        .substr(extent.from, extent.to - extent.from);
}

std::optional<std::size_t> Analysis::last_token_before(std::size_t file, std::size_t offset) const {
    const std::vector<std::size_t>& own = files_[file].tokens;
    const auto after =
        std::ranges::partition_point(own, [&](std::size_t i) { return token(i).from < offset; });
    return after == own.begin() ? std::nullopt : std::optional(after[-1]);
}

// A cursor may stand at either end of it.
std::optional<std::size_t> Analysis::name_at(std::size_t file, std::size_t offset) const {
    for (const std::size_t limit : {offset + 1, offset}) {
        const auto found = last_token_before(file, limit);
        if (found && token(*found).kind == Token::Kind::name && offset <= token(*found).to)
            return found;
    }
    return std::nullopt;
}

const Meaning* Analysis::meaning(std::size_t token) const {
    return token < meanings_.size() ? meanings_[token] : nullptr;
}

std::vector<std::size_t> Analysis::namesakes(std::size_t token) const {
    std::vector<std::size_t> all;
    for (std::size_t i = 0; family(token) != Name::nowhere && i < families_.size(); ++i) {
        if (family(i) == family(token)) all.push_back(i);
    }
    return all;
}

std::string Analysis::comment_on(std::size_t position) const {
    const Token& start = token(position);
    const std::size_t file = start.place.file;
    const std::vector<Token>& all = comments(file);
    const auto said = [&](const Token& comment) {
        return std::string(without_marks(text(Extent{file, comment.from, comment.to})));
    };
    const auto stands_alone = [&](const Token& comment) {
        const auto before = last_token_before(file, comment.from);
        return !before || token(*before).place.line != comment.place.line;
    };
    const auto next = std::ranges::partition_point(
        all, [&](const Token& comment) { return comment.from < start.from; });
    std::string above;
    std::uint32_t line = start.place.line;
    for (auto at = next; at != all.begin() && at[-1].place.line == --line && stands_alone(at[-1]);
         --at)
        above.insert(0, said(at[-1]) + (above.empty() ? "" : " "));
    const bool has_own = next != all.end() && next->place.line == start.place.line;
    return has_own ? said(*next) : above;
}

}  // namespace hislang::authoring
