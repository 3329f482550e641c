#include "hislang/code/machine.hpp"

#include <algorithm>
#include <cmath>

#include "hislang/code/laws.hpp"
#include "hislang/code/refusal.hpp"
#include "hislang/code/showing.hpp"
#include "lib/os/interrupt.hpp"

namespace hislang::solve {
namespace {

std::span<const Value> top_of(const Frame& frame, std::size_t count) {
    return std::span(frame.operands).last(count);
}

void replace_top(Frame& frame, std::size_t count, Value value) {
    frame.operands.resize(frame.operands.size() - count);
    frame.operands.push_back(std::move(value));
}

std::size_t arity_of(const Instruction& choice) {
    return choice.op == Op::compare ? 2 : choice.count;
}

// A law that can be read again stands for one draw in several places.
Value load(const Instruction& instruction, Frame& frame, Surroundings& surroundings) {
    if (instruction.space != Space::local) {
        Value value = surroundings.read(instruction);
        value.mark_reused();
        return value;
    }
    Value& local = frame.locals[instruction.slot];
    if (!frame.code->live[frame.next][instruction.slot]) return std::exchange(local, {});
    local.mark_reused();
    return local;
}

void store(const Instruction& instruction, Frame& frame, Surroundings& surroundings) {
    Value value = frame.pop();
    if (instruction.space == Space::member) value.forget_draws();
    if (instruction.count > 0) value.mark_reused();
    Value* target = instruction.space == Space::local ? &frame.locals[instruction.slot]
                                                      : &surroundings.write(instruction);
    for (const Value& index : frame.pop(instruction.count)) {
        List& list = target->edit_list();
        target = &list.items[offset_in(index.integer(), list.first, list.items.size())];
    }
    if (instruction.appends) {
        std::string& text = target->edit_text();
        text = hs::join(std::move(text), value.text());
    } else {
        assign(*target, std::move(value), instruction.fixed);
    }
}

void select(Frame& frame, std::size_t count) {
    const Value whole = frame.pop();
    const Value* element = &whole;
    for (const Value& index : top_of(frame, count)) {
        const List& list = element->list();
        element = &list.items[offset_in(index.integer(), list.first, list.items.size())];
    }
    replace_top(frame, count, *element);
}

// The state of a FOR loop is its step and limit; for a REAL also the value that the steps are
// multiplied from, their number, and the value last given. The rules are those of `hs::Steps`.
void count(Frame& frame, List state, Value variable, bool overflows = false) {
    const Value& step = state.items[0];
    const Value& limit = state.items[1];
    if (!step.is_integer()) {
        if (std::abs(variable.real() - limit.real()) <= 1e-9 * std::abs(step.real()))
            variable = limit;
        state.items[4] = variable;
    }
    const Operator within = step.real() > 0 ? Operator::less_equal : Operator::greater_equal;
    frame.operands.emplace_back(!overflows && operate(within, variable, limit).integer() != 0);
    frame.operands.push_back(std::move(variable));
    frame.operands.emplace_back(std::move(state));
}

void count_from(Frame& frame) {
    const std::vector<Value> given = frame.pop(3);
    static_cast<void>(hs::Steps<double>(0, given[1].real(), 0));  // rejects a step of 0
    List state{0, {given[1], given[2]}};
    if (!given[1].is_integer()) state.items.insert(state.items.end(), {given[0], 0.0, given[0]});
    count(frame, std::move(state), given[0]);
}

void count_on(Frame& frame) {
    const Value variable = frame.pop();
    List state = frame.pop().list();
    std::vector<Value>& items = state.items;
    if (items[0].is_integer()) {
        Integer next = 0;
        const bool overflows =
            __builtin_add_overflow(variable.integer(), items[0].integer(), &next);
        count(frame, std::move(state), overflows ? variable : next, overflows);
        return;
    }
    const bool was_changed = variable.real() != items[4].real();
    if (was_changed) items[2] = variable;
    items[3] = was_changed ? 1 : items[3].real() + 1;
    const double next = items[2].real() + items[3].real() * items[0].real();
    count(frame, std::move(state), next);
}

// The state is the mean, or the passes left if their number is drawn.
Value passes(double mean, hitwarp::Random* random) {
    if (random) return random->geometric(mean);
    hitwarp::Random(0, "").geometric(mean);  // rejects an impossible mean
    return mean;
}

std::vector<Chance> arms_of(std::span<const Value> probabilities, hitwarp::Random* random) {
    std::vector<Chance> arms;
    double total = 0;
    for (const Value& value : probabilities) {
        if (!(value.real() >= 0)) hitwarp::fault("the probability {} is negative", value.real());
        arms.push_back({value.real(), Integer{std::ssize(arms)}});
        total += value.real();
    }
    if (total > 1 + 1e-9) hitwarp::fault("the probabilities add up to {}, which is above 1", total);
    // What rounding leaves of 1 is no way to go.
    const double rounding = 2e-16 * static_cast<double>(arms.size());
    arms.push_back({1 - total > rounding ? 1 - total : 0, Integer{std::ssize(arms)}});
    if (!random) return arms;
    double left = random->unit();
    const auto drawn = std::find_if(arms.begin(), arms.end() - 1, [&](const Chance& arm) {
        return (left -= arm.probability) < 0;
    });
    return {{1, drawn->value}};
}

}  // namespace

Value Frame::pop() {
    Value value = std::move(operands.back());
    operands.pop_back();
    return value;
}

std::vector<Value> Frame::pop(std::size_t count) {
    const auto first = operands.end() - static_cast<std::ptrdiff_t>(count);
    std::vector<Value> values(std::make_move_iterator(first),
                              std::make_move_iterator(operands.end()));
    operands.erase(first, operands.end());
    return values;
}

const Instruction& Machine::run(Activation& activation, Surroundings& surroundings) {
    for (;;) {
        Frame& frame = activation.back();
        const Instruction& instruction = frame.code->instructions[frame.next];
        if (instruction.place.line != 0) hitwarp::current_place = instruction.place;
        if (is_choice(instruction.op)) {
            if (!decide(instruction, frame, surroundings.random())) return instruction;
            continue;
        }
        ++frame.next;
        if (instruction.op >= Op::hold || (instruction.op == Op::result && activation.size() == 1))
            return instruction;
        if (instruction.op == Op::invoke) {
            invoke(instruction, activation);
        } else if (instruction.op == Op::result) {
            if (instruction.count > 0)
                activation[activation.size() - 2].operands.push_back(frame.pop());
            activation.pop_back();
        } else {
            compute(instruction, frame, surroundings);
        }
    }
}

void Machine::compute(const Instruction& instruction, Frame& frame, Surroundings& surroundings) {
    std::vector<Value>& operands = frame.operands;
    const std::size_t count = instruction.count;
    switch (instruction.op) {
        case Op::push: operands.push_back(instruction.value); break;
        case Op::pop: operands.pop_back(); break;
        case Op::load: operands.push_back(load(instruction, frame, surroundings)); break;
        case Op::store: store(instruction, frame, surroundings); break;
        case Op::select: select(frame, count); break;
        case Op::widen: widen(operands.back()); break;
        case Op::count_from: count_from(frame); break;
        case Op::count_on: count_on(frame); break;
        case Op::passes:
            operands.back() = passes(operands.back().real(), surroundings.random());
            break;
        case Op::popul: operands.emplace_back(surroundings.population()); break;
        case Op::failed: operands.emplace_back(surroundings.has_failed()); break;
        case Op::error: {
            hs::Line line;
            add_arguments(line, *instruction.expr, frame.pop(count)).fault();
        }
        case Op::negate: operands.back() = negated(operands.back()); break;
        case Op::invert: operands.back() = inverted(operands.back()); break;
        case Op::function:
            replace_top(frame, count, call_function(instruction.function, top_of(frame, count)));
            break;
        case Op::binary:
            replace_top(
                frame, 2,
                operate(static_cast<Operator>(count), top_of(frame, 2)[0], operands.back()));
            break;
        case Op::list: {
            List list{instruction.value.integer(), frame.pop(count)};
            for (Value& item : list.items) item.mark_reused();
            operands.emplace_back(std::move(list));
            break;
        }
        case Op::fill: {
            const std::vector<Value> given = frame.pop(3);
            operands.push_back(filled(given[0].integer(), given[1].integer(), given[2]));
            break;
        }
        case Op::fit: {
            const std::vector<Value> bounds = frame.pop(2);
            if (instruction.is_result && surroundings.has_failed())
                fill_level(operands.back(), count,
                           filled(bounds[0].integer(), bounds[1].integer(), instruction.value));
            fit(operands.back(), count, bounds[0].integer(), bounds[1].integer());
            break;
        }
        case Op::bound: {
            const auto [first, last] = surroundings.bounds(*instruction.signature);
            operands.emplace_back(count == 0 ? first : last);
            break;
        }
        case Op::jump:
            if (instruction.target < frame.next) count_pass();
            frame.next = instruction.target;
            break;
        case Op::jump_unless:
            if (frame.pop().integer() == 0) frame.next = instruction.target;
            break;
        case Op::no_result: hs::missing_result(frame.code->name.c_str());
        default: refuse(std::string(instruction.name));
    }
}

void Machine::invoke(const Instruction& instruction, Activation& activation) {
    count_pass();
    if (activation.size() > hs::deepest_procedures)
        hitwarp::fault("runaway recursion: procedure calls are nested {} deep",
                       hs::deepest_procedures);
    const Code& code = instruction.record ? library_.new_record(*instruction.record)
                                          : library_.routine(*instruction.signature);
    activation.emplace_back(code, activation.back().pop(instruction.count));
}

void Machine::count_pass() {
    if (++passes_ % 4096 == 0) hitwarp::check_interrupt();
    if (passes_ > most_passes_) {
        hitwarp::fault(
            "endless loop: {} passes without model time passing; --instant-limit allows more",
            static_cast<double>(most_passes_));
    }
}

// Goes on if there is just one outcome.
bool Machine::decide(const Instruction& instruction, Frame& frame, hitwarp::Random* random) {
    const std::span<const Value> given = top_of(frame, arity_of(instruction));
    const auto op = static_cast<Operator>(instruction.count);
    if (instruction.op == Op::compare && !given[0].law() && !given[1].law()) {
        choose(frame, operate(op, given[0], given[1]));
        return true;
    }
    if (instruction.op == Op::compare) {
        outcomes_ = compare_laws(op, given[0], given[1]);
    } else if (instruction.op == Op::branch) {
        outcomes_ = arms_of(given, random);
    } else if (instruction.op == Op::random) {
        outcomes_ = random
                        ? std::vector<Chance>{{1, sample(instruction.distribution, given, *random)}}
                        : outcomes_of(instruction.distribution, given);
    } else if (random) {
        outcomes_ = true_with(given[0].integer() > 0 ? 1 : 0);
        frame.locals[instruction.slot] = given[0].integer() - 1;
    } else {
        const double mean = given[0].real();
        outcomes_ = {{mean / (1 + mean), true}, {1 / (1 + mean), false}};
    }
    std::erase_if(outcomes_, [](const Chance& outcome) { return outcome.probability <= 0; });
    if (outcomes_.size() > 1) return false;
    choose(frame, outcomes_[0].value);
    return true;
}

void Machine::choose(Frame& frame, const Value& outcome) {
    replace_top(frame, arity_of(frame.code->instructions[frame.next++]), outcome);
}

}  // namespace hislang::solve
