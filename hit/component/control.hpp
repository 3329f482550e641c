// The four control procedures of a component, and the predefined ones.
//
//   announce queue --accept--> entry area <--schedule--> service area --> exit area --offer-->
//
// To write one, derive from its base class and pass a value of your class to the `Part`.
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "hit/component/process.hpp"
#include "lib/numeric/random.hpp"

namespace hit {

// What happens to the work that a preempted process has done on its present `spend`.
enum class Preemption : std::uint8_t { none, resume, repeat };

// A control procedure's view of its component.
class Areas {
public:
    explicit Areas(Component& component) : component_(component) {}

    Time now() const;
    hitwarp::Random& random() const;
    Integer present() const;  // announced ones too
    Integer inside() const;   // in the three areas together
    Integer serving() const;  // in the service area

    // For a schedule: moves between the entry area and the service area.
    void serve(Process process) const;
    void preempt(Process process, Preemption kind = Preemption::resume) const;

    // Calls the schedule's `on_alarm` at that time, in place of any alarm set before.
    void set_alarm(Time time) const;

    // Whether `time`, the computed end of something that takes `duration`, is now but for rounding.
    bool is_now(Time time, Time duration) const;

private:
    Component& component_;
};

struct ControlProcedure {
    virtual ~ControlProcedure() = default;
};

// Asked about the first process in the announce queue, after everything that happens.
struct Accept : ControlProcedure {
    virtual bool accepts(Areas areas, Process process) = 0;
    // Asked before a process is announced. If so, it is refused.
    virtual bool turns_away(Areas) { return false; }
    // For the report: how many it lets in, if there is a limit.
    virtual std::optional<Integer> most_at_once() const { return std::nullopt; }
};

// Keeps the processes of the entry area, and decides which are served.
struct Schedule : ControlProcedure {
    virtual void on_entry(Areas areas, Process process) = 0;
    // The process is finished and has just left the service area.
    virtual void on_exit(Areas areas, Process process) = 0;
    virtual void on_alarm(Areas) {}
    // A process of the entry area has ended. Forget it and return true, or else it goes only once
    // it is served.
    virtual bool on_withdrawal(Areas, Process) { return false; }
    // For `set_places`. False if the schedule has none.
    virtual bool on_new_places(Areas, Integer /*places*/) { return false; }
    // For the report: how many it serves, if there is a limit.
    virtual std::optional<Integer> most_at_once() const { return std::nullopt; }
};

// All processes in the service area go at one speed, which may depend on their number.
struct Dispatch : ControlProcedure {
    // The sum of the speeds given out to that many, from 1 up.
    virtual double capacity(Integer serving) const = 0;
    // Each one's speed, if it never changes. Completion times are then exact.
    virtual std::optional<double> constant_speed() const { return std::nullopt; }
};

// Asked about the first process in the exit area, after everything that happens.
struct Offer : ControlProcedure {
    virtual bool offers(Areas areas, Process process) = 0;
};

namespace detail {

struct Always final : Accept {
    bool accepts(Areas, Process) override { return true; }
};

class Limited final : public Accept {
public:
    explicit Limited(Integer most);
    std::optional<Integer> most_at_once() const override { return most_; }
    bool accepts(Areas areas, Process process) override;

private:
    Integer most_;
};

class Bounded final : public Accept {
public:
    explicit Bounded(Integer most);
    std::optional<Integer> most_at_once() const override { return most_; }
    bool accepts(Areas, Process) override { return true; }
    bool turns_away(Areas areas) override;

private:
    Integer most_;
};

struct Adjustable final : ControlProcedure {};

struct Immediate final : Schedule {
    void on_entry(Areas areas, Process process) override { areas.serve(process); }
    void on_exit(Areas, Process) override {}
};

class Fcfs final : public Schedule {
public:
    explicit Fcfs(Integer places);
    Integer places() const { return places_; }
    std::optional<Integer> most_at_once() const override { return places_; }
    void on_entry(Areas areas, Process process) override;
    void on_exit(Areas areas, Process process) override;
    bool on_withdrawal(Areas areas, Process process) override;
    bool on_new_places(Areas areas, Integer places) override;

private:
    Integer places_;
    ProcessQueue waiting_;
};

class RandomOrder final : public Schedule {
public:
    explicit RandomOrder(Integer places);
    std::optional<Integer> most_at_once() const override { return places_; }
    void on_entry(Areas areas, Process process) override;
    void on_exit(Areas areas, Process process) override;
    bool on_withdrawal(Areas areas, Process process) override;
    bool on_new_places(Areas areas, Integer places) override;

private:
    void fill(Areas areas);

    Integer places_;
    oopdes::Array<Process> waiting_;
};

// Serves the processes of best rank: by priority and then in order, or the latest first.
class Ranked final : public Schedule {
public:
    enum class By : std::uint8_t { priority, lateness };

    Ranked(By by, Preemption preemption, Integer places);
    std::optional<Integer> most_at_once() const override { return places_; }
    void on_entry(Areas areas, Process process) override;
    void on_exit(Areas areas, Process process) override;
    bool on_withdrawal(Areas areas, Process process) override;
    bool on_new_places(Areas areas, Integer places) override;

private:
    struct Rank {
        Integer first;
        Integer second;
        Process process;

        bool operator<(const Rank& other) const {
            return first != other.first ? first < other.first : second < other.second;
        }
        Rank reversed() const { return {~first, ~second, process}; }
    };

    Rank rank_of(Process process) const;
    void serve(Areas areas, const Rank& rank);
    void preempt_worst(Areas areas);
    void fill(Areas areas);

    By by_;
    Preemption preemption_;
    Integer places_;
    oopdes::ErasableHeap<Rank> waiting_;
    oopdes::ErasableHeap<Rank> served_;  // reversed, so that the worst is on top
};

class RoundRobin final : public Schedule {
public:
    explicit RoundRobin(Time quantum);
    std::optional<Integer> most_at_once() const override { return 1; }
    void on_entry(Areas areas, Process process) override;
    void on_exit(Areas areas, Process process) override;
    void on_alarm(Areas areas) override;
    bool on_withdrawal(Areas areas, Process process) override;

private:
    void serve_next(Areas areas);
    void set_alarm(Areas areas);
    bool is_arrival_at(Areas areas, Time end_of_turn) const;

    Time quantum_;
    Time served_since_ = 0;
    Time turn_ends_at_ = 0;  // while others wait
    Time arrival_ = 0;       // the latest
    Time arrival_before_ = 0;
    Process served_;
    ProcessQueue waiting_;
};

// `speeds[k - 1]` applies while k are served, and the last entry beyond.
class Speeds final : public Dispatch {
public:
    Speeds(double speed, bool is_shared);
    Speeds(const std::vector<double>& speeds, bool is_shared);
    double capacity(Integer serving) const override;
    std::optional<double> constant_speed() const override;
    bool has_one_speed() const { return further_.empty(); }

private:
    void check() const;

    double first_;
    std::vector<double> further_;  // apart, so that a single speed needs no heap
    bool is_shared_;
};

struct All final : Offer {
    bool offers(Areas, Process) override { return true; }
};

using By = Ranked::By;

}  // namespace detail

// clang-format off
inline detail::Always always() { return {}; }
inline auto limited(Integer most) { return detail::Limited(most); }
inline auto bounded(Integer most) { return detail::Bounded(most); }

inline detail::Immediate immediate() { return {}; }
inline auto fcfs(Integer places = 1) { return detail::Fcfs(places); }
inline auto random(Integer places = 1) { return detail::RandomOrder(places); }
inline auto roundrobin(Time quantum) { return detail::RoundRobin(quantum); }
inline auto lcfs(Integer places = 1) { return detail::Ranked(detail::By::lateness, Preemption::none, places); }
inline auto lcfspr(Integer places = 1) { return detail::Ranked(detail::By::lateness, Preemption::resume, places); }
inline auto prionp(Integer places = 1) { return detail::Ranked(detail::By::priority, Preemption::none, places); }
inline auto priopres(Integer places = 1) { return detail::Ranked(detail::By::priority, Preemption::resume, places); }
inline auto prioprep(Integer places = 1) { return detail::Ranked(detail::By::priority, Preemption::repeat, places); }

inline auto equal(double speed = 1) { return detail::Speeds(speed, false); }
inline auto shared(double speed = 1) { return detail::Speeds(speed, true); }
inline auto sdequal(const std::vector<double>& speeds) { return detail::Speeds(speeds, false); }
inline auto sdshared(const std::vector<double>& speeds) { return detail::Speeds(speeds, true); }

inline detail::All all() { return {}; }

// For a component that is to `crash`, and for a server whose places or speed are to be set.
inline detail::Adjustable adjustable() { return {}; }
// clang-format on

}  // namespace hit
