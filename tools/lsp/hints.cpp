// Completion, hover, the signature of a call, and the outline.
#include <fmt/format.h>

#include <algorithm>

#include "hislang/authoring/completion.hpp"
#include "hislang/authoring/cursor.hpp"
#include "hislang/authoring/outline.hpp"
#include "hislang/authoring/sentences.hpp"
#include "tools/lsp/answers.hpp"

namespace tools::lsp {
namespace {

using hislang::authoring::Description;
using hislang::authoring::Heading;
using hislang::authoring::Sort;

// The protocol's numbers for the pictures beside them.
struct Kinds {
    int completion;
    int symbol;
};

Kinds kinds_of(Sort sort) {
    switch (sort) {
        case Sort::constant: return {21, 14};
        case Sort::variable: return {6, 13};
        case Sort::function: return {3, 12};
        case Sort::service: return {2, 6};
        case Sort::record: return {22, 23};
        case Sort::component_type: return {7, 5};
        case Sort::part: return {5, 8};
        case Sort::stream: return {23, 24};
        case Sort::object: return {10, 19};
        case Sort::control: return {20, 22};
        case Sort::experiment: return {9, 2};
        case Sort::keyword: break;
    }
    return {14, 20};
}

const Json& ability(const Question& question, const char* feature, const char* name) {
    return member(member(member(question.capabilities, "textDocument"), feature), name);
}

// A model's comment must not become a link or an image.
std::string as_markdown(const Description& description) {
    std::string code = description.declaration;
    std::ranges::replace(code, '\n', ' ');
    std::string text = code.empty() ? "" : "```hislang\n" + code + "\n```\n";
    for (const char c : description.comment) {
        if (std::string_view("\\`*_[]<>#&|~").find(c) != std::string_view::npos) text += '\\';
        text += c == '\n' ? ' ' : c;
    }
    return text;
}

Json prose_of(const Question& question, const Description& description) {
    const Json& formats = ability(question, "hover", "contentFormat");
    if (formats.is_array() && std::count(formats.begin(), formats.end(), "markdown") > 0)
        return {{"kind", "markdown"}, {"value", as_markdown(description)}};
    const char* gap = description.declaration.empty() || description.comment.empty() ? "" : "\n\n";
    return {{"kind", "plaintext"}, {"value", description.declaration + gap + description.comment}};
}

std::optional<Description> description_at(const Analysis& analysis, std::size_t token) {
    if (const hislang::Meaning* meaning = analysis.meaning(token))
        return hislang::authoring::describe(analysis, *meaning);
    const std::string_view sentence =
        hislang::authoring::sentence_on_stream(analysis.token(token).text);
    if (sentence.empty()) return std::nullopt;
    return Description{Sort::stream, "", std::string(sentence)};
}

Json nested(const View& view, const std::vector<Heading>& headings) {
    Json list = Json::array();
    for (const Heading& heading : headings) {
        list.push_back({{"name", heading.name},
                        {"detail", heading.description.declaration},
                        {"kind", kinds_of(heading.description.sort).symbol},
                        {"range", view.reading->range(heading.whole)},
                        {"selectionRange", view.reading->range(heading.name_extent)},
                        {"children", nested(view, heading.below)}});
    }
    return list;
}

void add_flat(const View& view, const std::vector<Heading>& headings, const std::string& owner,
              Json& list) {
    for (const Heading& heading : headings) {
        list.push_back({{"name", heading.name},
                        {"kind", kinds_of(heading.description.sort).symbol},
                        {"location", view.reading->location(heading.whole)},
                        {"containerName", owner}});
        add_flat(view, heading.below, heading.name, list);
    }
}

}  // namespace

Json completion(const Question& question) {
    const View view = question.view();
    Json items = Json::array();
    for (const auto& [word, description] :
         hislang::authoring::proposals(view.analysis(), view.file, question.offset_in(view))) {
        Json item{{"label", word},
                  {"kind", kinds_of(description.sort).completion},
                  {"sortText", fmt::format("{:07}", items.size())}};
        if (!description.declaration.empty()) item["detail"] = description.declaration;
        if (!description.comment.empty()) item["documentation"] = description.comment;
        items.push_back(std::move(item));
    }
    return items;
}

Json hover(const Question& question) {
    const View view = question.view();
    const auto token = view.analysis().name_at(view.file, question.offset_in(view));
    if (!token) return nullptr;
    const std::optional<Description> description = description_at(view.analysis(), *token);
    if (!description) return nullptr;
    return {{"contents", prose_of(question, *description)},
            {"range", view.reading->range(view.analysis().extent(*token))}};
}

Json signature_help(const Question& question) {
    const View view = question.view();
    const auto call =
        hislang::authoring::Cursor(view.analysis(), view.file, question.offset_in(view))
            .open_call();
    if (!call) return nullptr;
    const Description description = hislang::authoring::describe(view.analysis(), call->callee);
    Json parameters = Json::array();
    for (const hislang::Variable& parameter : call->signature->parameters)
        parameters.push_back(
            {{"label", hislang::authoring::declaration_of(view.analysis(), parameter)}});
    Json signature{{"label", description.declaration}, {"parameters", parameters}};
    if (!description.comment.empty()) signature["documentation"] = description.comment;
    return {{"signatures", Json::array({signature})},
            {"activeSignature", 0},
            {"activeParameter", call->parameter}};
}

Json document_symbols(const Question& question) {
    const View view = question.view();
    const std::vector<Heading> headings = hislang::authoring::outline(view.analysis(), view.file);
    if (ability(question, "documentSymbol", "hierarchicalDocumentSymbolSupport") == true)
        return nested(view, headings);
    Json list = Json::array();
    add_flat(view, headings, "", list);
    return list;
}

}  // namespace tools::lsp
