// A libFuzzer target for the reader of CD++ files and the compiler of rules; see test/fuzz.
#include <cstdint>
#include <cstdlib>
#include <string_view>

#include "lib/os/machine.hpp"
#include "lib/text/diagnostics.hpp"
#include "lib/text/text.hpp"
#include "oopdes/cell/cdpp/network.hpp"
#include "oopdes/cell/cdpp/palette.hpp"

// In place of the library's, so that large spaces are refused and not filled.
std::size_t hitwarp::memory_size() {
    return 20'000'000;
}

// Form feeds divide the input into files. Each that is asked for gets the next.
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
    const auto files = hitwarp::split({reinterpret_cast<const char*>(data), size}, "\f");
    std::size_t next = 0;
    hitwarp::Sources sources;
    const auto show = [&](const std::string& message, hitwarp::Place place) {
        if (hitwarp::render({place, message}, "error", sources).empty()) std::abort();
    };
    const auto read = [&](const std::string&) {
        if (next == files.size()) hitwarp::usage_error("no file is left");
        return std::string(files[next++]);
    };
    const cell::cdpp::Surroundings surroundings{read, [](const std::string&) { return nullptr; },
                                                show, sources};
    try {
        check_rules(read_network("model.ma", size % 2 == 0 ? "" : "events", surroundings));
        read_palette("palette", surroundings);
    } catch (const hitwarp::Error& error) {
        show(error.what(), error.place());
    }
    return 0;
}
