#include "hit/evaluation.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <deque>

#include "hit/component/as_devs.hpp"
#include "hit/component/notice.hpp"
#include "hit/findings.hpp"
#include "hit/measure/splitter.hpp"
#include "hit/measure/windows.hpp"
#include "hit/picture/picture.hpp"
#include "lib/memory/fixed.hpp"
#include "lib/text/text.hpp"
#include "oopdes/report/evidence.hpp"
#include "oopdes/run/preview.hpp"

namespace hit {

using detail::Access;
using detail::Probe;
using detail::Source;
using detail::Watch;
using hitwarp::fault;

namespace {

constexpr std::array<std::pair<std::string_view, Source>, 9> standard_streams{{
    {"throughput", Source::throughput},
    {"turnaroundtime", Source::turnaroundtime},
    {"waitingtime", Source::waitingtime},
    {"population", Source::population},
    {"occupation", Source::occupation},
    {"utilization", Source::utilization},
    {"cancelled", Source::cancelled},
    {"rejected", Source::rejected},
    {"failures", Source::failures},
}};

// The rest are 0 in most models.
constexpr std::size_t usual_streams = 6;

// The report shows more of so many measures, and of a model with so many components.
constexpr std::size_t most_portraits = 200;
constexpr oopdes::Id most_loads = 20'000;

Source source_of(StreamKind kind) {
    if (kind == StreamKind::event) return Source::event;
    return kind == StreamKind::state ? Source::state : Source::count;
}

// A component's own stream hides a standard one.
Watch watch_of(const Component& component, std::string_view stream) {
    const std::string name = hitwarp::lower_case(stream);
    const auto& own = Access::interface(component)->streams;
    std::vector<std::string> known;
    Watch watch;
    for (; watch.stream < own.size(); ++watch.stream) {
        watch.source = source_of(own[watch.stream].kind);
        if (known.emplace_back(hitwarp::lower_case(own[watch.stream].name)) == name) return watch;
    }
    for (const auto& [standard, source] : standard_streams) {
        watch.source = source;
        if (known.emplace_back(standard) == name) return watch;
    }
    fault(fmt::format("{} has no stream '{}'{}", component.path(), stream,
                      hitwarp::suggestion(name, known)));
}

double checked(const char* what, double value) {
    if (!(value >= 0) || std::isinf(value)) {
        fault(fmt::format("the {} {} is negative or not finite", what, hitwarp::real_text(value)));
    }
    return value;
}

void check_series(const Probe& probe) {
    for (const Watch& watch : probe.watches) {
        if (watch.use != Watch::Use::series || !probe.end) continue;
        if ((*probe.end - probe.start) / watch.estimators.every <= detail::Windows::most) continue;
        fault(fmt::format("the series of {} would have over {} windows; give EVERY a longer time",
                          oopdes::detail::name_of(watch.labels), detail::Windows::most));
    }
}

}  // namespace

void check(const Estimators& estimators) {
    if (!(estimators.level >= 1 && estimators.level < 100)) {
        fault("the confidence level {} is not a percentage from 1 to below 100", estimators.level);
    }
    for (const double fraction : estimators.quantiles) {
        if (!(fraction >= 0 && fraction <= 1))
            fault("the quantile {} is not a fraction from 0 to 1", fraction);
    }
    for (const auto& [from, to] : estimators.frequency) {
        if (!(from < to)) fault("the frequency interval {}..{} is empty", from, to);
    }
    if (estimators.every != 0) window_length(estimators.every);
}

double window_length(double length) {
    if (!(length > 0) || std::isinf(length))
        fault("the length {} of the windows of a series is not positive and finite", length);
    return length;
}

struct Evaluation::State {
    explicit State(oopdes::Session& owner) : session(owner), world(owner.seed()) {
        world.draws_by_site = owner.settings().draws_by_site;
    }

    template <class Visit>
    void for_each_component(Visit visit) const {
        for (oopdes::Id id = 0; id < world.size(); ++id) {
            if (auto* component = dynamic_cast<Component*>(&world[id])) visit(*component);
        }
    }

    Probe& probe_of(const Component& component) {
        const Probe*& probe = Access::edit_blueprint(component).probe;
        if (!probe) probe = &probes.emplace_back();
        return const_cast<Probe&>(*probe);
    }

    std::uint64_t cause_bit(const std::string& due_to);
    void add_watches_for_report();
    void prepare_breakdowns(Component& component);
    void complete_probes();
    Watch new_measure(std::string_view object, std::string_view stream,
                      const Estimators& estimators, std::string_view due_to);
    void attach(Watch& watch, const Component& component);

    oopdes::Session& session;
    std::optional<detail::Rows> rows;
    std::deque<Probe> probes;
    oopdes::World world;
    std::vector<std::string> causes;
    detail::Agenda agenda;
    Time start = 0;
    bool awaits_precision = false;
    bool may_stop_early = false;
    oopdes::Limits limits;
};

std::uint64_t Evaluation::State::cause_bit(const std::string& due_to) {
    const auto position = std::ranges::find(causes, due_to) - causes.begin();
    if (position == 64) fault("one evaluation can have at most 64 different DUE TO clauses");
    const std::uint64_t bit = std::uint64_t{1} << position;
    if (position < std::ssize(causes)) return bit;
    causes.push_back(due_to);
    bool is_found = false;
    for_each_component([&](Component& component) {
        const std::string type = component.type_name();
        detail::Interface& interface = Access::edit_interface(component);
        for (std::size_t i = 0; i < interface->services.size(); ++i) {
            if (hitwarp::lower_case(type + "." + interface->services[i].name) != due_to) continue;
            interface.edit().services[i].causes |= bit;
            interface.share(typeid(component));
            is_found = true;
        }
    });
    if (!is_found)
        session.warn(fmt::format("the model has no service {}", due_to), hitwarp::current_place);
    return bit;
}

void Evaluation::State::add_watches_for_report() {
    for (Probe& probe : probes) {
        for (Watch twin : std::vector(probe.watches)) {
            if (twin.position.value_or(most_portraits) >= most_portraits) continue;
            if (twin.use != Watch::Use::result || twin.is_element) continue;
            twin.use = Watch::Use::detail;
            twin.estimators = {};
            const bool has_shape = twin.source != Source::occupation &&
                                   (is_observed(twin.source) || is_level(twin.source));
            if (has_shape) twin.estimators.quantiles = {0.5};
            probe.watches.push_back(std::move(twin));
        }
    }
    if (world.size() > most_loads) return;
    for_each_component([&](const Component& component) {
        for (const Source source : {Source::population, Source::occupation, Source::utilization}) {
            Watch& watch = probe_of(component).watches.emplace_back();
            watch.source = source;
            watch.use = Watch::Use::load;
        }
    });
}

void Evaluation::State::complete_probes() {
    for_each_component([&](Component& component) { prepare_breakdowns(component); });
    if (session.plan().profiles) add_watches_for_report();
    const Time until = session.settings().until.value_or(limits.until);
    for (Probe& probe : probes) {
        probe.start = start;
        probe.finds_start = agenda.finds_start;
        probe.awaits_precision = awaits_precision;
        if (until < oopdes::forever && !may_stop_early) probe.end = until;
        if (!may_stop_early) session.note_use_of_end();
        check_series(probe);
    }
}

// What a measure has in common at all its components.
Watch Evaluation::State::new_measure(std::string_view object, std::string_view stream,
                                     const Estimators& estimators, std::string_view due_to) {
    check(estimators);
    const oopdes::Settings& settings = session.settings();
    Watch watch;
    watch.estimators = estimators;
    watch.labels.object = hitwarp::lower_case(object);
    watch.labels.stream = hitwarp::lower_case(stream);
    watch.labels.due_to = hitwarp::lower_case(due_to);
    if (!due_to.empty()) watch.causes = cause_bit(watch.labels.due_to);
    watch.position = agenda.measures++;
    watch.is_replicated = settings.is_pooled;
    settings.add_quantiles(watch.labels, watch.estimators.quantiles);
    return watch;
}

void Evaluation::State::attach(Watch& watch, const Component& component) {
    const Watch found = watch_of(component, watch.labels.stream);
    watch.source = found.source;
    watch.stream = found.stream;
    watch.estimators.breakdown = watch.source == Source::turnaroundtime &&
                                 (watch.estimators.breakdown || session.settings().wants_breakdown);
    Probe& probe = probe_of(component);
    probe.watches.push_back(watch);
    probe.shares_batches = probe.shares_batches || watch.is_element;
    if (watch.estimators.every == 0) return;
    Watch& series = probe.watches.emplace_back(watch);
    series.use = Watch::Use::series;
    series.estimators.breakdown = false;
}

// A plain server has nothing below it, so the report does without its breakdown.
void Evaluation::State::prepare_breakdowns(Component& component) {
    if (!Access::blueprint(component).probe) return;
    Probe& probe = probe_of(component);
    const bool has_report = session.plan().profiles && world.size() <= most_loads;
    for (Watch& watch : probe.watches) {
        watch.splits_for_report = has_report && !watch.estimators.breakdown &&
                                  watch.source == Source::turnaroundtime &&
                                  watch.use == Watch::Use::result && !Access::is_plain(component) &&
                                  watch.position.value_or(most_portraits) < most_portraits;
        watch.estimators.breakdown = watch.estimators.breakdown || watch.splits_for_report;
        if (watch.estimators.breakdown) probe.rows = rows ? &*rows : &rows.emplace(world);
    }
    if (probe.rows) world.set_up(component.id(), [&] { Access::close_short_way(component); });
}

Evaluation::Evaluation(oopdes::Session& session) : state_(std::make_unique<State>(session)) {}

Evaluation::~Evaluation() {
    detail::current_component = nullptr;
}

oopdes::World& Evaluation::world() {
    return state_->world;
}

void Evaluation::measure(std::string_view object, Component& component, std::string_view stream,
                         const Estimators& estimators, std::string_view due_to) {
    Watch watch = state_->new_measure(object, stream, estimators, due_to);
    state_->attach(watch, component);
}

void Evaluation::measure(std::string_view object, const Elements& elements, std::string_view stream,
                         const Estimators& estimators, std::string_view due_to) {
    Watch watch = state_->new_measure(object, stream, estimators, due_to);
    watch.is_element = true;
    for (const Elements::Element& element : elements) state_->attach(watch, *element.component);
    state_->agenda.pooled.emplace(*watch.position, watch);
}

void Evaluation::measure_each(std::string_view object, const Elements& elements,
                              std::string_view stream, const Estimators& estimators,
                              std::string_view due_to) {
    for (const auto& [component, indices] : elements)
        measure(std::string(object) + indices, *component, stream, estimators, due_to);
}

void Evaluation::measure_everything() {
    state_->for_each_component([&](Component& component) {
        const detail::Interface& interface = Access::interface(component);
        for (const auto& [name, source] : std::span(standard_streams).first(usual_streams)) {
            if (!interface->services.empty()) measure(component.path(), component, name);
        }
        for (const auto& stream : interface->streams)
            measure(component.path(), component, stream.name);
    });
}

void Evaluation::start_at(Time time) {
    state_->start = checked("start time", time);
    state_->agenda.finds_start = false;
}

void Evaluation::start_when_steady() {
    state_->start = 0;
    state_->agenda.finds_start = true;
}

void Evaluation::stop_at(Time time) {
    state_->limits.until = std::min(state_->limits.until, checked("stop time", time));
}

void Evaluation::stop_after_cpu_seconds(double seconds) {
    state_->limits.cpu_seconds = std::min(state_->limits.cpu_seconds, checked("CPU time", seconds));
    state_->may_stop_early = true;
}

void Evaluation::stop_after_departures(Component& component, Integer count) {
    if (count < 1)
        fault("the number of events to stop after, {}, is not positive",
              static_cast<double>(count));
    Probe& probe = state_->probe_of(component);
    const auto departures = static_cast<std::uint64_t>(count);
    probe.stop_departures = std::min(departures, probe.stop_departures.value_or(departures));
    state_->may_stop_early = true;
    state_->limits.stop_rule = "STOP EVENTS";
    // With START AUTO, the component needs a stream by which to tell its steady state.
    probe.watches.push_back(watch_of(component, "turnaroundtime"));
}

void Evaluation::stop_at_precision(Component& component, std::string_view stream, double level,
                                   double width) {
    if (!(width > 0)) fault("the width {} of the confidence interval is not positive", width);
    Watch watch = watch_of(component, stream);
    watch.estimators.level = level;
    watch.stop_width = width;
    state_->awaits_precision = true;
    state_->limits.stop_rule = "STOP CONFIDENCE";
    check(watch.estimators);
    state_->probe_of(component).watches.push_back(std::move(watch));
    state_->may_stop_early = true;
}

void Evaluation::survey_holds() {
    if (!state_->session.as_devs()) world().find_notice = detail::find_notice;
}

void Evaluation::run() {
    if (state_->session.skips_run()) return;
    state_->complete_probes();
    if (const auto* preview = dynamic_cast<oopdes::detail::Preview*>(&state_->session))
        draw(picture_of(world(), preview->lsm_of(world(), state_->limits)), *preview);
    const hitwarp::Place place = hitwarp::current_place;
    const auto blocks = state_->session.as_devs()
                            ? detail::make_devs_blocks(world(), state_->session.plan())
                            : nullptr;
    const oopdes::Outcome outcome = state_->session.simulate(state_->world, state_->limits);
    detail::current_component = nullptr;
    hitwarp::current_place = place;
    const hitwarp::fixed::OffGround off_ground;  // only the first process has the reports
    state_->session.add(detail::result_of(outcome, world(), state_->agenda, state_->session));
}

}  // namespace hit
