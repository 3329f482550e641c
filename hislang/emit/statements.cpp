#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <utility>

#include "hislang/emit/bulk.hpp"
#include "hislang/emit/emitter.hpp"
#include "lib/text/text.hpp"

namespace hislang {
namespace {

using Kind = Statement::Kind;

constexpr Type boolean{Base::boolean};

// An expression's own outer brackets serve as those of an `if`.
std::string bracketed(const std::string& text) {
    int depth = 0;
    bool is_enclosed = text.find('"') == std::string::npos;
    for (std::size_t i = 0; i + 1 < text.size(); ++i) {
        depth += text[i] == '(' ? 1 : text[i] == ')' ? -1 : 0;
        is_enclosed = is_enclosed && depth > 0;
    }
    return is_enclosed && text.starts_with('(') ? text : "(" + text + ")";
}

}  // namespace

void Emitter::block(const Statements& statements) {
    for (const Statement& each : statements) {
        // No jump to a step may pass what these declare.
        const bool needs_scope = stepwise_ && !stepwise_->steps.resumed.empty() &&
                                 (each.kind == Kind::case_ || each.kind == Kind::create);
        if (stepwise_) foresee(each, &each == &statements.back() ? nullptr : &each + 1);
        if (needs_scope) open("");
        statement(each);
        if (needs_scope) close();
    }
}

void Emitter::statement(const Statement& statement) {
    const Statement* const outer = std::exchange(statement_, &statement);
    statement_by_kind(statement);
    statement_ = outer;
}

void Emitter::statement_by_kind(const Statement& statement) {
    const std::vector<Expr>& exprs = statement.exprs;
    const bool is_harmless = statement.kind == Kind::assignment && exprs[0].type.rank == 0 &&
                             std::ranges::none_of(exprs, can_fault);
    const bool marks_itself = statement.kind == Kind::if_ || statement.kind == Kind::loop ||
                              statement.kind == Kind::while_ ||
                              (statement.kind == Kind::concurrent && !statement.is_fan_out());
    if (!is_harmless && !marks_itself) mark(statement.place);
    if (const Expr* wait = stepwise_ ? wait_of(statement) : nullptr) {
        step(statement, *wait);
        if (wait->type.is(Base::nothing)) return;
    }
    switch (statement.kind) {
        case Kind::assignment: assignment(exprs[0], exprs[1]); break;
        case Kind::call: line(expression(exprs[0]) + ";"); break;
        case Kind::if_: if_statement(statement); break;
        case Kind::case_: case_statement(statement); break;
        case Kind::branch: branch(statement); break;
        case Kind::concurrent: concurrent(statement); break;
        case Kind::wait: wait(statement); break;
        case Kind::create: create(statement); break;
        case Kind::evaluate: evaluate(statement.evaluation[0], statement.place); break;
        case Kind::update:
            line(fmt::format("{}.update({});", names_.of(streams_.at(statement.stream.text)),
                             as(exprs[0], real_type)));
            break;
        case Kind::result: result(exprs[0]); break;
        case Kind::loop:
        case Kind::while_:
        case Kind::average:
        case Kind::for_range:
        case Kind::for_list: loop(statement); break;
    }
}

void Emitter::result(const Expr& value) {
    const std::string text = fitted(as(value, routine_->result.type), routine_->result);
    if (stepwise_) {
        line(fmt::format("return hs::end_with<{}>({});", cpp_type(routine_->result.type), text));
    } else {
        line(fmt::format("return {};", text));
    }
}

// The target's indices are evaluated before the value. The element itself is found afterwards,
// since other processes may change the array while the value waits for a service.
void Emitter::assignment(const Expr& target, const Expr& value) {
    const bool is_call_free = !has_effects(target) && !has_effects(value);
    Temporaries temporaries{!is_call_free && target.kind != Expr::Kind::name};
    const std::string place = path(target, temporaries);
    head_ = changes_.head_of_append(target, value);
    std::string source = as(value, target.type);
    if (temporaries.are_needed && !value.is_literal()) {
        const std::string name = names_.fresh("Value");
        temporaries.declarations.push_back(
            fmt::format("{} {} = {};", head_ ? "hs::Tail" : cpp_type(target.type), name, source));
        source = target.type.is_compound() && !head_ ? "std::move(" + name + ")" : name;
    }
    const std::string text = std::exchange(head_, nullptr)
                                 ? fmt::format("hs::append({}, {});", place, source)
                                 : store(target, place, source);
    if (temporaries.declarations.empty()) {
        line(text);
        return;
    }
    open("");
    for (const std::string& declaration : temporaries.declarations) line(declaration);
    line(text);
    close();
}

std::string Emitter::store(const Expr& target, const std::string& place, std::string value) {
    if (const Variable* root = variable_at_root(target); changes_.lies_apart(*root))
        return fmt::format("{0}Journal.note({0}, {1}) = {2};", names_.of(root), place, value);
    const Expr* owner = &target;
    while (owner->kind == Expr::Kind::index) owner = owner->operands.data();
    const TypeExpr& declared = owner->variable->declared;
    const std::size_t from =
        declared.dimensions.size() - static_cast<std::size_t>(target.type.rank);
    std::size_t fixed = 0;
    while (from + fixed < declared.dimensions.size() && declared.dimensions[from + fixed]) ++fixed;
    // Bounds inside a dimension without any are not in the target yet, and are evaluated anew.
    const auto inner = declared.dimensions.begin() + static_cast<std::ptrdiff_t>(from + fixed);
    if (std::any_of(inner, declared.dimensions.end(),
                    [](const auto& range) { return range.has_value(); })) {
        return fmt::format("{} = {};", place, fitted(std::move(value), declared, from));
    }
    if (fixed == 0) return fmt::format("{} = {};", place, value);
    return fmt::format("hs::assign<{}>({}, {});", fixed, place, value);
}

void Emitter::if_statement(const Statement& statement) {
    for (const Arm& arm : statement.arms) {
        const std::string test =
            arm.exprs.empty() ? "" : "if " + bracketed(marked(arm.exprs[0], boolean)) + " ";
        if (&arm == statement.arms.data()) {
            open(test);
        } else {
            between("} else " + test + "{");
        }
        block(arm.body);
    }
    close();
}

void Emitter::case_statement(const Statement& statement) {
    const Expr& selector = statement.exprs[0];
    const std::string name = names_.fresh("Case");
    const auto changes_selector = [&](const Arm& arm) {
        return std::ranges::any_of(arm.exprs, [&](const Expr& label) {
            return changes_.may_change(label, *variable_at_root(selector));
        });
    };
    const bool can_lend =
        is_reference(selector) && std::ranges::none_of(statement.arms, changes_selector);
    if (is_resumed(statement)) {
        line(fmt::format("[[maybe_unused]] {} {};", cpp_type(selector.type), name));
        line(fmt::format("{} = {};", name, expression(selector)));
    } else {
        line(fmt::format("[[maybe_unused]] const {}{} {} = {};", cpp_type(selector.type),
                         can_lend ? "&" : "", name, expression(selector)));
    }
    for (const Arm& arm : statement.arms) {
        std::vector<std::string> tests;
        for (const Expr& label : arm.exprs) {
            const bool widens = selector.type != label.type && label.type.base == Base::real;
            const Type type = widens ? label.type : selector.type;
            tests.push_back(fmt::format("{} == {}",
                                        widens ? fmt::format("{}({})", cpp_type(type), name) : name,
                                        marked(label, type)));
        }
        const std::string test =
            tests.empty() ? "" : fmt::format("if ({}) ", fmt::join(tests, " || "));
        if (&arm == statement.arms.data()) {
            open(test);
        } else {
            between("} else " + test + "{");
        }
        block(arm.body);
    }
    if (!statement.arms.empty()) close();
}

void Emitter::branch(const Statement& statement) {
    std::vector<std::string> probabilities;
    for (const Arm& arm : statement.arms) {
        if (!arm.exprs.empty()) probabilities.push_back(as(arm.exprs[0], real_type));
    }
    const std::string stream = probabilities.empty()
                                   ? "hs::random()"
                                   : random_stream(statement.arms[0].exprs[0], "branch");
    open(fmt::format("switch (hs::branch({}, {{{}}})) ", stream, fmt::join(probabilities, ", ")));
    int number = 0;
    for (const Arm& arm : statement.arms) {
        open(arm.exprs.empty() ? "default: " : fmt::format("case {}: ", ++number));
        block(arm.body);
        line("break;");
        close();
    }
    close();
}

// Returns the C++ that gives the counter its first value, and sets its name.
std::string Emitter::counter_of(const Statement& loop, const std::string& type,
                                const std::string& value, std::string& name) {
    name = names_.fresh("Count");
    if (!is_resumed(loop)) return fmt::format("{} {} = {}", type, name, value);
    name = keep(type, name);
    return fmt::format("{} = {}", name, value);
}

void Emitter::loop(const Statement& statement) {
    const std::vector<Expr>& exprs = statement.exprs;
    std::string counter;
    if (statement.kind == Kind::average) {
        const std::string count = fmt::format(
            "{}.geometric({})", random_stream(exprs[0], "average"), as(exprs[0], real_type));
        const std::string first = counter_of(statement, "hs::Integer", count, counter);
        open(fmt::format("for ({0}; {1} > 0; --{1}) ", first, counter));
    } else if (statement.kind == Kind::for_range) {
        const Type& type = exprs[0].type;
        const std::vector<std::string> values{as(exprs[1], type), as(exprs[2], type),
                                              as(exprs[3], type)};
        const std::string first =
            counter_of(statement, fmt::format("hs::Steps<{}>", cpp_type(type)),
                       fmt::format("{{{}}}", fmt::join(values, ", ")), counter);
        open(fmt::format("for ({}; {}.next({});) ", first, counter, bare(exprs[0])));
    } else if (statement.kind == Kind::for_list) {
        const std::string first = counter_of(statement, "int", "1", counter);
        open(fmt::format("for ({0}; {1} <= {2}; ++{1}) ", first, counter, exprs.size() - 1));
    } else {
        open("for (;;) ");
    }
    line(fmt::format("hs::pass({});", place_arguments(statement.place)));
    if (statement.kind == Kind::while_) line(fmt::format("if (!{}) break;", expression(exprs[0])));
    for (std::size_t i = 1; statement.kind == Kind::for_list && i < exprs.size(); ++i) {
        line(fmt::format("if ({} == {}) {}", counter, i,
                         store(exprs[0], bare(exprs[0]), as(exprs[i], exprs[0].type))));
    }
    block(statement.arms[0].body);
    if (statement.until)
        line(fmt::format("if {} break;", bracketed(marked(*statement.until, boolean))));
    close();
}

void Emitter::create(const Statement& statement) {
    using When = Statement::When;
    if (statement.when == When::now) return create_processes(statement);
    const auto creation = [&] { return action(statement, [&] { create_processes(statement); }); };
    if (statement.when == When::rate) {
        const std::string rates = names_.fresh("Rates");
        line(fmt::format("const hs::Array<hs::Real> {} = {};", rates,
                         as(statement.exprs[2], {Base::real, nullptr, 1})));
        const std::string period = names_.fresh("Time");
        line(fmt::format("const hs::Real {} = {};", period, as(statement.exprs[3], real_type)));
        return line(fmt::format("hit::at_rates({}, {}, {}, {});", rates, period, creation(),
                                site_of(statement.exprs[1], "rate")));
    }
    const std::string time = as(statement.exprs[2], real_type);
    if (statement.when == When::every) {
        const bool never_waits = !needs_stack(statement.exprs[0]) &&
                                 !needs_stack(statement.exprs[2]) &&
                                 !arguments_need_stack(statement.exprs[1]);
        const std::string interval = action(statement, [&] { line("return " + time + ";"); });
        line(fmt::format("{}({}, {});", never_waits ? "tick" : "every", interval, creation()));
        return;
    }
    // Named first: C++ might copy the locals before a service in the time has returned.
    const std::string name = names_.fresh("Time");
    line(fmt::format("const hs::Real {} = {};", name, time));
    line(fmt::format("{}({}, {});", statement.when == When::at ? "at" : "after", name, creation()));
}

// What `write` writes, as a function to be called later. It takes a copy of the creator's locals.
std::string Emitter::action(const Statement& statement, hitwarp::FunctionRef<void()> write) {
    const auto needs_no_local = [&](const Expr& expr) {
        return does_without(expr, timetable_->locals);
    };
    const bool is_case = timetable_ && std::ranges::all_of(statement.exprs, needs_no_local);
    std::string before = std::exchange(text_, {});
    const int indent = std::exchange(indent_, is_case ? 3 : indent_);
    open(is_case ? fmt::format("case {}: ", ++timetable_->count) : "");
    mark(statement.place);
    write();
    if (is_case) line("return 0;");
    close();
    indent_ = indent;
    const std::string written = std::exchange(text_, std::move(before));
    if (!is_case) return fmt::format("[=, this] {}", hitwarp::trim(written));
    timetable_->cases += written;
    return fmt::format("hs::Case{{Timetable, {}}}", timetable_->count);
}

void Emitter::insert_timetable() {
    if (timetable_->count > 0) {
        text_.insert(
            timetable_->at,
            fmt::format(
                "    const auto Timetable = [this](int Case) HITWARP_UNOPTIMIZED -> hs::Real {{\n"
                "        switch (Case) {{\n{}        }}\n        return 0;\n    }};\n",
                timetable_->cases));
    }
    timetable_.reset();
}

void Emitter::create_processes(const Statement& statement) {
    const Expr& count = statement.exprs[0];
    const Expr& call = statement.exprs[1];
    const bool is_one = count.kind == Expr::Kind::integer && count.integer == 1;
    if (!is_one) {
        open(fmt::format("for (auto {0} = hs::process_count({1}); {0} > 0; --{0}) ",
                         names_.fresh("Left"), expression(count)));
        line(fmt::format("hs::pass({});", place_arguments(statement.place)));
    }
    Temporaries temporaries = temporaries_for(call);
    std::vector<std::string> values = actuals(call, temporaries);
    values.insert(values.begin(), names_.of(call.signature));
    for (const std::string& declaration : temporaries.declarations) line(declaration);
    line(fmt::format("create({});", fmt::join(values, ", ")));
    if (!is_one) close();
}

}  // namespace hislang
