#include "oopdes/mapping/mapping.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <unordered_map>

#include "lib/function_ref.hpp"
#include "lib/text/text.hpp"

namespace oopdes::detail {
namespace {

constexpr std::uint32_t unassigned = ~0U;

// Ids follow the order of declaration, so a subhierarchy is a run of ids that starts at its root.
std::vector<Id> subtree_sizes(const World& world) {
    std::vector<Id> sizes(world.size(), 1);
    for (Id id = world.size(); id-- > 0;) {
        if (world.parent(id) != nobody) sizes[world.parent(id)] += sizes[id];
    }
    return sizes;
}

// A piece is a subhierarchy that is kept whole. Only one that is more than an LSM's share is
// taken apart, and even then the children that cling stay with it.
std::vector<bool> piece_roots(const World& world, std::uint32_t lsms) {
    const std::vector<Id> sizes = subtree_sizes(world);
    const Id share = world.size() / std::max(lsms, 2U);
    std::vector<bool> roots(world.size());
    for (Id id = 0; id < world.size(); ++id) {
        const Id parent = world.parent(id);
        roots[id] = parent == nobody || (sizes[parent] > share && !world.clings(id));
    }
    return roots;
}

// Deals the pieces out in runs of about equal size, since neighbours tend to talk to each other.
std::vector<std::uint32_t> deal_pieces(const World& world, const std::vector<bool>& roots,
                                       std::uint32_t lsms) {
    std::uint64_t total = 0;
    std::vector<Id> piece(world.size());
    std::vector<std::uint64_t> weight(world.size());
    for (Id id = 0; id < world.size(); ++id) {
        piece[id] = roots[id] ? id : piece[world.parent(id)];
        weight[piece[id]] += world.weight(id);
        total += world.weight(id);
    }
    std::vector<std::uint32_t> lsm_of(world.size(), unassigned);
    std::uint64_t dealt = 0;
    std::uint64_t lsm = 0;
    for (Id id = 0; id < world.size(); ++id) {
        if (!roots[id]) continue;
        const std::uint64_t by_middle = (2 * dealt + weight[id]) * lsms / (2 * total);
        lsm = dealt == 0 ? 0 : std::min(by_middle, lsm + 1);
        lsm_of[id] = static_cast<std::uint32_t>(lsm);
        dealt += weight[id];
    }
    for (const auto& [id, preferred] : world.preferences()) lsm_of[id] = preferred % lsms;
    return lsm_of;
}

struct Entry {
    std::string path;
    std::uint32_t lsm;
    std::size_t line = 0;
};

[[noreturn]] void reject(const std::string& problem) {
    hitwarp::usage_error(problem);
}

// Runs `work`, and says in its errors where the text has come from.
void at_line(const MapText& map, std::size_t line, hitwarp::FunctionRef<void()> work) {
    try {
        work();
    } catch (const hitwarp::Error& error) {
        const std::string place = map.file.empty() ? "" : fmt::format("{}:{}: ", map.file, line);
        hitwarp::usage_error("--map: " + place + error.what());
    }
}

bool is_keyword(std::string_view text) {
    return text == "auto" || text == "hierarchy" || text == "scatter";
}

Entry parse_entry(std::string_view text, std::uint32_t lsms) {
    const auto equals = text.find('=');
    if (equals == std::string_view::npos) {
        reject(fmt::format("'{}' is not auto, hierarchy, scatter or PATH=LSM{}", text,
                           hitwarp::suggestion(text, {"auto", "hierarchy", "scatter"})));
    }
    const auto lsm = hitwarp::parse_integer(text.substr(equals + 1));
    if (!lsm || *lsm < 0 || *lsm >= lsms) {
        reject(fmt::format("in '{}', the LSM must be a number from 0 to {}", text, lsms - 1));
    }
    std::string path = hitwarp::lower_case(text.substr(0, equals));
    std::erase_if(path, [](char c) { return c == ' ' || c == '\t'; });
    return {path, static_cast<std::uint32_t>(*lsm)};
}

std::vector<Entry> parse_entries(const MapText& map, std::uint32_t lsms) {
    std::vector<Entry> entries;
    std::size_t number = 0;
    for (const std::string_view line : hitwarp::split(map.text, "\n")) {
        ++number;
        for (const std::string_view part : hitwarp::split(line.substr(0, line.find('#')), ",")) {
            if (hitwarp::trim(part).empty()) continue;
            at_line(map, number,
                    [&] { entries.push_back(parse_entry(hitwarp::trim(part), lsms)); });
            entries.back().line = number;
        }
    }
    if (entries.empty())
        at_line(map, 1, [] { reject("there is no entry; write auto, scatter or PATH=LSM"); });
    return entries;
}

// Applies entries to the paths that they name. A later entry overrides an earlier one.
class Assigner {
public:
    explicit Assigner(const World& world) : world_(world), lsm_of_(world.size(), unassigned) {
        for (Id id = 0; id < world.size(); ++id) ids_[hitwarp::lower_case(world.path(id))] = id;
    }

    void assign(const std::string& path, std::uint32_t lsm) {
        const auto dots = path.find("..");
        if (dots != std::string::npos) {
            assign_range(path, dots, lsm);
        } else if (const auto found = ids_.find(path); found != ids_.end()) {
            lsm_of_[found->second] = lsm;
        } else {
            assign_array(path, lsm);
        }
    }

    std::vector<std::uint32_t> result() { return std::move(lsm_of_); }

private:
    void assign_range(const std::string& path, std::size_t dots, std::uint32_t lsm) {
        const auto open = path.rfind('[', dots);
        const auto close = path.find(']', dots);
        const bool bracketed = open != std::string::npos && close != std::string::npos;
        const auto first = hitwarp::parse_integer(path.substr(open + 1, dots - open - 1));
        const auto last = hitwarp::parse_integer(path.substr(dots + 2, close - dots - 2));
        if (!bracketed || !first || !last || *first > *last) {
            reject(fmt::format("'{}' has no range of the form [1..4]", path));
        }
        for (std::int64_t index = *first; index <= *last; ++index) {
            assign(fmt::format("{}{}{}", path.substr(0, open + 1), index, path.substr(close)), lsm);
        }
    }

    // The name of an array stands for all its elements.
    void assign_array(const std::string& path, std::uint32_t lsm) {
        bool any = false;
        for (const auto& [name, id] : ids_) {
            if (name.starts_with(path) && name.rfind('[') == path.size() && name.ends_with(']')) {
                lsm_of_[id] = lsm;
                any = true;
            }
        }
        if (any) return;
        std::vector<std::string> known;
        for (Id id = 0; id < std::min(world_.size(), Id{10'000}); ++id)
            known.push_back(world_.path(id));
        std::string hint = hitwarp::suggestion(path, known);
        if (hint.empty() && !known.empty())
            hint = fmt::format("; paths look like '{}'", known.back());
        reject(fmt::format("the model has no part '{}'{}", path, hint));
    }

    const World& world_;
    std::unordered_map<std::string, Id> ids_;
    std::vector<std::uint32_t> lsm_of_;
};

std::vector<std::uint32_t> assign_lsms(const World& world, const MapText& map,
                                       const std::vector<bool>& roots, std::uint32_t lsms) {
    const std::string_view text = map.text;
    if (text == "auto" || text == "hierarchy") return deal_pieces(world, roots, lsms);
    if (text == "scatter") {
        std::vector<std::uint32_t> lsm_of(world.size());
        for (Id id = 0; id < world.size(); ++id) lsm_of[id] = id % lsms;
        return lsm_of;
    }
    Assigner assigner(world);
    for (const Entry& entry : parse_entries(map, lsms))
        at_line(map, entry.line, [&] { assigner.assign(entry.path, entry.lsm); });
    return assigner.result();
}

}  // namespace

std::string checked_map(const MapText& map, std::uint32_t lsms) {
    const std::string_view trimmed = hitwarp::trim(map.text);
    if (is_keyword(trimmed)) return std::string(trimmed);
    parse_entries(map, lsms);
    return std::string(map.text);
}

Mapping map_world(const World& world, const MapText& map, std::uint32_t lsms) {
    return map_world(world, assign_lsms(world, map, piece_roots(world, lsms), lsms), lsms);
}

std::string as_text(const Mapping& mapping, const World& world) {
    std::string text;
    for (Id id = 0; id < world.size(); ++id) {
        const std::uint32_t lsm = mapping.locations[id].lsm;
        const Id parent = world.parent(id);
        if (parent != nobody && mapping.locations[parent].lsm == lsm) continue;
        text += fmt::format("{}={}\n", world.path(id), lsm);
    }
    return text;
}

Mapping map_world(const World& world, const std::vector<std::uint32_t>& lsm_of,
                  std::uint32_t lsms) {
    const std::vector<bool> roots = piece_roots(world, lsms);
    Mapping mapping{std::vector<Location>(world.size()), std::vector<std::uint32_t>(lsms)};
    for (Id id = 0; id < world.size(); ++id) {
        const Id parent = world.parent(id);
        Location location = parent == nobody ? Location{} : mapping.locations[parent];
        const bool moves = lsm_of[id] != unassigned && lsm_of[id] != location.lsm;
        if (moves) location.lsm = lsm_of[id];
        if (moves || roots[id]) location.unit = mapping.unit_counts[location.lsm]++;
        mapping.locations[id] = location;
    }
    for (const auto& [id, companion] : world.companions()) {
        mapping.locations[id] = mapping.locations[companion];
    }
    return mapping;
}

}  // namespace oopdes::detail
