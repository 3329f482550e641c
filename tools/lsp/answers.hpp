// The requests about a document. Each gives its result, or throws.
#pragma once

#include "tools/lsp/workspace.hpp"

namespace tools::lsp {

struct Question {
    Workspace& workspace;
    const Json& capabilities;  // the client's
    const Json& params;
    Key document;

    View view() const { return workspace.view_of(document); }
    std::size_t offset_in(const View& view) const {
        return view.lines().offset(params.at("position"));
    }
};

// hints.cpp
Json completion(const Question& question);
Json hover(const Question& question);
Json signature_help(const Question& question);
Json document_symbols(const Question& question);

// names.cpp
Json definition(const Question& question);
Json references(const Question& question);
Json highlights(const Question& question);
Json prepare_rename(const Question& question);
Json rename(const Question& question);

// edits.cpp
Json formatting(const Question& question);
Json drawn_edit(const Question& question);

// structure.cpp
Json structure(const Question& question);

}  // namespace tools::lsp
