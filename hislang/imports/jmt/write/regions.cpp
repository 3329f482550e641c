#include "hislang/imports/jmt/write/regions.hpp"

#include <algorithm>

#include "hislang/imports/jmt/write/visits.hpp"

namespace hislang::imports::jmt {
namespace {

// A counter holds what is used of each limit. The model counts the jobs inside as well, since a
// job that would be dropped must not wait to find that out.
class Border {
public:
    Border(Draft& draft, Probes& probes, Id id)
        : draft_(draft),
          probes_(probes),
          region_(draft.net.regions[id]),
          name_(draft.regions[id]),
          site_{.region = id} {}

    void write_entry(Code& out) {
        const std::string full = full_test();
        if (!full.empty()) {
            out.begin("IF {} THEN", full);
            write_loss(draft_, probes_, out, Quantity::drop_rate, site_);
            out.divide("ELSE");
        }
        out.say("region := {};", name_);
        probes_.update(out, Quantity::customers, site_, "1");
        write_change(out, true);
        probes_.update(out, Quantity::queue_time, site_, "time - entered");
        if (!full.empty()) out.close("END IF;");
    }

    void write_exit(Code& out) {
        write_change(out, false);
        probes_.update(out, Quantity::customers, site_, "-1", "entered_as");
        probes_.update(out, Quantity::throughput, site_, "1", "entered_as");
        for (const Quantity quantity : {Quantity::response_time, Quantity::residence_time})
            probes_.update(out, quantity, site_, "time - entered", "entered_as");
    }

private:
    std::string counts(const std::string& what, const std::vector<Count>& values) const {
        return draft_.table(name_ + what, "INTEGER", [&](Id c) {
            return std::to_string(values[c]);
        }) + " [entered_as]";
    }

    std::string most(const Region::Limit& limit) const {
        return draft_.constant(name_ + ":" + limit.name, "INTEGER", std::to_string(limit.most));
    }

    std::string takes(std::size_t limit) const {
        return counts(fmt::format(":limit{}_takes", limit + 1), region_.limits[limit].takes);
    }

    std::string used(std::size_t limit) const {
        const std::string type = fmt::format("ARRAY [1..{}] OF INTEGER", region_.limits.size());
        return fmt::format("{} [{}]", draft_.variable(name_ + ":used", type), limit + 1);
    }

    bool drops() const { return std::ranges::count(region_.drops, true) > 0; }

    std::string full_test() const {
        if (!drops() || region_.limits.empty()) return "";
        std::string test;
        for (std::size_t k = 0; k < region_.limits.size(); ++k) {
            test += (k ? " OR " : "") + used(k) + " + " + takes(k);
            test += " > " + most(region_.limits[k]);
        }
        const std::string table = draft_.table(
            name_ + ":drops", "BOOLEAN", [&](Id c) { return region_.drops[c] ? "TRUE" : "FALSE"; });
        return fmt::format("{} [class] AND ({})", table, test);
    }

    void write_change(Code& out, bool enters) const {
        const std::string minus = enters ? "" : "-";
        std::string amounts;
        for (std::size_t k = 0; k < region_.limits.size(); ++k)
            amounts += (k ? ", " : "") + minus + takes(k);
        if (!amounts.empty()) {
            const std::string zeros = listed(region_.limits, [](const auto&) { return "0"; });
            const std::string bounds =
                listed(region_.limits, [&](const auto& limit) { return most(limit); });
            const std::string counter = draft_.part(
                name_ + ":room", fmt::format("counter ([{0}], [{1}], [{0}])", zeros, bounds));
            out.say("{}.change ([{}], {});", counter, amounts,
                    enters ? "-" + draft_.priority() : "0");
        }
        for (std::size_t k = 0; drops() && k < region_.limits.size(); ++k)
            out.say("{0} := {0} {1} {2};", used(k), enters ? "+" : "-", takes(k));
        if (probes_.wants(Quantity::weight, site_))
            probes_.update(out, Quantity::weight, site_,
                           minus + counts(":weights", region_.weights), "entered_as");
        if (probes_.wants(Quantity::memory, site_))
            probes_.update(out, Quantity::memory, site_, minus + counts(":sizes", region_.sizes),
                           "entered_as");
    }

    Draft& draft_;
    Probes& probes_;
    const Region& region_;
    const std::string& name_;
    Site site_;
};

}  // namespace

void write_crossing(Draft& draft, Probes& probes, Code& out) {
    if (draft.regions.empty()) return;
    const auto region_of = [&](const Node& node) {
        return node.region == none ? "0" : draft.regions[node.region];
    };
    const std::string table =
        draft.constant("region_of", fmt::format("ARRAY [0..{}] OF INTEGER", draft.nodes.size()),
                       "[0, " + listed(draft.net.nodes, region_of) + "]");
    const auto write_cases = [&](const std::string& selector, void (Border::*write)(Code&)) {
        Code arms;
        for (Id r = 0; r < draft.regions.size(); ++r) {
            Border border(draft, probes, r);
            Code code;
            (border.*write)(code);
            arms.section("WHEN " + draft.regions[r] + " :", code);
        }
        out.section("CASE " + selector, arms);
        if (!arms.empty()) out.line("END CASE;");
    };
    out.begin("IF {} [at] <> {} THEN", table, draft.local("region", "INTEGER"));
    write_cases("region", &Border::write_exit);
    out.line("region := 0;");
    out.say("{} := time;", draft.local("entered", "REAL"));
    out.say("{} := class;", draft.local("entered_as", "INTEGER"));
    write_cases(table + " [at]", &Border::write_entry);
    out.close("END IF;");
}

}  // namespace hislang::imports::jmt
