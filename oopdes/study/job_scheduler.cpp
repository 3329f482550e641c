#include "oopdes/study/job_scheduler.hpp"

#include <poll.h>

#include "lib/os/clock.hpp"
#include "lib/os/interrupt.hpp"
#include "oopdes/net/cluster.hpp"

namespace oopdes::detail {

JobScheduler::JobScheduler(const Study& study, const Plan& plan, const Options& options,
                           Cluster* cluster, const hitwarp::Sources& sources)
    : study_(study),
      alone_(plan),
      cluster_(cluster),
      sources_(sources),
      patience_(options.cluster.timeout) {
    alone_.nodes = alone_.lsms = 1;
    places_ = cluster && cluster->rank() < cluster->roster().first_node() ? 0 : plan.lsms;
    if (options.is_series)
        jobs_per_trial_ = (plan.lsms_in_use() + study.trials() - 1) / study.trials();
}

void JobScheduler::run(Body body, Client& client) {
    try {
        for (int milliseconds = 0;;) {
            std::vector<Worker::News> all(1);
            all[0] = listen(milliseconds);
            if (cluster_) {
                const std::vector<std::string> parts = cluster_->gather(hitwarp::encode(all[0]));
                all.resize(parts.size());
                for (std::size_t rank = 1; rank < parts.size(); ++rank)
                    hitwarp::Reader(parts[rank]).read_into(all[rank]);
            }
            Orders orders = all.empty() ? Orders() : decide(std::move(all), client);
            if (cluster_)
                hitwarp::Reader(cluster_->broadcast(hitwarp::encode(orders))).read_into(orders);
            if (orders.is_over) return;
            obey(orders, body);
            hitwarp::check_interrupt();
            milliseconds = !cluster_ ? 100 : orders.is_urgent ? 1 : 10;
        }
    } catch (const hitwarp::Error&) {
        workers_.clear();
        hand_over(client, true);
        throw;
    }
}

// Lines alone are not worth a round between nodes until there are many. A round takes only so
// many, so a job that writes faster than they are printed has to wait.
Worker::News JobScheduler::listen(int milliseconds) {
    constexpr std::size_t pieces_in_round = 16;
    constexpr double longest_seconds = 0.05;
    const std::size_t share = cluster_ ? pieces_in_round / cluster_->roster().nodes() : 0;
    const double end = hitwarp::wall_seconds() + longest_seconds;
    Worker::News news;
    do {
        attend_to_workers(milliseconds, news);
    } while (!news.said.empty() && news.said.size() < share && news.turns.empty() &&
             hitwarp::wall_seconds() < end);
    news.free_places = places_ - workers_.size();
    return news;
}

void JobScheduler::attend_to_workers(int milliseconds, Worker::News& news) {
    std::vector<pollfd> sockets;
    for (const Worker& worker : workers_) sockets.push_back(worker.awaited());
    poll(sockets.data(), sockets.size(), milliseconds);
    auto worker = workers_.begin();
    for (const pollfd& socket : sockets) {
        const bool goes_on = worker->attend(socket.revents != 0, patience_, news);
        worker = goes_on ? std::next(worker) : workers_.erase(worker);
    }
}

JobScheduler::Orders JobScheduler::decide(std::vector<Worker::News> all, Client& client) {
    Orders orders;
    for (Worker::News& news : all) {
        orders.is_urgent = orders.is_urgent || !news.said.empty();
        for (Said& said : news.said) hear(std::move(said), client);
        for (Turn& turn : news.turns) {
            jobs_done_ += turn.is_last ? 1 : 0;
            finished_[{turn.trial, turn.number}] = std::move(turn);
        }
        for (const std::string& path : news.wanted_files) {
            if (!files_.contains(path)) files_[path] = offer_file(path);
            orders.files[path] = files_[path];
        }
        std::vector<Job>& jobs = orders.jobs.emplace_back();
        for (; jobs.size() < news.free_places && jobs_given_ < study_.trials() * jobs_per_trial_;
             ++jobs_given_) {
            jobs.push_back(
                {jobs_given_ / jobs_per_trial_, jobs_given_ % jobs_per_trial_, jobs_per_trial_});
        }
    }
    orders.is_over = !hand_over(client, false) || next_.first == study_.trials();
    client.progress(jobs_done_ / jobs_per_trial_, study_.trials());
    return orders;
}

void JobScheduler::hear(Said said, Client& client) {
    const Place place{said.trial, said.turn};
    if (place == next_) client.hear(said.trial, said.bytes);
    if (place > next_) backlog_.add(place, std::move(said.bytes));
}

void JobScheduler::catch_up(Place place, Client& client) {
    backlog_.release(place, [&](std::string_view said) { client.hear(place.first, said); });
}

// A series ends with its first fault, though other jobs may have run later turns.
bool JobScheduler::hand_over(Client& client, bool skips_gaps) {
    while (!finished_.empty() && (skips_gaps || finished_.begin()->first <= next_)) {
        auto entry = finished_.extract(finished_.begin());
        if (entry.key() < next_) continue;
        catch_up(entry.key(), client);
        Turn& turn = entry.mapped();
        next_ = turn.is_last ? Place{turn.trial + 1, 0} : Place{turn.trial, turn.number + 1};
        if (!client.take(turn)) return false;
    }
    if (!skips_gaps) catch_up(next_, client);
    return true;
}

void JobScheduler::obey(const Orders& orders, Body body) {
    for (Worker& worker : workers_) {
        if (worker.wanted_file()) worker.give_file(orders.files.at(*worker.wanted_file()));
    }
    for (const Job& job : orders.jobs.at(cluster_ ? cluster_->rank() : 0)) {
        workers_.emplace_back(job, study_.settings_of(job.trial), alone_, body, sources_);
    }
}

}  // namespace oopdes::detail
