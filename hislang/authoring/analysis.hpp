// A model as an editor sees it, sound or not: where its tokens lie, and what its names stand for.
#pragma once

#include <map>
#include <optional>
#include <string_view>

#include "hislang/model.hpp"

namespace hislang::authoring {

// Bytes of one of the model's files.
struct Extent {
    std::size_t file = 0;
    std::size_t from = 0;
    std::size_t to = 0;

    auto operator<=>(const Extent&) const = default;
};

struct Change {
    Extent extent;
    std::string text;
};

using Changes = std::vector<Change>;

// What was asked cannot be done. The message is for the user.
struct Declined : std::runtime_error {
    using runtime_error::runtime_error;
};

// The changes do not overlap. Insertions at one place keep their order.
std::string with_changes(std::string_view text, Changes changes);

const Name& name_in(const Meaning& meaning);

class Analysis {
public:
    Analysis(const std::string& path, std::string_view text, CopyReader reader);

    // Of the model with these changes.
    Analysis changed(const Changes& changes) const;

    const File& file() const { return model_->file; }
    const hitwarp::Sources& sources() const { return model_->sources; }
    const std::vector<hitwarp::Diagnostic>& errors() const { return model_->diagnostics.errors(); }
    const std::vector<Token>& tokens() const { return model_->tokens.list; }
    const std::vector<Token>& comments(std::size_t file) const { return files_[file].comments; }

    // Past the last it is the end.
    const Token& token(std::size_t position) const;

    // A span that goes on in a copied file ends with the last of its tokens in its own.
    Extent extent(Span span) const;
    Extent extent(std::size_t token) const;
    Extent extent(Place place) const;  // of the token there, or else empty
    std::string_view text(Extent extent) const;
    std::string_view text(Span span) const { return text(extent(span)); }

    std::optional<std::size_t> last_token_before(std::size_t file, std::size_t offset) const;
    std::optional<std::size_t> name_at(std::size_t file, std::size_t offset) const;

    // Null for a token that is no name, or one that the checker could not resolve.
    const Meaning* meaning(std::size_t token) const;

    // All tokens that a renaming of this one changes, in order. None for what is predefined.
    std::vector<std::size_t> namesakes(std::size_t token) const;

    // The same number for all namesakes; `Name::nowhere` if there are none.
    std::size_t family(std::size_t token) const { return families_[token]; }

    // The lines of comment right above the token's line, or else the comment at that line's end.
    std::string comment_on(std::size_t token) const;

private:
    struct FileIndex {
        std::vector<std::size_t> tokens;
        std::vector<Token> comments;
    };

    void index_names();

    CopyReader reader_;
    std::unique_ptr<Model> model_;
    std::vector<FileIndex> files_;
    std::vector<const Meaning*> meanings_;  // by token, like the next
    std::vector<std::size_t> families_;
};

}  // namespace hislang::authoring
