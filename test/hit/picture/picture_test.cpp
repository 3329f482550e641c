#include "hit/picture/picture.hpp"

#include <doctest/doctest.h>
#include <fmt/format.h>

#include "hit/hit.hpp"
#include "lib/os/graphviz.hpp"
#include "models/standard/standard.hpp"

namespace {

template <class Model, class... Args>
hit::Picture picture_of(const Args&... args) {
    oopdes::World world;
    hit::detail::build<Model>(world, "m", args...);
    hit::detail::link(world);
    return hit::picture_of(world);
}

struct Farm : hit::Component {
    explicit Farm(int servers) {
        for (int i = 0; i < servers; ++i) hit::Part<hit::Server>(this, fmt::format("s{}", i));
    }
};

// Two types at each level, so that nothing folds.
template <int Side>
struct Tree : hit::Component {
    explicit Tree(int levels) {
        if (levels == 1) return;
        hit::Part<Tree<0>>(this, "left", levels - 1);
        hit::Part<Tree<1>>(this, "right", levels - 1);
    }
};

struct Rebinder : hit::Component {
    void refer() override {
        first.named("job", "first") = disks[1].request;
        second = disks[2].request;
    }

    hit::Parts<hit::Server> disks{this, "disk", {0, 2}};
    hit::Use<void(double)> first;
    hit::Use<void(double)> second;
};

TEST_CASE("a picture has the bindings that refer made, named or not") {
    const hit::Picture picture = picture_of<Rebinder>();
    CHECK(picture.box_of == std::vector<std::size_t>{0, 1, 1, 1});
    CHECK(picture.boxes[1].name == "disk[0..2]");
    CHECK(picture.boxes[0].bindings ==
          std::vector<hit::Picture::Binding>{{"job", "first", 1, "request", "[1]"},
                                             {"", "", 1, "request", "[2]"}});
}

TEST_CASE("parts of one type share a box only in a crowded picture") {
    CHECK(picture_of<Farm>(10).boxes.size() == 11);
    const hit::Picture crowded = picture_of<Farm>(1000);
    REQUIRE(crowded.boxes.size() == 2);
    CHECK(crowded.boxes[1].name == "s0, s1 … s999");
    CHECK(crowded.boxes[1].components == 1000);
}

TEST_CASE("the levels that do not fit into a picture are counted") {
    const hit::Picture picture = picture_of<Tree<0>>(10);
    std::size_t components = 0;
    for (const auto& box : picture.boxes) components += box.components + box.hidden;
    CHECK(picture.boxes.size() == 127);  // one more level would make it over 200
    CHECK(components == 1023);
}

TEST_CASE("text in a picture stays text") {
    hit::Picture picture = picture_of<Rebinder>();
    picture.boxes[0].name = "</script>";
    picture.boxes[0].type = "\\N \"&lt;\" ]>];";
    picture.boxes[1].name = std::string("=1+1\0\x01\xFF\xEF\xBF\xBF", 10);
    picture.boxes[1].note = std::string(100'000, 'x');
    picture.boxes[1].is_marked = true;
    const std::string svg = hitwarp::as_svg(hit::as_dot(picture));
    CHECK(svg.starts_with("<svg"));
    CHECK(svg.find(">&lt;/script&gt;<") != std::string::npos);
    CHECK(svg.find(">\\N &quot;&amp;lt;&quot; ]&gt;];<") != std::string::npos);
    CHECK(svg.find(">=1+1") != std::string::npos);
    CHECK(svg.find("xx…<") != std::string::npos);
}

}  // namespace
