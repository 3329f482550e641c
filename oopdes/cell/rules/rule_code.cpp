#include "oopdes/cell/rules/rule_code.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <set>

#include "lib/text/text.hpp"

namespace cell::detail {
namespace {

using Register = std::uint32_t;
using Value = std::vector<Register>;  // a tuple's elements; mostly just one

std::size_t operands_of(const RuleNode& node) {
    if (node.kind == RuleNode::Kind::tuple) return static_cast<std::size_t>(node.number);
    return node.function ? node.function->arguments.size() : 0;
}

bool works_on_elements(Op op) {
    return (op >= Op::add && op <= Op::divide) || op == Op::select || op == Op::select_of_three;
}

std::size_t width_of(const Expression& expression) {
    std::vector<std::size_t> stack;
    for (const RuleNode& node : expression) {
        std::size_t width = node.kind == RuleNode::Kind::tuple ? operands_of(node) : 1;
        for (std::size_t i = operands_of(node); i > 0; --i, stack.pop_back()) {
            if (node.function && works_on_elements(node.function->op))
                width = std::max(width, stack.back());
        }
        stack.push_back(width);
    }
    return stack[0];
}

class Compiler {
public:
    Compiler(bool is_for_input, const Description& description, const Layout& layout,
             const Planes& planes)
        : is_for_input_(is_for_input),
          description_(description),
          layout_(layout),
          planes_(planes),
          neighbours_(description.neighbours.begin(), description.neighbours.end()) {
        ports_.insert(ports_.end(), description.neighbour_ports.begin(),
                      description.neighbour_ports.end());
        for (const auto& variable : description.variables) variables_.push_back(variable.name);
    }

    RuleCode compile(const RuleSet& set) {
        program_.title = {set.name, set.place};
        for (const Rule& rule : set.rules) {
            const std::uint32_t draws = draws_;
            const Register condition = expression(rule.condition)[0];
            const std::size_t start = program_.code.size();
            append({.op = Op::take, .a = condition, .c = draws_ != draws ? 1U : 0U});
            body(rule);
            program_.code[start].b = static_cast<std::uint32_t>(program_.code.size() - start);
            append({.op = Op::end_rule});
        }
        return std::move(program_);
    }

private:
    // It is skipped when no cell takes the rule, so nothing that it computes is of use later.
    void body(const Rule& rule) {
        const std::size_t start = program_.code.size();
        const Register delay = checked_delay(rule.delay);
        put({delay}, planes_.delay_output(), 1);
        for (const auto& [name, place, value] : rule.assignments) {
            Value assigned = expression(value);
            assigned_[index_in(variables_, name, place, "state variable")] = std::move(assigned);
        }
        bool may_change = false;
        for (const auto& [name, place, value] : rule.results) {
            const std::size_t first = port_named(name, place) * planes_.width;
            const Value result = expression(value);
            may_change = may_change || result != load(first, 0);
            put(result, first, planes_.width);
        }
        for (const auto& [variable, value] : std::exchange(assigned_, {})) {
            put(value, (planes_.ports + variable) * planes_.width, planes_.width);
        }
        if (may_change) program_.delays.push_back(std::floor(value_of(delay).value_or(undefined)));
        for (std::size_t i = start; i < program_.code.size(); ++i) {
            Instruction computed = program_.code[i];
            computed.to = 0;
            known_.erase(computed);
        }
    }

    Register checked_delay(const Expression& text) {
        const Register delay = expression(text)[0];
        if (value_of(delay) >= 0) return delay;
        fail_where(shared({.op = Op::is_undefined, .a = delay}), "the delay is undefined",
                   text[0].place);
        fail_where(shared({.op = Op::less, .a = delay, .b = constant(0)}), "the delay is negative",
                   text[0].place);
        return delay;
    }

    void put(const Value& value, std::size_t first, std::size_t width) {
        const bool is_variable = first >= planes_.of_ports() && first < planes_.count();
        for (std::size_t i = 0; i < width; ++i) {
            append({.op = Op::put,
                    .a = element(value, i),
                    .b = static_cast<std::uint32_t>(first + i),
                    .c = is_variable ? 1U : 0U});
        }
    }

    static std::size_t index_in(const std::vector<std::string>& names, const std::string& name,
                                hitwarp::Place place, const char* what) {
        const auto found = std::ranges::find(names, name);
        if (found != names.end()) return static_cast<std::size_t>(found - names.begin());
        fail_at(place, fmt::format("the space has no {} '{}'{}", what, name,
                                   hitwarp::suggestion(name, names)));
    }

    // CD++ calls the unnamed port "out". A port that is declared with that name comes first.
    std::size_t port_named(const std::string& name, hitwarp::Place place) const {
        if (name == "out" && std::ranges::count(ports_, name) == 0) return 0;
        return index_in(ports_, name, place, "neighbour port");
    }

    Register append(Instruction instruction) {
        if (program_.code.size() + program_.constants.size() >= RuleCode::most_instructions) {
            fail_at(program_.title.place, fmt::format("these rules take over {} instructions",
                                                      RuleCode::most_instructions));
        }
        const bool is_control = instruction.op >= Op::take && instruction.op <= Op::end_rule;
        if (!is_control) instruction.to = program_.registers++;
        program_.code.push_back(instruction);
        return instruction.to;
    }

    Register shared(const Instruction& instruction) {
        const auto [entry, is_new] = known_.try_emplace(instruction);
        if (is_new) entry->second = append(instruction);
        return entry->second;
    }

    Register constant(double value) {
        const auto bits = std::bit_cast<std::uint64_t>(std::isnan(value) ? undefined : value);
        const auto [entry, is_new] = constants_.try_emplace(bits, program_.registers);
        if (is_new) program_.constants.emplace_back(program_.registers++, value);
        return entry->second;
    }

    std::optional<double> value_of(Register number) const {
        const auto found = std::ranges::lower_bound(program_.constants, number, {},
                                                    &std::pair<Register, double>::first);
        if (found == program_.constants.end() || found->first != number) return std::nullopt;
        return found->second;
    }

    std::uint32_t text(std::string words, hitwarp::Place place) {
        program_.texts.push_back({std::move(words), place});
        return static_cast<std::uint32_t>(program_.texts.size() - 1);
    }

    void fail_where(Register condition, const std::string& message, hitwarp::Place place) {
        append({.op = Op::fail, .a = condition, .c = text(message, place)});
    }

    Register element(const Value& value, std::size_t index) {
        return index < value.size() ? value[index] : constant(undefined);
    }

    Register load_plane(std::size_t plane, std::optional<std::int64_t> distance) {
        if (!distance) return constant(undefined);
        return shared(
            {.op = Op::load, .a = static_cast<std::uint32_t>(plane), .distance = *distance});
    }

    Value load(std::size_t first_plane, std::optional<std::int64_t> distance) {
        Value value;
        for (std::size_t i = 0; i < planes_.width; ++i)
            value.push_back(load_plane(first_plane + i, distance));
        return value;
    }

    Value expression(const Expression& nodes) {
        std::vector<Value> stack;
        for (const RuleNode& node : nodes) {
            const std::size_t rest = stack.size() - operands_of(node);
            Value value = evaluate(node, std::span(stack).subspan(rest));
            stack.resize(rest);
            stack.push_back(std::move(value));
        }
        return stack[0];
    }

    Value evaluate(const RuleNode& node, std::span<const Value> operands) {
        Value value;
        switch (node.kind) {
            case RuleNode::Kind::number: return {constant(node.number)};
            case RuleNode::Kind::reference: return reference(node);
            case RuleNode::Kind::variable: return variable(node);
            case RuleNode::Kind::tuple:
                for (const Value& operand : operands) value.push_back(operand[0]);
                return value;
            case RuleNode::Kind::call: break;
        }
        return works_on_elements(node.function->op) ? for_each_element(*node.function, operands)
                                                    : Value{call(node, operands)};
    }

    Value reference(const RuleNode& node) {
        const std::size_t port = port_named(node.name, node.place);
        if (neighbours_.contains(node.offset))
            return load(port * planes_.width, layout_.distance(node.offset));
        fail_where(RuleCode::truth, position_text(node.offset) + " is not among the neighbours",
                   node.place);
        return {constant(undefined)};
    }

    Value variable(const RuleNode& node) {
        const std::size_t index = index_in(variables_, node.name, node.place, "state variable");
        return assigned_.contains(index) ? assigned_[index]
                                         : load((planes_.ports + index) * planes_.width, 0);
    }

    // In arithmetic, a single number goes with every element of a tuple.
    Value for_each_element(const Function& function, std::span<const Value> operands) {
        const auto choose = [&](Register condition, Register yes, Register no) {
            return shared({.op = Op::select, .a = condition, .b = yes, .c = no});
        };
        Value value(std::ranges::max(operands, {}, &Value::size).size());
        for (std::size_t i = 0; i < value.size(); ++i) {
            const auto at = [&](std::size_t operand) { return element(operands[operand], i); };
            const auto spread = [&](std::size_t operand) {
                return operands[operand].size() == 1 ? operands[operand][0] : at(operand);
            };
            value[i] = function.compute ? arithmetic(function, spread(0), spread(1))
                                        : choose(operands[0][0], at(1), at(2));
            if (function.op != Op::select_of_three) continue;
            value[i] = choose(shared({.op = Op::is_unknown, .a = operands[0][0]}), at(3), value[i]);
        }
        return value;
    }

    Register arithmetic(const Function& function, Register a, Register b) {
        const std::optional<double> x = value_of(a);
        const std::optional<double> y = value_of(b);
        if (function.op == Op::divide && y && std::abs(*y) <= description_.tolerance)
            return constant(undefined);
        if (x && y && function.result == 'n') return constant(compute(function, *x, *y));
        return shared({.op = function.op, .a = a, .b = b, .function = &function});
    }

    Register logic(Op op, Register a, Register b = 0) { return shared({.op = op, .a = a, .b = b}); }

    Register equal(Register a, Register b) {
        if (value_of(a)) std::swap(a, b);
        if (!value_of(b)) return logic(Op::equal, a, b);
        return std::isnan(*value_of(b)) ? logic(Op::is_undefined, a)
                                        : logic(Op::equal_constant, a, b);
    }

    Register equal(const Value& a, const Value& b) {
        Register all = equal(a[0], b[0]);
        for (std::size_t i = 1; i < std::max(a.size(), b.size()); ++i) {
            const Register first = element(a, i);
            all = logic(Op::conjunction, all, equal(first, element(b, i)));
        }
        return all;
    }

    Register at_most(Register a, Register b) {
        const Register same = equal(a, b);
        return logic(Op::disjunction, same, logic(Op::less, a, b));
    }

    Register count(Register wanted, const RuleNode& node) {
        const std::size_t plane = port_named(node.name, node.place) * planes_.width;
        Value counted;
        for (const Position& offset : neighbours_)
            counted.push_back(load_plane(plane, layout_.distance(offset)));
        const auto [entry, is_new] = lists_.try_emplace(counted, program_.lists.size());
        if (is_new) program_.lists.insert(program_.lists.end(), counted.begin(), counted.end());
        const bool is_plain = !std::isnan(value_of(wanted).value_or(undefined));
        return shared({.op = is_plain ? Op::count_constant : Op::count,
                       .a = wanted,
                       .b = entry->second,
                       .c = entry->second + static_cast<std::uint32_t>(counted.size())});
    }

    Register call(const RuleNode& node, std::span<const Value> operands) {
        const Function& function = *node.function;
        const Register a = operands.empty() ? constant(0) : operands[0][0];
        const Register b = operands.size() < 2 ? constant(0) : operands[1][0];
        switch (function.op) {
            case Op::truth: return RuleCode::truth;
            case Op::element: return element(operands[0], static_cast<std::size_t>(node.number));
            case Op::equal: return equal(operands[0], operands[1]);
            case Op::not_equal: return logic(Op::negation, equal(operands[0], operands[1]));
            case Op::greater: return logic(Op::less, b, a);
            case Op::at_most: return at_most(a, b);
            case Op::at_least: return at_most(b, a);
            case Op::implication: return logic(Op::disjunction, logic(Op::negation, a), b);
            case Op::count_true: return count(constant(1), node);
            case Op::count_false: return count(constant(0), node);
            case Op::count_undefined: return count(constant(undefined), node);
            case Op::count: return count(a, node);
            case Op::draw:
                return append(
                    {.op = Op::draw, .a = a, .b = b, .c = draws_++, .function = &function});
            case Op::port_value:
                if (!is_for_input_)
                    fail_at(node.place, "portValue is only for the rules of a portInTransition");
                return append({.op = Op::port_value, .c = text(node.name, node.place)});
            case Op::send:
                append({.op = Op::send, .a = a, .c = text(node.name, node.place)});
                return constant(0);
            default:
                return function.compute ? arithmetic(function, a, b) : logic(function.op, a, b);
        }
    }

    bool is_for_input_;
    const Description& description_;
    const Layout& layout_;
    const Planes& planes_;
    std::set<Position> neighbours_;
    std::vector<std::string> ports_{""};
    std::vector<std::string> variables_;

    RuleCode program_;
    std::map<Instruction, Register> known_;
    std::map<std::uint64_t, Register> constants_;
    std::map<Value, std::uint32_t> lists_;
    std::map<std::size_t, Value> assigned_;  // by the rule so far
    std::uint32_t draws_ = 0;
};

}  // namespace

std::size_t stored_width(const RuleSet& rules) {
    std::size_t width = 1;
    for (const Rule& rule : rules.rules) {
        for (const Assignment& result : rule.results)
            width = std::max(width, width_of(result.value));
        for (const Assignment& other : rule.assignments)
            width = std::max(width, width_of(other.value));
    }
    return width;
}

RuleCode compile(const RuleSet& rules, bool is_for_input, const Description& description,
                 const Layout& layout, const Planes& planes) {
    return Compiler(is_for_input, description, layout, planes).compile(rules);
}

}  // namespace cell::detail
