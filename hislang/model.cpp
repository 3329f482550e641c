#include "hislang/model.hpp"

#include "hislang/check/checker.hpp"
#include "hislang/syntax/parser.hpp"

namespace hislang {

// Each stage runs only on what the one before has accepted, so that errors do not breed errors.
std::unique_ptr<Model> read_model(const std::string& name, std::string_view bytes,
                                  const CopyReader& reader) {
    auto model = std::make_unique<Model>();
    hitwarp::Diagnostics& diagnostics = model->diagnostics;
    model->sources.push_back({name, hitwarp::decode_text(bytes)});
    std::vector<Token> tokens = tokenize(model->sources, diagnostics, reader);
    if (diagnostics.empty()) model->file = Parser(std::move(tokens), diagnostics).file();
    if (diagnostics.empty()) Checker(model->file, diagnostics).check();
    return model;
}

}  // namespace hislang
