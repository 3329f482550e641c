#include "oopdes/run/study_options.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "lib/text/text.hpp"

namespace oopdes::detail {
namespace {

using hitwarp::parse_integer;
using hitwarp::parse_real;
using hitwarp::trim;
using hitwarp::usage_error;

// A comma within brackets belongs to an array.
std::vector<std::string> items_of(const std::string& list) {
    std::vector<std::string> items{""};
    int depth = 0;
    for (const char c : list) {
        depth += c == '[' ? 1 : c == ']' ? -1 : 0;
        c == ',' && depth == 0 ? items.push_back("") : items.back().push_back(c);
    }
    for (std::string& item : items) item = trim(item);
    return items;
}

// "A..B" or "A..B:STEP". False if the item is no range of numbers, but a text such as "../data".
bool add_range(std::string_view item, const OptionText& given, std::vector<std::string>& values) {
    const std::size_t dots = item.find("..");
    if (dots == std::string_view::npos) return false;
    const std::size_t colon = std::min(item.find(':', dots), item.size());
    const std::string_view first_text = trim(item.substr(0, dots));
    const std::string_view last_text = trim(item.substr(dots + 2, colon - dots - 2));
    const std::string_view step_text = colon < item.size() ? trim(item.substr(colon + 1)) : "1";
    const auto first = parse_real(first_text);
    const auto last = parse_real(last_text);
    if (!first || !last) return false;
    const double step = parse_real(step_text).value_or(0);
    const bool is_whole = parse_integer(first_text) && parse_integer(step_text);
    if (colon == item.size() && !(is_whole && parse_integer(last_text)))
        given.reject("a range of whole numbers, or one with a step such as 0.1..0.9:0.2");
    if (step == 0 || (*last - *first) / step < 0)
        given.reject("a range whose step leads from its first value to its last");
    const double steps = std::floor((*last - *first) / step + 1e-9);
    if (!(steps + static_cast<double>(values.size()) < most_trials))
        given.reject(fmt::format("a range of at most {} values", most_trials));
    for (std::int64_t i = 0; i <= static_cast<std::int64_t>(steps); ++i) {
        // Three steps of 0.1 from -0.3 give 0, as the user would write it.
        const double sum = *first + static_cast<double>(i) * step;
        const double value = std::abs(sum) < 1e-9 * std::abs(step) ? 0 : sum;
        std::int64_t whole = 0;
        const bool fits = is_whole &&
                          !__builtin_mul_overflow(i, *parse_integer(step_text), &whole) &&
                          !__builtin_add_overflow(whole, *parse_integer(first_text), &whole);
        values.push_back(fits ? std::to_string(whole)
                              : hitwarp::real_text(hitwarp::round_to_digits(value, 12)));
    }
    return true;
}

// "p99", "p99.9" or "p999".
std::optional<double> fraction_of(std::string_view word) {
    if (word.size() < 2 || word.find_first_not_of("0123456789.", 1) != std::string_view::npos)
        return std::nullopt;
    const std::string digits(word.substr(1));
    const bool is_percent =
        digits.size() <= 2 || digits == "100" || digits.find('.') != std::string::npos;
    const auto fraction = parse_real(is_percent ? digits + "e-2" : "0." + digits);
    return fraction && *fraction <= 1 ? fraction : std::nullopt;
}

void name_measure(std::string name, Requirement& requirement) {
    const std::size_t first_dot = name.find('.');
    const std::size_t quantile = name.rfind(".p");
    if (name.ends_with(".mean") && first_dot < name.size() - 5) {
        name.resize(name.size() - 5);
    } else if (quantile != std::string::npos && quantile > first_dot) {
        requirement.quantile = fraction_of(std::string_view(name).substr(quantile + 1));
        if (requirement.quantile) name.resize(quantile);
    }
    requirement.measure = std::move(name);
}

void check_baseline(const StudyOptions& study) {
    const auto& [name, text] = *study.baseline;
    const auto sweep = std::ranges::find(study.sweeps, name, &Sweep::name);
    if (sweep == study.sweeps.end())
        usage_error(fmt::format("--baseline: '{0}' is not swept; add --sweep {0}=A,B", name));
    if (sweep->place_of(text) == sweep->values.size())
        usage_error(
            fmt::format("--baseline: {} is not among the swept values of '{}'", text, name));
    if (study.lists_each) usage_error("--baseline compares pooled results, and --each pools none");
}

void check_search(const StudyOptions& study) {
    const char* option = study.seeks_most ? "--most" : "--least";
    if (study.requirements.empty())
        usage_error(
            fmt::format("{} needs a requirement, such as --require 'm.lost<=0.03'", option));
    const char* other = !study.sweeps.empty() ? "--sweep"
                        : study.lists_each    ? "--each"
                        : study.precision     ? "--precision"
                                              : nullptr;
    if (other) usage_error(fmt::format("{} chooses its own runs, and takes no {}", option, other));
}

}  // namespace

std::size_t Sweep::place_of(const std::string& value) const {
    const std::string_view text = trim(value);
    const auto is_it = [&](const std::string& other) {
        return other == text || (parse_real(other) && parse_real(other) == parse_real(text));
    };
    return static_cast<std::size_t>(std::ranges::find_if(values, is_it) - values.begin());
}

bool Requirement::admits(double value) const {
    return value == bound ? admits_bound : is_upper_bound ? value < bound : value > bound;
}

std::size_t StudyOptions::first_replications(const Settings& settings) const {
    if (!precision && !baseline && !search) return replications.value_or(1);
    if (!settings.method.empty() && settings.method != "simulative") return 1;
    return std::max<std::size_t>(replications.value_or(10), 2);
}

bool StudyOptions::has_several_runs() const {
    return !sweeps.empty() || replications > 1 || precision || search;
}

Settings::Assignment assignment_of(const OptionText& given) {
    const auto equals = given.text.find('=');
    if (equals == std::string::npos) given.reject("of the form NAME=VALUE");
    return {hitwarp::lower_case(trim(given.text.substr(0, equals))), given.text.substr(equals + 1)};
}

Sweep sweep_of(const OptionText& given) {
    const char* form = "of the form NAME=A,B,C or NAME=A..B";
    if (given.text.find('=') == std::string::npos) given.reject(form);
    const auto [name, list] = assignment_of(given);
    Sweep sweep{name, {}};
    for (const std::string& item : items_of(list)) {
        if (name.empty() || item.empty()) given.reject(form);
        if (!add_range(item, given, sweep.values)) sweep.values.push_back(item);
    }
    return sweep;
}

Requirement requirement_of(const OptionText& given) {
    const char* form = "of the form OBJECT.STREAM<=NUMBER, with <, <=, > or >=";
    const std::string_view text = trim(given.text);
    const std::size_t sign = text.find_first_of("<>");
    if (sign == std::string_view::npos) given.reject(form);
    Requirement requirement;
    requirement.text = text;
    requirement.is_upper_bound = text[sign] == '<';
    requirement.admits_bound = text.substr(sign + 1).starts_with('=');
    name_measure(hitwarp::lower_case(trim(text.substr(0, sign))), requirement);
    const auto bound = parse_real(trim(text.substr(sign + (requirement.admits_bound ? 2 : 1))));
    if (!bound || requirement.measure.find('.') == std::string::npos) given.reject(form);
    requirement.bound = *bound;
    return requirement;
}

void set_search(const OptionText& given, bool seeks_most, StudyOptions& study) {
    if (study.search) usage_error("there can be only one --least or --most");
    std::vector<std::string>& values = study.search.emplace(sweep_of(given)).values;
    const auto number = [&](const std::string& value) {
        const std::optional<double> real = parse_real(value);
        if (!real) given.reject("of the form NAME=A..B, or a list of numbers");
        return seeks_most ? -*real : *real;
    };
    std::ranges::for_each(values, number);
    std::ranges::stable_sort(values, {}, number);
    study.seeks_most = seeks_most;
}

void complete_study(const StudyOptions& study, Settings& settings) {
    for (const Sweep& sweep : study.sweeps) {
        if (std::ranges::count(study.sweeps, sweep.name, &Sweep::name) > 1)
            usage_error(fmt::format("--sweep: '{}' is swept twice", sweep.name));
    }
    if (study.search) check_search(study);
    if (!study.search && !study.requirements.empty())
        usage_error("--require needs --least or --most");
    if (study.baseline) check_baseline(study);
    settings.draws_by_site = settings.draws_by_site || study.baseline;
    for (const Requirement& requirement : study.requirements) {
        if (requirement.quantile)
            settings.quantiles.push_back({requirement.measure, *requirement.quantile});
    }
}

}  // namespace oopdes::detail
