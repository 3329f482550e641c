// Arenas, the codec, text and source files.
#include <doctest/doctest.h>

#include <cstring>
#include <deque>
#include <map>
#include <memory>
#include <optional>
#include <set>

#include "lib/codec.hpp"
#include "lib/memory/arena.hpp"
#include "lib/numeric/random.hpp"
#include "lib/text/diagnostics.hpp"
#include "lib/text/text.hpp"

using namespace std::string_literals;

namespace {

struct Padded {
    char tag;
    double value;
};

struct Listed {
    std::string name;
    std::optional<std::vector<bool>> flags;

    auto fields() { return std::tie(name, flags); }
    bool operator==(const Listed&) const = default;
};

template <class T>
bool survives(const T& value) {
    return hitwarp::Reader(hitwarp::encode(value)).read<T>() == value;
}

}  // namespace

TEST_CASE("copying an arena's spans back restores all that is in it") {
    using Data = std::map<std::uint64_t, std::string>;
    hitwarp::Arena arena;
    hitwarp::Random random(1, "arena");
    Data* data = nullptr;
    const auto change = [&](int times) {
        const hitwarp::ArenaScope scope(&arena);
        if (!data) data = new Data;
        for (int i = 0; i < times; ++i) {
            (*data)[random.bits() % 200] = std::string(random.bits() % 3000, 'x');
            data->erase(random.bits() % 200);
        }
    };
    for (int round = 0; round < 50; ++round) {
        change(5);
        const Data before = *data;
        std::vector<std::pair<void*, std::string>> spans;
        arena.for_each_span([&](void* start, std::size_t size) {
            spans.emplace_back(start, std::string(static_cast<char*>(start), size));
        });
        change(100);
        for (const auto& [start, bytes] : spans) std::memcpy(start, bytes.data(), bytes.size());
        REQUIRE(*data == before);
    }
}

TEST_CASE("an arena reuses memory and honours alignment") {
    struct alignas(256) Aligned {
        char byte;
    };
    hitwarp::Arena arena;
    const auto address_of_new = [&] {
        const hitwarp::ArenaScope scope(&arena);
        const auto object = std::make_unique<Aligned>();
        const Aligned* volatile seen = object.get();
        return reinterpret_cast<std::uintptr_t>(seen);
    };
    const std::uintptr_t first = address_of_new();
    CHECK(first % 256 == 0);
    CHECK(address_of_new() == first);
}

TEST_CASE("values survive encoding") {
    CHECK(survives("te\0xt"s));
    CHECK(survives(std::map<std::string, std::deque<int>>{{"a", {1, 2}}, {"", {}}}));
    CHECK(survives(std::pair{std::set{3, 1}, std::array{1.5, 2.5}}));
    CHECK(survives(std::vector<Listed>{{"a", std::nullopt}, {"b", {{true, false}}}}));
    CHECK(hitwarp::encode(std::tuple<>()).empty());
}

TEST_CASE("damaged bytes give a fault") {
    const std::string bytes = hitwarp::encode(std::vector{"one"s, "two"s});
    for (std::size_t size = 0; size < bytes.size(); ++size) {
        CHECK_THROWS_AS(hitwarp::Reader(bytes.substr(0, size)).read<std::vector<std::string>>(),
                        hitwarp::Error);
    }
    CHECK_THROWS_AS(hitwarp::Reader(hitwarp::encode(~0ULL)).read<std::vector<double>>(),
                    hitwarp::Error);
}

#if __has_builtin(__builtin_clear_padding)
TEST_CASE("padding does not show in the bytes") {
    const auto encoded_over = [](int filler) {
        Padded value;
        std::memset(&value, filler, sizeof value);
        value.tag = 'a';
        value.value = 1;
        return hitwarp::encode(value);
    };
    CHECK(encoded_over(0) == encoded_over(0xFF));
}
#endif

TEST_CASE("a REAL is written in the shortest form that reads back") {
    CHECK(hitwarp::real_text(3) == "3");
    CHECK(hitwarp::real_text(0.1 + 0.2) == "0.30000000000000004");
    CHECK(hitwarp::real_text(0.0001) == "0.0001");
    CHECK(hitwarp::real_text(0.00001) == "1e-05");
    CHECK(hitwarp::real_text(9999999999999998) == "9999999999999998");
    CHECK(hitwarp::real_text(1e16) == "1e+16");
}

TEST_CASE("text is read in the encodings that people save it in") {
    const std::string wanted = "a\u00E4\u20AC\nb\n";
    CHECK(hitwarp::decode_text("\uFEFFa\u00E4\u20AC\r\nb\r\n") == wanted);
    CHECK(hitwarp::decode_text("a\xE4\x80\rb\r") == wanted);
    CHECK(hitwarp::decode_text("\xFF\xFE"
                               "a\0\xE4\0\xAC\x20\n\0b\0\n\0"s) == wanted);
    CHECK(hitwarp::decode_text("\0a\0\xE4\x20\xAC\0\n\0b\0\n"s) == wanted);
}

TEST_CASE("a caret stands under its character, after tabs and umlauts too") {
    const hitwarp::Sources sources{{"a.hit", "first\n\t\"\u00E4\" x"}};
    CHECK(hitwarp::render({{2, 6, 0}, "wrong"}, "error", sources) ==
          "a.hit:2:6: error: wrong\n\t\"\u00E4\" x\n\t    ^\n");
}
