#include "hit/picture/picture.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <limits>
#include <optional>
#include <utility>

#include "lib/os/graphviz.hpp"
#include "lib/text/text.hpp"
#include "oopdes/run/preview.hpp"

namespace hit {
namespace {

using oopdes::Id;

constexpr std::size_t most_boxes_by_name = 40;
constexpr std::size_t most_boxes = 200;
constexpr std::size_t most_names_in_box = 4;

// The last step of a path: "sub" and 3 for "m.sub[3]".
struct Step {
    std::string_view name;
    std::optional<std::int64_t> index;
};

Step step_of(const Hierarchy& model, Id id) {
    std::string_view name = model.path(id);
    if (model.parent(id) != oopdes::nobody)
        name.remove_prefix(model.path(model.parent(id)).size() + 1);
    const auto open = name.rfind('[');
    if (open == std::string_view::npos || !name.ends_with(']')) return {name, {}};
    const auto index = hitwarp::parse_integer(name.substr(open + 1, name.size() - open - 2));
    return {index ? name.substr(0, open) : name, index};
}

// The names that a box stands for, each with the range of its indices.
class Names {
public:
    void add(const Step& step) {
        const auto [place, is_new] = positions_.try_emplace(step.name, entries_.size());
        if (is_new) entries_.push_back({step.name, step.index, step.index});
        Entry& entry = entries_[place->second];
        entry.first = std::min(entry.first, step.index);
        entry.last = std::max(entry.last, step.index);
    }

    std::string text() const {
        if (entries_.size() > most_names_in_box) {
            return fmt::format("{}, {} … {}", entries_[0].text(), entries_[1].text(),
                               entries_.back().text());
        }
        std::string all;
        for (const Entry& entry : entries_) all += (all.empty() ? "" : ", ") + entry.text();
        return all;
    }

private:
    struct Entry {
        std::string_view name;
        std::optional<std::int64_t> first;
        std::optional<std::int64_t> last;

        std::string text() const {
            if (!first) return std::string(name);
            if (first == last) return fmt::format("{}[{}]", name, *first);
            return fmt::format("{}[{}..{}]", name, *first, *last);
        }
    };

    std::map<std::string_view, std::size_t> positions_;
    std::vector<Entry> entries_;
};

template <class T>
void add_once(std::vector<T>& values, const T& value) {
    if (std::ranges::find(values, value) == values.end()) values.push_back(value);
}

class Folder {
public:
    enum class By : std::uint8_t { name, type };

    Folder(const Hierarchy& model, By by, int levels) : model_(model), levels_(levels) {
        for (Id id = 0; id < model.size(); ++id) place(id, by);
    }

    std::size_t size() const { return picture_.boxes.size(); }

    // The most levels that fit into a picture; at least the model and its parts.
    int levels_that_fit() const {
        std::vector<int> sorted = box_levels_;
        std::ranges::sort(sorted);
        return sorted.size() > most_boxes ? std::max(sorted[most_boxes], 2) : levels_;
    }

    Picture finish(std::span<const std::uint32_t> lsm_of) && {
        for (Id id = 0; id < model_.size(); ++id) {
            Picture::Box& box = picture_.boxes[picture_.box_of[id]];
            if (is_hidden_[id]) continue;
            if (!lsm_of.empty()) ++box.lsms[lsm_of[id]];
            connect(model_.wiring(id), box);
        }
        for (std::size_t i = 0; i < size(); ++i) picture_.boxes[i].name = names_[i].text();
        tell_names_apart();
        return std::move(picture_);
    }

private:
    // Boxes of one name get their owners' names in front, as many as it takes.
    void tell_names_apart() {
        std::vector<std::size_t> owners;
        owners.reserve(size());
        for (const Picture::Box& box : picture_.boxes) owners.push_back(box.parent);
        for (bool has_changed = true; std::exchange(has_changed, false);) {
            std::map<std::string, int> counts;
            for (const Picture::Box& box : picture_.boxes) ++counts[box.name];
            for (std::size_t i = 0; i < size(); ++i) {
                std::string& name = picture_.boxes[i].name;
                if (counts[name] == 1 || owners[i] == Picture::none) continue;
                name = fmt::format("{}.{}", names_[owners[i]].text(), name);
                owners[i] = picture_.boxes[owners[i]].parent;
                has_changed = true;
            }
        }
    }

    void place(Id id, By by) {
        const Id outer = model_.parent(id);
        const std::size_t parent = outer == oopdes::nobody ? Picture::none : picture_.box_of[outer];
        const int level = parent == Picture::none ? 0 : box_levels_[parent] + 1;
        is_hidden_.push_back(level >= levels_);
        if (is_hidden_.back()) {
            ++picture_.boxes[parent].hidden;
            picture_.box_of.push_back(parent);
            return;
        }
        const Step step = step_of(model_, id);
        const auto [entry, is_new] = known_.try_emplace(
            {parent, by == By::name ? step.name : "", model_.type_number(id)}, size());
        if (is_new) add_box(id, parent, level);
        ++picture_.boxes[entry->second].components;
        names_[entry->second].add(step);
        picture_.box_of.push_back(entry->second);
    }

    void add_box(Id id, std::size_t parent, int level) {
        Picture::Box& box = picture_.boxes.emplace_back();
        box.parent = parent;
        box.path = model_.path(id);
        box.type = model_.type_name(id);
        box_levels_.push_back(level);
        names_.emplace_back();
    }

    void connect(const Hierarchy::Wiring& wiring, Picture::Box& box) const {
        for (const std::string_view service : wiring.services)
            add_once(box.services, std::string(service));
        for (const Id id : wiring.enclosed) add_once(box.encloses, picture_.box_of[id]);
        for (const Hierarchy::Binding& binding : wiring.bindings) bind(binding, box);
    }

    void bind(const Hierarchy::Binding& binding, Picture::Box& box) const {
        const Id id = binding.provider;
        if (is_hidden_[id]) return;
        const auto index = step_of(model_, id).index;
        Picture::Binding drawn{
            std::string(binding.service), std::string(binding.used), picture_.box_of[id],
            binding.provided,
            index && !binding.is_array ? fmt::format("[{}]", *index) : std::string()};
        const auto same = std::ranges::find_if(box.bindings, [&](const Picture::Binding& other) {
            return std::tie(other.service, other.used, other.provider, other.provided) ==
                   std::tie(drawn.service, drawn.used, drawn.provider, drawn.provided);
        });
        if (same == box.bindings.end()) {
            box.bindings.push_back(std::move(drawn));
        } else if (same->element != drawn.element) {
            same->element.clear();
        }
    }

    const Hierarchy& model_;
    const int levels_;
    Picture picture_;
    std::vector<bool> is_hidden_;  // by id
    std::vector<int> box_levels_;
    std::vector<Names> names_;
    std::map<std::tuple<std::size_t, std::string_view, std::size_t>, std::size_t> known_;
};

}  // namespace

Picture picture_of(const Hierarchy& model, std::span<const std::uint32_t> lsm_of) {
    constexpr int all_levels = std::numeric_limits<int>::max();
    if (Folder named(model, Folder::By::name, all_levels); named.size() <= most_boxes_by_name)
        return std::move(named).finish(lsm_of);
    const int levels = Folder(model, Folder::By::type, all_levels).levels_that_fit();
    return Folder(model, Folder::By::type, levels).finish(lsm_of);
}

void draw(const Picture& picture, const oopdes::detail::Preview& preview) {
    const std::string dot = as_dot(picture);
    preview.finish(preview.wants_svg() ? hitwarp::as_svg(dot) : dot);
}

}  // namespace hit
