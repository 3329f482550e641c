#include "hislang/imports/jmt/write/draft.hpp"

#include <algorithm>

#include "hislang/imports/jmt/write/library.hpp"

namespace hislang::imports::jmt {
namespace {

// All that the written code names by itself, and that a name from the file could hide or be hidden
// by.
constexpr std::string_view fixed_names =
    "imported m study journey class at gone is_task joined moved born class_born arrived work lost "
    "holds region entered entered_as since was jobs i k t n tasks came ended fired next links "
    "task_at task_class came_at came_as came_of value pool best ticket tickets quota hyperexp "
    "coxian positive_normal positive_student sum_of speeds_of rank_of least history noted "
    "score_of routes_by_means some_of "
    "weighted_server position nothing unmeasured no_counterpart precision longest_time "
    "switch_ends_passage population turnaroundtime waitingtime throughput utilization "
    "occupation rejected failures";

std::string case_label(const Draft& draft, const std::vector<Id>& group) {
    return fmt::format("WHEN {} :", listed(group, [&](Id c) { return draft.classes[c]; }));
}

}  // namespace

Draft::Draft(const Network& network, Flow its_flow, const Input& its_input)
    : net(network), flow(std::move(its_flow)), input(its_input), has_forks(!flow.joins.empty()) {
    for (const std::string_view fixed : hitwarp::split(fixed_names, " ")) names_.claim(fixed);
    for (const JobClass& job_class : net.classes) classes.push_back(names_.claim(job_class.name));
    for (const Node& node : net.nodes) nodes.push_back(names_.claim(node.name));
    for (const Region& region : net.regions) regions.push_back(names_.claim(region.name));
    for (const std::string& node : nodes) {
        places_.push_back(names_.claim("at_" + node));
        granted_.emplace("=" + node, node);
    }
}

std::pair<std::string, bool> Draft::name(const std::string& wish) {
    const auto [found, is_new] = granted_.try_emplace(wish);
    if (is_new) found->second = names_.claim(wish);
    return {found->second, is_new};
}

std::string Draft::constant(const std::string& wish, std::string_view type,
                            const std::string& value) {
    // A wish may come with several values, as the rate of a class does that has two sources.
    const auto [found, is_new] = granted_.try_emplace(wish + "=" + value);
    if (!is_new) return found->second;
    found->second = names_.claim(wish);
    constants.say("{} : {} DEFAULT {};", found->second, type, value);
    return found->second;
}

std::string Draft::variable(const std::string& wish, const std::string& type) {
    const auto [granted, is_new] = name(wish);
    if (is_new) variables.say("{} : {};", granted, type);
    return granted;
}

// A node's own name is for its part, and was claimed in the beginning.
std::string Draft::part(const std::string& wish, const std::string& type) {
    const std::string granted = granted_.contains("=" + wish) ? wish : name(wish).first;
    if (used_.insert(granted).second) parts.say("{} : {};", granted, type);
    return granted;
}

std::string Draft::own_local(const std::string& wish, const std::string& type) {
    const std::string granted = name(wish).first;
    local(granted.c_str(), type);
    return granted;
}

const char* Draft::local(const char* fixed, std::string_view type) {
    if (used_.emplace(fixed).second) locals.say("{} : {};", fixed, type);
    return fixed;
}

std::string Draft::use(std::string_view fixed) {
    if (used_.emplace(fixed).second) {
        library.blank();
        library.paste(library_text(fixed));
    }
    return std::string(fixed);
}

std::string Draft::table(const std::string& wish, std::string_view type,
                         const std::function<std::string(Id)>& value) {
    if (const auto found = granted_.find("[" + wish); found != granted_.end()) return found->second;
    std::string values;
    for (Id c = 0; c < classes.size(); ++c) values += (c ? ", " : "") + value(c);
    return granted_["[" + wish] =
               constant(wish, fmt::format("ARRAY OF {}", type), "[" + values + "]");
}

std::string Draft::per_class(std::string_view type) const {
    return fmt::format("ARRAY [1..{}] OF {}", classes.size(), type);
}

// The colon becomes an underscore, but keeps the wish apart from the name of another node.
std::string Draft::of(Id node, std::string_view what) const {
    return fmt::format("{}:{}", nodes[node], what);
}

std::string Draft::priority() {
    const auto of_class = [&](Id c) {
        return constant(classes[c] + "_priority", "INTEGER",
                        std::to_string(net.classes[c].priority));
    };
    return table("priority_of", "INTEGER", of_class) + " [class]";
}

void Draft::by_class(Code& out, const std::set<Id>& some,
                     const std::function<void(Code&, Id)>& write) {
    std::vector<std::pair<Code, std::vector<Id>>> groups;
    for (const Id c : some) {
        Code code;
        write(code, c);
        auto same =
            std::ranges::find(groups, code.text(), [](auto& group) { return group.first.text(); });
        if (same == groups.end()) same = groups.insert(same, {code, {}});
        same->second.push_back(c);
    }
    if (groups.size() == 1) out.append(groups[0].first);
    if (groups.size() < 2) return;
    out.open("CASE class");
    for (const auto& [code, group] : groups) out.section(case_label(*this, group), code);
    out.close("END CASE;");
}

std::string Draft::among(Id node, const std::function<bool(const Treatment&)>& test) const {
    std::vector<Id> passing;
    for (const Id c : flow.visitors[node])
        if (test(net.nodes[node].classes[c])) passing.push_back(c);
    if (passing.empty()) return "FALSE";
    if (passing.size() == flow.visitors[node].size()) return "";
    const std::string any = listed(passing, [&](Id c) { return "class = " + classes[c]; }, " OR ");
    return passing.size() > 1 ? "(" + any + ")" : any;
}

void Draft::unless_task(Code& out, const Code& body) const {
    out.when(has_forks ? "NOT is_task" : "", body);
}

std::string both(const std::string& a, const std::string& b) {
    return a.empty() || b.empty() ? a + b : a + " AND " + b;
}

}  // namespace hislang::imports::jmt
