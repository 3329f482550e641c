// What all processes of a program do alike: they join their cluster, and go through the trials.
#pragma once

#include <map>
#include <optional>
#include <string>

#include "oopdes/net/cluster.hpp"
#include "oopdes/snapshot/archive.hpp"
#include "oopdes/study/job_scheduler.hpp"

namespace oopdes::detail {

class ProgramSession : public Session, protected JobScheduler::Client {
public:
    ProgramSession(const Options& options, const hitwarp::Sources& sources)
        : Session(options.settings), options_(options), sources_(sources), study_(options) {}

    // The copy that is returned lies in the caller's arena, if it has one.
    std::string read_file(const std::string& path) final;

protected:
    void join(Roster roster);
    void run_study(Body body);
    bool is_spread() const;
    Outcome run_or_recall(World& world, const Limits& limits, Observer& observer);

    const Plan& plan() const final { return shown_plan_; }
    void hear(std::size_t, std::string_view) override {}
    void progress(std::size_t, std::size_t) override {}

    const Options& options_;
    const hitwarp::Sources& sources_;
    Study study_;
    std::size_t trial_ = 0;
    Plan plan_;
    std::optional<Archive> archive_;  // in the first process
    std::optional<Cluster> cluster_;
    bool is_assembled_ = false;

private:
    Cluster* cluster() { return cluster_ ? &*cluster_ : nullptr; }
    Archive* archive() { return archive_ ? &*archive_ : nullptr; }

    void end_turn() final { next_run_ = {trial_, next_run_.turn + 1, 0}; }
    void make_plan();
    void settle_at_fixed_addresses();
    void spread_trials(Body body);
    bool spares_other_trials(const hitwarp::Error& error) const;
    std::optional<std::size_t> run_trial(Body body);
    const std::string& share_file(const std::string& path, std::string& once, Archive* keeper);

    std::map<std::string, std::string> files_;
    Plan shown_plan_;  // to the model
    RunKey next_run_;
};

}  // namespace oopdes::detail
