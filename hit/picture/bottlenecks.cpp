#include "hit/picture/bottlenecks.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "hit/picture/picture.hpp"

namespace hit::detail {

// A box that stands for several components shows the one at which the most wait.
std::string draw_bottlenecks(const oopdes::World& world, const std::map<oopdes::Id, Load>& loads) {
    constexpr double least_marked = 0.05;
    constexpr double share_of_worst = 0.7;
    Picture picture = picture_of(world);
    std::map<std::size_t, Load> worst;
    double most = 0;
    for (const auto& [id, load] : loads) {
        if (!(load.occupation > 0) || picture.box_of[id] == Picture::none) continue;
        Load& shown = worst.try_emplace(picture.box_of[id], load).first->second;
        if (load.waiting() > shown.waiting()) shown = load;
        most = std::max(most, load.waiting());
    }
    for (const auto& [number, load] : worst) {
        Picture::Box& box = picture.boxes[number];
        box.note = fmt::format(
            "busy {:.0f}%, {:.2f} waiting{}", 100 * load.occupation, load.waiting(),
            box.components + box.hidden > 1 && load.waiting() >= 0.005 ? " (worst)" : "");
        box.is_marked = load.waiting() >= std::max(least_marked, share_of_worst * most);
    }
    return as_dot(picture);
}

}  // namespace hit::detail
