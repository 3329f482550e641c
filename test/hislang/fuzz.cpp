// A libFuzzer target for the translator; see test/fuzz.
#include <cstdint>
#include <cstdlib>
#include <string_view>

#include "hislang/emit/emitter.hpp"
#include "hislang/model.hpp"
#include "lib/text/text.hpp"

// Form feeds divide the input into files. Each %COPY gets the next, so none reads from the disk.
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
    const auto files = hitwarp::split({reinterpret_cast<const char*>(data), size}, "\f");
    std::size_t next = 1;
    const auto copy = [&](const std::string&) {
        if (next == files.size()) hitwarp::usage_error("no file is left");
        return std::string(files[next++]);
    };
    const auto model = hislang::read_model("model.hit", files[0], copy);
    const std::string output = model->diagnostics.empty()
                                   ? hislang::Emitter(*model).translation()
                                   : model->diagnostics.render(model->sources);
    if (output.empty()) std::abort();
    return 0;
}
