#include "oopdes/run/session.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <ranges>

#include "lib/memory/fixed.hpp"
#include "lib/os/child.hpp"
#include "lib/os/files.hpp"
#include "lib/text/text.hpp"
#include "oopdes/run/options.hpp"

namespace oopdes {
namespace {

template <class T>
T required(const std::optional<T>& value, std::string_view name, const std::string& text,
           const char* wanted) {
    if (value) return *value;
    const bool comma = text.find(',') != std::string::npos;
    hitwarp::usage_error(fmt::format("--set {}: '{}' is not {}{}", name, text, wanted,
                                     comma ? "; write a decimal point, not a comma" : ""));
}

std::optional<bool> parse_boolean(std::string_view text) {
    const std::string word = hitwarp::lower_case(hitwarp::trim(text));
    if (word != "true" && word != "false") return std::nullopt;
    return word == "true";
}

std::string contents_of(const std::string& path) {
    const std::string found = hitwarp::path_in_any_case(path);
    const std::string folder = hitwarp::environment_variable(detail::edited_folder_variable);
    if (!folder.empty()) hitwarp::require_within(folder, found);
    return hitwarp::read_file(found, hitwarp::largest_data_file);
}

// A model's constructor may ask for a parameter, and the session outlives its arena.
void list(std::vector<Named>& values, std::string_view name, const Value& value) {
    const hitwarp::fixed::OffGround off_ground;
    std::erase_if(values, [&](const Named& listed) { return listed.name == name; });
    values.push_back({std::string(name), value});
}

}  // namespace

void parse_setting(std::string_view name, const std::string& text, std::int64_t& value) {
    value = required(hitwarp::parse_integer(text), name, text, "a whole number");
}

void parse_setting(std::string_view name, const std::string& text, double& value) {
    value = required(hitwarp::parse_real(text), name, text, "a number");
}

void parse_setting(std::string_view name, const std::string& text, bool& value) {
    value = required(parse_boolean(text), name, text, "true or false");
}

void parse_setting(std::string_view, const std::string& text, std::string& value) {
    value = text;
}

void Settings::add_quantiles(const Measure& measure, std::vector<double>& fractions) const {
    for (const auto& [name, p] : quantiles) {
        if (name == measure.object + "." + measure.stream && std::ranges::count(fractions, p) == 0)
            fractions.push_back(p);
    }
}

void Session::declare(std::string_view name) {
    const hitwarp::fixed::OffGround off_ground;
    declared_.push_back(hitwarp::lower_case(name));
}

const std::string* Session::setting(std::string_view name) {
    const std::string key = hitwarp::lower_case(name);
    if (std::ranges::count(declared_, key) == 0) declare(key);
    for (const auto& assignment : std::views::reverse(settings_.assignments)) {
        if (assignment.name == key) return &assignment.text;
    }
    return nullptr;
}

void Session::check_settings() const {
    for (const auto& [name, text] : settings_.assignments) {
        if (std::ranges::find(declared_, name) != declared_.end()) continue;
        hitwarp::usage_error(fmt::format("--set: the model has no constant or parameter '{}'{}",
                                         name, hitwarp::suggestion(name, declared_)));
    }
}

void Session::list_parameter(std::string_view name, const Value& value) {
    list(parameters_, name, value);
}

void Session::list_constant(std::string_view name, const Value& value) {
    list(constants_, name, value);
}

std::string Session::read_file(const std::string& path) {
    return contents_of(path);
}

std::string detail::offer_file(const std::string& path) {
    try {
        return hitwarp::encode(true, contents_of(path));
    } catch (const hitwarp::Error& error) {
        return hitwarp::encode(false, std::string(error.what()));
    }
}

std::string detail::file_in(const std::string& offer) {
    hitwarp::Reader reader(offer);
    if (!reader.read<bool>()) hitwarp::usage_error(reader.read<std::string>());
    return reader.read<std::string>();
}

void Session::restart(Settings settings) {
    settings_ = std::move(settings);
    has_used_end_ = false;
    declared_.clear();
    constants_.clear();
    parameters_.clear();
}

bool Session::skips_run() {
    if (is_own_turn()) return false;
    parameters_.clear();
    end_turn();
    return true;
}

Outcome Session::simulate(World& world, Limits limits) {
    const hitwarp::fixed::OffGround off_ground;
    check_settings();
    if (!method().empty() && method() != "simulative") {
        hitwarp::usage_error(fmt::format(
            "--method {} needs 'hitwarp run' and a .hit file; this model can only be simulated",
            method()));
    }
    limits.until = settings_.until.value_or(limits.until);
    return run_world(world, limits);
}

void Session::add(Result result) {
    const bool is_on_ground = hitwarp::fixed::is_on_ground();
    const hitwarp::fixed::OffGround off_ground;
    Result& kept =
        is_on_ground ? results_.emplace_back(result) : results_.emplace_back(std::move(result));
    kept.parameters = std::exchange(parameters_, {});
    for (const Named& constant : constants_) {
        if (std::ranges::count(kept.parameters, constant.name, &Named::name) == 0) {
            kept.parameters.push_back(constant);
        }
    }
    end_turn();
}

}  // namespace oopdes
