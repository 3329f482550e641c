#include "hislang/model.hpp"

#include "hislang/check/checker.hpp"
#include "hislang/syntax/parser.hpp"

namespace hislang {

std::unique_ptr<Model> read_model(const std::string& name, std::string_view bytes,
                                  const CopyReader& reader) {
    auto model = std::make_unique<Model>();
    hitwarp::Diagnostics& diagnostics = model->diagnostics;
    model->sources.push_back({name, hitwarp::decode_text(bytes)});
    model->tokens = tokenize(model->sources, diagnostics, reader);
    model->file = Parser(model->tokens, diagnostics).file();
    if (!model->file.is_given_up) Checker(model->file, diagnostics).check();
    return model;
}

}  // namespace hislang
