#include "oopdes/snapshot/archive.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <filesystem>

#include "lib/os/clock.hpp"
#include "lib/os/interrupt.hpp"
#include "lib/real_text.hpp"
#include "lib/text/text.hpp"
#include "oopdes/run/session.hpp"

namespace oopdes::detail {
namespace {

using hitwarp::DeferredInterrupts;
using hitwarp::Error;
using hitwarp::real_text;
using hitwarp::wall_seconds;

constexpr double seconds_between_commits = 1;

Head locked_head(Folder& folder) {
    folder.lock();
    return Head::read(folder);
}

}  // namespace

Archive::Archive(const Options& options, Warn warn)
    : options_(options.snapshot),
      warn_(std::move(warn)),
      folder_(options_.resumed),
      head_(locked_head(folder_)),
      journal_(folder_, head_),
      run_on_disk_(head_.run) {
    if (head_.run) {
        const std::unique_ptr<RecordFile> state = open_state(*head_.run);
        for (std::uint64_t next = 0; next < state->size(); hitwarp::check_interrupt())
            state->read(next);
    }
    check_files();
    folder_.remove_states_but(head_.run ? head_.run->file() : "");
    head_.options = options.given;
}

std::unique_ptr<RecordFile> Archive::open_state(const StoredRun& run) const {
    return std::make_unique<RecordFile>(folder_, run.file(), head_.salt * (2 * run.number + 3),
                                        run.size);
}

void Archive::check_files() const {
    for (const std::string& path : journal_.paths()) {
        std::error_code ignored;
        if (!std::filesystem::is_regular_file(path, ignored) || path.starts_with("/dev/") ||
            detail::offer_file(path) == journal_.file(path))
            continue;
        hitwarp::usage_error(fmt::format(
            "--resume: the snapshot in '{}' is of another model: '{}' has changed; without that "
            "file, the run goes on with the snapshot's copy",
            folder_.path(), path));
    }
}

FirstPlan Archive::first_plan(const Plan& present) {
    if (!head_.first_plan) head_.first_plan = FirstPlan::of(present);
    return *head_.first_plan;
}

bool Archive::has_run_under_way() const {
    return head_.run && !journal_.has_finished(head_.run->key);
}

std::string Archive::offer_file(const std::string& path) {
    if (std::optional<std::string> known = journal_.file(path)) return std::move(*known);
    std::string offer = detail::offer_file(path);
    if (hitwarp::Reader(offer).read<bool>()) journal_.add_file(path, offer);
    return offer;
}

std::optional<Outcome> Archive::replay(const RunTerms& terms, Observer& observer) const {
    std::optional<Journal::FinishedRun> run = journal_.finished_run(terms.key, terms.asked_until);
    if (!run) return std::nullopt;
    for (const std::uint64_t place : run->lines) replay_lines(journal_.lines_at(place), observer);
    return std::move(run->outcome);
}

bool Archive::goes_on_with_stored_run() const {
    if (!head_.run || head_.run->key != terms_.key) return false;
    // It may have been built from the results of earlier runs.
    if (terms_.key != RunKey() && terms_.asked_until != head_.run->asked_until) return false;
    if (terms_.until < head_.run->point.time) {
        hitwarp::usage_error(
            fmt::format("--until: the snapshot in '{}' is at model time {} already", folder_.path(),
                        real_text(head_.run->point.time)));
    }
    if (terms_.until == head_.run->until || !terms_.depends_on_end || options_.keeps_batches)
        return true;
    warn_(
        fmt::format("the run starts over, since its measures were laid out for the end at {}; with "
                    "--keep-batches it goes on from {}, and its intervals differ a little from a "
                    "straight run's",
                    real_text(head_.run->until), real_text(head_.run->point.time)));
    return false;
}

Outcome Archive::record(const RunTerms& terms, Observer& observer,
                        hitwarp::FunctionRef<Outcome(Observer&)> run) {
    terms_ = terms;
    resumed_ = goes_on_with_stored_run() ? open_state(*head_.run) : nullptr;
    read_of_resumed_ = 0;
    journal_.lines_of(terms.key) = resumed_ ? head_.run->lines : Journal::Places();
    for (const std::uint64_t place : journal_.lines_of(terms.key))
        replay_lines(journal_.lines_at(place), observer);
    recorder_.emplace(RunPiece{terms.key, terms.asked_until, false, {}, {}}, observer,
                      [this](RunPiece piece) { journal_.add(std::move(piece)); });
    if (!hitwarp::is_requested()) commit_if_due();
    next_snapshot_ = wall_seconds() + options_.every;
    Outcome outcome = [&] {
        const DeferredInterrupts deferred;
        return run(*recorder_);
    }();
    recorder_->finish(outcome);
    end_commit();
    if (head_.run && head_.run->key == terms.key && !terms.may_be_extended) head_.run.reset();
    commit_if_due();
    return outcome;
}

std::string Archive::next_parcel() {
    return read_of_resumed_ < resumed_->size() ? resumed_->read(read_of_resumed_) : "";
}

// The disk may still be busy with the one before.
bool Archive::is_due() {
    if (DeferredInterrupts::has_come() || hitwarp::is_requested()) return true;
    if (commit_.valid() && commit_.wait_for(std::chrono::seconds(0)) != std::future_status::ready)
        return false;
    end_commit();
    return wall_seconds() >= next_snapshot_;
}

// The other processes pack their parcels whether or not there is room for them.
std::unique_ptr<RecordFile> Archive::write_state(StoredRun& run,
                                                 hitwarp::FunctionRef<void(ParcelSink)> pack) {
    std::unique_ptr<RecordFile> state;
    const auto attempt = [&](auto work) {
        try {
            work();
        } catch (const Error& error) {
            warn_of(error);
            state.reset();
            folder_.remove_states_but(run_on_disk_ ? run_on_disk_->file() : "");
        }
    };
    attempt([&] { state = open_state(run); });
    pack([&](std::string_view parcel) {
        hitwarp::check_interrupt();
        if (state) attempt([&] { state->append(parcel); });
    });
    if (state) run.size = state->size();
    return state;
}

bool Archive::store(const Waypoint& point, hitwarp::FunctionRef<void(ParcelSink)> pack) {
    hitwarp::take_request();
    const bool stops = DeferredInterrupts::has_come() && point.time < terms_.until;
    end_commit();
    recorder_->flush();
    std::vector<std::uint64_t>& used = head_.used_of_homes;
    used.resize(std::max(used.size(), point.used_of_homes.size()));
    std::ranges::copy(point.used_of_homes, used.begin());
    StoredRun run{
        terms_.key,    terms_.until, terms_.asked_until, point, journal_.lines_of(terms_.key),
        ++head_.states};
    std::unique_ptr<RecordFile> state = write_state(run, pack);
    const bool is_written = state != nullptr;
    if (is_written) {
        head_.run = std::move(run);
        begin_commit(std::move(state));
    }
    next_snapshot_ = wall_seconds() + options_.every;
    if (!stops) return is_written;
    if (!is_written || !end_commit())
        hitwarp::environment_error("the run was interrupted, and could not be stored");
    throw Error(hitwarp::Status::interrupted,
                fmt::format("interrupted, and stored at model time {:.6g}; go on with --resume {}",
                            point.time, hitwarp::shell_quoted(folder_.path())));
}

void Archive::do_without(const std::string& reason) {
    hitwarp::take_request();
    warn_of({hitwarp::Status::model, reason});
    next_snapshot_ = forever;
    if (DeferredInterrupts::has_come()) throw Error(hitwarp::Status::interrupted, "interrupted");
}

void Archive::warn_of(const Error& error) {
    if (std::exchange(last_warning_, error.what()) == error.what()) return;
    warn_(fmt::format("no new snapshot is stored, and the last one stays: {}", error.what()));
}

// The run goes on while the disk catches up.
void Archive::begin_commit(std::unique_ptr<RecordFile> state) {
    std::exception_ptr problem;
    try {
        journal_.flush();
    } catch (const Error&) {
        problem = std::current_exception();
    }
    head_.journal_size = journal_.size();
    has_news_ = false;
    const auto policy = state ? std::launch::async : std::launch::deferred;
    commit_ = std::async(policy, [this, problem, head = head_, state = std::move(state)] {
        if (problem) std::rethrow_exception(problem);
        if (state) state->sync();
        journal_.sync();
        head.write(folder_);
        folder_.remove_states_but(head.run ? head.run->file() : "");
    });
}

bool Archive::end_commit() {
    if (!commit_.valid()) return !has_news_;
    last_commit_ = wall_seconds();
    try {
        commit_.get();
        run_on_disk_ = head_.run;
        last_warning_.clear();
    } catch (const Error& error) {
        warn_of(error);
        head_.run = run_on_disk_;
        has_news_ = true;
        folder_.remove_states_but(run_on_disk_ ? run_on_disk_->file() : "");
    }
    return !has_news_;
}

void Archive::commit_if_due() {
    const double pause = std::min(seconds_between_commits, options_.every);
    if (!hitwarp::is_requested() && wall_seconds() < last_commit_ + pause) return;
    hitwarp::take_request();
    close();
}

bool Archive::close() {
    if (end_commit() && head_.journal_size == journal_.size()) return true;
    begin_commit(nullptr);
    return end_commit();
}

}  // namespace oopdes::detail
