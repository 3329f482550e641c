#include "oopdes/report/bottlenecks.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>

namespace oopdes::detail {
namespace {

// Of those at which none waits, the fuller is nearer to it.
std::pair<double, double> strain_of(const Load& load) {
    constexpr double rounding_error = 1e-9;
    return {load.waiting() > rounding_error ? load.waiting() : 0,
            load.places > 0 ? load.share() : 0};
}

}  // namespace

double Load::share() const {
    if (places == 0) return NAN;
    return places == 1 ? occupation : utilization / static_cast<double>(places);
}

std::string Load::use() const {
    if (places == 1) return fmt::format("busy {:.0f}%", 100 * share());
    const std::string used = fmt::format("{:.{}f}", utilization, utilization < 1 ? 2 : 1);
    return places == 0 ? used + " in service" : fmt::format("{} of {} in use", used, places);
}

std::vector<Worst> worst_of(const Drawing& drawing) {
    constexpr double least_marked = 0.05;
    constexpr double share_of_worst = 0.7;
    std::map<std::size_t, Worst> by_box;
    for (const Drawing::Site& site : drawing.sites) {
        Worst& worst = by_box[site.box];
        if (++worst.among == 1 || strain_of(site.load) > strain_of(worst.site.load))
            worst.site = site;
    }
    std::vector<Worst> all;
    all.reserve(by_box.size());
    for (auto& [box, worst] : by_box) all.push_back(std::move(worst));
    std::ranges::stable_sort(all, std::greater(),
                             [](const Worst& worst) { return strain_of(worst.site.load); });
    for (Worst& worst : all) {
        worst.is_bottleneck = worst.site.load.waiting() >=
                              std::max(least_marked, share_of_worst * all[0].site.load.waiting());
    }
    return all;
}

Picture marked_picture(const Drawing& drawing) {
    Picture picture = drawing.picture;
    for (const auto& [site, among, is_bottleneck] : worst_of(drawing)) {
        const double waiting = site.load.waiting();
        Picture::Box& box = picture.boxes.at(site.box);
        box.note = site.load.use();
        if (waiting >= 0.005)
            box.note += fmt::format(", {:.2f} waiting{}", waiting, among > 1 ? " (worst)" : "");
        box.is_marked = is_bottleneck;
    }
    return picture;
}

}  // namespace oopdes::detail
