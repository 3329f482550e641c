// How `hitwarp run` gets the texts that the editor has not saved: on its standard input.
#pragma once

#include <map>

#include "hislang/model.hpp"

namespace tools::editor {

using Texts = std::map<std::string, std::string>;  // by their paths from the folder

std::string as_input(const Texts& texts);

// In such a run, the model with those texts in place of the files. In any other, null.
std::unique_ptr<hislang::Model> unsaved_model(const std::string& path);

}  // namespace tools::editor
