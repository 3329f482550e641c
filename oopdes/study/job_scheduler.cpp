#include "oopdes/study/job_scheduler.hpp"

#include <poll.h>

#include "lib/os/clock.hpp"
#include "lib/os/interrupt.hpp"
#include "oopdes/net/cluster.hpp"
#include "oopdes/snapshot/archive.hpp"

namespace oopdes::detail {

JobScheduler::JobScheduler(Study& study, const Plan& plan, const Options& options, Cluster* cluster,
                           const hitwarp::Sources& sources, Archive* archive)
    : study_(study),
      alone_(plan),
      cluster_(cluster),
      sources_(sources),
      archive_(archive),
      patience_(options.cluster.timeout),
      next_(*study.current(), 0) {
    all_places_ = plan.lsms_in_use();
    alone_.nodes = alone_.lsms = 1;
    places_ = cluster && cluster->rank() < cluster->roster().first_node() ? 0 : plan.lsms;
    if (options.is_series)
        jobs_per_trial_ = (plan.lsms_in_use() + study.expected() - 1) / study.expected();
}

void JobScheduler::run(Body body, Client& client) {
    if (archive_) finished_runs_ = archive_->journal().finished_runs();
    if (cluster_) cluster_->share(finished_runs_);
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
            milliseconds = orders.is_urgent ? 1 : cluster_ ? 10 : 100;
        }
    } catch (const hitwarp::Error&) {
        workers_.clear();
        hand_over_rest(client);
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
    // Waking up for each short trial would take a core from the jobs.
    if (!news.turns.empty() && workers_.size() == places_ && news.said.empty()) {
        poll(nullptr, 0, 2);
        attend_to_workers(0, news);
    }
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
            if (!open_.contains(turn.trial)) continue;
            if (turn.is_last) done_.insert(turn.trial);
            if (turn.is_last) seconds_[point_of(turn.trial)] = turn.seconds;
            finished_[{turn.trial, turn.number}] = std::move(turn);
        }
        undone_.insert(undone_.end(), news.undone.begin(), news.undone.end());
        for (const Question& question : news.questions)
            orders.answers[question] = answer_to(question);
        orders.is_urgent = orders.is_urgent || !news.questions.empty();
        for (RunPiece& piece : news.to_keep) archive_->journal().add(std::move(piece));
    }
    if (archive_) archive_->commit_if_due();
    orders.is_over = !hand_over(client) || !study_.current();
    for (const std::size_t trial : study_.take_dropped()) {
        forget(trial);
        orders.dropped.insert(trial);
    }
    for (const Worker::News& news : all) {
        std::vector<Job>& jobs = orders.jobs.emplace_back();
        while (jobs.size() < news.free_places && !orders.is_over) {
            last_given_ = next_job();
            if (!last_given_) break;
            jobs.push_back(*last_given_);
        }
    }
    // The places of dropped jobs are given anew in the next round.
    orders.is_urgent = orders.is_urgent || !orders.dropped.empty();
    const std::size_t done = study_.finished() + done_.size();
    client.progress(done, std::max(done, study_.expected()));
    return orders;
}

std::string JobScheduler::answer_to(const Question& question) {
    if (question.run) return hitwarp::encode(finished_run(*question.run, question.until));
    const std::string& path = question.path;
    if (!files_.contains(path))
        files_[path] = archive_ ? archive_->offer_file(path) : offer_file(path);
    return files_[path];
}

// A run that has said too much to be sent at once is done again.
std::optional<RunPiece> JobScheduler::finished_run(const RunKey& key, Time until) const {
    constexpr std::size_t most_pieces = 512;
    std::optional<Journal::FinishedRun> run = archive_->journal().finished_run(key, until);
    if (!run || run->lines.size() > most_pieces) return std::nullopt;
    RunPiece whole{key, until, true, {}, std::move(run->outcome)};
    for (const std::uint64_t place : run->lines) whole.lines += archive_->journal().lines_at(place);
    return whole;
}

std::optional<Job> JobScheduler::next_job() {
    if (last_given_ && last_given_->first_turn + 1 < jobs_per_trial_ &&
        open_.contains(last_given_->trial))
        return Job{last_given_->trial, last_given_->first_turn + 1, jobs_per_trial_};
    std::erase_if(undone_, [&](const Job& job) { return !open_.contains(job.trial); });
    if (!undone_.empty()) {
        const Job job = undone_.back();
        undone_.pop_back();
        return job;
    }
    const std::optional<std::size_t> first = next_trial();
    if (!first) return std::nullopt;
    Job job{*first, 0, jobs_per_trial_};
    for (const std::size_t most = trials_for_job(*first); job.trials < most; ++job.trials) {
        left_over_ = next_trial();
        if (left_over_ != job.trial + job.trials) break;
        left_over_.reset();
    }
    return job;
}

std::optional<std::size_t> JobScheduler::next_trial() {
    if (left_over_ && open_.contains(*left_over_)) return std::exchange(left_over_, std::nullopt);
    left_over_.reset();
    const std::optional<std::size_t> trial = study_.give();
    if (trial) open_.insert(*trial);
    return trial;
}

// A process costs some milliseconds. Jobs shrink with what is left to do, so that they end
// together.
std::size_t JobScheduler::trials_for_job(std::size_t first) const {
    constexpr double usual_seconds = 0.25;
    const auto known = seconds_.find(point_of(first));
    if (known == seconds_.end() || jobs_per_trial_ > 1) return 1;
    const auto fitting = static_cast<std::size_t>(usual_seconds / std::max(known->second, 1e-4));
    const std::size_t left =
        study_.expected() - std::min(study_.expected(), study_.finished() + open_.size());
    const std::size_t least = std::min(fitting / 10, replication_of(first) / (4 * all_places_));
    return std::clamp(left / (2 * all_places_), least, fitting);
}

void JobScheduler::hear(Said said, Client& client) {
    const Place place{said.trial, said.turn};
    if (place == next_) {
        client.hear(said.trial, said.bytes);
    } else if (open_.contains(said.trial)) {
        backlog_.add(place, std::move(said.bytes));
    }
}

void JobScheduler::catch_up(Place place, Client& client) {
    backlog_.release(place, [&](std::string_view said) { client.hear(place.first, said); });
}

void JobScheduler::forget(std::uint64_t trial) {
    open_.erase(trial);
    done_.erase(trial);
    finished_.erase(finished_.lower_bound({trial, 0}), finished_.lower_bound({trial + 1, 0}));
    backlog_.drop(trial);
}

// A series ends with its first fault, though other jobs may have run later turns.
bool JobScheduler::hand_over(Client& client) {
    while (study_.current()) {
        catch_up(next_, client);
        auto entry = finished_.extract(next_);
        if (!entry) break;
        Turn& turn = entry.mapped();
        ++next_.second;
        if (turn.is_last) forget(turn.trial);
        if (!client.take(turn)) return false;
        if (!turn.is_last) continue;
        const std::size_t point = point_of(next_.first);
        next_ = {study_.current().value_or(0), 0};
        if (point_of(next_.first) != point) seconds_.erase(point);
    }
    return true;
}

// The study is broken off, so nothing is to be decided by these.
void JobScheduler::hand_over_rest(Client& client) {
    while (!finished_.empty() && study_.current()) {
        auto entry = finished_.extract(finished_.begin());
        catch_up(entry.key(), client);
        Turn& turn = entry.mapped();
        if (std::exchange(turn.is_last, false)) forget(turn.trial);
        if (!client.take(turn)) return;
    }
}

void JobScheduler::obey(const Orders& orders, Body body) {
    workers_.remove_if(
        [&](const Worker& worker) { return orders.dropped.contains(worker.trial()); });
    for (Worker& worker : workers_) {
        if (const auto& question = worker.question())
            worker.give_answer(orders.answers.at(*question));
    }
    for (const Job& job : orders.jobs.at(cluster_ ? cluster_->rank() : 0)) {
        workers_.emplace_back(job, study_.points(), alone_, body, sources_, finished_runs_);
    }
}

}  // namespace oopdes::detail
