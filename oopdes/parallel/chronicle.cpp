#include "oopdes/parallel/chronicle.hpp"

#include <algorithm>

namespace oopdes::detail {

Chronicle::Chronicle(Lsm& lsm) : lsm_(lsm) {
    for (Episode* end : {&in_order_, &late_}) {
        end->earlier = end->later = end;
        end->last = Key::first_at(-forever);
    }
}

// The open page counts one episode more, so that it is not freed.
void Chronicle::make_room() {
    const hitwarp::OutsideArena outside;
    if (!spare_) {
        spare_ = &episodes_.emplace_back();
        spare_->role = Role::record;
    }
    const bool is_full =
        (newest_ && newest_->segments) || !page_ || top_ > page_->bytes.end() - least_room;
    if (!is_full) return;
    if (page_ && --page_->episodes == 0) {
        spare_pages_.push_back(page_);
        --pages_in_use_;
    }
    if (spare_pages_.empty()) spare_pages_.push_back(&pages_.emplace_back());
    page_ = spare_pages_.back();
    spare_pages_.pop_back();
    page_->episodes = 1;
    ++pages_in_use_;
    top_ = page_->bytes.data();
}

inline void Chronicle::remove(Episode& episode) {
    if (&episode == newest_) newest_ = nullptr;
    episode.earlier->later = episode.later;
    episode.later->earlier = episode.earlier;
    episode.epoch = 0;
    episode.later = std::exchange(spare_, &episode);
    if (--episode.page->episodes > 0) return;
    spare_pages_.push_back(episode.page);
    --pages_in_use_;
}

std::uint64_t Chronicle::fossil_collect(const Key& gvt) {
    std::uint64_t events = 0;
    const auto commit = [&](Episode& episode) {
        events += episode.events;
        lsm_.store.forget_in(episode);
        remove(episode);
    };
    while (in_order_.later != &in_order_ && in_order_.later->last < gvt) commit(*in_order_.later);
    for (Episode* next = late_.later; next != &late_;) {
        Episode& episode = *std::exchange(next, next->later);
        if (episode.last < gvt) commit(episode);
    }
    return events;
}

std::size_t Chronicle::roll_back(const Key& straggler, Undoing undoing) {
    chores_.push_back({&lsm_.slot(straggler.receiver), straggler, nullptr});
    return do_chores(undoing);
}

std::size_t Chronicle::roll_back_all(const Key& from, Undoing undoing) {
    std::vector<Episode*> doomed;
    for (Episode* end : {&in_order_, &late_}) {
        for (Episode* episode = end->later; episode != end; episode = episode->later) {
            if (episode->last >= from) doomed.push_back(episode);
        }
    }
    std::ranges::sort(doomed, {}, &Episode::epoch);
    for (Episode* episode : doomed) chores_.push_back({nullptr, {}, episode});
    return do_chores(undoing);
}

// The chores are a stack, since a recursion could be as deep as the LSM is far ahead.
std::size_t Chronicle::do_chores(Undoing undoing) {
    std::size_t killed = 0;
    while (!chores_.empty()) {
        const Chore& chore = chores_.back();
        if (!chore.slot) {
            Episode& episode = *chore.episode;
            chores_.pop_back();
            undoing(episode);
            killed += lsm_.store.undo_in(episode);
            remove(episode);
        } else if (Episode* latest = passing(*chore.slot, chore.from);
                   latest && latest != chore.episode) {
            plan_undo(*latest);
        } else {
            chores_.pop_back();
        }
    }
    return killed;
}

void Chronicle::plan_undo(Episode& episode) {
    chores_.push_back({nullptr, {}, &episode});
    const auto after_it = [&](void* saved) {
        chores_.push_back({&Slot::around(saved), episode.last, &episode});
    };
    const auto from_its_arrival = [&](MemoryBlock* sent) {
        const Key& key = static_cast<Event*>(sent)->key;
        chores_.push_back({&lsm_.slot(key.receiver), key, &episode});
    };
    Store::for_each_effect(episode, after_it, from_its_arrival);
}

}  // namespace oopdes::detail
