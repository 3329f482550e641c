#include "oopdes/cell/cdpp/recorder.hpp"

#include <fmt/format.h>

#include <cmath>
#include <filesystem>

#include "lib/os/interrupt.hpp"
#include "lib/text/text.hpp"
#include "oopdes/cell/cdpp/top.hpp"

namespace cell::cdpp {

Recorder::Recorder(const CellOptions& options, const std::vector<const Space*>& spaces,
                   const Palette& palette)
    : options_(options) {
    if (!options.log.empty()) log_.emplace(options.log, -1);
    std::error_code problem;
    if (options.has_frames()) std::filesystem::create_directories(options.frame_folder, problem);
    if (problem)
        hitwarp::environment_error(fmt::format("cannot make the folder '{}': {}",
                                               options.frame_folder, problem.message()));
    std::int64_t id = 1;
    for (const Space* space : spaces) {
        const detail::Blueprint& blueprint = space->blueprint();
        const std::size_t layers = options.has_frames() ? blueprint.planes.ports : 0;
        const auto cells = static_cast<std::size_t>(blueprint.layout.cells());
        mirrors_[blueprint.path] = {blueprint.path.substr(blueprint.path.find('.') + 1),
                                    &blueprint,
                                    id,
                                    {layers, std::vector<double>(layers == 0 ? 0 : cells)},
                                    {layers, palette}};
        id += 1 + blueprint.layout.cells();
    }
}

void Recorder::hear(std::string_view message) {
    const auto outputs = hitwarp::Reader(message).read<detail::Outputs>();
    while (next_frame() < outputs.time) write_frame(next_frame());
    Mirror& mirror = mirrors_.at(outputs.space);
    if (log_) log(mirror, outputs);
    for (std::size_t i = 0; i < outputs.cells.size() && !mirror.layers.empty(); ++i) {
        mirror.layers.at(outputs.ports[i]).at(static_cast<std::size_t>(outputs.cells[i])) =
            outputs.values[i * mirror.blueprint->planes.width];
    }
}

void Recorder::log(const Mirror& mirror, const detail::Outputs& outputs) {
    const Position& shape = mirror.blueprint->description->shape;
    const std::size_t width = mirror.blueprint->planes.width;
    const std::string time = logged_time(outputs.time);
    Position position(shape.size());
    for (std::size_t i = 0; i < outputs.cells.size(); ++i) {
        std::int64_t rest = outputs.cells[i];
        for (std::size_t k = shape.size(); k-- > 0; rest /= shape[k]) position[k] = rest % shape[k];
        log_->add(fmt::format("0 / L / Y / {} / {}{}({:02}) / {} / {} / {}({:02})", time,
                              mirror.name, detail::position_text(position),
                              mirror.id + 1 + outputs.cells[i],
                              mirror.blueprint->port_name(outputs.ports[i]),
                              logged_value(std::span(outputs.values).subspan(i * width, width)),
                              mirror.name, mirror.id));
    }
    if (log_->is_due()) log_->flush();
}

double Recorder::next_frame() const {
    const auto listed = options_.frames.upper_bound(last_frame_);
    const double next = listed == options_.frames.end() ? devs::forever : *listed;
    const double step = options_.frame_interval;
    if (step == 0) return next;
    const double multiple = last_frame_ < 0 ? 0 : (std::floor(last_frame_ / step) + 1) * step;
    return std::min(next, multiple > last_frame_ ? multiple : multiple + step);
}

void Recorder::write_frame(double time) {
    hitwarp::check_interrupt();
    last_frame_ = time;
    for (auto& [path, mirror] : mirrors_) {
        const Description& description = *mirror.blueprint->description;
        for (std::size_t port = 0; port < mirror.layers.size(); ++port) {
            std::string name =
                mirror.name + (port == 0 ? "" : "-" + description.neighbour_ports[port - 1]);
            std::ranges::replace(name, '/', '_');
            mirror.palettes[port].widen(mirror.layers[port], 1);
            hitwarp::write_file(
                fmt::format("{}/{}-{:09.0f}.png", options_.frame_folder, name, std::floor(time)),
                as_png(description.shape, mirror.layers[port], 1, mirror.palettes[port]));
        }
    }
}

void Recorder::finish(double end) {
    while (next_frame() <= end) write_frame(next_frame());
    flush();
}

void Recorder::flush() {
    if (log_) log_->flush();
}

}  // namespace cell::cdpp
