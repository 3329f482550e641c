#include "tools/editor/unsaved.hpp"

#include "lib/os/child.hpp"
#include "lib/os/files.hpp"
#include "oopdes/run/options.hpp"
#include "tools/editor/folder.hpp"
#include "tools/lsp/protocol.hpp"

namespace tools::editor {

std::string as_input(const Texts& texts) {
    return lsp::dumped(texts);
}

std::unique_ptr<hislang::Model> unsaved_model(const std::string& path) {
    const std::string root = hitwarp::environment_variable(oopdes::detail::edited_folder_variable);
    if (root.empty()) return nullptr;
    const Folder folder(root);
    std::map<std::filesystem::path, std::string> texts;
    for (auto& [name, text] :
         lsp::parsed(hitwarp::read_file("/dev/stdin", lsp::largest_message)).get<Texts>())
        texts[std::filesystem::weakly_canonical(folder.path_of(name))] = std::move(text);
    const auto reader = [&](const std::string& file) {
        std::error_code ignored;
        const auto open = texts.find(weakly_canonical(folder.root() / file, ignored));
        return open == texts.end() ? folder.bytes_at(file) : open->second;
    };
    return hislang::read_model(path, reader(path), reader);
}

}  // namespace tools::editor
