#include "oopdes/run/farm.hpp"

#include <poll.h>

#include "lib/interrupt.hpp"
#include "oopdes/net/cluster.hpp"

namespace oopdes::detail {

Farm::Farm(const Study& study, const Plan& plan, bool is_series, Cluster* cluster,
           const hitwarp::Sources& sources)
    : study_(study), alone_(plan), cluster_(cluster), sources_(sources) {
    alone_.nodes = alone_.lsms = 1;
    places_ = cluster && cluster->rank() < cluster->roster().first_node() ? 0 : plan.lsms;
    if (is_series) jobs_per_trial_ = (plan.lsms_in_use() + study.trials() - 1) / study.trials();
}

void Farm::run(Body body, Client& client) {
    try {
        for (int patience = 0;; patience = cluster_ ? 10 : 100) {
            std::vector<Worker::News> all(1);
            all[0] = listen(patience);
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
        }
    } catch (const hitwarp::Error&) {
        workers_.clear();
        hand_over(client, true);
        throw;
    }
}

Worker::News Farm::listen(int milliseconds) {
    std::vector<pollfd> sockets;
    for (const Worker& worker : workers_) sockets.push_back({worker.descriptor(), POLLIN, 0});
    Worker::News news;
    for (; poll(sockets.data(), sockets.size(), milliseconds) > 0; milliseconds = 0) {
        auto socket = sockets.begin();
        for (auto worker = workers_.begin(); worker != workers_.end();) {
            const bool is_over = socket->revents != 0 && !worker->receive(news);
            worker = is_over ? workers_.erase(worker) : std::next(worker);
            socket = is_over ? sockets.erase(socket) : std::next(socket);
        }
    }
    news.free_places = places_ - workers_.size();
    return news;
}

Farm::Orders Farm::decide(std::vector<Worker::News> all, Client& client) {
    Orders orders;
    for (Worker::News& news : all) {
        for (Turn& turn : news.turns) {
            trials_done_ += turn.is_last ? 1 : 0;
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
    client.progress(std::min(trials_done_, study_.trials()), study_.trials());
    return orders;
}

// A series ends with its first fault, though other jobs may have run later turns.
bool Farm::hand_over(Client& client, bool skips_gaps) {
    while (!finished_.empty() && (skips_gaps || finished_.begin()->first <= next_)) {
        auto entry = finished_.extract(finished_.begin());
        if (entry.key() < next_) continue;
        Turn& turn = entry.mapped();
        next_ = turn.is_last ? Place{turn.trial + 1, 0} : Place{turn.trial, turn.number + 1};
        if (!client.take(turn)) return false;
    }
    return true;
}

void Farm::obey(const Orders& orders, Body body) {
    for (Worker& worker : workers_) {
        if (worker.wanted_file()) worker.give_file(orders.files.at(*worker.wanted_file()));
    }
    for (const Job& job : orders.jobs.at(cluster_ ? cluster_->rank() : 0)) {
        workers_.emplace_back(job, study_.settings_of(job.trial), alone_, body, sources_);
    }
}

}  // namespace oopdes::detail
