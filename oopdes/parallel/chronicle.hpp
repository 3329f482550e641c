// The past of an LSM with many parts, event by event. Each event, with the notes that follow it, is
// an *episode* with an undo log of its own. So the whole LSM is one unit for its messages, which
// need no copies, and yet a straggler undoes only the episodes that it touches and those that
// depend on them. Nothing has to coast forward.
//
// An episode depends on an earlier one if it has run on one of its simprocesses, or was sent by it.
// Its keys then lie before none of the other's, which the driver sees to.
#pragma once

#include <array>
#include <cstdint>
#include <deque>
#include <vector>

#include "lib/function_ref.hpp"
#include "oopdes/kernel/lsm.hpp"

namespace oopdes::detail {

class Chronicle {
    struct Page;

public:
    struct Episode : Checkpoint {
        Key last;  // of its events
        std::uint64_t events;
        Episode* earlier;  // in its list
        Episode* later;
        Page* page;  // where its log begins
    };
    // Hears of each episode just before it is undone.
    using Undoing = hitwarp::FunctionRef<void(const Episode&)>;

    explicit Chronicle(Lsm& lsm);
    Chronicle(const Chronicle&) = delete;
    Chronicle& operator=(const Chronicle&) = delete;

    // For the event that is about to run.
    [[gnu::always_inline]] void begin(const Key& key) {
        if (newest_ && !newest_->segments) top_ = newest_->top;
        if (!newest_ || newest_->segments || top_ > page_->bytes.end() - least_room || !spare_)
            [[unlikely]]
            make_room();
        Episode& episode = *std::exchange(spare_, spare_->later);
        lsm_.store.open_in(episode, {top_, page_->bytes.end()});
        episode.last = key;
        episode.events = 1;
        episode.page = page_;
        ++page_->episodes;
        Episode& list = key.time > in_order_.earlier->last.time ? in_order_ : late_;
        episode.later = &list;
        episode.earlier = std::exchange(list.earlier, &episode);
        episode.earlier->later = newest_ = &episode;
    }
    Episode& running() const { return *newest_; }

    // Whether the receiver has run an event that does not come before `key`.
    bool has_passed(const Key& key) const { return passing(lsm_.slot(key.receiver), key); }

    // The same but for an event of that very key, such as one whose anti-message is still to come.
    bool is_late(const Key& key) const { return passing(lsm_.slot(key.receiver), key.successor()); }

    // Both return how many own events have died.
    std::size_t roll_back(const Key& straggler, Undoing undoing);
    std::size_t roll_back_all(const Key& from, Undoing undoing);

    // Frees the episodes before `gvt`, and returns the number of their events.
    std::uint64_t fossil_collect(const Key& gvt);

    std::size_t bytes() const { return pages_in_use_ * sizeof(Page); }

private:
    static constexpr std::ptrdiff_t least_room = 2048;

    // The logs of consecutive episodes.
    struct Page {
        std::size_t episodes = 0;
        alignas(64) std::array<std::byte, 16 << 10> bytes;
    };

    // To undo the episodes of a simprocess from a key on, down to `episode` if that is given. With
    // no simprocess: to undo that episode, whose dependents are gone.
    struct Chore {
        const Slot* slot;
        Key from;
        Episode* episode;
    };

    static Episode* passing(const Slot& slot, const Key& key) {
        auto* episode = static_cast<Episode*>(slot.saved_under);
        return episode && episode->epoch + 1 == slot.stamp && episode->last >= key ? episode
                                                                                   : nullptr;
    }
    void make_room();
    void plan_undo(Episode& episode);
    std::size_t do_chores(Undoing undoing);
    void remove(Episode& episode);

    Lsm& lsm_;
    Episode* newest_ = nullptr;  // while its log is the last in its page
    Episode* spare_ = nullptr;
    Page* page_ = nullptr;
    std::byte* top_ = nullptr;

    // The ends of two rings: of episodes that each began later than the one before, and of the
    // rest.
    Episode in_order_{};
    Episode late_{};

    std::vector<Chore> chores_;
    std::deque<Episode> episodes_;  // never freed, so that a slot may name one that has ended
    std::deque<Page> pages_;
    std::vector<Page*> spare_pages_;
    std::size_t pages_in_use_ = 0;
};

}  // namespace oopdes::detail
