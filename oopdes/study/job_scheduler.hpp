// Spreads the trials of a study over all LSMs of all nodes: whichever is free gets the next job.
// The nodes meet in rounds, to hand in what is done and to get new jobs.
#pragma once

#include <list>
#include <map>

#include "oopdes/study/backlog.hpp"
#include "oopdes/study/worker.hpp"

namespace oopdes::detail {

class Cluster;

class JobScheduler {
public:
    // The first process's part.
    class Client {
    public:
        virtual ~Client() = default;

        // Both in the order of trials and turns; see Said. False gives up the study.
        virtual void hear(std::size_t trial, std::string_view said) = 0;
        virtual bool take(Turn& turn) = 0;
        virtual void progress(std::size_t done, std::size_t all) = 0;
    };

    JobScheduler(const Study& study, const Plan& plan, const Options& options, Cluster* cluster,
                 const hitwarp::Sources& sources);

    // Every process calls this. Whatever ends it early, the client still gets the finished turns.
    void run(Body body, Client& client);

private:
    using Place = Backlog::Place;

    struct Orders {
        bool is_over = false;
        bool is_urgent = false;  // jobs are writing, and would be held up by a slow round
        std::vector<std::vector<Job>> jobs;  // by rank
        std::map<std::string, std::string> files;

        auto fields() { return std::tie(is_over, is_urgent, jobs, files); }
    };

    Worker::News listen(int milliseconds);
    void attend_to_workers(int milliseconds, Worker::News& news);
    Orders decide(std::vector<Worker::News> all, Client& client);
    void hear(Said said, Client& client);
    void catch_up(Place place, Client& client);
    bool hand_over(Client& client, bool skips_gaps);
    void obey(const Orders& orders, Body body);

    const Study& study_;
    Plan alone_;
    Cluster* cluster_;
    const hitwarp::Sources& sources_;
    double patience_;  // with a job that is stopped, in seconds
    std::size_t places_;
    std::size_t jobs_per_trial_ = 1;
    std::list<Worker> workers_;

    // In the first process.
    std::size_t jobs_given_ = 0;
    std::size_t jobs_done_ = 0;
    std::map<Place, Turn> finished_;
    Backlog backlog_;
    Place next_{0, 0};
    std::map<std::string, std::string> files_;  // so that all trials see the same
};

}  // namespace oopdes::detail
