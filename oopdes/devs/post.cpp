#include "oopdes/devs/post.hpp"

#include <algorithm>
#include <boost/sort/pdqsort/pdqsort.hpp>
#include <cstring>

namespace devs::detail {

std::byte* Dispatcher::add(Number from, Number to, std::size_t size) {
    const std::size_t room = Letter::room_for(size);
    if (size > oopdes::largest_payload) {
        hitwarp::fault("a value of {} bytes is too large to send", static_cast<double>(size));
    }
    if (used_ + room > letters_.size()) {
        const hitwarp::OutsideArena outside;
        letters_.resize(2 * (used_ + room) + 64);
    }
    char* place = &letters_[std::exchange(used_, used_ + room)];
    std::memset(place + room - 4, 0, 4);  // equal letters must be equal bytes
    return reinterpret_cast<std::byte*>(
        new (place) Letter{from, to, static_cast<std::uint32_t>(size)} + 1);
}

inline void Dispatcher::add_to_bundle(Number block, std::size_t offset, std::size_t size) {
    std::size_t& place = bundle_of_[block];
    if (place >= bundles_used_ || bundles_[place].block != block) {
        place = bundles_used_++;
        if (place == bundles_.size()) bundles_.emplace_back();
        bundles_[place].block = block;
        bundles_[place].letters.clear();
    } else if (bundles_[place].last_letter == offset) {
        return;
    }
    bundles_[place].last_letter = offset;
    bundles_[place].letters.append(&letters_[offset], size);
}

std::span<const Dispatcher::Bundle> Dispatcher::bundle(const Structure& structure) {
    bundle_of_.resize(structure.blocks.size());
    bundles_used_ = 0;
    for (std::size_t offset = 0, size = 0; offset < used_; offset += size) {
        const auto& letter = *reinterpret_cast<const Letter*>(&letters_[offset]);
        size = Letter::room_for(letter.size);
        if (letter.to != none) {
            add_to_bundle(structure.members[structure.owners[letter.to]].block, offset, size);
            continue;
        }
        for (const Target& target : structure.targets(letter.from)) {
            if (!target.is_hub()) {
                add_to_bundle(target.block, offset, size);
                continue;
            }
            for (const Number block : structure.hubs[target.hub()].blocks) {
                add_to_bundle(block, offset, size);
            }
        }
    }
    return {bundles_.data(), bundles_used_};
}

void Sorter::add_bundle(hitwarp::Bytes bundle) {
    while (!bundle.empty()) {
        const Letter* letter =
            letters_.emplace_back(reinterpret_cast<const Letter*>(bundle.data()));
        bundle = bundle.subspan(Letter::room_for(letter->size));
    }
}

void Sorter::add_broadcast(const Structure& structure, const Letter& letter, const Target& target) {
    std::vector<Broadcast>& heard = broadcasts_[target.hub()];
    if (heard.empty()) busy_hubs_.push_back(target.hub());
    const Number deaf = target.deaf_member();
    heard.push_back({&letter, deaf, deaf == none ? none : structure.members[deaf].end});
}

void Sorter::deliver_broadcasts(const Structure& structure, Number block) {
    for (const Number number : busy_hubs_) {
        const Hub& hub = structure.hubs[number];
        if (hub.order) {
            std::ranges::stable_sort(broadcasts_[number],
                                     [&](const Broadcast& a, const Broadcast& b) {
                                         return hub.order(*a.letter, *b.letter);
                                     });
        }
        for (const Target& target :
             std::ranges::equal_range(hub.targets, block, {}, &Target::block)) {
            deliver(target.port, Target::hub_flag | number);
        }
    }
}

void Sorter::sort(const Structure& structure, Number block) {
    for (const Number hub : busy_hubs_) broadcasts_[hub].clear();
    busy_hubs_.clear();
    broadcasts_.resize(structure.hubs.size());
    deliveries_.clear();
    next_ = 0;
    if (!std::ranges::is_sorted(letters_, {}, &Letter::from)) {
        std::ranges::stable_sort(letters_, {}, &Letter::from);
    }
    for (std::size_t place = 0; place < letters_.size(); ++place) {
        const Letter& letter = *letters_[place];
        if (letter.to != none) {
            deliver(letter.to, place);
            continue;
        }
        for (const Target& target : structure.targets(letter.from)) {
            if (target.is_hub()) {
                add_broadcast(structure, letter, target);
            } else if (target.block == block) {
                deliver(target.port, place);
            }
        }
    }
    deliver_broadcasts(structure, block);
    if (!std::ranges::is_sorted(deliveries_))
        boost::sort::pdqsort(deliveries_.begin(), deliveries_.end());
}

bool Sorter::fill_bags(const Structure& structure, Number atomic) {
    bags_.clear();
    contents_.clear();
    for (; next_atomic(structure) == atomic; ++next_) {
        const auto port = static_cast<Number>(deliveries_[next_] >> 32);
        const auto what = static_cast<Number>(deliveries_[next_]);
        const auto first = static_cast<std::uint32_t>(contents_.size());
        if (bags_.empty() || bags_.back().port != port) bags_.push_back({port, first, first});
        if ((what & Target::hub_flag) == 0) {
            contents_.push_back(letters_[what]);
        } else {
            for (const auto& [letter, deaf_from, deaf_to] : broadcasts_[what & ~Target::hub_flag]) {
                if (atomic < deaf_from || atomic >= deaf_to) contents_.push_back(letter);
            }
        }
        bags_.back().end = static_cast<std::uint32_t>(contents_.size());
    }
    return !contents_.empty();
}

Bag Sorter::bag_at(Number port) const {
    for (const PortBag& bag : bags_) {
        if (bag.port == port) return {contents_.data() + bag.first, bag.end - bag.first};
    }
    return {};
}

}  // namespace devs::detail
