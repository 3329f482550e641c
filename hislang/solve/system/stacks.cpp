#include "hislang/solve/system/stacks.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "hislang/code/refusal.hpp"

namespace hislang::solve {
namespace {

using Kind = Move::Kind;

constexpr std::uint32_t deepest_calls = 1000;
constexpr std::size_t bytes_per_stack = 200;  // on average

void check_amount(const Value& amount, const char* what) {
    const Law* law = amount.law();
    if (law && !law->has_mean()) return;
    if (law && law->low < 0) hitwarp::fault(fmt::format("the {} can be negative", what));
    if (law && std::isinf(law->mean)) refuse(fmt::format("the {} has no finite mean", what));
    if (!(amount.mean() >= 0) || std::isinf(amount.mean()))
        hitwarp::fault(fmt::format("the {} {} is negative or not finite", what, amount.mean()));
}

std::uint64_t traits_of(const Top& top) {
    return 16 * static_cast<std::uint64_t>(top.role) + 4 * static_cast<std::uint64_t>(top.fate) +
           (top.has_replied ? 2 : 0) + (top.last_call_failed ? 1 : 0);
}

}  // namespace

// Notes whether a move depends on more than its stack.
class Stacks::View final : public Surroundings {
public:
    View(const System& system, const Top& top, SharedData& shared_data)
        : system_(system),
          component_(top.component),
          has_failed_(top.last_call_failed),
          commons_(shared_data) {}

    const Value& read(const Instruction& load) override {
        if (load.space == Space::global) return system_.prelude().constants()[load.slot];
        if (load.space == Space::fixed) return system_[component_].members[load.slot];
        return shared_data().read(load, component_);
    }
    Value& write(const Instruction& store) override {
        return shared_data().write(store, component_);
    }
    Integer population() override { return shared_data().population(component_); }
    bool has_failed() override { return has_failed_; }
    std::pair<Integer, Integer> bounds(const Signature& use) override {
        const Parts& parts = *system_[component_].providers.at(&use).parts;
        return {parts.first, parts.first + (std::ssize(parts.components) - 1)};
    }

    bool is_private = true;

private:
    SharedData& shared_data() {
        is_private = false;
        return commons_;
    }

    const System& system_;
    ComponentId component_;
    bool has_failed_;
    SharedData& commons_;
};

Stacks::Stacks(const System& system, const Watches& watches, std::size_t most)
    : system_(system),
      watches_(watches),
      most_(most),
      slice_(system.prelude().file(), system.evaluation()),
      library_(system.prelude().file(), &slice_),
      machine_(library_, system.prelude().instant_limit()),
      tops_(1),
      moves_(1) {
    interner_.add("");  // no_stack
}

StackId Stacks::begin_part(ComponentId component) {
    const Routine& begin = system_[component].type->begin;
    return begin.body.empty()
               ? no_stack
               : add({no_stack, component, Top::Role::helper}, {Frame(library_.routine(begin))});
}

std::vector<Value> Stacks::first_variables(ComponentId id) const {
    const Component& component = system_[id];
    if (component.is_passive()) return component.members;
    std::vector<Value> variables;
    std::size_t slot = 0;
    for (const auto* list : {&component.type->signature.parameters, &component.type->variables}) {
        for (const Variable& variable : *list) {
            if (slice_.changes(variable)) {
                variables.resize(slot);
                variables.push_back(component.members[slot]);
            }
            ++slot;
        }
    }
    return variables;
}

StackId Stacks::add(Top top, const Activation& activation) {
    bytes_.clear();
    for (const std::uint64_t field :
         {std::uint64_t{top.below}, std::uint64_t{top.component}, traits_of(top), top.causes,
          static_cast<std::uint64_t>(top.priority)})
        put_number(bytes_, field);
    top.holds_draw = tops_[top.below].holds_draw;
    const auto put = [&](const Value& value) {
        value.encode(bytes_);
        top.holds_draw = top.holds_draw || value.holds_draw();
    };
    for (const Frame& frame : activation) {
        for (const std::size_t field :
             {std::size_t{frame.code->id}, frame.next, frame.operands.size()})
            put_number(bytes_, field);
        for (const Value& operand : frame.operands) put(operand);
        for (std::size_t slot = 0; slot < frame.locals.size(); ++slot) {
            if (frame.code->live[frame.next][slot]) put(frame.locals[slot]);
        }
    }
    const auto [id, is_new] = interner_.add(bytes_);
    if (!is_new) return id;
    const Frame& first = activation.front();
    const Place own = first.code->instructions[std::max<std::size_t>(first.next, 1) - 1].place;
    top.code = first.code;
    top.place = own.line != 0 ? own : tops_[top.below].place;
    top.depth = tops_[top.below].depth + 1;
    tops_.push_back(top);
    moves_.emplace_back();
    if (top.depth > deepest_calls)
        refuse(fmt::format("service calls can be nested more than {} deep", deepest_calls));
    if (id > most_ || interner_.bytes() / bytes_per_stack > most_) {
        refuse(
            fmt::format("the processes alone have more than {} states, which --max-states limits; "
                        "a local variable may grow without bound",
                        most_));
    }
    return id;
}

Activation Stacks::decode(StackId id) const {
    std::string_view bytes = interner_[id];
    for (int field = 0; field < 5; ++field) take_number(bytes);  // the top
    Activation activation;
    while (!bytes.empty()) {
        Frame& frame = activation.emplace_back(library_[take_number<std::uint32_t>(bytes)]);
        frame.next = take_number(bytes);
        const std::size_t operands = take_number(bytes);
        frame.operands.reserve(operands + 4);
        while (frame.operands.size() < operands) frame.operands.push_back(Value::decode(bytes));
        for (std::size_t slot = 0; slot < frame.locals.size(); ++slot) {
            if (frame.code->live[frame.next][slot]) frame.locals[slot] = Value::decode(bytes);
        }
    }
    return activation;
}

StackId Stacks::with_locals(StackId id, std::vector<Value> locals) {
    Activation activation = decode(id);
    activation.back().locals = std::move(locals);
    const StackId changed = add(tops_[id], activation);
    link(id, changed);
    return changed;
}

const Move& Stacks::move(StackId id, SharedData& shared_data) {
    if (moves_[id]) return *moves_[id];
    View view(system_, tops_[id], shared_data);
    hitwarp::current_place = tops_[id].place;
    try {
        latest_ = run(id, view);
    } catch (const Refusal&) {
        throw;
    } catch (const hitwarp::Error& error) {
        if (error.status() != hitwarp::Status::model) throw;
        hitwarp::fault(fmt::format("{} (in {})", error.what(), system_[tops_[id].component].path));
    }
    latest_.place = hitwarp::current_place;
    if (latest_.kind == Kind::leave) note_leaver(id, tops_[id].depth);
    if (latest_.next != no_stack) link(id, latest_.next);
    if (!view.is_private) return latest_;
    return *(moves_[id] = std::make_unique<Move>(std::move(latest_)));
}

Move Stacks::run(StackId id, View& view) {
    const Top top = tops_[id];
    Activation activation = decode(id);
    machine_.count_anew();
    const Instruction* instruction = &machine_.run(activation, view);
    for (; instruction->op == Op::write; instruction = &machine_.run(activation, view))
        activation.back().pop(instruction->count);
    Frame& frame = activation.back();
    Move move{.count = static_cast<Integer>(instruction->count)};
    switch (instruction->op) {
        case Op::call: return call(top, activation, *instruction);
        case Op::fail: return fail(id, activation);
        case Op::create: return create(top, activation, *instruction);
        case Op::spawn: return spawn(top, activation, *instruction);
        case Op::fork: return fork(top, activation, *instruction);
        case Op::result: return end(id, frame, instruction->count > 0);
        case Op::replied:
            if (!top.has_replied || activation.size() > 1)
                hs::missing_result(frame.code->name.c_str());
            return end(id, frame, false);
        case Op::reply:
            move.kind = Kind::reply;
            if (instruction->count > 0) move.amount = frame.pop();
            break;
        case Op::wait:
            if (frame.pop().integer() != 0) break;
            move.kind = Kind::watch;
            frame.next = instruction->target;
            break;
        case Op::win: move.kind = Kind::win; break;
        case Op::crash: move.kind = Kind::crash; break;
        case Op::set_places: move = {.kind = Kind::set_places, .amount = frame.pop()}; break;
        case Op::set_speed: move = {.kind = Kind::set_speed, .amount = frame.pop()}; break;
        case Op::hold:
            move = {.kind = Kind::hold, .amount = frame.pop()};
            check_amount(move.amount, "delay");
            break;
        case Op::spend:
            move = {.kind = Kind::spend, .amount = frame.pop()};
            check_amount(move.amount, "amount of work");
            break;
        case Op::update:
            move.kind = Kind::update;
            move.amount = frame.pop();
            if (!std::isfinite(move.amount.mean()))
                hitwarp::fault("a stream is updated by {}, which is not finite",
                               move.amount.mean());
            break;
        case Op::start: move.kind = Kind::start; break;
        case Op::stop: move.kind = Kind::stop; break;
        default: break;
    }
    // A choice is a move of its own, so that it can be made again without its effects.
    move.next = add(top, activation);
    return is_choice(instruction->op) && move.next == id ? choose(id, activation) : move;
}

Move Stacks::choose(StackId id, const Activation& activation) {
    Move move{Kind::choose};
    for (const auto& [probability, value] : machine_.outcomes()) {
        Activation chosen = activation;
        Machine::choose(chosen.back(), value);
        move.alternatives.push_back({probability, add(tops_[id], chosen)});
        link(id, move.alternatives.back().stack);
    }
    return move;
}

Move Stacks::end(StackId id, Frame& frame, bool answers) {
    const StackId below = tops_[id].below;
    if (tops_[id].is_process() && tops_[id].fate != Top::Fate::none)
        return {.kind = Kind::fail, .next = after_failure(id)};
    return {.kind = Kind::leave,
            .next = answers && below != no_stack ? resume(below, frame.pop()) : below};
}

StackId Stacks::resume(StackId caller, Value result) {
    if (tops_[caller].role == Top::Role::ghost) return caller;
    Activation activation = decode(caller);
    activation.back().operands.push_back(std::move(result));
    return add(tops_[caller], activation);
}

StackId Stacks::new_process(StackId below, ComponentId id, const Signature& service,
                            std::vector<Value> arguments) {
    const Component& component = system_[id];
    Top top{below, id, Top::Role::process,
            tops_[below].causes | watches_.causes_of(*component.type, service.name.text)};
    if (service.standard && is_adjustment(*service.standard)) top.role = Top::Role::helper;
    const bool is_ranked = component.type->standard == StandardType::counter ||
                           (component.is_server() && component.control.has_priorities());
    if (is_ranked && arguments.size() == 2) top.priority = arguments[1].integer();
    return add(top, {Frame(library_.routine(service), std::move(arguments))});
}

Move Stacks::call(const Top& top, Activation& activation, const Instruction& instruction) {
    Frame& frame = activation.back();
    const Provider& provider = system_[top.component].providers.at(instruction.signature);
    std::vector<Value> arguments = frame.pop(instruction.count);
    const ComponentId callee =
        (*provider.parts)[instruction.signature->is_array ? frame.pop().integer() : provider.index];
    Top caller = top;
    caller.last_call_failed = false;
    return {.kind = Kind::call,
            .next = new_process(add(caller, activation), callee, *provider.service,
                                std::move(arguments))};
}

Move Stacks::create(const Top& top, Activation& activation, const Instruction& instruction) {
    Frame& frame = activation.back();
    std::vector<Value> arguments = frame.pop(instruction.count);
    const Integer count = frame.pop().integer();
    if (count < 0) hitwarp::fault(fmt::format("the number of processes, {}, is negative", count));
    for (Value& argument : arguments) {
        if (count > 1) argument.mark_reused();
    }
    const StackId child =
        new_process(no_stack, top.component, *instruction.signature, std::move(arguments));
    return {.kind = Kind::create, .next = add(top, activation), .child = child, .count = count};
}

Move Stacks::spawn(const Top& top, Activation& activation, const Instruction& instruction) {
    Frame& creator = activation.back();
    const auto& live = creator.code->live;
    for (std::size_t slot = 0; slot < creator.locals.size(); ++slot) {
        if (live[creator.next][slot] && live[instruction.target][slot])
            creator.locals[slot].mark_reused();
    }
    Frame helper = creator;
    helper.operands = creator.pop(instruction.count);
    const bool is_now = instruction.count > 0 && helper.operands[0].is_zero();
    if (instruction.count > 0) creator.operands.emplace_back(is_now);
    creator.next = instruction.target;
    const StackId next = add(top, activation);
    if (is_now) return {.next = next};
    return {.kind = Kind::create,
            .next = next,
            .child = add({no_stack, top.component, Top::Role::helper}, {helper}),
            .count = 1};
}

Move Stacks::fork(const Top& top, Activation& activation, const Instruction& instruction) {
    Frame& frame = activation.back();
    Move move{.kind = Kind::fork, .count = instruction.statement->until ? 1 : 0};
    const auto start = [&](std::size_t at, std::vector<Value> operands) {
        Frame branch(*frame.code, frame.locals);
        branch.next = at;
        branch.operands = std::move(operands);
        const Integer number = std::ssize(move.alternatives);
        move.alternatives.push_back(
            {1, add({no_stack, top.component, Top::Role::branch, top.causes, number}, {branch})});
    };
    if (instruction.count > 0) {
        for (const Value& value : frame.pop(static_cast<std::size_t>(frame.pop().integer())))
            start(instruction.branches[0], {value});
    } else {
        for (const std::size_t at : instruction.branches) start(at, {});
    }
    frame.next = instruction.target;
    move.next = add(top, activation);
    return move;
}

void Stacks::note_leaver(StackId id, std::uint32_t depth) {
    std::uint32_t& least = leavers_.try_emplace(id, depth).first->second;
    least = std::min(least, depth);
}

// Searches backwards from the stacks that leave, the shallowest first.
std::vector<std::uint32_t> Stacks::leaving_depths() const {
    std::vector<std::uint64_t> links(links_.begin(), links_.end());
    std::ranges::sort(links);
    std::vector<std::pair<StackId, std::uint32_t>> leavers(leavers_.begin(), leavers_.end());
    std::ranges::sort(leavers, {}, [](const auto& leaver) { return leaver.second; });
    std::vector<std::uint32_t> depths(tops_.size(), UINT32_MAX);
    for (const auto& [leaver, depth] : leavers) {
        for (std::vector<StackId> open{leaver}; !open.empty();) {
            const StackId id = open.back();
            open.pop_back();
            if (depths[id] != UINT32_MAX) continue;
            depths[id] = depth;
            for (auto link = std::ranges::lower_bound(links, std::uint64_t{id} << 32);
                 link != links.end() && *link >> 32 == id; ++link)
                open.push_back(static_cast<StackId>(*link));
        }
    }
    return depths;
}

std::string Stacks::name_of(StackId id) const {
    const Top& top = tops_[id];
    const std::string& path = system_[top.component].path;
    return top.code->name.empty() || top.role == Top::Role::helper ? path
                                                                   : path + "." + top.code->name;
}

}  // namespace hislang::solve
