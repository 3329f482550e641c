#include "oopdes/cell/rules/rules.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "lib/text/text.hpp"

namespace cell {
namespace detail {
namespace {

constexpr char number = 'n';
constexpr char condition = 'c';

// The functions for expressions append to `out_`, and return the type of what they have read.
class Parser {
public:
    explicit Parser(Scanner& scanner) : in_(scanner) {}

    Rule rule() {
        Rule rule;
        if (sees_assignments("~")) {
            rule.results = assignments("~");
        } else {
            const hitwarp::Place place = in_.place();
            rule.results.push_back({"", place, operand("a rule's result")});
        }
        if (sees_assignments("$")) rule.assignments = assignments("$");
        rule.delay = operand("the rule's delay");
        if (!in_.accept("{")) in_.fail_to_find("the rule's condition in braces");
        rule.condition = expression(condition);
        in_.expect("}");
        return rule;
    }

private:
    bool sees_assignments(std::string_view sign) const {
        Scanner ahead = in_;
        if (!ahead.accept("{")) return false;
        return ahead.sees("}") || (ahead.accept(sign) && !ahead.name().empty() && ahead.sees(":="));
    }

    std::vector<Assignment> assignments(std::string_view sign) {
        std::vector<Assignment> all;
        for (in_.expect("{"); !in_.accept("}");) {
            Assignment& assignment = all.emplace_back();
            assignment.place = in_.place();
            in_.expect(sign);
            assignment.name = required_name();
            in_.expect(":=");
            assignment.value = expression(number);
            if (!in_.sees("}")) in_.expect(";");
        }
        return all;
    }

    Expression operand(std::string_view what) {
        if (in_.accept("{")) {
            Expression inner = expression(number);
            in_.expect("}");
            return inner;
        }
        Scanner ahead = in_;
        const bool is_plain = ahead.try_number() || ahead.sees("?") || ahead.sees("[") ||
                              ahead.sees("-inf") || find_constant(ahead.name());
        if (!is_plain)
            in_.fail_to_find(fmt::format("{} (a number, or an expression in braces)", what));
        primary();
        return std::exchange(out_, {});
    }

    Expression expression(char type) {
        typed(type, &Parser::connectives);
        return std::exchange(out_, {});
    }

    void typed(char wanted, char (Parser::*level)()) {
        const Scanner start = in_;
        if (++depth_ > deepest_nesting)
            in_.fail(fmt::format("this is nested more than {} deep", deepest_nesting));
        require(wanted, (this->*level)(), start);
        --depth_;
    }

    static void require(char wanted, char found, const Scanner& start) {
        if (wanted == found) return;
        start.fail(wanted == number ? "a number is needed here, but this is a condition"
                                    : "a condition is needed here, but this is a number");
    }

    RuleNode& add(RuleNode::Kind kind, hitwarp::Place place) {
        return out_.emplace_back(RuleNode{kind, place});
    }

    char add_call(const Function& function, hitwarp::Place place) {
        add(RuleNode::Kind::call, place).function = &function;
        return function.result;
    }

    const Function* accept_operator(std::initializer_list<std::string_view> names) {
        for (const std::string_view name : names) {
            const bool is_here = name[0] < 'a' ? in_.sees(name) : Scanner(in_).name() == name;
            if (is_here && in_.accept(name)) return find_function(name);
        }
        return nullptr;
    }

    char chain(std::initializer_list<std::string_view> operators, char (Parser::*level)()) {
        const Scanner start = in_;
        const hitwarp::Place place = in_.place();
        char type = (this->*level)();
        while (const Function* function = accept_operator(operators)) {
            require(function->arguments[0], type, start);
            typed(function->arguments[1], level);
            type = add_call(*function, place);
        }
        return type;
    }

    char connectives() { return chain({"and", "or", "xor", "imp", "eqv"}, &Parser::negation); }
    char comparison() { return chain({"!=", "<=", ">=", "=", "<", ">"}, &Parser::sum); }
    char sum() { return chain({"+", "-"}, &Parser::product); }
    char product() { return chain({"*", "/"}, &Parser::element); }

    char negation() {
        const hitwarp::Place place = in_.place();
        const Function* function = accept_operator({"not"});
        if (!function) return comparison();
        typed(condition, &Parser::negation);
        return add_call(*function, place);
    }

    char element() {
        const Scanner start = in_;
        const char type = primary();
        while (!in_.sees("!=") && in_.accept("!")) {
            require(number, type, start);
            if (in_.sees("-")) in_.fail("the elements of a tuple are counted from 0");
            add_call(*find_function("!"), in_.place());
            out_.back().number = static_cast<double>(in_.integer());
        }
        return type;
    }

    char primary() {
        const hitwarp::Place place = in_.place();
        if (const std::optional<double> literal = in_.accept("?") ? undefined : in_.try_number()) {
            add(RuleNode::Kind::number, place).number = single(*literal);
        } else if (in_.accept("$")) {
            add(RuleNode::Kind::variable, place).name = required_name();
        } else if (in_.accept("-")) {
            add(RuleNode::Kind::number, place);
            typed(number, &Parser::primary);
            add_call(*find_function("-"), place);
        } else if (in_.accept("[")) {
            tuple(place);
        } else if (sees_reference()) {
            RuleNode& node = add(RuleNode::Kind::reference, place);
            node.offset = in_.position();
            if (in_.accept("~")) node.name = required_name();
        } else {
            return in_.accept("(") ? parenthesized() : named();
        }
        return number;
    }

    bool sees_reference() const {
        Scanner ahead = in_;
        return ahead.accept("(") && ahead.try_number() && ahead.sees(",");
    }

    char parenthesized() {
        if (++depth_ > deepest_nesting)
            in_.fail(fmt::format("this is nested more than {} deep", deepest_nesting));
        const char type = connectives();
        --depth_;
        in_.expect(")");
        return type;
    }

    void tuple(hitwarp::Place place) {
        std::size_t length = 0;
        do {
            if (++length > longest_tuple)
                in_.fail(fmt::format("a tuple has at most {} elements", longest_tuple));
            typed(number, &Parser::connectives);
        } while (in_.accept(","));
        in_.expect("]");
        add(RuleNode::Kind::tuple, place).number = static_cast<double>(length);
    }

    std::string required_name() {
        const std::string_view name = in_.name();
        if (name.empty()) in_.fail_to_find("a name");
        return std::string(name);
    }

    char named() {
        const Scanner start = in_;
        const hitwarp::Place place = in_.place();
        const std::string_view name = in_.name();
        if (const std::optional<double> constant = find_constant(name)) {
            add(RuleNode::Kind::number, place).number = *constant;
            return number;
        }
        const Function* function = find_function(name);
        if (name.empty() || (function && function->arguments.starts_with(condition) &&
                             function->result == condition)) {
            start.fail_to_find("a value");
        }
        if (!function) {
            start.fail(fmt::format("there is no function or constant '{}'{}", name.substr(0, 60),
                                   hitwarp::suggestion(name, known_names())));
        }
        const std::string port = arguments(*function);
        add_call(*function, place);
        out_.back().name = port;
        return function->result;
    }

    // Returns the port that is named among them, if any.
    std::string arguments(const Function& function) {
        const bool names_port = function.op == Op::port_value || function.op == Op::send;
        if (function.arguments.empty() && !names_port) return "";
        in_.expect("(");
        std::string port(names_port ? in_.word(",)") : "");
        if (names_port && port.empty()) in_.fail_to_find("the name of a port");
        bool needs_comma = names_port;
        for (const char type : function.arguments) {
            if (std::exchange(needs_comma, true)) in_.expect(",");
            typed(type, &Parser::connectives);
        }
        if (function.op == Op::count && in_.accept(",")) {
            in_.expect("~");
            port = required_name();
        }
        in_.expect(")");
        return port;
    }

    Scanner& in_;
    Expression out_;
    int depth_ = 0;
};

}  // namespace

Rule parse_rule(Scanner& scanner) {
    return Parser(scanner).rule();
}

}  // namespace detail

Rules::Rules(const std::string& text) {
    detail::Text folded;
    folded.append(text);
    auto set = std::make_shared<detail::RuleSet>();
    for (detail::Scanner scanner(folded); !scanner.at_end();)
        set->rules.push_back(detail::parse_rule(scanner));
    set_ = std::move(set);
}

}  // namespace cell
