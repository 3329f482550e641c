// Spreads the trials of a study over all LSMs of all nodes: whichever is free gets the next job.
// The nodes meet in rounds, to hand in what is done and to get new jobs.
#pragma once

#include <list>
#include <map>
#include <set>

#include "oopdes/study/backlog.hpp"
#include "oopdes/study/worker.hpp"

namespace oopdes::detail {

class Archive;
class Cluster;

class JobScheduler {
public:
    // The first process's part.
    class Client {
    public:
        virtual ~Client() = default;

        // Both in the study's order of trials, and by turns; see Said. False gives up the study.
        virtual void hear(std::size_t trial, std::string_view said) = 0;
        virtual bool take(Turn& turn) = 0;
        virtual void progress(std::size_t done, std::size_t all) = 0;
    };

    // With snapshots, the first process has an archive.
    JobScheduler(Study& study, const Plan& plan, const Options& options, Cluster* cluster,
                 const hitwarp::Sources& sources, Archive* archive);

    // Every process calls this. Whatever ends it early, the client still gets the finished turns.
    void run(Body body, Client& client);

private:
    using Place = Backlog::Place;

    struct Orders {
        bool is_over = false;
        bool is_urgent = false;  // jobs are writing, and would be held up by a slow round
        std::vector<std::vector<Job>> jobs;  // by rank
        std::set<std::uint64_t> dropped;     // trials
        std::map<Question, std::string> answers;

        auto fields() { return std::tie(is_over, is_urgent, jobs, dropped, answers); }
    };

    Worker::News listen(int milliseconds);
    void attend_to_workers(int milliseconds, Worker::News& news);
    Orders decide(std::vector<Worker::News> all, Client& client);
    std::string answer_to(const Question& question);
    std::optional<RunPiece> finished_run(const RunKey& key, Time until) const;
    void hear(Said said, Client& client);
    void catch_up(Place place, Client& client);
    bool hand_over(Client& client);
    void hand_over_rest(Client& client);
    void forget(std::uint64_t trial);
    std::optional<Job> next_job();
    std::optional<std::size_t> next_trial();
    std::size_t trials_for_job(std::size_t first) const;
    void obey(const Orders& orders, Body body);

    Study& study_;
    Plan alone_;
    Cluster* cluster_;
    const hitwarp::Sources& sources_;
    Archive* archive_;
    FinishedRuns finished_runs_;
    double patience_;  // with a job that is stopped, in seconds
    std::size_t places_;
    std::size_t all_places_;  // on all nodes
    std::size_t jobs_per_trial_ = 1;
    std::list<Worker> workers_;

    // In the first process.
    std::set<std::uint64_t> open_;  // the trials that have been given out, and are still needed
    std::optional<Job> last_given_;
    std::optional<std::size_t> left_over_;  // it has not fitted into that job
    std::vector<Job> undone_;
    std::map<std::size_t, double> seconds_;  // of a trial, by unfinished point
    std::set<std::uint64_t> done_;           // those of them that wait for earlier ones
    std::map<Place, Turn> finished_;
    Backlog backlog_;
    Place next_;
    std::map<std::string, std::string> files_;  // so that all trials see the same
};

}  // namespace oopdes::detail
