#include "hislang/imports/jmt/write/forks.hpp"

#include <algorithm>

#include "hislang/imports/jmt/write/routes.hpp"

namespace hislang::imports::jmt {
namespace {

class Split {
public:
    Split(Draft& draft, Probes& probes, Id fork)
        : draft_(draft), probes_(probes), fork_(fork), node_(draft.net.nodes[fork]) {}

    void write(Code& out, const std::string& name) {
        Code plan, joining;
        draft_.by_class(plan, visitors(), [&](Code& code, Id c) { write_plan(code, c); });
        draft_.by_class(joining, visitors(), [&](Code& code, Id c) { write_joining(code, c); });
        out.blank();
        out.comment("Gives the join at which the job goes on. If a task is lost, it does not.");
        out.say(
            "TYPE {} SERVICE (class : INTEGER; is_task : BOOLEAN; born, class_born, arrived : "
            "REAL) RESULT INTEGER;",
            name);
        write_variables(out);
        out.open("BEGIN");
        out.append(plan);
        write_no_tasks(out);
        out.open("FOR i := 1 UNTIL tasks CONCURRENT");
        out.line("ended := journey (task_class [i], task_at [i], TRUE);");
        out.when("ended.at <> gone", joining);
        out.close("END CONCURRENT;");
        out.line("RESULT next;");
        out.close("END TYPE " + name + ";");
    }

private:
    const std::set<Id>& visitors() const { return draft_.flow.visitors[fork_]; }

    static Count most_of(const Batch& batch) { return std::ranges::max(batch.sizes).first; }

    void write_variables(Code& out) {
        Count most = 1;
        for (const Id c : visitors()) {
            Count tasks = 0;
            for (const Batch& batch : node_.classes[c].batches) tasks += most_of(batch);
            most = std::max(most, tasks);
        }
        Code items;
        items.line("i, k, n, links, tasks, came, next : INTEGER;");
        items.say("task_at, task_class{} : ARRAY [1..{}] OF INTEGER;",
                  times_tasks_ ? ", came_as" : "", most);
        if (times_tasks_) items.say("came_at : ARRAY [1..{}] OF REAL;", most);
        if (has_guard_) items.say("came_of : {};", draft_.per_class("INTEGER"));
        items.line("ended : position;");
        items.line("fired : BOOLEAN;");
        out.indent(1);
        out.section("VARIABLE", items);
        out.indent(-1);
    }

    static void write_count(Code& out, const char* variable,
                            const std::vector<std::pair<Count, double>>& sizes) {
        std::vector<std::pair<std::string, double>> arms;
        arms.reserve(sizes.size());
        for (const auto& [size, weight] : sizes)
            arms.emplace_back(fmt::format("{} := {};", variable, size), weight);
        write_branch(out, arms);
    }

    void write_batch(Code& out, const Batch& batch, Id c) const {
        const std::string task =
            fmt::format("tasks := tasks + 1; task_at [tasks] := {}; task_class [tasks] := {};",
                        draft_.at(batch.node),
                        batch.job_class == c ? "class" : draft_.classes[batch.job_class]);
        if (batch.sizes.size() == 1 && most_of(batch) == 1) return out.line(task);
        write_count(out, "n", batch.sizes);
        out.open("FOR k := 1 UNTIL n LOOP");
        out.line(task);
        out.close("END LOOP;");
    }

    // With a number of links, each is taken with the chance that those still wanted have among the
    // rest.
    void write_plan(Code& out, Id c) const {
        const Treatment& treatment = node_.classes[c];
        if (!treatment.links.empty()) write_count(out, "links", treatment.links);
        std::size_t rest = treatment.batches.size();
        for (const Batch& batch : treatment.batches) {
            Code tasks;
            write_batch(tasks, batch, c);
            std::string condition =
                batch.chance < 1 ? fmt::format("draw ({})", number(batch.chance)) : "";
            if (!treatment.links.empty())
                condition = fmt::format("randint (1, {}) <= links - tasks", rest--);
            out.when(condition, tasks);
        }
    }

    void write_leaving(Code& out) {
        probes_.update(out, Quantity::fork_customers, {fork_}, "-1");
        if (const std::string places = fork_places(draft_, fork_); !places.empty())
            out.say("{}.v;", places);
    }

    // A job that gets no task is dropped.
    void write_no_tasks(Code& out) {
        const auto is_certain = [](const Batch& batch) {
            return batch.chance == 1 && std::ranges::min(batch.sizes).first > 0;
        };
        if (std::ranges::all_of(visitors(), [&](Id c) {
                return node_.classes[c].links.empty() &&
                       std::ranges::any_of(node_.classes[c].batches, is_certain);
            }))
            return;
        Code drop, counts;
        write_leaving(drop);
        probes_.update(drop, Quantity::drop_rate, {fork_}, "1");
        probes_.update(counts, Quantity::drop_rate, {}, "1");
        probes_.update(counts, Quantity::customers, {}, "-1");
        draft_.unless_task(drop, counts);
        out.when("tasks = 0", drop);
    }

    std::string firing_test(Id join, Id c) {
        const Treatment& treatment = draft_.net.nodes[join].classes[c];
        if (treatment.quorum != unlimited) {
            return "came = " + draft_.constant(draft_.of(join, draft_.classes[c] + ":quorum"),
                                               "INTEGER", std::to_string(treatment.quorum));
        }
        std::string test;
        for (Id k = 0; k < treatment.guard.size(); ++k) {
            if (treatment.guard[k] > 0)
                test = both(
                    test, fmt::format("came_of [{}] >= {}", draft_.classes[k], treatment.guard[k]));
        }
        if (treatment.guard.empty()) return "came = tasks";
        return test.empty() ? "came = 1" : test;
    }

    // The tasks that have waited at the join leave it, and so does each that comes late.
    void write_task_times(Code& out, Id join, const std::string& test) {
        Code leaving;
        probes_.update(leaving, Quantity::customers, {join}, "-1", "came_as [k]");
        for (const Quantity quantity :
             {Quantity::response_time, Quantity::residence_time, Quantity::queue_time})
            probes_.update(leaving, quantity, {join}, "time - came_at [k]", "came_as [k]");
        if (leaving.empty()) return;
        times_tasks_ = true;
        out.paste("came_at [came] := time;\ncame_as [came] := ended.class;");
        probes_.update(out, Quantity::customers, {join}, "1", "ended.class");
        out.begin("IF fired OR {} THEN", test);
        out.line("IF fired THEN n := came; ELSE n := 1; END IF;");
        out.open("FOR k := n UNTIL came LOOP");
        out.append(leaving);
        out.close("END LOOP;");
        out.close("END IF;");
    }

    void write_joining(Code& out, Id c) {
        const Id join = draft_.flow.joins.at({fork_, c});
        if (join == none) return;
        const Treatment& treatment = draft_.net.nodes[join].classes[c];
        const std::string test = firing_test(join, c);
        out.line("came := came + 1;");
        if (!treatment.guard.empty())
            out.line("came_of [ended.class] := came_of [ended.class] + 1;");
        has_guard_ |= !treatment.guard.empty();
        write_task_times(out, join, test);
        out.begin("IF NOT fired AND {} THEN", test);
        out.line("fired := TRUE;");
        probes_.update(out, Quantity::fork_time, {fork_}, "time - arrived");
        if (is_partial(treatment)) {
            out.comment("The other tasks run on, so a new process continues the job.");
            out.say("CREATE 1 PROCESS journey (class, {}, FALSE, TRUE, born, class_born);",
                    draft_.at(join));
        } else {
            out.say("next := {};", draft_.at(join));
        }
        write_leaving(out);
        out.close("END IF;");
    }

    Draft& draft_;
    Probes& probes_;
    Id fork_;
    const Node& node_;
    bool times_tasks_ = false, has_guard_ = false;
};

}  // namespace

std::string fork_places(Draft& draft, Id fork) {
    const Count most = draft.net.nodes[fork].most_running;
    if (most == unlimited) return "";
    const std::string jobs =
        draft.constant(draft.of(fork, "jobs"), "INTEGER", std::to_string(most));
    return draft.part(draft.nodes[fork], fmt::format("semaphor ({})", jobs));
}

void write_split(Draft& draft, Probes& probes, Code& out, Id fork) {
    const std::string name = draft.name(draft.of(fork, "split")).first;
    Split(draft, probes, fork).write(draft.services, name);
    out.say("at := {} (class, is_task, born, class_born, {});", name,
            probes.wants(Quantity::fork_time, {fork}) ? "arrived" : "0");
    out.line("joined := TRUE;");
}

}  // namespace hislang::imports::jmt
