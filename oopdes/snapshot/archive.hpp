// The first process's hold on a snapshot: it answers from the journal what is known, and stores
// what is new. A snapshot counts once its head has replaced the old one, after all else is on the
// disk. A run that cannot store one warns, and goes on.
#pragma once

#include <functional>
#include <future>
#include <memory>
#include <optional>
#include <string>

#include "oopdes/run/options.hpp"
#include "oopdes/snapshot/journal.hpp"

namespace oopdes::detail {

struct RunTerms {
    RunKey key;
    Time until = forever;
    Time asked_until = forever;   // by the option; what is finished holds for that alone
    bool depends_on_end = false;  // the model has been built for that very limit
    bool may_be_extended = false;
};

class Archive final : public Keeper {
public:
    using Warn = std::function<void(const std::string&)>;

    // It refuses a snapshot that is damaged, or whose model has read files that have changed.
    Archive(const Options& options, Warn warn);

    FirstPlan first_plan(const Plan& present);
    const std::vector<std::uint64_t>& used_of_homes() const { return head_.used_of_homes; }
    bool has_run_under_way() const;
    Journal& journal() { return journal_; }

    // As `detail::offer_file`, but the same for all time.
    std::string offer_file(const std::string& path);

    // The first gives nothing unless that run is finished. The second carries it out.
    std::optional<Outcome> replay(const RunTerms& terms, Observer& observer) const;
    Outcome record(const RunTerms& terms, Observer& observer,
                   hitwarp::FunctionRef<Outcome(Observer&)> run);

    // Stores what is finished, unless that has just been done.
    void commit_if_due();
    // The same at the end. False if the latest is not stored.
    bool close();

    const Waypoint* point_to_resume() const override {
        return resumed_ ? &head_.run->point : nullptr;
    }
    std::string next_parcel() override;
    bool is_due() override;
    bool wants_end() const override { return terms_.may_be_extended; }
    bool store(const Waypoint& point, hitwarp::FunctionRef<void(ParcelSink)> pack) override;
    void do_without(const std::string& reason) override;

private:
    std::unique_ptr<RecordFile> open_state(const StoredRun& run) const;
    void check_files() const;
    bool goes_on_with_stored_run() const;
    std::unique_ptr<RecordFile> write_state(StoredRun& run,
                                            hitwarp::FunctionRef<void(ParcelSink)> pack);
    void begin_commit(std::unique_ptr<RecordFile> state);
    bool end_commit();
    void warn_of(const hitwarp::Error& error);

    const SnapshotOptions& options_;
    Warn warn_;
    Folder folder_;
    Head head_;
    Journal journal_;
    std::optional<StoredRun> run_on_disk_;
    bool has_news_ = true;  // besides the journal's
    double last_commit_ = 0;
    double next_snapshot_ = 0;
    std::string last_warning_;

    RunTerms terms_;  // of the run that is under way
    std::optional<LineRecorder> recorder_;
    std::unique_ptr<RecordFile> resumed_;
    std::uint64_t read_of_resumed_ = 0;
    std::future<void> commit_;
};

}  // namespace oopdes::detail
