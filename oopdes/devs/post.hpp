// The letters of one step on their way: out of a block's atomics, and into their bags. Neither
// class holds anything from one event to the next, so each thread needs one of each.
#pragma once

#include <string>
#include <vector>

#include "oopdes/devs/structure.hpp"

namespace devs::detail {

// Bundles letters by block. A block gets one copy, however many of its ports a letter is for.
class Dispatcher {
public:
    struct Bundle {
        Number block;
        std::size_t last_letter;
        std::string letters;
    };

    void clear() { used_ = 0; }
    std::byte* add(Number from, Number to, std::size_t size);

    // Valid until the next call.
    std::span<const Bundle> bundle(const Structure& structure);

private:
    void add_to_bundle(Number block, std::size_t offset, std::size_t size);

    std::string letters_;
    std::size_t used_ = 0;
    std::vector<Bundle> bundles_;
    std::size_t bundles_used_ = 0;
    std::vector<std::size_t> bundle_of_;  // by block; right only if that bundle agrees
};

// Sorts the letters that a block has received into bags, one atomic after the other.
class Sorter {
public:
    void clear() { letters_.clear(); }
    void add_bundle(hitwarp::Bytes bundle);
    void sort(const Structure& structure, Number block);

    // The next atomic that may have input, or none.
    Number next_atomic(const Structure& structure) const {
        return next_ < deliveries_.size() ? structure.owners[deliveries_[next_] >> 32] : none;
    }

    // Fills the bags of an atomic, which must not be past that one. False if all stay empty.
    bool fill_bags(const Structure& structure, Number atomic);
    void empty_bags() { bags_.clear(); }
    Bag bag_at(Number port) const;

private:
    struct Broadcast {
        const Letter* letter;
        Number deaf_from;  // the range of models that it is not for
        Number deaf_to;
    };
    struct PortBag {
        Number port;
        std::uint32_t first;
        std::uint32_t end;
    };

    void deliver(Number port, std::uint64_t what) {
        deliveries_.push_back(std::uint64_t{port} << 32 | what);
    }
    void add_broadcast(const Structure& structure, const Letter& letter, const Target& target);
    void deliver_broadcasts(const Structure& structure, Number block);

    std::vector<const Letter*> letters_;
    std::vector<std::vector<Broadcast>> broadcasts_;  // by hub
    std::vector<Number> busy_hubs_;
    std::vector<std::uint64_t> deliveries_;  // a port, and a letter's place or a flagged hub
    std::size_t next_ = 0;
    std::vector<PortBag> bags_;
    std::vector<const Letter*> contents_;
};

}  // namespace devs::detail
