#include "hit/findings.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "hit/component/component.hpp"
#include "hit/measure/estimate.hpp"
#include "hit/picture/picture.hpp"
#include "oopdes/report/capped_warnings.hpp"

namespace hit::detail {
namespace {

using oopdes::detail::CappedWarnings;

CappedWarnings warnings_in(oopdes::Session& session) {
    return CappedWarnings(std::bind_front(&oopdes::Session::warn, &session));
}

void print_by_kind(std::vector<Warning> all, oopdes::Session& session) {
    std::ranges::stable_sort(all, {}, &Warning::kind);
    CappedWarnings warnings = warnings_in(session);
    for (std::size_t i = 0; i < all.size(); ++i) {
        warnings.add(all[i].text);
        if (i + 1 == all.size() || all[i + 1].kind != all[i].kind) warnings.finish();
    }
}

void warn_of_waits(const std::vector<Report>& reports, const oopdes::Outcome& outcome,
                   const oopdes::World& world, oopdes::Session& session) {
    const auto is_stuck = [](const auto& report) {
        return report.stranded > 0 || !report.waits.empty();
    };
    if (std::ranges::none_of(reports, is_stuck)) return;
    session.warn("deadlock: no event is left, but processes still wait", {});
    CappedWarnings warnings = warnings_in(session);
    const bool has_waits =
        std::ranges::any_of(reports, [](const auto& r) { return !r.waits.empty(); });
    for (std::size_t i = 0; i < reports.size(); ++i) {
        for (const auto& [text, place, count] : reports[i].waits) {
            warnings.add(count == 1 ? text : fmt::format("{} ({} processes)", text, count), place);
        }
        if (!has_waits && reports[i].stranded > 0) {
            warnings.add(fmt::format("{} processes wait to be served by {}", reports[i].stranded,
                                     world.path(outcome.reports[i].first)));
        }
    }
    warnings.finish();
}

}  // namespace

oopdes::Result result_of(const oopdes::Outcome& outcome, const oopdes::World& world,
                         const Agenda& agenda, oopdes::Session& session) {
    oopdes::Result result;
    result.model_time = outcome.ending.time;
    result.measures.resize(agenda.measures);
    std::vector<Report> reports;
    std::map<oopdes::Id, oopdes::detail::Load> loads;
    std::map<std::size_t, TypicalElement> arrays;
    std::vector<Warning> warnings;
    for (const auto& [id, bytes] : outcome.reports) {
        Report& report = reports.emplace_back();
        if (dynamic_cast<Component*>(&world[id])) hitwarp::Reader(bytes).read_into(report);
        for (auto& [position, measure] : std::exchange(report.measures, {})) {
            if (agenda.pooled.contains(position)) {
                arrays[position].add(measure);
            } else {
                result.measures.at(position) = std::move(measure);
            }
        }
        std::ranges::move(report.warnings, std::back_inserter(warnings));
        std::ranges::move(report.details, std::back_inserter(result.details));
        if (!report.load.empty())
            loads[id] = {report.load[0], report.load[1], report.load[2], report.places};
    }
    for (const auto& [position, watch] : agenda.pooled)
        result.measures[position] = arrays[position].pooled(watch, agenda.finds_start, warnings);
    std::ranges::sort(result.details, {}, &oopdes::detail::MeasureDetail::measure);
    if (session.plan().profiles) result.drawing = drawing_of(world, loads);
    print_by_kind(std::move(warnings), session);
    warn_of_waits(reports, outcome, world, session);
    return result;
}

}  // namespace hit::detail
