#include "oopdes/cell/strip_atomic.hpp"

#include <fmt/format.h>

#include "oopdes/devs/structure.hpp"
#include "oopdes/kernel/lsm.hpp"

namespace cell::detail {
namespace {

using oopdes::detail::current_lsm;

constexpr std::size_t most_outputs_in_piece = 1 << 14;

hitwarp::Arena* annex_of(const devs::Atomic& atomic) {
    const devs::detail::Structure& all = devs::detail::structure();
    return all.world.annex(all.blocks[all.members[atomic.number()].block].id);
}

}  // namespace

StripAtomic::StripAtomic(const Blueprint* blueprint, std::size_t number)
    : blueprint_(*blueprint), number_(number), annex_(annex_of(*this)) {
    const hitwarp::ArenaScope scope(annex_);
    wiring_ = std::make_unique<Wiring>();
    for (std::size_t i = 0; i < blueprint_.inlets.size(); ++i) {
        const Blueprint::Inlet& inlet = blueprint_.inlets[i];
        if (blueprint_.strip_of(inlet.spot) != number) continue;
        wiring_->entrances.try_emplace(inlet.name, this).first->second.inlets.push_back(i);
    }
    for (std::size_t i = 0; i < blueprint_.outlets.size(); ++i) {
        const Blueprint::Outlet& outlet = blueprint_.outlets[i];
        if (blueprint_.strip_of(outlet.spot) != number) continue;
        std::size_t port = 0;
        while (port < blueprint_.planes.ports && blueprint_.port_name(port) != outlet.port) ++port;
        wiring_->exits.try_emplace(i, this, port);
    }
}

Strip& StripAtomic::strip() const {
    if (!wiring_->strip) {
        const hitwarp::ArenaScope scope(annex_);
        wiring_->strip = std::make_unique<Strip>(blueprint_, number_);
    }
    return *wiring_->strip;
}

// Its block takes this for the time itself, which all strips must agree on to the last bit.
devs::Time StripAtomic::time_advance() const {
    return unsent_.empty() ? next_time_ : now();
}

// At the start, every cell puts out its initial value.
void StripAtomic::for_each_output(std::int64_t first_spot, std::int64_t end_spot,
                                  Visitor visit) const {
    const Cells& cells = strip().cells();
    const auto first = static_cast<std::size_t>(first_spot + cells.shift);
    const auto end = static_cast<std::size_t>(end_spot + cells.shift);
    if (has_started_) return strip().delays().for_each_due(first, end, visit);
    Tuple value(blueprint_.planes.width);
    for (std::size_t index = first; index < end; ++index) {
        if ((cells.own[index / lanes] & bit(index)) == 0) continue;
        for (std::size_t port = 0; port < blueprint_.planes.ports; ++port) {
            for (std::size_t i = 0; i < value.size(); ++i)
                value[i] = cells.planes[port * value.size() + i][index];
            visit(index, port, value);
        }
    }
}

void StripAtomic::output() const {
    const hitwarp::ArenaScope scope(annex_);
    for (const auto& [outlet, value] : unsent_) wiring_->exits.at(outlet).port.send(value);
    if (next_time_ != now()) return;
    if (has_started_) send_halos();
    send_to_exits();
    if (blueprint_.reports_outputs || current_lsm->is_tracing()) record_outputs();
}

void StripAtomic::send_halos() const {
    const std::int64_t row_length = blueprint_.layout.outer().stride;
    std::vector<double>& letter = wiring_->letter;
    for (const auto& [row, other, row_there] : blueprint_.halos[number_]) {
        const std::int64_t to_spot_there = (row_there - row) * row_length - strip().cells().shift;
        letter.clear();
        for_each_output(row * row_length, (row + 1) * row_length,
                        [&](std::size_t index, std::size_t port, std::span<const double> value) {
                            letter.push_back(static_cast<double>(static_cast<std::int64_t>(index) +
                                                                 to_spot_there));
                            letter.push_back(static_cast<double>(port));
                            for (const double element : value) letter.push_back(element);
                        });
        if (!letter.empty()) halo_out_.send_to(wiring_->parts[other]->halo_in_, letter);
    }
}

void StripAtomic::send_to_exits() const {
    for (const auto& [outlet, exit] : wiring_->exits) {
        if (exit.shown_port == blueprint_.planes.ports) continue;
        const std::int64_t spot = blueprint_.outlets[outlet].spot;
        for_each_output(
            spot, spot + 1,
            [&own = exit](std::size_t, std::size_t port, std::span<const double> value) {
                if (port == own.shown_port) own.port.send(value[0]);
            });
    }
}

void StripAtomic::record_outputs() const {
    const Layout& layout = blueprint_.layout;
    const Cells& cells = strip().cells();
    const Outputs none{blueprint_.path, now(), {}, {}, {}};
    Outputs piece = none;
    const auto flush = [&] {
        current_lsm->write(oopdes::detail::Channel::data,
                           hitwarp::encode(std::exchange(piece, none)));
    };
    for_each_output(
        cells.first_row * layout.outer().stride, cells.end_row * layout.outer().stride,
        [&](std::size_t index, std::size_t port, std::span<const double> value) {
            const std::int64_t spot = static_cast<std::int64_t>(index) - cells.shift;
            if (current_lsm->is_tracing()) {
                current_lsm->write_trace(
                    blueprint_.path + position_text(layout.position_of(spot)), blueprint_.path,
                    fmt::format("{} {}", blueprint_.port_name(port), value_text(value)));
            }
            if (!blueprint_.reports_outputs) return;
            piece.cells.push_back(layout.cell_of(spot));
            piece.ports.push_back(static_cast<std::uint16_t>(port));
            piece.values.insert(piece.values.end(), value.begin(), value.end());
            if (piece.cells.size() == most_outputs_in_piece) flush();
        });
    if (!piece.cells.empty()) flush();
}

void StripAtomic::make_round(bool is_imminent) {
    std::span<const Transfer> sent;
    {
        const hitwarp::ArenaScope scope(annex_);
        Strip& cells = strip();
        cells.begin_round(now(), current_lsm->running_depth(), tally_);
        if (is_imminent && next_time_ == now()) has_started_ ? cells.take_due() : cells.wake_all();
        for (const std::vector<double>& letter : halo_in_) cells.take_halo(letter);
        std::vector<Transfer>& inputs = wiring_->inputs;
        inputs.clear();
        for (const auto& [name, entrance] : wiring_->entrances) {
            for (const double value : entrance.port) {
                for (const std::size_t inlet : entrance.inlets) inputs.push_back({inlet, value});
            }
        }
        if (inputs.size() > 1) std::ranges::stable_sort(inputs, {}, &Transfer::link);
        sent = cells.evaluate(inputs);
        has_started_ = true;
        next_time_ = cells.delays().next_time();
    }
    unsent_.assign(sent.begin(), sent.end());
}

void StripAtomic::report(devs::Totals& totals, devs::Time) const {
    totals.collect(blueprint_.path + " tally", tally_);
    for (std::size_t plane = 0; plane < blueprint_.planes.of_ports(); ++plane) {
        totals.collect(fmt::format("{} plane {} of {}", blueprint_.path, plane, number_),
                       strip().cells().own_values(plane));
    }
}

}  // namespace cell::detail
