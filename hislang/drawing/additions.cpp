// Edits that add declarations, calls, arrivals and bindings.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "hislang/authoring/descriptions.hpp"
#include "hislang/authoring/renaming.hpp"
#include "hislang/drawing/editor.hpp"
#include "hislang/drawing/removal.hpp"
#include "hislang/syntax/parser.hpp"
#include "lib/text/text.hpp"

namespace hislang::drawing {
namespace {

constexpr const char* level = "  ";

Lines component_lines(const std::string& name) {
    return {"TYPE " + name + " COMPONENT;",
            "  PROVIDE SERVICE serve; END PROVIDE;",
            "",
            "  TYPE serve SERVICE;",
            "  BEGIN",
            "  END TYPE serve;",
            "END TYPE " + name + ";"};
}

Lines after_blank(Lines lines) {
    lines.insert(lines.begin(), "");
    return lines;
}

// Of the first declaration in the model's own file that is no constant.
std::optional<std::size_t> first_declaration(const Analysis& analysis) {
    for (std::size_t i = 0; i + 1 < analysis.tokens().size(); ++i) {
        const Token& token = analysis.token(i);
        if (token.place.file == 0 &&
            (token.is("type") || token.is("procedure") || token.is("experiment")))
            return i;
    }
    return std::nullopt;
}

// So that it can stand beside an operator.
std::string as_operand(const std::string& expression) {
    const bool is_word = std::ranges::all_of(
        expression, [](unsigned char c) { return std::isalnum(c) || c == '_' || c == '.'; });
    return is_word ? expression : "(" + expression + ")";
}

bool is_listed(const std::vector<Name>& names, const Name& name) {
    return std::ranges::count(names, name.text, &Name::text) > 0;
}

}  // namespace

void Editor::add_at_end(const Lines& lines) {
    const std::string& text = analysis_.sources()[0].text;
    const char* gap = text.empty() ? "" : text.ends_with('\n') ? "\n" : "\n\n";
    patch_.replace(Extent{0, text.size(), text.size()},
                   fmt::format("{}{}\n", gap, fmt::join(lines, "\n")));
}

void Editor::add_type() {
    const bool is_model = field("kind") == "model";
    const std::string name = new_name(is_model ? "system" : "tier", names_in_use());
    const std::vector<ComponentType>& types = analysis_.file().types;
    const auto model = std::ranges::find_if(types, &ComponentType::is_model);
    if (is_model) return add_type({"TYPE " + name + " MODEL;", "END TYPE " + name + ";"}, nullptr);
    add_type(component_lines(name), model == types.end() ? nullptr : &*model);
}

// A type stands before the one that is to use it, or else before the experiment.
void Editor::add_type(const Lines& lines, const ComponentType* user) {
    const std::optional<Experiment>& experiment = analysis_.file().experiment;
    if (!user && !experiment) return add_at_end(lines);
    patch_.add_paragraph(user ? user->span.first : experiment->routine.span.first, lines);
}

// Before all that could use it.
void Editor::add_constant() {
    const std::string kind = upper_case(field("dataType"));
    std::string_view base = kind;
    if (base.starts_with("ARRAY OF ")) base.remove_prefix(9);
    if (base != "INTEGER" && base != "REAL" && base != "BOOLEAN" && base != "TEXT")
        throw Declined(
            "a new constant is INTEGER, REAL, BOOLEAN or TEXT, or an ARRAY OF one of them");
    const std::string name = new_name("value", names_in_use());
    const std::string rest = fmt::format(": {} DEFAULT {};", kind, expression("value"));
    const std::optional<std::size_t> limit = first_declaration(analysis_);
    const Variable* last = nullptr;
    for (const Variable& constant : analysis_.file().constants) {
        if (constant.name.place.file == 0 && constant.span.first < limit.value_or(Name::nowhere))
            last = &constant;
    }
    if (last) return add_item(last->span, name, rest);
    const Lines lines{"CONSTANT " + name + " " + rest};
    limit ? patch_.add_paragraph(*limit, lines) : add_at_end(lines);
}

// Below another of its list, and with its colon in the same column if the name fits.
void Editor::add_item(Span above, const std::string& name, const std::string& rest) {
    std::size_t colon = above.first;
    while (!analysis_.token(colon).is(":")) ++colon;
    const Place start = analysis_.token(above.first).place;
    const Place mark = analysis_.token(colon).place;
    const bool is_single = colon == above.first + 1 && mark.line == start.line;
    const std::size_t width = is_single ? mark.column - start.column - 1 : 0;
    patch_.add_lines(above.end, patch_.margin_to(above.first),
                     {fmt::format("{:{}} {}", name, std::max(width, name.size()), rest)});
}

// The semicolon after which a further member can stand.
std::size_t Editor::last_member() const {
    const ComponentType& owner = type();
    if (!owner.begin.span.empty()) return owner.begin.span.first - 1;
    std::size_t end = owner.span.end - 1;
    while (!analysis_.token(end).is("end")) --end;
    return end - 1;
}

std::string Editor::member_margin() const {
    const ComponentType& owner = type();
    const std::size_t first = owner.signature.span.end + 1;
    const bool has_own_line = first <= last_member() && analysis_.token(first).place.line !=
                                                            analysis_.token(first - 1).place.line;
    return has_own_line ? patch_.margin_of(first) : patch_.margin_of(owner.span.first) + level;
}

// Among members that stand close it stands close too, or its removal would leave a blank line.
void Editor::add_member(std::size_t after, const Lines& lines) {
    const bool is_apart = after != type().signature.span.end && patch_.ends_paragraph(after);
    patch_.add_lines(after, member_margin(), is_apart ? after_blank(lines) : lines);
}

// With its brackets, if there is any.
std::string Editor::arguments_for(const Signature& callee, const Type& message,
                                  bool omits_defaults) const {
    std::vector<std::string> arguments;
    if (edit_.lists.contains("arguments")) {
        for (const std::string& given : edit_.lists.at("arguments"))
            arguments.push_back(checked_expression(given));
    }
    bool has_gap = false;
    for (std::size_t i = arguments.size(); i < callee.parameters.size(); ++i) {
        const Variable& parameter = callee.parameters[i];
        if (parameter.initial && (omits_defaults || parameter.initial->is_literal())) {
            has_gap = true;
            continue;
        }
        const std::string value = suggestion_for(parameter, message);
        if (value.empty())
            throw Declined(fmt::format("'{}' needs a record for '{}'; write that in the text",
                                       callee.name.text, parameter.name.text));
        arguments.push_back(has_gap ? fmt::format("LET {} := {}", parameter.name.text, value)
                                    : value);
    }
    return arguments.empty() ? "" : fmt::format(" ({})", fmt::join(arguments, ", "));
}

void Editor::add_part() {
    const ComponentType& owner = type();
    const bool is_enclosed = flag("isEnclosed");
    std::string rest = field("partType");
    authoring::require_name(rest);
    Names taken;
    for (const Part& other : owner.parts) taken.insert(other.name.text);
    const std::string name = new_name(hitwarp::lower_case(rest), taken);
    if (flag("isNewType")) {
        add_type(component_lines(rest), &owner);
    } else if (const ComponentType& kind = type_named(rest); !is_enclosed) {
        rest += kind.standard == StandardType::server ? " (LET schedule := fcfs)"
                                                      : arguments_for(kind.signature, {}, true);
    }
    if (has("count"))
        rest = is_enclosed ? "ARRAY OF " + rest
                           : fmt::format("ARRAY [1..{}] OF {}", expression("count"), rest);
    const auto last =
        std::find_if(owner.parts.rbegin(), owner.parts.rend(),
                     [&](const Part& other) { return other.is_enclosed == is_enclosed; });
    if (last != owner.parts.rend()) return add_item(last->span, name, ": " + rest + ";");
    add_member(last_member(),
               {fmt::format("{} {} : {};", is_enclosed ? "ENCLOSE" : "COMPONENT", name, rest)});
}

void Editor::add_service() {
    const std::string name = new_name(type().is_model ? "job" : "serve", names_in_use());
    if (flag("isProvided", !type().is_model)) provide(name);
    add_service({"TYPE " + name + " SERVICE;", "BEGIN", "END TYPE " + name + ";"});
}

void Editor::add_service(const Lines& lines) {
    const std::vector<Routine>& services = type().services;
    add_member(services.empty() ? last_member() : services.back().span.end, lines);
}

void Editor::provide(const std::string& signature) {
    const ComponentType& owner = type();
    if (owner.provide_clause.empty())
        return patch_.add_lines(owner.signature.span.end, member_margin(),
                                {"PROVIDE SERVICE " + signature + "; END PROVIDE;"});
    if (owner.provides.empty())
        return patch_.insert_after(owner.provide_clause.first, " SERVICE " + signature + ";");
    const Span last = owner.provides.back().span;
    patch_.add_lines(last.end, patch_.margin_to(last.first), {signature + ";"});
}

void Editor::set_provided() {
    const Signature& own = service().signature;
    const std::vector<Signature>& provides = type().provides;
    const auto found = std::ranges::find(provides, own.name.text,
                                         [](const Signature& other) { return other.name.text; });
    if (flag("isProvided") == (found != provides.end())) return;
    if (flag("isProvided")) {
        const Span formals{own.span.first + 2, own.span.end};
        return provide(spelled(own.name) +
                       (formals.empty() ? "" : " " + std::string(analysis_.text(formals))));
    }
    Removal removal(analysis_);
    removal.remove_only(found->name.order);
    removal.write(patch_);
}

// The index in its brackets, if the part is an array.
std::string Editor::element_of_part() const {
    const Part& callee = part();
    if (!callee.is_array) return "";
    if (has("index")) return " [" + expression("index") + "]";
    if (!callee.range) return " [1]";
    // A binding is made once, so chance would not spread the calls.
    const std::string first = authoring::on_one_line(analysis_, callee.range->first.span);
    if (edit_.op == "bind") return " [" + first + "]";
    return fmt::format(" [randint ({}, {})]", first, analysis_.text(callee.range->last.span));
}

void Editor::add_call() {
    add_step(fmt::format("{}{}.{}{};", spelled(part().name), element_of_part(),
                         spelled(provided().name),
                         arguments_for(provided(), part().message_type, false)));
}

void Editor::add_delay() {
    const bool holds = field("kind") == "hold";
    const std::string amount = has("amount") ? expression("amount")
                               : holds       ? "negexp (1 / 1.0)"
                                             : "negexp (1 / 0.1)";
    add_step(fmt::format("{} ({});", holds ? "hold" : "spend", amount));
}

// Where it will be reached: within an endless loop, and before a RESULT.
void Editor::add_step(const std::string& statement) {
    const Statements* block = &service().body;
    Span inside = service().inside;
    while (!block->empty() && block->back().kind == Statement::Kind::loop && !block->back().until) {
        inside = block->back().arms[0].inside;
        block = &block->back().arms[0].body;
    }
    const bool returns = !block->empty() && block->back().kind == Statement::Kind::result;
    add_statement(*block, inside, block->size() - (returns ? 1 : 0), statement);
}

void Editor::add_statement(const Statements& block, Span inside, std::size_t position,
                           const std::string& statement) {
    const std::size_t opener = inside.first - 1;
    const bool has_own_line =
        !block.empty() && block[0].place.line != analysis_.token(opener).place.line;
    const std::string margin =
        has_own_line ? patch_.margin_of(inside.first) : patch_.margin_of(opener) + level;
    patch_.add_lines(position == 0 ? opener : block[position - 1].span.end, margin, {statement});
}

void Editor::add_arrival() {
    const std::string& kind = field("kind");
    const std::string call =
        spelled(service().signature.name) + arguments_for(service().signature, {}, true);
    if (kind == "open")
        return add_creation(
            fmt::format("CREATE 1 PROCESS {} EVERY negexp ({});", call, expression("rate")));
    if (kind == "once")
        return add_creation(fmt::format("CREATE {} PROCESS {};", expression("count"), call));
    const std::string user = new_name("user", names_in_use());
    const std::string think = expression("think");
    Lines lines{"TYPE " + user + " SERVICE;", "BEGIN",       "  LOOP",
                "    " + call + ";",          "  END LOOP;", "END TYPE " + user + ";"};
    if (hitwarp::parse_real(think) != 0.0)
        lines.insert(lines.begin() + 3, "    hold (negexp (1 / " + as_operand(think) + "));");
    add_service(lines);
    add_creation(fmt::format("CREATE {} PROCESS {};", expression("count"), user));
}

// Before anything in the BEGIN part that could take time.
void Editor::add_creation(const std::string& statement) {
    const Routine& begin = type().begin;
    if (begin.span.empty())
        return patch_.add_lines(last_member(), patch_.margin_of(type().span.first),
                                {"BEGIN", level + statement});
    const auto later = std::ranges::find_if(begin.body, [](const Statement& other) {
        return other.kind != Statement::Kind::create && other.kind != Statement::Kind::assignment;
    });
    add_statement(begin.body, begin.inside, static_cast<std::size_t>(later - begin.body.begin()),
                  statement);
}

void Editor::bind() {
    const auto& uses = service().uses;
    const auto use = std::ranges::find(uses, hitwarp::lower_case(field("use")),
                                       [](const Signature& other) { return other.name.text; });
    if (use == uses.end() || use->is_direct)
        throw Declined(fmt::format("there is no used service '{}'", field("use")));
    const std::string user = spelled(service().signature.name);
    const std::string provider =
        fmt::format("{}{}.{}", spelled(part().name), use->is_array ? "" : element_of_part(),
                    spelled(provided().name));
    const std::string binding = fmt::format("{}.{} WITH {};", user, spelled(use->name), provider);
    const Refer* last = nullptr;
    for (const Refer& refer : type().refers) {
        if (refer.span.empty()) continue;
        last = &refer;
        const auto bound = std::ranges::find(refer.bindings, &*use, &Binding::used);
        if (bound == refer.bindings.end()) continue;
        patch_.replace(Span{bound->provider.span.first, bound->span.end}, provider);
        return list_in(refer);
    }
    if (!last || last->bindings.empty()) {
        return add_member(last_member(),
                          {fmt::format("REFER {} TO {} EQUATING", user, spelled(part().name)),
                           level + binding, "END REFER;"});
    }
    list_in(*last);
    const Span above = last->bindings.back().span;
    patch_.add_lines(above.end, patch_.margin_to(above.first), {binding});
}

void Editor::list_in(const Refer& refer) {
    for (const auto& [names, name] :
         {std::pair(&refer.services, &service().signature.name), {&refer.parts, &part().name}}) {
        if (!is_listed(*names, *name))
            patch_.insert_after(names->back().order, ", " + spelled(*name));
    }
}

}  // namespace hislang::drawing
