// A libFuzzer target for the importers; see test/fuzz.
#include <array>
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <string_view>

#include "hislang/imports/imports.hpp"
#include "hislang/imports/traces/traces.hpp"
#include "hislang/model.hpp"

namespace {

// The first byte chooses the format.
std::string imported(std::string_view bytes) {
    constexpr std::array names{"m.lqn", "m.lqnx", "m.jsimg", "m.jmva", "m.json"};
    const std::string name = names[static_cast<unsigned char>(bytes[0] - '0') % names.size()];
    if (name == names.back())
        return hislang::imports::traces::from_bytes(name, bytes.substr(1)).text;
    return hislang::imports::import_model(name, bytes.substr(1)).text;
}

}  // namespace

// What is not refused must be sound HI-SLANG.
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) try {
    if (size == 0) return 0;
    const auto model =
        hislang::read_model("m.hit", imported({reinterpret_cast<const char*>(data), size}));
    if (model->diagnostics.empty()) return 0;
    std::fputs(model->diagnostics.render(model->sources).c_str(), stderr);
    std::abort();
} catch (const hislang::imports::Refusal&) {
    return 0;
} catch (const hitwarp::Error&) {
    return 0;
}
