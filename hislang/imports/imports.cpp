#include "hislang/imports/imports.hpp"

#include <algorithm>
#include <array>

#include "hislang/imports/jmt/jmt.hpp"
#include "hislang/imports/lqn/lqn.hpp"
#include "hislang/imports/traces/traces.hpp"
#include "lib/text/text.hpp"

namespace hislang::imports {
namespace {

struct Importer {
    std::string_view ending;
    std::string (*write)(Input&);
};

constexpr std::array importers{
    Importer{".lqnx", lqn::from_xml},   Importer{".lqxo", lqn::from_xml},
    Importer{".lqn", lqn::from_text},   Importer{".in", lqn::from_text},
    Importer{".jsimg", jmt::from_jsim}, Importer{".jsimw", jmt::from_jsim},
    Importer{".jmva", jmt::from_jmva},
};

const Importer* importer_of(const std::string& path) {
    const std::string name = hitwarp::lower_case(path);
    const auto* found = std::ranges::find_if(
        importers, [&](const Importer& importer) { return name.ends_with(importer.ending); });
    return found == importers.end() ? nullptr : found;
}

}  // namespace

bool is_foreign_model(const std::string& path) {
    return importer_of(path) != nullptr;
}

bool is_foreign(const std::string& path) {
    return is_foreign_model(path) || traces::holds_traces(path);
}

Import import_model(const std::string& path, std::string_view bytes) {
    Input input(path, bytes);
    std::string text = importer_of(path)->write(input);
    return {std::move(text), input.take_warnings()};
}

}  // namespace hislang::imports
