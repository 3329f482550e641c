#include "oopdes/report/details.hpp"

#include <doctest/doctest.h>

#include <cmath>

#include "lib/codec.hpp"
#include "oopdes/report/bottlenecks.hpp"

namespace {

using oopdes::Result;
using oopdes::detail::Drawing;
using oopdes::detail::MeasureDetail;

Result pooled_from(const std::vector<Result>& all) {
    oopdes::detail::DetailPool pool;
    for (const Result& one : all) pool.add(one);
    Result result;
    pool.put_into(result);
    return result;
}

Result with_detail(MeasureDetail detail) {
    Result result;
    result.measures.resize(1);
    result.details = {std::move(detail)};
    return result;
}

Result with_sites(std::vector<Drawing::Site> sites) {
    Drawing drawing{{}, std::move(sites)};
    drawing.picture.boxes.resize(1);
    Result result;
    result.drawing = hitwarp::encode(drawing);
    return result;
}

TEST_CASE("the worst element of an array is found after pooling") {
    const Result result =
        pooled_from({with_sites({{"a[1]", 0, {7, 1, 1, 1}}, {"a[2]", 0, {5, 1, 1, 1}}}),
                     with_sites({{"a[2]", 0, {5, 1, 1, 1}}})});
    const auto worst = worst_of(hitwarp::Reader(result.drawing).read<Drawing>());
    REQUIRE(worst.size() == 1);
    CHECK(worst[0].site.path == "a[2]");
    CHECK(worst[0].site.load.waiting() == 4);
    CHECK(worst[0].among == 2);
}

TEST_CASE("batches are pooled with those of their width, where they have a mean") {
    const MeasureDetail pooled =
        pooled_from({with_detail({0, 0, 1, {1, NAN}, 0, {}}), with_detail({0, 0, 2, {9, 9}, 0, {}}),
                     with_detail({0, 0, 1, {3, 4}, 0, {}})})
            .details[0];
    CHECK(pooled.means == std::vector<double>{2, 4});
    CHECK(pooled.means_replications == 2);
}

TEST_CASE("histograms with different bins keep their shares") {
    const MeasureDetail pooled =
        pooled_from({with_detail({0, 0, 1, {}, 0, {{0, 1, 0.25}, {1, 2, 0.25}, {2, 3, 0.5}}}),
                     with_detail({0, 0, 1, {}, 0, {{2, 4, 0.5}, {4, 6, 0.5}}})})
            .details[0];
    std::vector<std::pair<double, double>> bins;
    bins.reserve(pooled.histogram.size());
    for (const auto& bin : pooled.histogram) bins.emplace_back(bin.to, bin.share);
    CHECK(bins == decltype(bins){{2, 0.25}, {4, 0.5}, {6, 0.25}});
    CHECK(pooled.histogram_replications == 2);
}

}  // namespace
