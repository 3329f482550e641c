#include "hislang/imports/lqn/entry_writer.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <utility>

namespace hislang::imports::lqn {
namespace {

constexpr int deepest_forks = 40;
constexpr std::size_t longest_entry = 20'000;  // in activities, of which some are written twice

class EntryWriter {
public:
    EntryWriter(const Layout& layout, std::size_t entry, const JoinCounts& counts,
                const Input& input, Code& code)
        : layout_(layout),
          index_(entry),
          entry_(layout.network.entries[entry]),
          own_(layout.entries[entry]),
          task_(layout.task_of(entry)),
          graph_(layout.tasks[entry_.task].graph),
          counts_(counts),
          input_(input),
          code_(code) {}

    // The variables come before the statements, but are known only after them.
    void write() {
        Script before = std::exchange(static_cast<Script&>(code_), {});
        code_.line("began := time;");
        if (!counts_.empty()) begin_work();
        entry_.first_activity ? walk(entry_.first_activity->index, graph_.end(), 0) : phases();
        finish();
        const Script body = std::exchange(static_cast<Script&>(code_), std::move(before));
        code_.open(fmt::format("TYPE {} SERVICE;", own_.service));
        code_.line(fmt::format(
            "VARIABLE began : REAL;{}",
            counters_.empty() ? "" : fmt::format(" {} : INTEGER;", fmt::join(counters_, ", "))));
        code_.divide("BEGIN");
        code_.append(body);
        code_.close(fmt::format("END TYPE {};", own_.service));
    }

private:
    using Node = Graph::Node;
    using Fork = Precedence::Fork;

    std::string counter(const std::string& name) { return *counters_.insert(name).first; }

    // While no request is at work, those that wait at a join keep one thread busy.
    void count_thread(int change) {
        std::vector<std::string> counts;
        for (const auto& [join, count] : counts_) counts.push_back(count);
        code_.line(fmt::format("IF at_work > 0 OR {} = 0 THEN UPDATE utilization BY {}; END IF;",
                               fmt::join(counts, " + "), change));
    }

    void begin_work() {
        count_thread(1);
        code_.line("at_work := at_work + 1;");
    }

    void end_work() {
        code_.line("at_work := at_work - 1;");
        count_thread(-1);
    }

    void finish() {
        if (!counts_.empty()) end_work();
        if (own_.open)
            code_.line(fmt::format("IF {} = 0 THEN {}.v; END IF;", counter("at_join"),
                                   code_.use(*own_.open)));
        code_.line(fmt::format("UPDATE {} BY time - began;", own_.service_time));
        code_.line(fmt::format("UPDATE {} BY 1;", own_.throughput));
        const bool ends_cycle = !own_.open && entry_.role != Entry::Role::wait;
        if (layout_.tasks[entry_.task].counts_cycles && ends_cycle)
            code_.line("UPDATE throughput BY 1;");
        const std::optional<Part>& gate = layout_.tasks[entry_.task].gate;
        if (gate && entry_.role != Entry::Role::wait)
            code_.line(code_.use(*gate) + (gate->type == "counter" ? ".change ([1], 0);" : ".v;"));
    }

    void phases() {
        const auto count = std::ranges::count_if(
            entry_.phases, [](const Activity& phase) { return !phase.is_empty(); });
        for (std::size_t i = 0; i < entry_.phases.size(); ++i) {
            if (i == 1 && !own_.first_phase.empty()) {
                code_.line(fmt::format("UPDATE {} BY time - began;", own_.first_phase));
                if (own_.is_awaited) code_.line("reply;");
            }
            if (entry_.phases[i].is_empty()) continue;
            if (count > 1 || i > 0) code_.comment(fmt::format("phase {}", i + 1));
            work(entry_.phases[i]);
        }
    }

    static std::string exponential(const Quantity& mean) {
        return mean.is(1)          ? "negexp (1)"
               : mean.code.empty() ? fmt::format("negexp (1 / {})", mean.text())
                                   : mean.text() + " * negexp (1)";
    }

    std::string amount(const Quantity& mean, const Quantity& squared_cv) const {
        if (task_.kind == Task::Kind::uniform)
            return fmt::format("uniform (0, {})", (mean * 2).text());
        if (squared_cv.is(0)) return mean.text();
        if (task_.kind == Task::Kind::bursty) {
            const Quantity shape = combined(Quantity(1) / squared_cv + 1, "**", 0.5) + 1;
            return fmt::format("pareto ({}, {})", shape.text(),
                               (mean * (shape + -1) / shape).text());
        }
        if (squared_cv.is(1)) return exponential(mean);
        if (squared_cv.code.empty() && squared_cv.value < 1)
            return fmt::format("{} * gamma ({}, {})", mean.text(),
                               (Quantity(1) / squared_cv).text(), squared_cv.text());
        return fmt::format("{} * cox (1, sqrt ({}))", mean.text(), squared_cv.text());
    }

    void slice(const Quantity& mean, const Activity& activity) {
        if (mean.is(0)) return;
        const Processor& processor = layout_.network.processors[task_.processor.index];
        const double sharers = task_.replicas.value / processor.replicas.value;
        const std::string index =
            sharers == 1 ? "replica" : fmt::format("(replica - 1) // {} + 1", sharers);
        code_.line(fmt::format(
            "{}.request ({}{});", code_.use(layout_.processors[task_.processor.index], index),
            amount(mean, activity.squared_cv),
            processor.has_priorities() ? ", " + combined(0, "-", task_.priority).whole() : ""));
    }

    // The demand is cut into slices: one before the calls, and one after each.
    void work(const Activity& activity) {
        if (!activity.think_time.is(0))
            code_.line(fmt::format("hold ({});", exponential(activity.think_time)));
        const auto count_of = [&](std::size_t i) {
            return activity.calls[i].mean * layout_.fan_out(task_, activity.calls[i].entry.index);
        };
        Quantity total;
        for (std::size_t i = 0; i < activity.calls.size(); ++i) total = total + count_of(i);
        const Quantity mean = activity.demand / (total + 1);
        slice(mean, activity);
        if (activity.is_deterministic) {
            for (std::size_t i = 0; i < activity.calls.size(); ++i)
                fixed_calls(activity.calls[i], count_of(i), mean, activity);
        } else if (!activity.calls.empty()) {
            code_.open(fmt::format("AVERAGE {} TIMES LOOP", total.text()));
            write_choice(
                activity.calls.size(), total, count_of,
                [&](std::size_t i) { call(activity.calls[i], ""); }, code_);
            slice(mean, activity);
            code_.close("END LOOP;");
        }
    }

    // Branches share the locals, so each loop has its own.
    void fixed_calls(const Call& one, const Quantity& count, const Quantity& mean,
                     const Activity& activity) {
        const std::string i =
            count.is(1) ? ""
                        : counter(concurrency_ > 0 ? layout_.network.names.claim("pass") : "pass");
        if (!i.empty()) code_.open(fmt::format("FOR {} := 1 UNTIL {} LOOP", i, count.whole()));
        call(one, fmt::format("{} MOD {}", i, layout_.fan_out(task_, one.entry.index)));
        slice(mean, activity);
        if (!i.empty()) code_.close("END LOOP;");
    }

    void call(const Call& one, const std::string& which) {
        layout_.call(one, layout_.index_of(task_, one.entry.index, which), task_.priority, code_);
    }

    // A reply at the very end is the same as none.
    void run(Node node, bool is_last) {
        const Activity& activity = task_.activities[node];
        if (++written_ > longest_entry)
            input_.refuse(
                entry_.name.at,
                fmt::format("the ways through this entry have over {} activities", longest_entry));
        code_.comment(activity.name.text);
        work(activity);
        for (const Name& entry : activity.replies) {
            if (entry.index == index_ && own_.is_awaited && !is_last) code_.line("reply;");
            const std::optional<Part>& replied = layout_.entries[entry.index].replied;
            if (replied && own_.open) code_.line(code_.use(*replied) + ".v;");
        }
    }

    // `has_joined` says that the first node is a join, all of whose activities have ended.
    void walk(Node node, Node stop, int depth, bool has_joined = false) {
        if (depth > deepest_forks)
            input_.refuse(
                entry_.name.at,
                fmt::format("the forks of this entry are nested more than {} deep", deepest_forks));
        while (node != stop && node != graph_.end()) {
            if (graph_.is_activity(node)) {
                run(node, graph_.meeting(node) == graph_.end() && concurrency_ + loops_ == 0);
                node = graph_.meeting(node);
                has_joined = false;
                continue;
            }
            if (graph_.is_and_join(node) && !has_joined) return arrive(node, stop, depth);
            const Precedence& precedence = graph_.precedence(node);
            has_joined = precedence.fork == Fork::parallel;
            if (precedence.fork == Fork::choice) choose(node, depth);
            if (precedence.fork == Fork::loop) loop(precedence, depth);
            if (precedence.fork == Fork::parallel && !fork(node, stop, depth)) return;
            node = graph_.meeting(node);
        }
    }

    void choose(Node node, int depth) {
        const auto& ways = graph_.precedence(node).after;
        write_choice(
            ways.size(), 1, [&](std::size_t i) { return ways[i].weight; },
            [&](std::size_t i) { walk(ways[i].activity.index, graph_.meeting(node), depth + 1); },
            code_);
    }

    void loop(const Precedence& precedence, int depth) {
        const auto& bodies = precedence.after;
        Quantity total;
        for (const Precedence::Successor& body : bodies) total = total + body.weight;
        if (total.is(0)) return;
        ++loops_;
        code_.open(fmt::format("AVERAGE {} TIMES LOOP", total.text()));
        write_choice(
            bodies.size(), total, [&](std::size_t i) { return bodies[i].weight; },
            [&](std::size_t i) { walk(bodies[i].activity.index, graph_.end(), depth + 1); }, code_);
        code_.close("END LOOP;");
        --loops_;
    }

    std::string count_at(Node join) {
        if (!join_counts_.contains(join))
            join_counts_[join] = layout_.network.names.claim("joined");
        return counter(join_counts_[join]);
    }

    std::string needed_at(Node join) const {
        const Precedence& precedence = graph_.precedence(join);
        return precedence.quorum.is(0) ? std::to_string(precedence.before.size())
                                       : precedence.quorum.whole();
    }

    // The branch that starts first is first at the processor.
    bool order_matters() const {
        const Processor& processor = layout_.network.processors[task_.processor.index];
        return processor.cores &&
               (processor.order != Processor::Order::sharing || !processor.quantum.is(0));
    }

    void branches(Node fork, Node stop, int depth) {
        const auto& ways = graph_.precedence(fork).after;
        for (std::size_t i = 0; i < ways.size(); ++i) {
            if (i > 0) code_.divide("TO");
            walk(ways[i].activity.index, stop, depth + 1);
        }
    }

    void shuffled_branches(Node fork, Node stop, int depth) {
        const auto& ways = graph_.precedence(fork).after;
        const std::string first = counter(layout_.network.names.claim("first"));
        const std::string way = counter(layout_.network.names.claim("way"));
        code_.comment("Any branch may be the first to start.");
        code_.line(fmt::format("{} := randint (1, {});", first, ways.size()));
        code_.open(
            fmt::format("FOR {0} := {1} UNTIL {1} + {2} CONCURRENT", way, first, ways.size() - 1));
        code_.open(fmt::format("CASE {} MOD {}", way, ways.size()));
        for (std::size_t i = 0; i < ways.size(); ++i) {
            code_.open(fmt::format("WHEN {} :", i));
            walk(ways[i].activity.index, stop, depth + 1);
            code_.indent(-1);
        }
        code_.close("END CASE;");
        code_.close("END CONCURRENT;");
    }

    // True if all branches end at one join, after which the entry goes on. What follows any other
    // join is a branch too, which waits for the join's count.
    bool fork(Node node, Node stop, int depth) {
        std::vector<Node> joins = graph_.joins_of(node);
        const Node meeting = graph_.meeting(node);
        const bool is_plain =
            std::ranges::count(joins, meeting) > 0 && graph_.precedence(meeting).quorum.is(0);
        if (is_plain) std::erase(joins, meeting);
        for (const Node join : joins) code_.line(count_at(join) + " := 0;");
        ++concurrency_;
        const bool is_shuffled = order_matters();
        if (!is_shuffled || !joins.empty()) code_.open("CONCURRENT");
        const Node last = is_plain ? meeting : stop;
        is_shuffled ? shuffled_branches(node, last, depth) : branches(node, last, depth);
        for (const Node join : joins) {
            code_.divide("TO");
            code_.line(fmt::format("WAIT UNTIL {} >= {};", count_at(join), needed_at(join)));
            walk(join, last, depth + 1, true);
        }
        if (!is_shuffled || !joins.empty()) code_.close("END CONCURRENT;");
        --concurrency_;
        return is_plain;
    }

    // At a join of entries, the last to come goes on, and the others are accepted again.
    void arrive(Node join, Node stop, int depth) {
        if (graph_.fork_of(join) != graph_.end())
            return code_.line(fmt::format("{0} := {0} + 1;", count_at(join)));
        const std::string& count = counts_.at(join);
        code_.line(counter("at_join") + " := 1;");
        code_.line(fmt::format("{0} := {0} + 1;", count));
        code_.open(fmt::format("IF {} = {} THEN", count, graph_.precedence(join).before.size()));
        code_.line(count + " := 0;");
        const auto is_later = [&](const auto& other) {
            return other.first != join && graph_.leads(join, other.first);
        };
        if (std::ranges::none_of(counts_, is_later)) code_.line("UPDATE throughput BY 1;");
        for (const std::size_t entry : task_.entries) {
            const std::optional<Part>& open = layout_.entries[entry].open;
            if (open && is_first_join(join, entry)) code_.line(code_.use(*open) + ".v;");
        }
        walk(join, stop, depth + 1, true);
        code_.close("END IF;");
    }

    // Whether it is the first such join that the entry comes to.
    bool is_first_join(Node join, std::size_t entry) const {
        const Node first = layout_.network.entries[entry].first_activity->index;
        return graph_.leads(first, join) && std::ranges::none_of(counts_, [&](const auto& other) {
                   return other.first != join && graph_.leads(first, other.first) &&
                          graph_.leads(other.first, join);
               });
    }

    const Layout& layout_;
    std::size_t index_;
    const Entry& entry_;
    const EntryLayout& own_;
    const Task& task_;
    const Graph& graph_;
    const JoinCounts& counts_;
    const Input& input_;
    Code& code_;
    std::set<std::string> counters_;
    int concurrency_ = 0;
    int loops_ = 0;
    std::map<Node, std::string> join_counts_;
    std::size_t written_ = 0;
};

}  // namespace

void write_entry(const Layout& layout, std::size_t entry, const JoinCounts& counts,
                 const Input& input, Code& code) {
    EntryWriter(layout, entry, counts, input, code).write();
}

}  // namespace hislang::imports::lqn
