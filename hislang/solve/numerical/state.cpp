#include "hislang/solve/numerical/state.hpp"

#include <algorithm>

#include "hislang/code/refusal.hpp"

namespace hislang::solve {
namespace {

void add_count(Entry& entry, std::uint32_t count) {
    if (__builtin_add_overflow(entry.count, count, &entry.count))
        refuse("a component has more than 4e9 processes");
}

void merge_runs(std::vector<Entry>& entries) {
    std::size_t kept = 0;
    for (std::size_t i = 0; i < entries.size(); ++i) {
        if (kept > 0 && entries[i].area != Area::ready && entries[kept - 1].is_like(entries[i])) {
            add_count(entries[kept - 1], entries[i].count);
        } else {
            entries[kept++] = entries[i];
        }
    }
    entries.resize(kept);
}

}  // namespace

void State::push(const Entry& entry) {
    for (auto other = entries.rbegin(); other != entries.rend() && entry.area != Area::ready;
         ++other) {
        if (other->is_like(entry)) {
            add_count(*other, entry.count);
            return;
        }
        if (other->is_in(entry.component, entry.area) && entry.area != Area::delayed) break;
    }
    entries.push_back(entry);
}

void State::insert(const Entry& entry, std::size_t ahead) {
    for (auto other = entries.begin(); other != entries.end(); ++other) {
        if (!other->is_in(entry.component, entry.area)) continue;
        if (ahead >= other->count) {
            ahead -= other->count;
        } else if (other->is_like(entry)) {
            add_count(*other, entry.count);
            return;
        } else {
            Entry front = *other;
            other->count -= front.count = static_cast<std::uint32_t>(ahead);
            other = entries.insert(other, entry);
            if (ahead > 0) entries.insert(other, front);
            return;
        }
    }
    push(entry);
}

Entry State::take(std::size_t index) {
    Entry one = entries[index];
    if (--entries[index].count == 0)
        entries.erase(entries.begin() + static_cast<std::ptrdiff_t>(index));
    one.count = 1;
    return one;
}

bool States::is_unordered(const Entry& entry) const {
    return entry.area == Area::delayed ||
           (entry.area == Area::waiting &&
            system_[entry.component].control.order == Control::Order::random);
}

// By insertion, which is stable, and quick when little has changed.
template <class Tie>
void States::sort(State& state, Tie tie) const {
    const auto is_before = [&](const Entry& a, const Entry& b) {
        if (a.component != b.component) return a.component < b.component;
        if (a.area != b.area) return a.area < b.area;
        if (is_unordered(a))
            return std::tuple(a.stack, a.phase, tie(a)) < std::tuple(b.stack, b.phase, tie(b));
        return (a.area == Area::waiting || a.area == Area::blocked) &&
               stacks_[a.stack].priority < stacks_[b.stack].priority;
    };
    std::vector<Entry>& entries = state.entries;
    for (std::size_t i = 1; i < entries.size(); ++i) {
        for (std::size_t j = i; j > 0 && is_before(entries[j], entries[j - 1]); --j)
            std::swap(entries[j], entries[j - 1]);
    }
}

// In the order of their first branches. Where that is not unique, a state may get two forms,
// which costs time but changes no result.
void States::renumber_families(State& state) const {
    std::vector<std::uint64_t> prints(state.families.size() + 1);
    for (const Entry& entry : state.entries) {
        if (entry.family == 0) continue;
        const std::uint64_t print =
            (entry.stack * 0x9E3779B97F4A7C15 + entry.phase) * 0xD6E8FEB86659FD93 +
            state.families[entry.family - 1].stack;
        prints[entry.family] += (print ^ print >> 32) * entry.count;
    }
    sort(state, [&](const Entry& entry) { return prints[entry.family]; });
    std::vector<std::uint32_t> numbers(prints.size());
    std::vector<Family> families;
    for (const bool unordered : {false, true}) {
        for (const Entry& entry : state.entries) {
            if (is_unordered(entry) != unordered) continue;
            for (std::uint32_t old = entry.family; old != 0 && numbers[old] == 0;
                 old = families.back().parent) {
                families.push_back(state.families[old - 1]);
                numbers[old] = static_cast<std::uint32_t>(families.size());
            }
        }
    }
    for (Entry& entry : state.entries) entry.family = numbers[entry.family];
    for (Family& family : families) family.parent = numbers[family.parent];
    state.families = std::move(families);
}

void States::encode(State& state, std::string& bytes) const {
    if (!state.families.empty()) renumber_families(state);
    sort(state, [](const Entry& entry) { return entry.family; });
    merge_runs(state.entries);
    bytes.resize(5 * (7 + state.data.size() + 5 * state.settings.size() +
                      3 * state.families.size() + 5 * state.entries.size()));
    char* out = bytes.data();
    put_number(out, state.is_vanishing ? 1 : 0);
    if (state.is_vanishing) {
        for (const std::uint32_t field : {state.current, state.seat, state.must_pick ? 1U : 0U})
            put_number(out, field);
    }
    put_number(out, state.data.size());
    for (const std::uint32_t datum : state.data) put_number(out, datum);
    put_number(out, state.settings.size());
    for (const auto& [component, places, factor] : state.settings) {
        put_number(out, component);
        put_number(out, static_cast<std::uint64_t>(places));
        put_number(out, std::bit_cast<std::uint64_t>(factor));
    }
    put_number(out, state.families.size());
    for (const Family& family : state.families) {
        for (const std::uint32_t field : {family.stack, family.parent, family.branches})
            put_number(out, field);
    }
    for (const Entry& entry : state.entries) {
        put_number(out, std::uint64_t{entry.component} * 8 + static_cast<unsigned>(entry.area));
        put_number(out, entry.stack);
        if (!state.families.empty()) put_number(out, entry.family);
        put_number(out, entry.phase - (entry.area == Area::mail ? letter_kinds * state.depth : 0));
        put_number(out, entry.count);
    }
    bytes.resize(static_cast<std::size_t>(out - bytes.data()));
}

void States::decode(std::string_view bytes, State& state) {
    const auto next = [&] { return take_number<std::uint32_t>(bytes); };
    state.is_vanishing = next() != 0;
    state.current = state.is_vanishing ? next() : 0;
    state.seat = state.is_vanishing ? next() : 0;
    state.must_pick = state.is_vanishing && next() != 0;
    state.depth = 0;
    state.data.resize(next());
    for (std::uint32_t& datum : state.data) datum = next();
    state.settings.resize(next());
    for (Setting& setting : state.settings)
        setting = {next(), take_number<Integer>(bytes), std::bit_cast<double>(take_number(bytes))};
    state.families.resize(next());
    for (Family& family : state.families) family = {next(), next(), next()};
    for (state.entries.clear(); !bytes.empty();) {
        const std::uint32_t list = next();
        state.entries.push_back({list / 8, static_cast<Area>(list % 8), next(),
                                 state.families.empty() ? 0 : next(), next(), next()});
    }
}

Setting States::setting_of(const State& state, ComponentId component) const {
    const auto found = std::ranges::find(state.settings, component, &Setting::component);
    if (found != state.settings.end()) return *found;
    return {component, system_[component].control.station.places};
}

void States::change(State& state, const Setting& setting) const {
    std::vector<Setting>& all = state.settings;
    std::erase_if(all, [&](const Setting& old) { return old.component == setting.component; });
    if (setting.factor != 1 || setting.places != system_[setting.component].control.station.places)
        all.insert(std::ranges::lower_bound(all, setting.component, {}, &Setting::component),
                   setting);
}

Presence States::presence(const State& state, ComponentId component, std::uint64_t causes,
                          std::span<const std::uint32_t> leaving_depths) const {
    Presence found;
    const auto add = [&](StackId whole, StackId id, Integer count, Integer inside,
                         Integer serving) {
        for (; id != no_stack; id = stacks_[id].below, inside = serving = count) {
            const Top& top = stacks_[id];
            if (top.component != component || !top.is_process() || (top.causes & causes) != causes)
                continue;
            found.population += count;
            found.inside += inside;
            found.serving += serving;
            if (leaving_depths.empty() || top.depth < leaving_depths[whole]) continue;
            found.passing += count;
            found.waiting += count - serving;
        }
    };
    Integer places = setting_of(state, component).places;
    for (const Entry& entry : state.entries) {
        Integer serving =
            entry.area == Area::delayed || entry.area >= Area::watching ? entry.count : 0;
        if (entry.is_in(component, Area::ranked))
            places -= serving = std::min<Integer>(places, entry.count);
        add(entry.stack, processes_of(entry), entry.count,
            entry.area == Area::announced ? 0 : entry.count, serving);
    }
    for (const Family& family : state.families) {
        if (family.branches > 0) add(family.stack, family.stack, 1, 1, 1);
    }
    return found;
}

}  // namespace hislang::solve
