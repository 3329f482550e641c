// Spreads the trials of a study over all LSMs of all nodes: whichever is free gets the next job.
// The nodes meet in rounds, to hand in what is done and to get new jobs.
#pragma once

#include <list>
#include <map>

#include "oopdes/run/worker.hpp"

namespace oopdes::detail {

class Cluster;

class Farm {
public:
    // The first process's part.
    class Client {
    public:
        virtual ~Client() = default;

        // In the order of trials and turns. False gives up the study.
        virtual bool take(Turn& turn) = 0;
        virtual void progress(std::size_t done, std::size_t all) = 0;
    };

    Farm(const Study& study, const Plan& plan, bool is_series, Cluster* cluster,
         const hitwarp::Sources& sources);

    // Every process calls this. Whatever ends it early, the client still gets the finished turns.
    void run(Body body, Client& client);

private:
    struct Orders {
        bool is_over = false;
        std::vector<std::vector<Job>> jobs;  // by rank
        std::map<std::string, std::string> files;

        auto fields() { return std::tie(is_over, jobs, files); }
    };

    Worker::News listen(int milliseconds);
    Orders decide(std::vector<Worker::News> all, Client& client);
    bool hand_over(Client& client, bool skips_gaps);
    void obey(const Orders& orders, Body body);

    const Study& study_;
    Plan alone_;
    Cluster* cluster_;
    const hitwarp::Sources& sources_;
    std::size_t places_;
    std::size_t jobs_per_trial_ = 1;
    std::list<Worker> workers_;

    // In the first process.
    using Place = std::pair<std::uint64_t, std::uint64_t>;  // a trial and a turn
    std::size_t jobs_given_ = 0;
    std::size_t trials_done_ = 0;
    std::map<Place, Turn> finished_;
    Place next_{0, 0};
    std::map<std::string, std::string> files_;  // so that all trials see the same
};

}  // namespace oopdes::detail
