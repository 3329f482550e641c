// Which trials a study needs, and what comes of them.
//
// It takes them strictly one after another, and decides by those alone. Free LSMs may run trials
// ahead, also such as may turn out not to be needed, and so no result depends on the machines.
#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "oopdes/report/writer.hpp"
#include "oopdes/study/judgement.hpp"
#include "oopdes/study/points.hpp"
#include "oopdes/study/pooling.hpp"

namespace oopdes::detail {

class Study {
public:
    explicit Study(const Options& options);

    const Points& points() const { return points_; }
    bool is_one_trial() const { return points_.size() * points_.replications() == 1; }

    // The trial that it waits for; none once it is over.
    std::optional<std::size_t> current() const;
    bool is_at_start() const { return finished_ == 0; }
    std::size_t finished() const { return finished_; }
    std::size_t expected() const;  // as far as is known

    // The next trial to run ahead, and those of them that are no longer needed.
    std::optional<std::size_t> give();
    std::vector<std::size_t> take_dropped() { return std::exchange(dropped_, {}); }

    // `place` counts the results of a trial's series. Only a study that is broken off may be given
    // those of later trials.
    void add(std::size_t trial, std::size_t place, Result result);
    void finish_current(bool has_failed);

    // With their labels.
    std::vector<std::string> take_warnings() { return std::exchange(warnings_, {}); }
    std::vector<Result> take_results();
    Conclusions conclusions() const;

private:
    struct Range {
        std::size_t first;
        std::size_t end;

        std::size_t middle() const { return first + (end - first) / 2; }
    };

    bool is_adaptive() const {
        return points_.replications() > 1 && (options_.precision || options_.search);
    }
    std::optional<std::size_t> give_from(std::size_t point, std::size_t limit);
    std::optional<std::size_t> give_for_search();
    std::vector<Result> pooled(std::size_t point) const;
    void check_requirements();
    void end_stage();
    void judge_requirements();
    void close_point();
    void keep_results(std::size_t point);
    void warn_of_search();

    const StudyOptions& options_;
    Points points_;

    Range open_;  // the points that may still be needed
    std::size_t point_ = 0;
    std::size_t done_ = 0;   // its replications
    std::size_t stage_ = 0;  // those that it is known to need
    bool has_failed_ = false;
    std::size_t finished_ = 0;

    std::map<std::size_t, std::size_t> given_;  // replications, by point
    std::size_t ahead_ = 0;
    std::vector<std::size_t> dropped_;

    std::map<std::size_t, std::vector<ResultPool>> pools_;  // by point, and by place in a series
    std::map<std::size_t, std::vector<Result>> results_;    // by point
    std::map<std::size_t, Conclusions::Search::Point> verdicts_;
    std::vector<std::string> warnings_;
};

}  // namespace oopdes::detail
