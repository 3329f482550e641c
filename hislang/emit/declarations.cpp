// The file as a whole: records, constants, procedures and `main`.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <filesystem>

#include "hislang/check/predefined.hpp"
#include "hislang/emit/bulk.hpp"
#include "hislang/emit/emitter.hpp"
#include "lib/text/text.hpp"

namespace hislang {
namespace {

bool is_loop(const Statement& statement) {
    return statement.kind >= Statement::Kind::loop && statement.kind <= Statement::Kind::for_list;
}

bool has_loop(const Statement& statement) {
    return is_loop(statement) || std::ranges::any_of(statement.arms, [](const Arm& arm) {
               return std::ranges::any_of(arm.body, has_loop);
           });
}

// The most that a block can make, as far as telling one from several goes.
std::size_t count_runs(const Statements& block) {
    std::size_t runs = 0;
    for (const Statement& statement : block) {
        std::size_t most = statement.evaluation.size();
        for (const Arm& arm : statement.arms) most = std::max(most, count_runs(arm.body));
        runs += std::min<std::size_t>(is_loop(statement) ? 2 * most : most, 2);
    }
    return runs;
}

}  // namespace

void Emitter::line(std::string_view text) {
    if (!text.empty()) text_.append(4 * static_cast<std::size_t>(indent_), ' ');
    text_ += text;
    text_ += '\n';
}

void Emitter::open(std::string_view head) {
    line(fmt::format("{}{{", head));
    ++indent_;
}

void Emitter::close(std::string_view tail) {
    --indent_;
    line(tail);
}

void Emitter::between(std::string_view text) {
    close(text);
    ++indent_;
}

// Everything is declared before any function is defined, so the model's order does not matter.
std::string Emitter::translation() {
    line("// Translated from HI-SLANG by Hitwarp. hs::at and its like mark lines of the model.");
    line("#include \"hislang/runtime/runtime.hpp\"\n");
    line("#ifdef HITWARP_NAMESPACE\n#define model HITWARP_NAMESPACE\n#endif\n");
    line("namespace model {\n");
    names_.open_scope();
    for (const Record* each : file_.records_in_order) record(*each);
    constants_struct();
    for (const Routine& procedure : file_.procedures) {
        line(prototype(procedure,
                       names_.claim(&procedure.signature, procedure.signature.name.text)) +
             ";");
    }
    for (const ComponentType& type : file_.types)
        line(fmt::format("struct {};", class_name(type.name())));
    line();
    for (const ComponentType& type : file_.types) name_members(type);
    look_for_holds();
    for (const ComponentType& type : file_.types) component_class(type);
    for (const ComponentType& type : file_.types) component_bodies(type);
    for (const Record* each : file_.records_in_order) record_initializer(*each);
    for (const Routine& procedure : file_.procedures)
        routine(procedure, names_.of(&procedure.signature));
    constants();
    if (file_.experiment) routine(file_.experiment->routine, "Experiment");
    line("}  // namespace model");
    if (file_.experiment) main();
    line("#undef model");
    return std::move(text_);
}

void Emitter::record(const Record& record) {
    const std::string name = class_name(record.name.text);
    std::vector<std::string> members;
    std::vector<std::string> labels;
    open(fmt::format("struct {} ", name));
    for (const Variable& field : record.fields) {
        line(fmt::format("{} {}{{}};", cpp_type(field.declared.type),
                         members.emplace_back(safe_name(field.name.text))));
        labels.push_back(literal_of(field.name.text));
    }
    // In a message, each element of an array must take some room.
    if (members.empty()) line(fmt::format("bool {}{{}};", members.emplace_back("Filler")));
    line();
    line(fmt::format("static constexpr std::array<const char*, {}> Names{{{}}};", labels.size(),
                     fmt::join(labels, ", ")));
    line(fmt::format("static {} Initial();", name));
    line(fmt::format("auto fields() {{ return std::tie({}); }}", fmt::join(members, ", ")));
    line(fmt::format("bool operator==(const {}&) const = default;", name));
    close("};\n");
}

// The work is done outside the class, where the constants are known.
void Emitter::record_initializer(const Record& record) {
    const std::string name = class_name(record.name.text);
    open(fmt::format("{0} New{0}() ", name));
    line("const hs::Frame Frame;");
    line(name + " Record;");
    for (const Variable& field : record.fields) {
        if (!needs_initializer(field)) continue;
        mark(field.name.place);
        line(fmt::format("Record.{} = {};", safe_name(field.name.text), initial_value(field)));
    }
    line("return Record;");
    close();
    line(fmt::format("{0} {0}::Initial() {{ return New{0}(); }}\n", name));
}

bool Emitter::needs_initializer(const Variable& variable) {
    return variable.initial || variable.declared.type.rank > 0 ||
           variable.declared.type.is(Base::record);
}

std::string Emitter::parameter_list(const Signature& signature) {
    std::vector<std::string> parameters;
    parameters.reserve(signature.parameters.size());
    for (const Variable& parameter : signature.parameters) {
        const std::string type = cpp_type(parameter.declared.type);
        parameters.push_back(
            (changes_.is_borrowed(parameter) ? "const " + type + "& " : type + " ") +
            names_.claim(&parameter, parameter.name.text));
    }
    return fmt::format("{}", fmt::join(parameters, ", "));
}

std::string Emitter::prototype(const Routine& routine, const std::string& name) {
    names_.open_scope();
    const std::string parameters = parameter_list(routine.signature);
    names_.close_scope();
    return fmt::format("{} {}({})", cpp_type(routine.signature.result.type), name, parameters);
}

// Unoptimized code has a large frame, which a process would copy at each wait.
const char* Emitter::attribute_of(const Routine& routine, bool runs_once) const {
    if (!is_bulky(routine)) return "";
    const bool may_go_on = in_component_ && std::ranges::any_of(routine.body, has_loop);
    return runs_once && !may_go_on ? "HITWARP_UNOPTIMIZED " : "HITWARP_BULKY ";
}

void Emitter::routine(const Routine& routine, const std::string& name) {
    const Signature& signature = routine.signature;
    routine_ = &signature;
    names_.open_scope();
    const bool is_experiment = file_.experiment && &routine == &file_.experiment->routine;
    const bool is_begin = !is_experiment && !signature.name;
    open(fmt::format("{}{} {}({}) ", attribute_of(routine, is_experiment || is_begin),
                     cpp_type(signature.result.type), name, parameter_list(signature)));
    if (is_begin && is_bulky(routine)) timetable_.emplace(routine, text_.size());
    if (is_experiment) {
        require_method(file_.experiment->method);
    } else if (signature.name && signature.of != Signature::Of::service) {
        line("const hs::Frame Frame;");
    }
    locals(routine);
    if (routine.cleanup.empty()) {
        block(routine.body);
        end_of_routine(routine);
    } else {
        guarded_body(routine);
    }
    if (timetable_) insert_timetable();
    close("}\n");
    names_.close_scope();
}

void Emitter::locals(const Routine& routine) {
    fit_parameters(routine.signature);
    for (const Variable& local : routine.locals) {
        if (needs_initializer(local)) mark(local.name.place);
        const std::string value = needs_initializer(local) ? " = " + initial_value(local) : "{}";
        line(fmt::format("{} {}{};", cpp_type(local.declared.type),
                         names_.claim(&local, local.name.text), value));
    }
}

void Emitter::end_of_routine(const Routine& routine) {
    const Signature& signature = routine.signature;
    const bool has_returned =
        !routine.body.empty() && routine.body.back().kind == Statement::Kind::result;
    if (!signature.result.type.is(Base::nothing) && !has_returned) {
        if (routine.replies)
            line(stepwise_ ? "if (hs::has_replied()) return hs::ended;"
                           : "if (hs::has_replied()) return {};");
        mark(routine.end);
        line(fmt::format("hs::missing_result({});", literal_of(signature.name.text)));
    }
}

// They are no globals, since runs on several threads may each set them differently.
void Emitter::constants_struct() {
    open("struct Constants ");
    for (const Variable& constant : file_.constants) {
        const std::string name = names_.claim(&constant, constant.name.text);
        line(fmt::format("{} {};", cpp_type(constant.declared.type), name));
        names_.rename(&constant, "hs::constants<Constants>->" + name);
    }
    close("};\n");
}

// A file need not exist if the command line names another.
std::string Emitter::default_of(const Variable& constant) {
    if (!constant.initial) return initial_value(constant);
    std::string value = as(*constant.initial, constant.declared.type);
    const Predefined* function = constant.initial->predefined;
    if (!function || !function->is(Function::column)) return value;
    return fmt::format("hs::session().setting({}) ? hs::Array<hs::Real>() : {}",
                       literal_of(constant.name.text), value);
}

void Emitter::constants() {
    open(fmt::format("{}void DefineConstants() ",
                     is_bulky(file_.constants) ? "HITWARP_UNOPTIMIZED " : ""));
    line("hs::make_constants<Constants>();");
    for (const Variable& constant : file_.constants) {
        const TypeExpr& declared = constant.declared;
        mark(constant.name.place);
        const std::string value = default_of(constant);
        const std::string chosen = fmt::format("hs::constant<{}>({}, {})", cpp_type(declared.type),
                                               literal_of(constant.name.text), value);
        line(fmt::format("{} = {};", names_.of(&constant), fitted(chosen, declared)));
    }
    close("}\n");
}

// The folder is left out of the files' names, so that a model's place does not change its C++.
void Emitter::main() {
    const std::string folder = std::filesystem::path(model_.sources[0].name).parent_path() / "";
    line();
    line("#ifndef HITWARP_NO_MAIN");
    open("int main(int argc, char** argv) ");
    line("hs::Program program{{}, {}, model::DefineConstants, model::Experiment};");
    if (model_.file.experiment && count_runs(model_.file.experiment->routine.body) > 1)
        line("program.series = oopdes::Series::independent;");
    for (const std::string& name : model_parameters_)
        line(fmt::format("program.parameters.push_back({});", literal_of(name)));
    for (const auto& [name, text] : model_.sources) {
        line(fmt::format("program.sources.push_back({{{},",
                         literal_of(name.starts_with(folder) ? name.substr(folder.size()) : name)));
        for (const std::string_view source_line : hitwarp::split(text, "\n"))
            line("    " + literal_of(std::string(source_line) + "\n"));
        line("});");
    }
    line("return hs::run(argc, argv, std::move(program));");
    close();
    line("#endif");
}

}  // namespace hislang
