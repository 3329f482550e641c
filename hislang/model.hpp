// The front end as a whole: from a file to a checked model.
#pragma once

#include <memory>
#include <string>

#include "hislang/syntax/ast.hpp"
#include "hislang/syntax/lexer.hpp"
#include "lib/text/diagnostics.hpp"

namespace hislang {

struct Model {
    hitwarp::Sources sources;
    hitwarp::Diagnostics diagnostics;
    Tokens tokens;
    File file;  // back ends may use it only if there are no diagnostics
};

// `name` is the file's path, for messages and for %COPY.
std::unique_ptr<Model> read_model(const std::string& name, std::string_view bytes,
                                  const CopyReader& reader = read_copied_file);

}  // namespace hislang
