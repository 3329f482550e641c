// Collects changes to the text, and lays new text out like that around it.
#pragma once

#include "hislang/drawing/survey.hpp"

namespace hislang::drawing {

using Lines = std::vector<std::string>;

class Patch {
public:
    explicit Patch(const Analysis& analysis) : analysis_(analysis) {}

    void replace(Extent extent, std::string text) { changes_.push_back({extent, std::move(text)}); }
    void replace(Span span, std::string text) { replace(analysis_.extent(span), std::move(text)); }
    void insert_before(std::size_t token, std::string text);
    void insert_after(std::size_t token, std::string text);

    // As lines of their own, after the token and any comment beside it. Where other tokens follow
    // on that line, they join it.
    void add_lines(std::size_t after, const std::string& margin, const Lines& lines);

    // Whether a blank line follows the token's line, or an END or BEGIN comes at once.
    bool ends_paragraph(std::size_t token) const;

    // As a paragraph above the token, and above the comment on it.
    void add_paragraph(std::size_t before, const Lines& lines);

    // The white space that a token's line starts with, and as much as would reach the token.
    std::string margin_of(std::size_t token) const;
    std::string margin_to(std::size_t token) const;

    // With the white space that would be left over. No comment lies between these tokens, unless it
    // is to go too.
    void remove(Span span);

    // In order, and apart from each other.
    Changes changes() const;

private:
    const std::string& source_of(std::size_t token) const;
    bool starts_line(std::size_t token) const;

    const Analysis& analysis_;
    Changes changes_;
};

}  // namespace hislang::drawing
