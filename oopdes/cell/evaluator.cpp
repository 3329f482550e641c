#include "oopdes/cell/evaluator.hpp"

#include <fmt/format.h>

#include <cmath>
#include <tuple>

namespace cell::detail {

void Notice::add(const Notice& other) {
    if (other.count == 0) return;
    const bool is_earlier = count == 0 || std::tie(other.time, other.spot) < std::tie(time, spot);
    *this = {count + other.count, is_earlier ? other.time : time, is_earlier ? other.spot : spot};
}

// A program's registers, and the cells that have been collected for it.
struct Evaluator::Machine {
    std::vector<const double*> numbers;
    std::vector<Truth> truths;
    std::vector<Output> outputs;
    alignas(64) std::array<std::int64_t, lanes> collected{};
    std::size_t count = 0;
    bool is_listed = false;
    Frame frame{};
};

Evaluator::Evaluator(const Blueprint& blueprint, Cells& cells, Delays& delays,
                     const Journal& journal)
    : blueprint_(blueprint),
      cells_(cells),
      delays_(delays),
      journal_(journal),
      machines_(blueprint.programs.size()),
      last_inputs_(cells.make_array(blueprint.inlets.size() + 1, undefined)) {}

Evaluator::~Evaluator() = default;

Evaluator::Machine& Evaluator::machine_for(std::size_t number) {
    if (machines_[number]) [[likely]]
        return *machines_[number];
    Machine& machine = *(machines_[number] = std::make_unique<Machine>());
    const RuleCode& program = blueprint_.programs[number];
    machine.numbers.resize(program.registers);
    machine.truths.resize(program.registers);
    machine.truths[RuleCode::truth].yes = ~Mask{0};
    machine.outputs.resize(blueprint_.planes.delay_output() + 1);
    for (Output& output : machine.outputs)
        output.values = output.room = cells_.make_array(Frame::stride, 0.0);
    // The spare lanes of a vector are computed too, and need some cell to read from.
    machine.collected.fill(cells_.first_row * blueprint_.layout.outer().stride + cells_.shift);
    Frame& frame = machine.frame = {&program,
                                    this,
                                    cells_.planes.data(),
                                    blueprint_.description->tolerance,
                                    cells_.make_array(program.registers * Frame::stride, 0.0),
                                    machine.numbers.data(),
                                    machine.truths.data(),
                                    machine.outputs.data()};
    for (std::uint32_t i = 0; i < program.registers; ++i) machine.numbers[i] = frame.own(i);
    for (const auto& [i, value] : program.constants) std::fill_n(frame.own(i), lanes, value);
    return machine;
}

void Evaluator::begin_round(double now, std::uint32_t step, Tally& tally) {
    now_ = tally.latest_round = now;
    step_ = step;
    tally_ = &tally;
    sent_.clear();
    fault_.reset();
}

void Evaluator::evaluate(std::size_t word, Mask mask) {
    if (cells_.word_programs[word] != Cells::mixed)
        return evaluate(cells_.word_programs[word], word, mask);
    const std::uint16_t* programs = cells_.programs + word * lanes;
    while (mask != 0) {
        const std::uint16_t program = programs[std::countr_zero(mask)];
        Mask alike = 0;
        for_each_lane(
            mask, [&](std::size_t lane) { alike |= programs[lane] == program ? bit(lane) : 0; });
        evaluate(program, word, alike);
        mask &= ~alike;
    }
}

inline void Evaluator::evaluate(std::size_t program, std::size_t word, Mask mask) {
    Machine& machine = machine_for(program);
    if (!has_few(mask) && std::popcount(mask) >= blueprint_.kernels.fewest_for_word) {
        machine.frame.first = static_cast<std::int64_t>(word * lanes);
        machine.frame.scattered = nullptr;
        machine.frame.count = lanes;
        tally_->evaluations += std::popcount(mask);
        return run_cells(machine.frame, mask);
    }
    if (!std::exchange(machine.is_listed, true)) collecting_.push_back(&machine);
    for_each_lane(mask, [&](std::size_t lane) {
        machine.collected[machine.count++] = static_cast<std::int64_t>(word * lanes + lane);
        if (machine.count == lanes) run_collected(machine);
    });
}

void Evaluator::evaluate(std::span<const Transfer> inputs) {
    input_ = inputs[0];
    const Blueprint::Inlet& inlet = blueprint_.inlets[input_.link];
    const auto same_cell =
        std::ranges::equal_range(blueprint_.inlets, inlet.spot, {}, &Blueprint::Inlet::spot);
    for (const auto& [link, value] : inputs) {
        for (const Blueprint::Inlet& other : same_cell) {
            if (other.port == blueprint_.inlets[link].port)
                journal_.put(last_inputs_[&other - blueprint_.inlets.data()], value);
        }
    }
    if (inputs.size() > 1) notice(Notice::several_inputs, inlet.spot);
    if (inputs.size() > 1 && blueprint_.description->delay == Delay::inertial) {
        fail(inlet.spot, {}, [] {
            return std::string("a cell with inertial delay cannot take several inputs at once");
        });
    }
    Machine& machine = machine_for(inlet.program);
    machine.collected[machine.count++] = inlet.spot + cells_.shift;
    run_collected(machine);
}

void Evaluator::run_collected(Machine& machine) {
    const std::size_t count = std::exchange(machine.count, 0);
    if (count == 0) return;
    machine.frame.scattered = machine.collected.data();
    machine.frame.count = count;
    tally_->evaluations += static_cast<std::int64_t>(count);
    run_cells(machine.frame, ~Mask{0} >> (lanes - count));
}

void Evaluator::run_cells(Frame& frame, Mask mask) {
    frame.live = frame.open = mask;
    frame.unsure = 0;
    blueprint_.kernels.run(frame);
    for_each_lane(frame.open, [&](std::size_t lane) { lack_rule(frame, lane); });
    delays_.accept(frame, now_);
    if (blueprint_.planes.variables > 0) store_variables(frame);
    for (std::size_t i = 0; i <= blueprint_.planes.delay_output(); ++i)
        frame.outputs[i].written = 0;
}

void Evaluator::store_variables(const Frame& frame) {
    for (std::size_t plane = blueprint_.planes.of_ports(); plane < blueprint_.planes.count();
         ++plane) {
        if (!frame.scattered) {
            journal_.copy(cells_.planes[plane] + frame.first, frame.outputs[plane].values,
                          frame.outputs[plane].written);
            continue;
        }
        for_each_lane(frame.outputs[plane].written, [&](std::size_t lane) {
            journal_.put(cells_.planes[plane][frame.scattered[lane]],
                         frame.outputs[plane].values[lane]);
        });
    }
}

void Evaluator::lack_rule(const Frame& frame, std::size_t lane) {
    const std::int64_t spot = frame.index_of(lane) - cells_.shift;
    if ((frame.unsure & bit(lane)) != 0) return notice(Notice::no_certain_rule, spot);
    const auto& [name, place] = frame.program->title;
    fail(spot, place, [&] {
        return fmt::format("no rule{} applies; its neighbours are {}",
                           name.empty() ? "" : " of [" + name + "]", neighbourhood_of(spot));
    });
}

std::span<const Transfer> Evaluator::end_round() {
    for (Machine* machine : collecting_) {
        run_collected(*machine);
        machine->is_listed = false;
    }
    collecting_.clear();
    if (fault_) throw hitwarp::Error(fault_->second);
    return sent_;
}

void Evaluator::run(const Instruction& step, Frame& frame) {
    double* to = frame.own(step.to);
    const auto a = [&](std::size_t lane) { return frame.numbers[step.a][lane]; };
    const auto b = [&](std::size_t lane) { return frame.numbers[step.b][lane]; };
    const auto each = [&](auto value) {
        for_each_lane(frame.live, [&](std::size_t lane) { to[lane] = value(lane); });
    };
    const auto spot = [&](std::size_t lane) { return frame.index_of(lane) - cells_.shift; };
    switch (step.op) {
        case Op::position: return give_positions(step, frame);
        case Op::time: std::fill_n(to, frame.count, now_); return;
        case Op::port_value:
            return each([&](std::size_t) { return port_value(frame.program->texts[step.c].text); });
        case Op::call:
            return each(
                [&](std::size_t lane) { return compute(*step.function, a(lane), b(lane)); });
        case Op::draw: return each([&](std::size_t lane) { return drawn(step, frame, lane); });
        case Op::test:
            frame.truths[step.to] = {};
            return for_each_lane(frame.live, [&](std::size_t lane) {
                frame.truths[step.to].yes |=
                    compute(*step.function, a(lane), 0) == 1 ? bit(lane) : 0;
            });
        case Op::send:
            return for_each_lane(frame.live, [&](std::size_t lane) {
                send(spot(lane), frame.program->texts[step.c].text, a(lane));
            });
        default: break;
    }
    const RuleCode::Remark& problem = frame.program->texts[step.c];
    const Mask failing = frame.live & frame.truths[step.a].yes;
    for_each_lane(failing, [&](std::size_t lane) {
        fail(spot(lane), problem.place, [&] { return problem.text; });
    });
    frame.live &= ~failing;
    frame.open &= ~failing;
}

// The cells of a word lie in a row, so one division serves many of them.
void Evaluator::give_positions(const Instruction& step, const Frame& frame) const {
    const Layout& layout = blueprint_.layout;
    const Layout::Axis* axis = nullptr;
    std::int64_t coordinate = 0;
    std::int64_t from = 0;  // the spots that have it
    std::int64_t end = 0;
    for_each_lane(frame.live, [&](std::size_t lane) {
        const double dimension = frame.numbers[step.a][lane];
        if (!axis || static_cast<double>(axis->dimension) != dimension) {
            const auto found = std::ranges::find(
                layout.axes(), std::floor(dimension),
                [](const Layout::Axis& one) { return static_cast<double>(one.dimension); });
            axis = found == layout.axes().end() ? nullptr : &*found;
            from = end = -1;
        }
        const std::int64_t spot = frame.index_of(lane) - cells_.shift;
        if (axis && spot == end && coordinate + 1 < axis->extent) {
            ++coordinate;
            from = std::exchange(end, end + axis->stride);
        } else if (axis && (spot < from || spot >= end)) {
            coordinate = layout.coordinate_of(spot, *axis);
            from = spot - spot % axis->stride;
            end = from + axis->stride;
        }
        frame.own(step.to)[lane] = axis ? static_cast<double>(coordinate) : undefined;
    });
}

// A cell's stream is indexed by the round and the place in the rules, and so needs no state.
double Evaluator::drawn(const Instruction& step, const Frame& frame, std::size_t lane) const {
    const std::array<std::int64_t, 4> name{
        blueprint_.layout.cell_of(frame.index_of(lane) - cells_.shift),
        std::bit_cast<std::int64_t>(now_), step_, step.c};
    hitwarp::Random random(blueprint_.seed,
                           {reinterpret_cast<const char*>(name.data()), sizeof name});
    return draw(*step.function, random, frame.numbers[step.a][lane], frame.numbers[step.b][lane]);
}

double Evaluator::port_value(const std::string& port) const {
    if (port.empty()) return input_.value;
    if (port == "thisport") return last_inputs_[input_.link];
    const std::vector<Blueprint::Inlet>& inlets = blueprint_.inlets;
    for (const Blueprint::Inlet& inlet :
         std::ranges::equal_range(inlets, inlets[input_.link].spot, {}, &Blueprint::Inlet::spot)) {
        if (inlet.port == port) return last_inputs_[&inlet - inlets.data()];
    }
    return undefined;
}

void Evaluator::send(std::int64_t spot, const std::string& port, double value) {
    for (const Blueprint::Outlet& outlet :
         std::ranges::equal_range(blueprint_.outlets, spot, {}, &Blueprint::Outlet::spot)) {
        if (outlet.port == port)
            return sent_.push_back(
                {static_cast<std::size_t>(&outlet - blueprint_.outlets.data()), value});
    }
    notice(Notice::unlinked_send, spot);
}

void Evaluator::fail(std::int64_t spot, hitwarp::Place place,
                     hitwarp::FunctionRef<std::string()> problem) {
    if (fault_ && fault_->first <= spot) return;
    const std::string message =
        fmt::format("cell {} at {}: {}", position_text(blueprint_.layout.position_of(spot)),
                    clock_text(now_), problem());
    fault_.emplace(spot, hitwarp::Error(hitwarp::Status::model, message, place));
}

std::string Evaluator::neighbourhood_of(std::int64_t spot) const {
    constexpr std::size_t longest = 2000;
    const Description& description = *blueprint_.description;
    const Planes& kinds = blueprint_.planes;
    std::string text;
    const auto add = [&](const std::string& name, std::size_t number,
                         std::optional<std::int64_t> distance) {
        Tuple value(kinds.width, undefined);
        for (std::size_t i = 0; distance && i < kinds.width; ++i)
            value[i] = cells_.planes[number * kinds.width + i][spot + cells_.shift + *distance];
        if (text.size() < longest)
            text += fmt::format("{}{} = {}", text.empty() ? "" : ", ", name, value_text(value));
    };
    for (const Position& offset : description.neighbours) {
        for (std::size_t port = 0; port < kinds.ports && text.size() < longest; ++port) {
            add(position_text(offset) +
                    (port == 0 ? "" : "~" + description.neighbour_ports[port - 1]),
                port, blueprint_.layout.distance(offset));
        }
    }
    for (std::size_t i = 0; i < kinds.variables; ++i)
        add("$" + description.variables[i].name, kinds.ports + i, 0);
    return text.size() < longest ? text : text + " ...";
}

}  // namespace cell::detail
