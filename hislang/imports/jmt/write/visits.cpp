#include "hislang/imports/jmt/write/visits.hpp"

#include <algorithm>

#include "hislang/imports/jmt/write/draws.hpp"
#include "hislang/imports/jmt/write/forks.hpp"
#include "hislang/imports/jmt/write/pools.hpp"
#include "hislang/imports/jmt/write/servers.hpp"

namespace hislang::imports::jmt {
namespace {

class Visit {
public:
    Visit(Draft& draft, Probes& probes, const Watches& watches, Id id)
        : draft_(draft),
          probes_(probes),
          watches_(watches),
          id_(id),
          node_(draft.net.nodes[id]),
          site_{id},
          blocking_(blocking_test(draft, id)),
          serves_(node_.kind == Node::Kind::queue || node_.kind == Node::Kind::delay) {}

    void write(Code& out) {
        if (node_.kind == Node::Kind::sink) return write_sink(out);
        if (node_.kind == Node::Kind::join) return write_join(out);
        int refusals = 0;
        const auto turn_away = [&](const std::string& condition, Quantity rate) {
            const std::string line = fmt::format("IF {} THEN", condition);
            refusals++ ? out.divide("ELS" + line) : out.open(line);
            write_unblocking(out);
            write_loss(draft_, probes_, out, rate, site_);
        };
        if (const std::string balks = balking_test(); !balks.empty())
            turn_away(balks, Quantity::balking_rate);
        if (const std::string drops = when_full({WhenFull::drop}); drops != "FALSE")
            turn_away(both(drops, full_test()), Quantity::drop_rate);
        if (refusals) out.divide("ELSE");
        write_stay(out);
        if (refusals) out.close("END IF;");
    }

private:
    std::string when_full(std::initializer_list<WhenFull> rules) const {
        if (node_.capacity == unlimited) return "FALSE";
        return draft_.among(
            id_, [&](const Treatment& t) { return std::ranges::count(rules, t.when_full) > 0; });
    }

    std::string capacity() const {
        return draft_.constant(draft_.of(id_, "capacity"), "INTEGER",
                               std::to_string(node_.capacity));
    }

    std::string full_test() const {
        return fmt::format("{} >= {}", present_at(draft_, id_), capacity());
    }

    bool has_balking() const {
        return node_.kind == Node::Kind::queue && node_.sharing == Node::Sharing::no &&
               draft_.among(id_, [](const Treatment& t) { return !t.balking.empty(); }) != "FALSE";
    }

    std::string balking_test() const {
        if (!has_balking()) return "";
        const std::string name = draft_.name(draft_.of(id_, "balks")).first;
        Code& out = draft_.procedures;
        out.blank();
        out.say("PROCEDURE {} (class, n : INTEGER) RESULT BOOLEAN;", name);
        out.open("BEGIN");
        draft_.by_class(out, draft_.flow.visitors[id_], [&](Code& code, Id c) {
            const auto& ranges = node_.classes[c].balking;
            for (std::size_t i = ranges.size(); i-- > 0;) {
                code.say("IF n >= {} THEN RESULT draw ({}); END IF;",
                         std::max<Count>(ranges[i].first, 1), number(ranges[i].second));
            }
        });
        out.line("RESULT FALSE;");
        out.close("END PROCEDURE;");
        return fmt::format("{} (class, {} - {})", name, present_at(draft_, id_),
                           servers_of(draft_, id_));
    }

    // Frees the server that the job has kept while it waited for room here.
    void write_unblocking(Code& out) const {
        if (when_full({WhenFull::block}) == "FALSE") return;
        for (Id n = 0; n < draft_.net.nodes.size(); ++n) {
            if (draft_.flow.visitors[n].empty() ||
                !std::ranges::count(draft_.net.nodes[n].outputs, id_) ||
                blocking_test(draft_, n).empty())
                continue;
            out.begin("IF {} = {} THEN", draft_.local("holds", "INTEGER"), draft_.at(n));
            write_release(draft_, out, n);
            out.line("holds := gone;");
            out.close("END IF;");
        }
    }

    void write_retrials(Code& out) const {
        const std::string retries = when_full({WhenFull::retry});
        if (retries == "FALSE") return;
        const bool is_timed = probes_.wants(Quantity::orbit_time, site_);
        if (is_timed) out.say("{} := time;", draft_.local("since", "REAL"));
        out.begin("WHILE {} LOOP", both(retries, full_test()));
        probes_.update(out, Quantity::orbit_size, site_, "1");
        draft_.by_class(out, draft_.flow.visitors[id_], [&](Code& code, Id c) {
            const Law& delay = node_.classes[c].retrial;
            if (delay.mean > 0)
                code.say("hold ({});",
                         draw(draft_, delay, draft_.of(id_, draft_.classes[c] + ":retrial")));
        });
        probes_.update(out, Quantity::orbit_size, site_, "-1");
        probes_.update(out, Quantity::retrial_rate, site_, "1");
        probes_.update(out, Quantity::retrial_rate, {}, "1");
        out.close("END LOOP;");
        probes_.update(out, Quantity::orbit_time, site_, "time - since");
    }

    bool counts_present() const {
        return node_.capacity != unlimited || watches_.present.contains(id_) || has_balking() ||
               !node_.pools.empty() || std::ranges::any_of(node_.classes, [](const Treatment& t) {
                   return t.time && t.time->kind == Law::Kind::by_load;
               });
    }

    void write_count(Code& out, bool comes) const {
        const char sign = comes ? '+' : '-';
        if (counts_present()) out.say("{0} := {0} {1} 1;", present_at(draft_, id_), sign);
        if (watches_.present_by_class.contains(id_))
            out.say("{0} [class] := {0} [class] {1} 1;", class_counts_at(draft_, id_), sign);
        probes_.update(out, Quantity::customers, site_, comes ? "1" : "-1");
    }

    // With rules that wait, every job that is let in takes room.
    std::string room() const {
        if (when_full({WhenFull::wait, WhenFull::block}) == "FALSE") return "";
        return draft_.part(draft_.of(id_, "room"), fmt::format("semaphor ({})", capacity()));
    }

    bool needs_arrival_time() const {
        using enum Quantity;
        const auto wants = [&](Quantity quantity) { return probes_.wants(quantity, site_); };
        return watches_.response_times.contains(id_) || !node_.pools.empty() ||
               std::ranges::any_of(std::array{queue_time, response_time, residence_time, fork_time},
                                   wants);
    }

    void write_stay(Code& out) {
        write_retrials(out);
        if (needs_arrival_time()) out.say("{} := time;", draft_.local("arrived", "REAL"));
        write_count(out, true);
        probes_.update(out, Quantity::fork_customers, site_, "1");
        if (!room().empty()) out.say("{}.p;", room());
        write_unblocking(out);
        write_delay(out);
        write_count(out, false);
        if (has_reneging(draft_, id_)) {
            out.open("IF lost THEN");
            write_loss(draft_, probes_, out, Quantity::reneging_rate, site_);
            out.divide("ELSE");
        }
        write_departure(out);
        if (has_reneging(draft_, id_)) out.close("END IF;");
    }

    // A router passes on one job at a time, which shows only if it is blocked.
    void write_delay(Code& out) {
        if (serves_) return write_service(draft_, probes_, out, id_);
        if (node_.kind == Node::Kind::router && !blocking_.empty())
            out.say("{}.p;", draft_.part(draft_.nodes[id_], "semaphor (1)"));
        if (node_.kind == Node::Kind::fork && node_.most_running != unlimited)
            out.say("{}.p;", fork_places(draft_, id_));
    }

    void write_results(Code& out) const {
        using enum Quantity;
        probes_.update(out, throughput, site_, "1");
        probes_.update(out, response_time, site_, "time - arrived");
        probes_.update(out, residence_time, site_, "time - arrived");
        probes_.update(out, queue_time, site_,
                       serves_ ? "max (time - arrived - work, 0)" : "time - arrived");
        if (watches_.response_times.contains(id_))
            out.say("{0} [class] := noted ({0} [class], time - arrived);",
                    response_times_at(draft_, id_));
        if (!serves_) return;
        const std::string busy =
            node_.pools.empty() ? "work" : "work * " + servers_needed(draft_, id_);
        const std::string servers = servers_of(draft_, id_);
        probes_.update(out, busy_servers, site_, busy);
        probes_.update(out, utilization, site_, servers == "1" ? busy : busy + " / " + servers);
        if (watches_.service_times.contains(id_))
            out.say("{0} [class] := noted ({0} [class], work);", service_times_at(draft_, id_));
    }

    // The job is routed first, since giving something back lets other jobs run.
    void write_departure(Code& out) {
        write_results(out);
        if (node_.kind == Node::Kind::fork) {
            if (!room().empty()) out.say("{}.v;", room());
            return write_split(draft_, probes_, out, id_);
        }
        write_routing(draft_, probes_, out, id_);
        if (!blocking_.empty()) {
            out.begin("IF {} THEN", blocking_);
            out.say("{} := {};", draft_.local("holds", "INTEGER"), draft_.at(id_));
            out.divide("ELSE");
        }
        write_release(draft_, out, id_);
        if (!blocking_.empty()) out.close("END IF;");
        if (!room().empty()) out.say("{}.v;", room());
    }

    void write_sink(Code& out) const {
        Code counts;
        probes_.update(counts, Quantity::throughput, site_, "1");
        probes_.update(counts, Quantity::response_time, site_, "time - born");
        probes_.update(counts, Quantity::customers, {}, "-1");
        probes_.complete(counts);
        draft_.unless_task(out, counts);
        out.line("at := gone;");
    }

    void write_join(Code& out) const {
        if (draft_.has_forks) {
            out.open("IF is_task AND NOT joined THEN");
            out.paste("ended.class := class;\nended.at := at;\nRESULT ended;");
            out.close("END IF;");
            out.line("joined := FALSE;");
        }
        probes_.update(out, Quantity::throughput, site_, "1");
        write_routing(draft_, probes_, out, id_);
    }

    Draft& draft_;
    Probes& probes_;
    const Watches& watches_;
    Id id_;
    const Node& node_;
    Site site_;
    std::string blocking_;
    bool serves_;
};

}  // namespace

void write_visit(Draft& draft, Probes& probes, const Watches& watches, Code& out, Id node) {
    Visit(draft, probes, watches, node).write(out);
}

void write_loss(Draft& draft, Probes& probes, Code& out, Quantity rate, Site site) {
    probes.update(out, rate, site, "1");
    Code counts;
    probes.update(counts, rate, {}, "1");
    probes.update(counts, Quantity::customers, {}, "-1");
    draft.unless_task(out, counts);
    out.line("at := gone;");
}

}  // namespace hislang::imports::jmt
