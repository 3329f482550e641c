#include "oopdes/cell/space.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "lib/text/text.hpp"
#include "oopdes/cell/strip_atomic.hpp"
#include "oopdes/devs/structure.hpp"

namespace cell {
namespace {

using detail::Notice;
using detail::StripAtomic;

template <class Port>
const Port& port_of(const std::map<std::string, Port>& ports, const std::string& name,
                    const char* kind) {
    const auto found = ports.find(hitwarp::lower_case(name));
    if (found == ports.end()) hitwarp::fault(fmt::format("the space has no {} '{}'", kind, name));
    return found->second;
}

std::unique_ptr<detail::Blueprint> blueprint_of(std::shared_ptr<const Description> description,
                                                const Tuning& tuning, const std::string& path) {
    const devs::detail::Structure& structure = devs::detail::structure();
    auto blueprint =
        std::make_unique<detail::Blueprint>(std::move(description), tuning, structure.lsms);
    blueprint->path = path;
    blueprint->seed = hitwarp::Random(structure.world.seed(), path).bits();
    return blueprint;
}

// Neighbouring strips go to different LSMs, since work tends to gather in one region.
StripAtomic& make_part(const detail::Blueprint& blueprint, std::size_t strip) {
    const auto number = static_cast<devs::detail::Number>(strip);
    const auto block =
        devs::detail::new_block(fmt::format("{}.part[{}]", blueprint.path, strip), number);
    devs::detail::structure().blocks[block].holds_cells = true;
    return devs::detail::make<StripAtomic>({"cells"}, block, &blueprint, strip);
}

}  // namespace

Space::Space(const Description& description, const Tuning& tuning)
    : Space(std::make_shared<const Description>(description), tuning) {}

Space::Space(std::shared_ptr<const Description> description, const Tuning& tuning)
    : blueprint_(blueprint_of(std::move(description), tuning, path())) {
    for (const auto& link : blueprint_->description->inputs) inputs_.try_emplace(link.name, this);
    for (const auto& link : blueprint_->description->outputs) outputs_.try_emplace(link.name, this);
    std::vector<const StripAtomic*> parts;
    parts.reserve(blueprint_->strips());
    for (std::size_t strip = 0; strip < blueprint_->strips(); ++strip)
        parts.push_back(&make_part(*blueprint_, strip));
    for (const StripAtomic* part : parts) {
        StripAtomic::Wiring& wiring = part->wiring();
        wiring.parts = parts;
        for (const auto& [name, entrance] : wiring.entrances)
            couple(inputs_.at(name), entrance.port);
        for (const auto& [outlet, exit] : wiring.exits) {
            for (const std::string& name : blueprint_->outlets[outlet].names)
                couple(exit.port, outputs_.at(name));
        }
    }
}

Space::~Space() = default;

const devs::In<double>& Space::input(const std::string& name) const {
    return port_of(inputs_, name, "input");
}

const devs::Out<double>& Space::output(const std::string& name) const {
    return port_of(outputs_, name, "output");
}

oopdes::Grid Space::values(const devs::Totals& totals) const {
    const detail::Layout& layout = blueprint_->layout;
    const std::string& path = blueprint_->path;
    const std::size_t width = blueprint_->planes.width;
    oopdes::Grid grid{path.substr(path.find('.') + 1), blueprint_->description->shape, width, {}};
    for (std::size_t port = 0; port < blueprint_->planes.ports; ++port) {
        grid.layers.push_back(
            {port == 0 ? "" : blueprint_->description->neighbour_ports[port - 1],
             std::vector<double>(static_cast<std::size_t>(layout.cells()) * width, undefined)});
    }
    const detail::Layout::Axis& axis = layout.axes().back();
    for (std::size_t plane = 0; plane < blueprint_->planes.of_ports(); ++plane) {
        double* all = grid.layers[plane / width].values.data() + plane % width;
        for (std::size_t strip = 0; strip < blueprint_->strips(); ++strip) {
            for (const Tuple& values :
                 totals.collected<Tuple>(fmt::format("{} plane {} of {}", path, plane, strip))) {
                const double* next = values.data();
                layout.for_each_line(
                    blueprint_->first_rows[strip], blueprint_->first_rows[strip + 1],
                    [&](std::int64_t, std::int64_t cell) {
                        for (std::int64_t x = 0; x < axis.extent; ++x)
                            all[static_cast<std::size_t>(cell + x * axis.cell_stride) * width] =
                                *next++;
                    });
            }
        }
    }
    return grid;
}

Activity Space::activity(const devs::Totals& totals) const {
    constexpr std::array<const char*, Notice::kinds> words{
        "no rule was true, but a condition was undefined or random, so the cell did nothing",
        "several inputs came at once, and the cell acted on the first",
        "a rule sent to a port that has no link"};
    Activity activity;
    std::array<Notice, Notice::kinds> notices{};
    for (const auto& tally : totals.collected<detail::Tally>(blueprint_->path + " tally")) {
        activity.evaluations += tally.evaluations;
        activity.latest_round = std::max(activity.latest_round, tally.latest_round);
        for (std::size_t kind = 0; kind < notices.size(); ++kind)
            notices[kind].add(tally.notices[kind]);
    }
    for (std::size_t kind = 0; kind < notices.size(); ++kind) {
        const auto& [count, time, spot] = notices[kind];
        if (count == 0) continue;
        activity.warnings.push_back(fmt::format(
            "cell {}{} at {}: {}{}", blueprint_->path,
            detail::position_text(blueprint_->layout.position_of(spot)), detail::clock_text(time),
            words[kind], count == 1 ? "" : fmt::format(" ({} times in all)", count)));
    }
    return activity;
}

}  // namespace cell
