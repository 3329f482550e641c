#include "hislang/runtime/runtime.hpp"

#include <fmt/format.h>

#include <filesystem>

#include "lib/memory/fixed.hpp"
#include "lib/os/child.hpp"
#include "lib/text/table.hpp"
#include "lib/text/text.hpp"
#include "oopdes/kernel/lsm.hpp"
#include "oopdes/program.hpp"

namespace hs {
namespace {

struct Experiment {
    oopdes::Session& session;
    hitwarp::Random stream;
};

// Only the thread that runs the experiment uses it.
constinit thread_local Experiment* current_experiment = nullptr;

Experiment& experiment() {
    if (!current_experiment)
        hitwarp::usage_error("call hs::define_constants before using a translation");
    return *current_experiment;
}

std::vector<Real> read_column(const std::string& path, std::string_view name) {
    return hitwarp::column_of(experiment().session.read_file(path), path, name);
}

// Not every process knows the model's folder.
std::vector<Real> read_column_by_model(const std::string& path, std::string_view name) {
    const hitwarp::fixed::OffGround off_ground;
    const std::filesystem::path folder =
        hitwarp::environment_variable(oopdes::detail::source_folder_variable);
    return read_column(folder / path, name);
}

void check_length(std::size_t length) {
    constexpr std::size_t longest = 100'000'000;
    if (length > longest) hitwarp::fault("a text would be longer than {} bytes", longest);
}

}  // namespace

std::size_t Bounds::size(std::size_t cells) const {
    if (last < first) return 0;
    const std::size_t extent = static_cast<std::size_t>(last) - static_cast<std::size_t>(first);
    if (extent >= largest_array / cells) {
        hitwarp::fault(
            fmt::format("an array with the bounds {}..{} would have more than {} elements", first,
                        last, largest_array));
    }
    return extent + 1;
}

void reject_length(std::size_t given, Bounds wanted) {
    hitwarp::fault(fmt::format("an array of {} elements does not fit the bounds {}..{}", given,
                               wanted.first, wanted.last));
}

void Frame::check_depth() {
    constexpr std::size_t needed = std::size_t{1} << 20;
    if (depth < deepest_procedures && oopdes::stack_room() >= needed) return;
    hitwarp::fault("runaway recursion: procedure calls are nested {} deep", depth);
}

Text text(const char* literal) {
    return literal;
}

Array<Text> texts(std::initializer_list<const char*> literals) {
    Array<Text> array;
    for (const char* literal : literals) array.push_back(literal);
    return array;
}

void missing_result(const char* name) {
    hitwarp::fault(fmt::format("'{}' has come to its end without a RESULT", name));
}

oopdes::Session& session() {
    return experiment().session;
}

hitwarp::Arena* heap_apart() {
    const hit::Component& owner = *hit::detail::current_component;
    return hitwarp::fixed::is_on() ? owner.world().annex(owner.id()) : nullptr;
}

Real now() {
    return hit::detail::current_component ? hit::detail::current_component->now() : 0;
}

hitwarp::Random& random(std::uint64_t site) {
    return hit::detail::current_component ? hit::detail::current_component->random(site)
                                          : experiment().stream;
}

Integer discrete(hitwarp::Random& random, const Array<Real>& weights) {
    const std::vector<Real>& values = weights;
    return weights.first_index() + static_cast<Integer>(random.discrete(values));
}

Real empirical(hitwarp::Random& random, const Array<Real>& samples) {
    if (samples.size() == 0) hitwarp::fault("empirical: there are no samples");
    return samples[random.randint(samples.first_index(), samples.last_index())];
}

Array<Real> column(const Text& path, const Text& name) {
    Array<Real> values;
    try {
        for (const Real value : read_column_by_model(path, name)) values.push_back(value);
    } catch (const hitwarp::Error& error) {
        if (error.status() != hitwarp::Status::usage) throw;
        throw hitwarp::Error(hitwarp::Status::usage, error.what(), hitwarp::current_place);
    }
    return values;
}

Integer process_count(Integer count) {
    if (count < 0) hitwarp::fault(fmt::format("the number of processes, {}, is negative", count));
    return count;
}

Text join(const Text& left, const Text& right) {
    check_length(left.size() + right.size());
    return left + right;
}

Text join(Text&& left, const Text& right) {
    check_length(left.size() + right.size());
    return std::move(left) + right;
}

Tail join(Tail left, const Text& right) {
    check_length(left.head_size + left.text.size() + right.size());
    left.text += right;
    return left;
}

Line::Line() = default;
Line::~Line() = default;

Line& Line::operator<<(const char* literal) {
    text_ += literal;
    return *this;
}

void write_line(const char* literal) {
    (Line() << literal).write();
}

void Line::append(const oopdes::Value& value) {
    using Type = oopdes::Value::Type;
    switch (value.type) {
        case Type::integer: text_ += std::to_string(value.integer); return;
        case Type::real: text_ += hitwarp::real_text(value.real); return;
        case Type::boolean: text_ += value.integer != 0 ? "TRUE" : "FALSE"; return;
        case Type::text: text_ += value.text; return;
        case Type::list:
        case Type::record: break;
    }
    text_ += value.type == Type::list ? '[' : '(';
    for (std::size_t i = 0; i < value.items.size(); ++i) {
        if (i > 0) text_ += ", ";
        append(value.items[i]);
    }
    text_ += value.type == Type::list ? ']' : ')';
}

void Line::write() const {
    if (oopdes::detail::current_lsm) {
        oopdes::SimProcess::write_line(text_);
    } else {
        const hitwarp::OutsideArena outside;
        session().write_line(text_);
    }
}

void Line::fault() const {
    hitwarp::fault(text_.empty() ? "the model has called error" : text_);
}

oopdes::Value shown_setting(const std::string* text, oopdes::Value value) {
    using Type = oopdes::Value::Type;
    const bool has_numbers =
        value.type == Type::list && !value.items.empty() && value.items[0].type != Type::text;
    return has_numbers && text && hitwarp::trim(*text).starts_with('@') ? oopdes::Value(*text)
                                                                        : std::move(value);
}

std::vector<std::string> elements_of(std::string_view text, bool are_numbers) {
    text = hitwarp::trim(text);
    std::vector<std::string> elements;
    if (are_numbers && text.starts_with('@')) {
        const std::size_t colon = text.rfind(':');
        if (colon == std::string_view::npos)
            hitwarp::usage_error(
                fmt::format("--set: '{}' names no column; write @FILE:COLUMN", text));
        for (const Real value :
             read_column(std::string(text.substr(1, colon - 1)), text.substr(colon + 1)))
            elements.push_back(hitwarp::real_text(value));
        return elements;
    }
    if (text.starts_with('[') && text.ends_with(']')) text = text.substr(1, text.size() - 2);
    if (hitwarp::trim(text).empty()) return elements;
    for (const std::string_view part : hitwarp::split(text, ","))
        elements.emplace_back(hitwarp::trim(part));
    return elements;
}

void reject_setting(std::string_view name) {
    hitwarp::usage_error(
        fmt::format("--set {}: a record or an array of arrays cannot be set", name));
}

void require_simulation(const char* method) {
    if (!session().method().empty()) return;
    hitwarp::fault(fmt::format(
        "a built program cannot use METHOD {}; use 'hitwarp run', or --method simulative", method));
}

void define_constants(oopdes::Session& session, void (*define)()) {
    const hitwarp::OutsideArena outside;
    hitwarp::Inherited::set(
        [](void* value) { current_experiment = static_cast<Experiment*>(value); },
        std::make_shared<Experiment>(Experiment{session, {session.seed(), ""}}));
    define();
}

int run(int argc, char** argv, Program program) {
    const std::filesystem::path folder =
        hitwarp::environment_variable(oopdes::detail::source_folder_variable);
    for (hitwarp::SourceFile& source : program.sources) source.name = folder / source.name;
    const auto body = [&](oopdes::Session& session) {
        for (const char* name : program.parameters) session.declare(name);
        define_constants(session, program.define_constants);
        session.check_settings();
        program.experiment();
    };
    return oopdes::detail::run_program(argc, argv, body, program.sources, program.series, true);
}

}  // namespace hs
