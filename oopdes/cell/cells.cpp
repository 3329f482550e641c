#include "oopdes/cell/cells.hpp"

namespace cell::detail {

Cells::Cells(const Blueprint& blueprint, std::size_t strip)
    : first_row(blueprint.first_rows[strip]),
      end_row(blueprint.first_rows[strip + 1]),
      blueprint_(blueprint) {
    // Every lane of a word is computed, so there is room for the neighbours of all.
    const Layout::Axis& outer = blueprint.layout.outer();
    const std::int64_t margin =
        ((std::max(outer.below, outer.above) + 1) * outer.stride / 64 + 2) * 64;
    shift = margin - first_row * outer.stride;
    words = static_cast<std::size_t>((end_row - first_row) * outer.stride + 2 * margin) / lanes + 1;
    for (std::size_t i = 0; i < blueprint.planes.count(); ++i)
        planes.push_back(make_plane(undefined));
    own = make_array<Mask>(words, 0);
    mirrored = make_array<Mask>(words, 0);
    word_programs = make_array<std::uint16_t>(words, 0);
    for (std::int64_t row = first_row - outer.below; row < end_row + outer.above; ++row) {
        if (blueprint.layout.is_wrapped() || (row >= 0 && row < outer.extent))
            add_row(modulo(row, outer.extent), row);
    }
    const std::vector<Description::Zone>& zones = blueprint.description->zones;
    if (zones.empty()) return;
    programs = make_array<std::uint16_t>(words * lanes, 0);
    for (std::size_t i = 0; i < zones.size(); ++i)
        add_zone(zones[i], blueprint.zone_programs[i], 0, shift);
    sum_up_zones();
}

void Cells::add_row(std::int64_t row, std::int64_t row_here) {
    const Layout& layout = blueprint_.layout;
    const auto length = static_cast<std::size_t>(layout.axes().back().extent);
    layout.for_each_line(row, row + 1, [&](std::int64_t spot, std::int64_t cell) {
        const auto first =
            static_cast<std::size_t>(spot + (row_here - row) * layout.outer().stride + shift);
        add_line(spot, cell, first);
        if (row_here < first_row || row_here >= end_row) return;
        for (std::size_t index = first; index < first + length;
             index = (index / lanes + 1) * lanes) {
            const std::size_t left = first + length - index;
            own[index / lanes] |= (left < lanes ? bit(left) - 1 : ~Mask{0}) << index % lanes;
        }
    });
}

void Cells::add_line(std::int64_t spot, std::int64_t cell, std::size_t index) {
    const Description& description = *blueprint_.description;
    const Layout& layout = blueprint_.layout;
    const Layout::Axis& axis = layout.axes().back();
    const Planes& kinds = blueprint_.planes;
    for (std::size_t plane = 0; plane < kinds.count(); ++plane) {
        const Field& field = plane < kinds.of_ports()
                                 ? description.initial
                                 : description.variables[plane / kinds.width - kinds.ports].initial;
        const std::size_t element = plane % kinds.width;
        double* line = planes[plane] + index;
        for (std::int64_t x = 0; x < axis.extent; ++x)
            line[x] = field.at(static_cast<std::size_t>(cell + x * axis.cell_stride), element);
    }
    if (!layout.is_wrapped()) return;
    // Unless the line's middle has images, only its ends do.
    bool has_images = true;
    for (std::int64_t x = 0; x < axis.extent; ++x) {
        if (!has_images) x = std::max(x, axis.extent - axis.below);
        if (x == axis.extent) break;
        has_images = false;
        const std::size_t original = index + static_cast<std::size_t>(x);
        layout.for_each_image(spot + x, [&](std::int64_t image) {
            has_images = true;
            mirrored[original / lanes] |= bit(original);
            for (double* plane : planes) (plane + index)[image - spot] = plane[original];
        });
    }
}

void Cells::add_zone(const Description::Zone& zone, std::uint16_t program, std::size_t axis,
                     std::int64_t index) {
    const std::vector<Layout::Axis>& axes = blueprint_.layout.axes();
    const Layout::Axis& along = axes[axis];
    const std::int64_t first = std::max(zone.low[along.dimension], axis == 0 ? first_row : 0);
    const std::int64_t last =
        std::min(zone.high[along.dimension], (axis == 0 ? end_row : along.extent) - 1);
    for (std::int64_t x = first; x <= last; ++x) {
        const std::int64_t inner = index + (x + along.origin) * along.stride;
        if (axis + 1 == axes.size()) {
            programs[inner] = program;
        } else {
            add_zone(zone, program, axis + 1, inner);
        }
    }
}

void Cells::sum_up_zones() {
    for (std::size_t word = 0; word < words; ++word) {
        if (own[word] == 0) continue;
        const std::uint16_t* each = programs + word * lanes;
        word_programs[word] = each[std::countr_zero(own[word])];
        for_each_lane(own[word], [&](std::size_t lane) {
            if (each[lane] != word_programs[word]) word_programs[word] = mixed;
        });
    }
}

std::vector<double> Cells::own_values(std::size_t plane) const {
    const Layout& layout = blueprint_.layout;
    std::vector<double> values;
    values.reserve(
        static_cast<std::size_t>((end_row - first_row) * (layout.cells() / layout.outer().extent)));
    layout.for_each_line(first_row, end_row, [&](std::int64_t spot, std::int64_t) {
        const double* line = planes[plane] + (spot + shift);
        values.insert(values.end(), line, line + layout.axes().back().extent);
    });
    return values;
}

}  // namespace cell::detail
