// The text format: sections for processors, tasks, entries and each task's activities.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "hislang/imports/lqn/lqn.hpp"
#include "hislang/imports/lqn/scanner.hpp"
#include "hislang/imports/lqn/writer.hpp"

namespace hislang::imports::lqn {
namespace {

class TextReader {
public:
    TextReader(Network& network, Input& input)
        : network_(network), input_(input), in_(input.text(), 0, network, input) {}

    void read() {
        in_.parameters();
        if (in_.accept("G")) general();
        section("P", &TextReader::processor);
        if (in_.is("U")) refuse("groups with fair shares are not carried over");
        section("T", &TextReader::task);
        hand_out_fan_outs();
        section("E", &TextReader::entry);
        while (in_.accept("A")) activities();
        if (in_.is("R")) results();
        if (in_.is("C")) refuse("SPEX convergence loops are not carried over");
        if (!in_.is(Kind::end)) in_.expected("'A', or the end of the file");
    }

private:
    using Kind = Scanner::Token::Kind;

    [[noreturn]] void refuse(const std::string& message) const {
        input_.refuse(in_.peek().at, message);
    }

    // One of these letters.
    char flag(std::string_view letters, const char* what) {
        const std::string_view text = in_.peek().text;
        if (text.size() != 1 || letters.find(text[0]) == std::string_view::npos) in_.expected(what);
        return in_.take().text[0];
    }

    void skip_to_end_of_list() {
        while (!in_.accept("-1")) {
            if (in_.is(Kind::end)) in_.expected("'-1'");
            in_.take();
        }
    }

    // They name results, and all of those are measured anyway.
    void skip_observations() {
        while (in_.is(Kind::observation)) {
            in_.take();
            if (in_.is(Kind::number)) in_.take();
            while (in_.is(Kind::variable)) in_.take();
        }
    }

    void general() {
        if (!in_.is(Kind::text)) in_.expected("a comment in quotes");
        const std::string_view comment = in_.take().text;
        network_.comment = comment.substr(1, comment.size() - 2);
        skip_to_end_of_list();
        skip_observations();
    }

    void results() {
        input_.warn(
            in_.peek().at,
            "SPEX results are not carried over; every task, entry and processor is measured");
        skip_to_end_of_list();
    }

    void section(const char* letter, void (TextReader::*item)()) {
        in_.expect(letter);
        if (!in_.is(Kind::number)) in_.expected("a count, or 0");
        in_.take();
        while (!in_.accept("-1")) {
            (this->*item)();
            skip_observations();
        }
    }

    std::optional<Quantity> multiplicity() {
        const Quantity count = in_.quantity();
        return std::isinf(count.value) ? std::nullopt : std::optional(count);
    }

    void processor() {
        using Order = Processor::Order;
        if (in_.is("d")) refuse("delays between processors are not carried over");
        in_.expect("p");
        Processor& processor = network_.processors.emplace_back(Processor{in_.name("a processor")});
        if (in_.is("c")) refuse("fair-share scheduling is not carried over");
        const char order = flag("firhps", "a scheduling flag: f, i, r, h, p or s");
        processor.order = order == 'r'   ? Order::random
                          : order == 'h' ? Order::priority
                          : order == 'p' ? Order::preemption
                          : order == 's' ? Order::sharing
                                         : Order::fcfs;
        if (in_.is_quantity()) {
            processor.quantum = in_.quantity();
        } else if (order == 's') {
            processor.order = Order::fcfs;
            input_.warn(processor.name.at,
                        "without a quantum no turn ever ends, so this processor serves in order; "
                        "write 's 0' for ideal sharing");
        }
        for (;;) {
            if (in_.accept("i"))
                processor.cores.reset();
            else if (in_.accept("m"))
                processor.cores = multiplicity();
            else if (in_.accept("r"))
                processor.replicas = in_.quantity();
            else if (in_.accept("R"))
                processor.speed = in_.quantity();
            else
                break;
        }
        if (order == 'i') processor.cores.reset();
    }

    Task& task_named(const Name& name) {
        const auto found = tasks_.find(name.text);
        if (found == tasks_.end())
            input_.refuse(name.at, fmt::format("there is no task '{}'", name.text));
        return network_.tasks[found->second];
    }

    // A fan-in follows from the fan-out and the numbers of replicas.
    void fan() {
        const bool is_out = in_.take().text == "O";
        const Name from = in_.name("a task");
        Name to = in_.name("a task");
        Quantity count = in_.quantity();
        if (is_out) fan_outs_.emplace_back(from, std::move(to), std::move(count));
    }

    void task() {
        if (in_.is("I") || in_.is("O")) return fan();
        in_.expect("t");
        Task& task = network_.tasks.emplace_back(Task{in_.name("a task")});
        tasks_.emplace(task.name.text, network_.tasks.size() - 1);
        if (in_.is("P") || in_.is("W"))
            refuse(in_.is("P") ? "polling tasks are not carried over"
                               : "read-write locks are not carried over");
        const char kind = flag("rbufnihpS", "a scheduling flag: r, n, f, i, h, p, b, u or S");
        task.kind = kind == 'r'                  ? Task::Kind::reference
                    : kind == 'b'                ? Task::Kind::bursty
                    : kind == 'u'                ? Task::Kind::uniform
                    : kind == 'S'                ? Task::Kind::semaphore
                    : kind == 'h' || kind == 'p' ? Task::Kind::priority
                                                 : Task::Kind::fcfs;
        while (!in_.accept("-1")) {
            task.entries.push_back(network_.entries.size());
            network_.entries.push_back({in_.name("an entry"), network_.tasks.size() - 1});
            entries_.emplace(network_.entries.back().name.text, task.entries.back());
        }
        task.processor = in_.name("a processor");
        while (task_option(task)) {
        }
        if (kind == 'i') task.threads.reset();
    }

    bool task_option(Task& task) {
        if (in_.is("g")) refuse("groups with fair shares are not carried over");
        if (in_.is_quantity())
            task.priority = in_.quantity();
        else if (in_.accept("T"))
            task.starts_empty = in_.quantity().is(0);
        else if (in_.accept("i"))
            task.threads.reset();
        else if (in_.accept("m"))
            task.threads = multiplicity();
        else if (in_.accept("q"))
            task.queue_length = in_.quantity();
        else if (in_.accept("r"))
            task.replicas = in_.quantity();
        else if (in_.accept("z"))
            task.think_time = in_.quantity();
        else
            return false;
        return true;
    }

    // What a phase and an activity have alike.
    void set(char letter, const Name& callee, Activity& activity) {
        Quantity value = in_.quantity();
        if (letter == 's') activity.demand = value;
        if (letter == 'c') activity.squared_cv = value;
        if (letter == 'Z') activity.think_time = value;
        if (letter == 'f') activity.is_deterministic = !value.is(0);
        if (letter == 'y' || letter == 'z')
            activity.calls.push_back({callee, std::move(value), letter == 'z'});
    }

    void skip_histogram() {
        input_.warn(in_.peek().at,
                    "histograms and limits of service times are not carried over; ask for "
                    "ESTIMATOR FREQUENCY or QUANTILE");
        while (in_.is(Kind::number) || in_.is(":")) in_.take();
    }

    void entry() {
        const std::size_t at = in_.peek().at;
        if (in_.is("R") || in_.is("U") || in_.is("W") || in_.is("X"))
            refuse("read-write locks are not carried over");
        const char letter = flag("aAcfFHMpPsVyzZ", "a line about an entry, or '-1'");
        const Name name = in_.name("an entry");
        if (!entries_.contains(name.text))
            input_.refuse(name.at, fmt::format("no task has the entry '{}'", name.text));
        Entry& entry = network_.entries[entries_.at(name.text)];
        const Name callee =
            letter == 'y' || letter == 'z' || letter == 'F' ? in_.name("an entry") : Name();
        switch (letter) {
            case 'a': entry.arrival_rate = in_.quantity(); return;
            case 'A': entry.first_activity = in_.name("an activity"); return;
            case 'p': entry.priority = in_.quantity(); return;
            case 'P': entry.role = Entry::Role::signal; return;
            case 'V': entry.role = Entry::Role::wait; return;
            case 'H': return skip_histogram();
            case 'M': skip_histogram(); break;
            case 'F': entry.forwardings.push_back({callee, in_.quantity()}); break;
            default:
                for (Activity& phase : entry.phases) {
                    if (!in_.is_quantity()) break;
                    phase.name = {name.text, at};
                    set(letter, callee, phase);
                }
        }
        in_.expect("-1");
    }

    void activities() {
        Task& task = task_named(in_.name("a task"));
        std::map<std::string, std::size_t> known;
        const auto activity_named = [&](const Name& name) -> Activity& {
            const auto [entry, is_new] = known.try_emplace(name.text, task.activities.size());
            if (is_new) task.activities.push_back({name});
            return task.activities[entry->second];
        };
        while (!in_.is(":") && !in_.is("-1")) {
            const char letter = flag("scfyzZHM", "a line about an activity, ':' or '-1'");
            Activity& activity = activity_named(in_.name("an activity"));
            const Name callee = letter == 'y' || letter == 'z' ? in_.name("an entry") : Name();
            letter == 'H' || letter == 'M' ? skip_histogram() : set(letter, callee, activity);
            skip_observations();
        }
        for (bool goes_on = in_.accept(":"); goes_on && !in_.is("-1"); goes_on = in_.accept(";")) {
            Precedence precedence{in_.peek().at};
            join(precedence, task, known);
            if (in_.accept("->")) fork(precedence);
            if (!precedence.after.empty() || precedence.before.size() > 1)
                task.precedences.push_back(std::move(precedence));
        }
        in_.expect("-1");
    }

    void join(Precedence& precedence, Task& task, const std::map<std::string, std::size_t>& known) {
        do {
            const Name& name = precedence.before.emplace_back(in_.name("an activity"));
            if (!known.contains(name.text))
                input_.refuse(name.at, fmt::format("there is no activity '{}'", name.text));
            if (in_.accept("[")) {
                do {
                    task.activities[known.at(name.text)].replies.push_back(in_.name("an entry"));
                } while (in_.accept(","));
                in_.expect("]");
            }
            if (precedence.before.size() == 1) precedence.waits_for_all = in_.is("&");
        } while (in_.accept(precedence.waits_for_all ? "&" : "+"));
        if (precedence.waits_for_all && in_.accept("(")) {
            precedence.quorum = in_.quantity();
            in_.expect(")");
        }
    }

    void fork(Precedence& precedence) {
        using Fork = Precedence::Fork;
        if (in_.is("(")) {
            precedence.fork = Fork::choice;
            do {
                in_.expect("(");
                const Quantity chance = in_.quantity();
                in_.expect(")");
                precedence.after.push_back({in_.name("an activity"), chance});
            } while (in_.accept("+"));
        } else if (in_.is_quantity()) {
            precedence.fork = Fork::loop;
            do {
                if (!in_.is_quantity()) {
                    precedence.after_loop = in_.name("an activity");
                    continue;
                }
                const Quantity count = in_.quantity();
                in_.expect("*");
                precedence.after.push_back({in_.name("an activity"), count});
            } while (in_.accept(","));
        } else {
            do {
                precedence.after.push_back({in_.name("an activity"), 1});
            } while (in_.accept("&"));
            if (precedence.after.size() > 1) precedence.fork = Fork::parallel;
        }
    }

    // They may come before their tasks.
    void hand_out_fan_outs() {
        for (const auto& [from, to, count] : fan_outs_)
            task_named(from).fan_outs.emplace_back(to, count);
    }

    Network& network_;
    Input& input_;
    Scanner in_;
    std::map<std::string, std::size_t> tasks_;
    std::map<std::string, std::size_t> entries_;
    std::vector<std::tuple<Name, Name, Quantity>> fan_outs_;
};

}  // namespace

std::string from_text(Input& input) {
    const std::size_t first = input.text().find_first_not_of(" \t\n");
    if (first != std::string::npos && input.text()[first] == '<') return from_xml(input);
    Network network;
    TextReader(network, input).read();
    return write(network, input);
}

}  // namespace hislang::imports::lqn
