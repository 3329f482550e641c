#include "oopdes/program_session.hpp"

#include <sys/resource.h>

#include "lib/memory/fixed.hpp"
#include "lib/memory/region.hpp"
#include "lib/memory/spill.hpp"
#include "lib/numeric/hash.hpp"
#include "oopdes/engine/cores.hpp"
#include "oopdes/engine/node.hpp"
#include "oopdes/net/launch/launcher.hpp"
#include "oopdes/snapshot/start.hpp"

namespace oopdes::detail {
namespace {

using hitwarp::Status;

// Hosts that each compile a model get different programs, so its text counts if there is one.
std::string fingerprint(const Options& options, const hitwarp::Sources& sources) {
    if (is_invited() || !launched_task(options.cluster))
        return {};  // the program itself is passed on
    std::string all =
        hitwarp::encode(options.snapshot.is_on() ? options_of_model(options) : options.given);
    for (const hitwarp::SourceFile& source : sources) all += hitwarp::encode(source.text);
    if (sources.empty()) all += hitwarp::read_file(hitwarp::own_program, SIZE_MAX);
    return hitwarp::hash_of(all);
}

// A node may talk to every other one.
void allow_many_files() {
    rlimit files{};
    if (getrlimit(RLIMIT_NOFILE, &files) != 0) return;
    files.rlim_cur = files.rlim_max;
    setrlimit(RLIMIT_NOFILE, &files);
}

}  // namespace

std::string ProgramSession::read_file(const std::string& path) {
    if (study_.is_one_trial() && !cluster_ && !archive_) return Session::read_file(path);
    std::string once;
    return file_in(share_file(path, once, archive()));
}

void ProgramSession::join(Roster roster) {
    allow_many_files();
    cluster_.emplace(options_.cluster, std::move(roster), fingerprint(options_, sources_),
                     options_.arguments);
}

void ProgramSession::run_study(Body body) {
    if (cluster_) cluster_->assemble();
    is_assembled_ = true;
    make_plan();
    if (hitwarp::fixed::is_on()) settle_at_fixed_addresses();
    if (is_spread()) {
        spread_trials(body);
    } else {
        for (auto next = study_.current(); next; next = run_trial(body)) trial_ = *next;
    }
    if (cluster_) cluster_->gather({});
}

void ProgramSession::make_plan() {
    plan_ = options_.plan;
    plan_.nodes = cluster_ ? cluster_->roster().nodes() : 1;
    if (options_.takes_all_cores && cluster_) plan_.lsms = cores_of_each_node(*cluster_);
    if (plan_.map.starts_with('@')) {
        plan_.map_source = plan_.map.substr(1);
        std::string once;
        plan_.map = hitwarp::decode_text(file_in(share_file(plan_.map_source, once, nullptr)));
    }
    complete_plan(plan_);
    warn_of_few_cores(plan_, cluster());
    shown_plan_ = plan_;
}

void ProgramSession::settle_at_fixed_addresses() {
    const std::uint32_t rank = cluster_ ? cluster_->rank() : 0;
    std::pair known(FirstPlan::of(plan_), std::vector<std::uint64_t>());
    if (archive_) known = {archive_->first_plan(plan_), archive_->used_of_homes()};
    if (cluster_) cluster_->share(known);
    shown_plan_ = known.first.instead_of(plan_);
    hitwarp::region::move_into_home(rank, rank < known.second.size() ? known.second[rank] : 0);
    if (cluster_ && options_.is_own_program) hitwarp::spill::allow(hitwarp::temporary_folder());
}

bool ProgramSession::is_spread() const {
    return plan_.lsms_in_use() > 1 && !options_.runs_in_turn &&
           (!study_.is_one_trial() || options_.is_series);
}

void ProgramSession::spread_trials(Body body) {
    if (archive_ && archive_->has_run_under_way()) {
        warn(
            "the run that was under way starts over, since the runs are now spread; with --map "
            "auto they take turns",
            {});
    }
    JobScheduler(study_, plan_, options_, cluster(), sources_, archive()).run(body, *this);
}

// With snapshots all processes get the reports, so that they go on to build alike.
Outcome ProgramSession::run_or_recall(World& world, const Limits& limits, Observer& observer) {
    Node node(plan_, cluster(), archive());
    if (!options_.snapshot.is_on()) return node.run(world, limits, observer);
    const RunTerms terms{next_run_, limits.until, settings().until.value_or(forever),
                         has_used_end(),
                         study_.is_one_trial() && !options_.is_series && next_run_ == RunKey()};
    ++next_run_.nth;
    std::optional<Outcome> outcome = archive_ ? archive_->replay(terms, observer) : std::nullopt;
    if (cluster_) cluster_->share(outcome);
    if (outcome) return std::move(*outcome);
    const auto run = [&](Observer& heard) { return node.run(world, limits, heard); };
    outcome = archive_ ? archive_->record(terms, observer, run) : run(observer);
    if (cluster_) cluster_->share(outcome->reports);
    return std::move(*outcome);
}

// Nodes can go on together only after a fault that all of them have met.
bool ProgramSession::spares_other_trials(const hitwarp::Error& error) const {
    const bool is_fault = error.status() == Status::model || error.status() == Status::usage;
    if (cluster_) return is_fault && !cluster_->has_failed_alone();
    return is_fault || std::string_view(error.what()).starts_with("out of memory");
}

// Returns the next one, which only the first process knows.
std::optional<std::size_t> ProgramSession::run_trial(Body body) {
    restart(study_.points().settings_of(trial_));
    Turn turn;
    turn.trial = trial_;
    turn.is_last = true;
    next_run_ = {trial_, 0, 0};
    try {
        hitwarp::fixed::run_on_ground([&] { body(*this); });
        check_settings();
    } catch (const std::exception&) {
        const hitwarp::Error error = hitwarp::current_error();
        if (study_.is_one_trial() || !spares_other_trials(error)) throw;
        turn.status = error.status();
        turn.error = {{error.place(), error.what()}, "error", sources_};
    }
    hitwarp::current_place = {};
    turn.results = take_results();
    std::optional<std::size_t> next = take(turn) ? study_.current() : std::nullopt;
    if (study_.is_one_trial()) return std::nullopt;
    if (cluster_) hitwarp::Reader(cluster_->broadcast(hitwarp::encode(next))).read_into(next);
    return next;
}

// All trials see the same, even of a pipe or of a file that changes meanwhile.
const std::string& ProgramSession::share_file(const std::string& path, std::string& once,
                                              Archive* keeper) {
    const hitwarp::fixed::OffGround off_ground;
    std::string& offer = !study_.is_one_trial() ? files_[path] : once;
    if (!offer.empty()) return offer;
    if (!cluster_ || cluster_->rank() == 0)
        offer = keeper ? keeper->offer_file(path) : offer_file(path);
    if (cluster_) offer = cluster_->broadcast(std::move(offer));
    return offer;
}

}  // namespace oopdes::detail
