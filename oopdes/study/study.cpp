#include "oopdes/study/study.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <bit>

#include "lib/text/text.hpp"

namespace oopdes::detail {
namespace {

// A close point of a search doubles its replications up to so many times the first.
constexpr std::size_t most_growth = 32;

Value value_of(const std::string& text) {
    if (const auto integer = hitwarp::parse_integer(text)) return *integer;
    const auto real = hitwarp::parse_real(text);
    return real ? Value(*real) : Value(std::string(hitwarp::trim(text)));
}

}  // namespace

Study::Study(const Options& options)
    : options_(options.study),
      points_(options),
      open_{0, points_.size()},
      point_(options_.search ? open_.middle() : 0),
      stage_(points_.replications()) {}

std::optional<std::size_t> Study::current() const {
    return open_.first < open_.end ? std::optional(trial_of(point_, done_)) : std::nullopt;
}

std::size_t Study::expected() const {
    if (!current()) return finished_;
    const std::size_t others = open_.end - open_.first - 1;
    return finished_ + stage_ - done_ +
           points_.replications() * (options_.search ? std::bit_width(others / 2) : others);
}

std::optional<std::size_t> Study::give_from(std::size_t point, std::size_t limit) {
    std::size_t& given = given_[point];
    if (given >= std::min(limit, most_trials)) return std::nullopt;
    return trial_of(point, given++);
}

// What is certain to be needed comes first.
std::optional<std::size_t> Study::give() {
    if (!current()) return std::nullopt;
    if (const auto trial = give_from(point_, stage_)) return trial;
    if (options_.search) return give_for_search();
    for (ahead_ = std::max(ahead_, point_ + 1); ahead_ < open_.end; ++ahead_) {
        if (const auto trial = give_from(ahead_, points_.replications())) return trial;
    }
    return is_adaptive() ? give_from(point_, 4 * stage_ + 1000) : std::nullopt;
}

// The points that the bisection may come to, the nearest first.
std::optional<std::size_t> Study::give_for_search() {
    constexpr std::size_t most_ranges = 64;
    std::vector<Range> ranges{open_};
    for (std::size_t i = 0; i < std::min(ranges.size(), most_ranges); ++i) {
        const Range range = ranges[i];
        if (range.first == range.end) continue;
        if (const auto trial = give_from(range.middle(), points_.replications())) return trial;
        ranges.push_back({range.first, range.middle()});
        ranges.push_back({range.middle() + 1, range.end});
    }
    return is_adaptive() ? give_from(point_, most_growth * points_.replications()) : std::nullopt;
}

void Study::add(std::size_t trial, std::size_t place, Result result) {
    const std::size_t point = point_of(trial);
    if (!current() || (options_.search && point != point_)) return;
    const bool is_listed =
        options_.lists_each || (points_.replications() == 1 && !options_.baseline);
    if (!is_listed || options_.precision || options_.search) {
        std::vector<ResultPool>& pools = pools_[point];
        pools.resize(std::max(pools.size(), place + 1));
        pools[place].add(replication_of(trial), result);
    }
    if (options_.lists_each) {
        result.replication = replication_of(trial) + 1;
        result.seed = points_.settings_of(trial).seed;
    }
    if (is_listed) results_[point].push_back(std::move(result));
}

std::vector<Result> Study::pooled(std::size_t point) const {
    std::vector<Result> results;
    if (!pools_.contains(point)) return results;
    for (const ResultPool& pool : pools_.at(point)) {
        if (!pool.empty()) results.push_back(pool.pooled());
    }
    return results;
}

// After wrong usage the study is over, and has no results.
void Study::check_requirements() try {
    check_names(options_.requirements, pooled(point_));
} catch (const hitwarp::Error&) {
    open_.end = open_.first;
    pools_.clear();
    results_.clear();
    throw;
}

void Study::finish_current(bool has_failed) {
    if (options_.search && finished_ == 0 && !has_failed) check_requirements();
    ++finished_;
    has_failed_ = has_failed_ || has_failed;
    if (++done_ == stage_) end_stage();
    if (done_ == stage_) close_point();
}

// It may ask for another.
void Study::end_stage() {
    if (options_.search) judge_requirements();
    if (!options_.precision || !is_adaptive() || has_failed_) return;
    const std::vector<Result> results = pooled(point_);
    stage_ = replications_for(*options_.precision, results, done_);
    if (stage_ > done_) return;
    if (const std::string text = shortfall_from(*options_.precision, results); !text.empty())
        warnings_.push_back(text + points_.label_of(trial_of(point_, 0), false));
}

// Every look is a chance to err, so those before the last must be clearer.
void Study::judge_requirements() {
    const std::size_t most = std::min(most_growth * points_.replications(), most_trials);
    const bool is_last = !is_adaptive() || done_ >= most || has_failed_;
    const Verdict verdict =
        has_failed_ ? Verdict::undecided
                    : verdict_on(options_.requirements, pooled(point_), is_last ? 1 : 1.5);
    if (verdict == Verdict::undecided && !is_last) {
        stage_ = std::min(2 * stage_, most);
        return;
    }
    verdicts_[point_] = {value_of(options_.search->values[point_]), name_of(verdict), done_};
    if (verdict == Verdict::met) open_.end = point_;
}

void Study::close_point() {
    if (!options_.baseline) keep_results(point_);
    if (open_.end != point_) open_.first = point_ + 1;
    for (auto entry = given_.begin(); entry != given_.end();) {
        const auto [point, given] = *entry;
        const bool is_open = point >= open_.first && point < open_.end;
        if (is_open && !options_.search) break;
        for (std::size_t i = point == point_ ? done_ : 0; !is_open && i < given; ++i)
            dropped_.push_back(trial_of(point, i));
        entry = is_open ? std::next(entry) : given_.erase(entry);
    }
    point_ = options_.search ? open_.middle() : open_.first;
    done_ = 0;
    stage_ = points_.replications();
    has_failed_ = false;
    if (options_.search && !current()) warn_of_search();
}

void Study::keep_results(std::size_t point) {
    if (!pools_.contains(point)) return;
    const auto baseline = pools_.find(points_.baseline_of(point).value_or(points_.size()));
    const bool is_listed = results_.contains(point);
    const std::vector<ResultPool>& pools = pools_.at(point);
    for (std::size_t place = 0; !is_listed && place < pools.size(); ++place) {
        if (pools[place].empty()) continue;
        const bool has_twin = baseline != pools_.end() && place < baseline->second.size();
        Result result = pools[place].pooled(has_twin ? &baseline->second[place] : nullptr);
        for (const std::string& text : pools[place].warnings(result))
            warnings_.push_back(text + points_.label_of(trial_of(point, 0), false));
        if (points_.replications() == 1) result.replications = 0;
        results_[point].push_back(std::move(result));
    }
    if (!options_.baseline) pools_.erase(point);
}

void Study::warn_of_search() {
    const auto& [name, values] = *options_.search;
    const std::size_t best = open_.first;
    if (best > 0 && verdicts_.at(best - 1).verdict == name_of(Verdict::undecided)) {
        warnings_.push_back(fmt::format("{}={} may meet the requirements too: it is undecided",
                                        name, values[best - 1]));
    }
    if (best == values.size())
        warnings_.push_back(fmt::format("no value of {} is known to meet the requirements", name));
}

// A baseline may come after the points that are compared with it, so they are pooled only now.
std::vector<Result> Study::take_results() {
    std::vector<std::size_t> left;
    left.reserve(pools_.size());
    for (const auto& [point, pools] : pools_) left.push_back(point);
    for (const std::size_t point : left) keep_results(point);
    pools_.clear();
    std::vector<Result> all;
    for (auto& [point, results] : std::exchange(results_, {})) {
        for (Result& result : results) {
            if (verdicts_.contains(point)) result.verdict = verdicts_.at(point).verdict;
        }
        all.insert(options_.seeks_most ? all.begin() : all.end(),
                   std::make_move_iterator(results.begin()),
                   std::make_move_iterator(results.end()));
    }
    return all;
}

Conclusions Study::conclusions() const {
    Conclusions conclusions;
    if (options_.baseline)
        conclusions.baseline = {options_.baseline->name, value_of(options_.baseline->text)};
    if (!options_.search) return conclusions;
    Conclusions::Search& search = conclusions.search.emplace();
    search.name = options_.search->name;
    search.goal = options_.seeks_most ? "most" : "least";
    if (!current() && verdicts_.contains(open_.first))
        search.value = verdicts_.at(open_.first).value;
    for (const Requirement& requirement : options_.requirements)
        search.requirements.push_back(requirement.text);
    for (const auto& [point, verdict] : verdicts_) search.points.push_back(verdict);
    if (options_.seeks_most) std::ranges::reverse(search.points);
    return conclusions;
}

}  // namespace oopdes::detail
