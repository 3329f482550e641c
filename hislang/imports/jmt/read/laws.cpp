#include "hislang/imports/jmt/read/laws.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "hislang/imports/jmt/read/formula.hpp"

namespace hislang::imports::jmt {
namespace {

using Matrix = std::vector<std::vector<double>>;

constexpr std::size_t most_phases = 100;

Law law_of(Law::Kind kind, double mean, std::vector<double> arguments = {}) {
    Law law;
    law.kind = kind;
    law.mean = mean;
    law.arguments = std::move(arguments);
    return law;
}

Law call_of(const char* function, std::vector<double> arguments, double mean, bool exact = true) {
    const bool is_usable = mean > 1e-100 && mean < 1e100;
    Law law = law_of(Law::Kind::call, is_usable ? mean : 1, std::move(arguments));
    law.function = function;
    law.is_mean_exact = exact && is_usable;
    return law;
}

double sum_of(const std::vector<double>& row, std::size_t first = 0) {
    return std::accumulate(row.begin() + static_cast<std::ptrdiff_t>(first), row.end(), 0.0);
}

// From a limited number of steps of the chain, so it only serves to size a run.
double rough_mean(const Matrix& moves) {
    const std::size_t n = moves.size();
    std::vector<double> visits(n, 1);
    for (int step = 0; step < 300; ++step) {
        std::vector<double> next = visits;
        for (std::size_t i = 0; i < n; ++i) {
            const double share = visits[i] / sum_of(moves[i]);
            for (std::size_t j = 0; j < 2 * n; ++j) next[j % n] += share * moves[i][j];
        }
        visits = next;
    }
    double time = 0, events = 0;
    for (std::size_t i = 0; i < n; ++i) {
        time += visits[i] / sum_of(moves[i]);
        events += visits[i] / sum_of(moves[i]) * sum_of(moves[i], n);
    }
    return time / events;
}

Law phases_of(const Reader& reader, Element where, Matrix moves, bool remembers) {
    if (std::ranges::any_of(moves, [](const auto& row) { return sum_of(row) <= 0; }))
        reader.xml.refuse(where, "a phase of this distribution is never left");
    Law law = law_of(Law::Kind::phases, rough_mean(moves));
    if (!(law.mean < 1e20)) reader.xml.refuse(where, "the phases of this distribution never end");
    law.moves = std::move(moves);
    law.is_mean_exact = false;
    law.remembers = remembers;
    return law;
}

// With no width given, it is square.
Matrix read_matrix(const Reader& reader, Element parameter, std::size_t width = 0) {
    const std::vector<Element> rows = parts_of(parameter);
    if (rows.empty() || rows.size() > most_phases)
        reader.xml.refuse(parameter, fmt::format("there must be 1 to {} phases", most_phases));
    Matrix matrix;
    for (const Element row : rows) {
        matrix.emplace_back();
        for (const Element entry : parts_of(row)) {
            const bool is_diagonal = matrix.back().size() + 1 == matrix.size();
            matrix.back().push_back(reader.real(entry, is_diagonal && !width ? -1e100 : 0));
        }
        if (matrix.back().size() != (width ? width : rows.size()))
            reader.xml.refuse(row, "this row needs one entry for each phase");
    }
    return matrix;
}

Law read_map(const Reader& reader, Element parameters) {
    Matrix moves = read_matrix(reader, reader.part(parameters, "D0"));
    const Matrix events = read_matrix(reader, reader.part(parameters, "D1"), moves.size());
    if (events.size() != moves.size()) reader.xml.refuse(parameters, "D0 and D1 differ in size");
    for (std::size_t i = 0; i < moves.size(); ++i) {
        moves[i][i] = 0;
        moves[i].insert(moves[i].end(), events[i].begin(), events[i].end());
    }
    return phases_of(reader, parameters, std::move(moves), true);
}

// Its end leads straight to the first phase of the next draw.
Law read_phase_type(const Reader& reader, Element parameters) {
    Matrix moves = read_matrix(reader, reader.part(parameters, "T"));
    const auto first = read_matrix(reader, reader.part(parameters, "alpha"), moves.size())[0];
    if (std::abs(sum_of(first) - 1) > 1e-6) reader.xml.refuse(parameters, "alpha must add up to 1");
    for (std::size_t i = 0; i < moves.size(); ++i) {
        const double end = std::max(-sum_of(moves[i]), 0.0);
        moves[i][i] = 0;
        for (const double chance : first) moves[i].push_back(end * chance);
    }
    return phases_of(reader, parameters, std::move(moves), false);
}

Law read_burst(const Reader& reader, Element burst, Element parameters) {
    Law law = law_of(Law::Kind::burst, 0);
    for (const Element holder : {reader.part(burst, 1), reader.part(burst, 2),
                                 reader.part(parameters, 0), reader.part(parameters, 1)})
        law.parts.push_back(read_distribution(reader, holder));
    const double chance = reader.real(reader.part(burst, 0), 0, 1);
    if (parts_of(burst).size() < 4 || !reader.flag(reader.part(burst, 3))) law.arguments = {chance};
    law.mean = std::min(law.parts[2].mean, law.parts[3].mean) * 2;
    law.is_mean_exact = false;
    law.remembers = true;
    return law;
}

std::optional<Law> read_call(const Reader& reader, const std::string& kind, Element parameters) {
    const auto any = [&](std::size_t i) { return reader.real(reader.part(parameters, i), -1e100); };
    const auto plus = [&](std::size_t i) { return reader.positive(reader.part(parameters, i)); };
    const auto chance = [&](std::size_t i) {
        return reader.real(reader.part(parameters, i), 0, 1);
    };
    if (kind == "HyperExp") {
        return call_of("hyperexp", {chance(0), plus(1), plus(2)},
                       chance(0) / plus(1) + (1 - chance(0)) / plus(2));
    }
    if (kind == "CoxianDistr") {
        return call_of("coxian", {plus(0), plus(1), chance(2)},
                       1 / plus(0) + (1 - chance(2)) / plus(1));
    }
    if (kind == "Uniform") {
        const double least = reader.real(reader.part(parameters, 0));
        const double most = reader.real(reader.part(parameters, 1), least);
        return call_of("uniform", {least, most}, (least + most) / 2);
    }
    if (kind == "Normal") {
        const double mean = reader.real(reader.part(parameters, 0), -3 * plus(1));
        return call_of("positive_normal", {mean, plus(1)}, mean);
    }
    if (kind == "GammaDistr") return call_of("gamma", {plus(0), plus(1)}, plus(0) * plus(1));
    if (kind == "Lognormal")
        return call_of("lognormal", {any(0), plus(1)}, std::exp(any(0) + plus(1) * plus(1) / 2));
    if (kind == "Pareto")
        return call_of("pareto", {plus(0), plus(1)}, plus(0) * plus(1) / (plus(0) - 1));
    if (kind == "Weibull")
        return call_of("weibull", {plus(1), plus(0)}, plus(0) * std::tgamma(1 + 1 / plus(1)));
    if (kind == "Poisson") return call_of("poisson", {plus(0)}, plus(0));
    if (kind == "StudentT") return call_of("positive_student", {plus(0)}, 1, false);
    return {};
}

Law read_ranges(const Reader& reader, Element strategy) {
    Law law = law_of(Law::Kind::by_load, 0);
    law.is_mean_exact = false;
    law.remembers = true;
    for (const Element range : parts_of(reader.part(strategy, 0))) {
        Law part = read_distribution(reader, range);
        part.from = reader.count(reader.part(range, "from"), 0);
        if (const Element mean = find_part(range, "function"); !is_null(mean)) {
            if (!part.is_mean_exact || part.mean == 0)
                reader.unsupported(mean, "a formula for the mean of this distribution");
            part.formula = translate_formula(reader.xml, mean, value_of(mean));
        }
        law.mean = std::max(law.mean, part.mean);
        law.parts.push_back(std::move(part));
    }
    if (law.parts.empty()) reader.xml.refuse(strategy, "this strategy has no range of load");
    std::ranges::stable_sort(law.parts, {}, &Law::from);
    return law;
}

}  // namespace

Law read_distribution(const Reader& reader, Element holder) {
    const std::size_t first = find_part(holder, "from") ? 1 : 0;
    const Element distribution = reader.part(holder, first);
    const Element parameters = reader.part(holder, first + 1);
    const std::string kind = kind_of(distribution);
    const auto rate = [&](std::size_t i) { return reader.real(reader.part(parameters, i)); };
    if (kind == "Exponential" || kind == "Erlang") {
        const auto phases =
            static_cast<double>(kind == "Erlang" ? reader.count(reader.part(parameters, 1), 1) : 1);
        return law_of(Law::Kind::erlang, phases / reader.positive(reader.part(parameters, 0)),
                      {phases});
    }
    if (kind == "DeterministicDistr")
        return rate(0) < 1e-100 ? Law() : law_of(Law::Kind::fixed, rate(0));
    if (kind == "MMPP2Distr") {
        return phases_of(reader, parameters, {{0, rate(2), rate(0), 0}, {rate(3), 0, 0, rate(1)}},
                         true);
    }
    if (kind == "MAPDistr") return read_map(reader, parameters);
    if (kind == "PhaseTypeDistr") return read_phase_type(reader, parameters);
    if (kind == "Burst") return read_burst(reader, distribution, parameters);
    if (std::optional<Law> law = read_call(reader, kind, parameters)) return *law;
    reader.unsupported(distribution, fmt::format("the distribution '{}'", kind));
}

std::optional<Law> read_strategy(const Reader& reader, Element strategy) {
    const std::string kind = kind_of(strategy);
    if (is_null(strategy) || kind == "DisabledServiceTimeStrategy") return {};
    if (kind == "ZeroServiceTimeStrategy") return Law();
    if (kind == "ServiceTimeStrategy") return read_distribution(reader, strategy);
    if (kind == "LoadDependentStrategy") return read_ranges(reader, strategy);
    reader.unsupported(strategy, fmt::format("the service strategy '{}'", kind));
}

std::optional<Law> read_plain_strategy(const Reader& reader, Element strategy) {
    std::optional<Law> law = read_strategy(reader, strategy);
    if (law && law->kind == Law::Kind::by_load)
        reader.unsupported(strategy, "a time other than of service that depends on the load");
    return law;
}

}  // namespace hislang::imports::jmt
