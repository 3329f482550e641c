// What a translation says of its holds, so that conservative protocols can run ahead; see
// hit/component/notice.hpp. Only stepwise services are looked into: their waits are all statements.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "hislang/check/predefined.hpp"
#include "hislang/emit/emitter.hpp"

namespace hislang {
namespace {

constexpr const char* no_notice = "0.0";

bool is_hold(const Expr* wait) {
    return wait && wait->predefined && wait->predefined->kind == Predefined::Kind::hold;
}

bool has_wait(const Statement& statement) {
    return wait_of(statement) || std::ranges::any_of(statement.arms, [](const Arm& arm) {
               return std::ranges::any_of(arm.body, has_wait);
           });
}

// The latest wait, over all ways to some place in a service.
struct LastWait {
    bool may_be_none = false;
    bool may_be_other = false;
    std::set<const Expr*> holds;  // their delays

    void add(const LastWait& other) {
        constexpr std::size_t most_holds = 16;
        may_be_none = may_be_none || other.may_be_none;
        holds.insert(other.holds.begin(), other.holds.end());
        may_be_other = may_be_other || other.may_be_other || holds.size() > most_holds;
        if (may_be_other) holds.clear();
    }
};

const LastWait other_wait{false, true, {}};

class LastWaits {
public:
    explicit LastWaits(const Routine& service) {
        before_return.add(after(service.body, {true, false, {}}));
    }

    std::map<const Signature*, LastWait> before_call;
    LastWait before_return;

private:
    LastWait after(const Statements& block, LastWait last) {
        for (const Statement& statement : block) last = after(statement, std::move(last));
        return last;
    }

    LastWait after(const Statement& statement, LastWait last) {
        using Kind = Statement::Kind;
        if (const Expr* wait = wait_of(statement)) {
            before_call[wait->signature].add(last);
            last = is_hold(wait) ? LastWait{false, false, {wait->operands.data()}} : other_wait;
        }
        if (statement.kind == Kind::result) before_return.add(std::exchange(last, {}));
        if (statement.arms.empty()) return last;
        const Kind kind = statement.kind;
        const bool is_choice = kind == Kind::if_ || kind == Kind::case_ || kind == Kind::branch;
        if (!is_choice && has_wait(statement)) last.add(other_wait);
        LastWait outcome = is_choice && statement.arms.back().exprs.empty() ? LastWait() : last;
        for (const Arm& arm : statement.arms) outcome.add(after(arm.body, last));
        return outcome;
    }
};

bool is_never_negative(const Predefined& function) {
    using enum Distribution;
    return std::ranges::any_of(std::array{negexp, erlang, cox, lognormal, gamma, weibull, pareto},
                               [&](Distribution law) { return function.is(law); });
}

}  // namespace

// Whether it has one value throughout the run, or if locals count, throughout a wait.
bool Emitter::is_steady(const Expr& expr, bool with_locals) const {
    if (expr.kind == Expr::Kind::name) {
        const auto is_it = [&](const Variable& constant) { return &constant == expr.variable; };
        return expr.variable && !changes_.may_change_while_waiting(*expr.variable) &&
               (with_locals || changes_.is_member(*expr.variable) ||
                std::ranges::any_of(file_.constants, is_it));
    }
    if (expr.kind == Expr::Kind::call) {
        using Kind = Predefined::Kind;
        const Kind kind = expr.predefined ? expr.predefined->kind : Kind::random;
        if (kind != Kind::pure && kind != Kind::number && kind != Kind::bound) return false;
    }
    return std::ranges::all_of(
        expr.operands, [&](const Expr& operand) { return is_steady(operand, with_locals); });
}

// C++ for a value that it never falls below; empty if none is known.
std::string Emitter::least_of(const Expr& expr) {
    if (is_steady(expr, false)) return as(expr, real_type);
    if (expr.type != real_type) return {};
    if (expr.predefined && is_never_negative(*expr.predefined)) return no_notice;
    if (expr.predefined && expr.predefined->is(Distribution::uniform))
        return least_of(expr.operands[expr.operands[0].slot == 0 ? 0 : 1]);
    const bool is_sum = expr.kind == Expr::Kind::binary && expr.name.text == "+";
    if (!is_sum && !(expr.predefined && expr.predefined->is(Function::max))) return {};
    std::vector<std::string> known;
    for (const Expr& operand : expr.operands) {
        if (std::string least = least_of(operand); !least.empty()) known.push_back(least);
    }
    if (is_sum) return known.size() == 2 ? fmt::format("({} + {})", known[0], known[1]) : "";
    return known.empty() ? "" : fmt::format("hs::max<hs::Real>({{{}}})", fmt::join(known, ", "));
}

std::string Emitter::notice_of(const std::set<const Expr*>& delays) {
    std::set<std::string> leasts;
    for (const Expr* delay : delays) leasts.insert(least_of(*delay));
    if (leasts.contains("") || leasts.contains(no_notice)) return no_notice;
    if (leasts.empty()) return "oopdes::forever";
    return leasts.size() == 1 ? *leasts.begin()
                              : fmt::format("hs::min<hs::Real>({{{}}})", fmt::join(leasts, ", "));
}

// Most models have none, and are spared the time to compile a survey.
void Emitter::look_for_holds() {
    if (file_.has_interruptions) return;
    const auto has_least = [&](const Expr* delay) {
        return !delay->predefined || !is_never_negative(*delay->predefined);
    };
    for (const ComponentType& type : file_.types) {
        for (const Routine& service : type.services) {
            if (!steps_.at(&service)) continue;
            LastWaits waits(service);
            has_holds_ = has_holds_ || std::ranges::any_of(waits.before_return.holds, has_least);
            for (const Signature& use : service.uses)
                has_holds_ =
                    has_holds_ || std::ranges::any_of(waits.before_call[&use].holds, has_least);
        }
    }
}

void Emitter::survey(const ComponentType& type) {
    open(fmt::format("[[gnu::cold]] void {}::survey_holds([[maybe_unused]] hs::Survey& Survey) ",
                     class_name(type.name())));
    for (const Routine& service : type.services) {
        std::optional<LastWaits> waits;
        if (steps_.at(&service)) waits.emplace(service);
        for (const Signature& use : service.uses) {
            const LastWait& last = waits ? waits->before_call[&use] : other_wait;
            const bool is_sudden = last.may_be_none || last.may_be_other;
            line(fmt::format("Survey.calls({}.addresses(), {});", names_.of(&use),
                             is_sudden ? no_notice : notice_of(last.holds)));
        }
        if (!waits || waits->before_return.may_be_other) continue;
        line(fmt::format("Survey.returns_from({}.addresses(), {});", names_.of(&service.signature),
                         notice_of(waits->before_return.holds)));
    }
    close("}\n");
}

// For a statement of a stepwise service. `next` is null at the end of its block.
void Emitter::foresee(const Statement& statement, const Statement* next) {
    const Expr* hold = wait_of(statement);
    if (!has_holds_ || !is_hold(hold)) return;
    const Place place = place_;
    const std::string least = least_of(hold->operands[0]);
    place_ = place;
    if (least.empty() || least == no_notice) return;
    if (stepwise_->steps.last_waits.contains(&statement))
        return line("if (hs::wants_notice()) hs::foresee_return();");
    const Expr* call = next ? wait_of(*next) : nullptr;
    if (!call || call->predefined) return;
    std::string use = names_.of(call->signature);
    if (!call->subscript.empty()) {
        if (!is_steady(call->subscript[0], true)) return;
        use += fmt::format("[{}]", expression(call->subscript[0]));
    }
    line(fmt::format("if (hs::wants_notice()) hs::foresee_call([&] {{ return {}; }});", use));
}

}  // namespace hislang
