// How much each component of a model is used, and where processes wait the most.
#pragma once

#include <cstdint>
#include <string>
#include <tuple>
#include <vector>

#include "oopdes/report/picture.hpp"

namespace oopdes::detail {

// Means over a run.
struct Load {
    double population = 0;
    double occupation = 0;
    double utilization = 0;
    std::int64_t places = 0;  // 0 if there is no limit, or none that has stayed

    // Those present, less those that the component's speed would serve at once. Unlike the time in
    // a queue, it also tells of a shared processor.
    double waiting() const { return population > utilization ? population - utilization : 0; }

    // Of its places; NaN without a limit.
    double share() const;

    // Such as "busy 60%" or "8.1 of 32 in use".
    std::string use() const;
};

// The picture of a model, with the loads of those components that had a process.
struct Drawing {
    struct Site {
        std::string path;
        std::size_t box = 0;
        Load load;

        auto fields() { return std::tie(path, box, load); }
    };

    Picture picture;
    std::vector<Site> sites;
    std::size_t replications = 1;  // that the loads are pooled from

    auto fields() { return std::tie(picture, sites, replications); }
};

// Of the components in one box, that at which the most wait.
struct Worst {
    Drawing::Site site;
    std::size_t among = 0;
    bool is_bottleneck = false;
};

// Those at which the most wait come first.
std::vector<Worst> worst_of(const Drawing& drawing);

// With the loads in its boxes, and the bottlenecks marked.
Picture marked_picture(const Drawing& drawing);

}  // namespace oopdes::detail
