#include "hislang/drawing/patch.hpp"

#include <algorithm>
#include <ranges>

#include "lib/text/text.hpp"

namespace hislang::drawing {
namespace {

std::size_t line_start(std::string_view text, std::size_t offset) {
    return offset == 0 ? 0 : text.rfind('\n', offset - 1) + 1;
}

std::size_t line_end(std::string_view text, std::size_t offset) {
    return std::min(text.find('\n', offset), text.size());
}

std::size_t after_blanks(std::string_view text, std::size_t offset) {
    return std::min(text.find_first_not_of(" \t", offset), text.size());
}

// After blanks and comments in braces.
std::size_t after_braces(std::string_view text, std::size_t offset) {
    offset = after_blanks(text, offset);
    while (offset < text.size() && text[offset] == '{')
        offset = after_blanks(text, text.find('}', offset) + 1);
    return offset;
}

std::size_t before_blanks(std::string_view text, std::size_t offset) {
    return offset == 0 ? 0 : text.find_last_not_of(" \t", offset - 1) + 1;
}

bool is_blank_line(std::string_view text, std::size_t offset) {
    return after_blanks(text, line_start(text, offset)) == line_end(text, offset);
}

bool ends_section(const Token& token) {
    return token.is("end") || token.is("begin");
}

// Whole lines. Of blank lines on both sides, one goes too; so does one before an END.
Extent lines_of(std::string_view text, Extent extent, bool ends_block) {
    extent.from = line_start(text, extent.from);
    extent.to = std::min(line_end(text, extent.to) + 1, text.size());
    const bool follows_blank = extent.from > 0 && is_blank_line(text, extent.from - 1);
    if (follows_blank && (ends_block || is_blank_line(text, extent.to)))
        extent.from = line_start(text, extent.from - 1);
    return extent;
}

}  // namespace

const std::string& Patch::source_of(std::size_t token) const {
    return analysis_.sources()[analysis_.token(token).place.file].text;
}

bool Patch::starts_line(std::size_t token) const {
    const std::size_t from = analysis_.token(token).from;
    return before_blanks(source_of(token), from) == line_start(source_of(token), from);
}

void Patch::insert_before(std::size_t token, std::string text) {
    const Extent extent = analysis_.extent(token);
    replace(Extent{extent.file, extent.from, extent.from}, std::move(text));
}

void Patch::insert_after(std::size_t token, std::string text) {
    const Extent extent = analysis_.extent(token);
    replace(Extent{extent.file, extent.to, extent.to}, std::move(text));
}

void Patch::add_lines(std::size_t after, const std::string& margin, const Lines& lines) {
    const std::string& source = source_of(after);
    const Extent last = analysis_.extent(after);
    std::size_t end = after_braces(source, last.to);
    const bool ends_line = end == source.size() || source[end] == '\n' || source[end] == '%';
    if (!ends_line && lines.size() == 1) return insert_after(after, " " + lines[0]);
    std::string text;
    for (const std::string& line : lines) text += "\n" + (line.empty() ? "" : margin + line);
    if (!ends_line) return insert_after(after, text + "\n" + margin_of(after));
    end = line_end(source, end);
    replace(Extent{last.file, end, end}, std::move(text));
}

bool Patch::ends_paragraph(std::size_t token) const {
    const std::string& source = source_of(token);
    const Token& last = analysis_.token(token);
    const Token& next = analysis_.token(token + 1);
    const std::size_t below =
        std::min(line_end(source, after_braces(source, last.to)) + 1, source.size());
    const bool is_next_near =
        next.place.file == last.place.file && next.from <= after_blanks(source, below);
    return is_next_near ? ends_section(next) : is_blank_line(source, below);
}

void Patch::add_paragraph(std::size_t before, const Lines& lines) {
    const std::string& source = source_of(before);
    const Extent first = analysis_.extent(before);
    std::size_t at = starts_line(before) ? line_start(source, first.from) : first.from;
    std::size_t above = at;
    for (const Token& comment : std::views::reverse(analysis_.comments(first.file))) {
        const std::size_t start = line_start(source, comment.from);
        if (comment.to + 1 == above && after_blanks(source, start) == comment.from) above = start;
    }
    if (above > 0) at = above;  // otherwise it is the comment on the whole file
    std::string text;
    for (const std::string& line : lines) text += line + "\n";
    replace(Extent{first.file, at, at}, text + "\n");
}

std::string Patch::margin_of(std::size_t token) const {
    const std::string& source = source_of(token);
    const std::size_t start = line_start(source, analysis_.token(token).from);
    return source.substr(start, after_blanks(source, start) - start);
}

std::string Patch::margin_to(std::size_t token) const {
    const std::string& source = source_of(token);
    const std::size_t from = analysis_.token(token).from;
    std::string margin;
    for (std::size_t i = line_start(source, from); i < from; ++i) {
        if (hitwarp::starts_character(source[i])) margin += source[i] == '\t' ? '\t' : ' ';
    }
    return margin;
}

void Patch::remove(Span span) {
    const std::string& source = source_of(span.first);
    Extent extent = analysis_.extent(span);
    const Token& next = analysis_.token(span.end);
    const std::size_t rest = after_blanks(source, extent.to);
    const bool ends_line = rest == line_end(source, extent.to);
    const bool is_next_bare =
        next.place.file == extent.file && source.find_first_not_of(" \t\n", extent.to) == next.from;
    const Token& before = analysis_.token(span.first - 1);
    // The first of several declarations leaves its place beside the keyword to the next.
    const bool leads_list =
        is_next_bare && next.kind == Token::Kind::name &&
        (before.is("component") || before.is("enclose") || before.is("constant") ||
         before.is("service") || before.is("array") || before.is("evaluationobject"));
    if (starts_line(span.first) && ends_line) {
        extent = lines_of(source, extent, is_next_bare && ends_section(next));
    } else if (leads_list) {
        extent.to = next.from;
    } else if (!starts_line(span.first) &&
               (ends_line || rest > extent.to || next.kind == Token::Kind::symbol)) {
        if (!before.is("(")) extent.from = before_blanks(source, extent.from);
        if (before.is("(")) extent.to = rest;
    } else if (hitwarp::lower_case(source.substr(rest, 5)) != "%copy") {
        // That one would stop being a comment if it came to stand first on its line.
        extent.to = rest;
    }
    replace(extent, "");
}

// Removals that have taken the same white space become one.
Changes Patch::changes() const {
    Changes sorted = changes_;
    std::ranges::stable_sort(sorted, {}, &Change::extent);
    Changes apart;
    for (Change& change : sorted) {
        Change* last = apart.empty() ? nullptr : &apart.back();
        if (last && last->extent.file == change.extent.file &&
            change.extent.from <= last->extent.to) {
            last->extent.to = std::max(last->extent.to, change.extent.to);
            last->text += change.text;
        } else {
            apart.push_back(std::move(change));
        }
    }
    return apart;
}

}  // namespace hislang::drawing
