// How a run went: what advice and the report page are made from. No result depends on it.
#pragma once

#include <algorithm>
#include <cstdint>
#include <map>
#include <tuple>
#include <utility>
#include <vector>

#include "oopdes/kernel/key.hpp"
#include "oopdes/state/task.hpp"

namespace oopdes::detail {

struct Profile {
    // Of so many messages that leave an LSM, one is noted.
    static constexpr std::uint64_t messages_per_note = 61;

    struct Share {
        std::uint64_t committed_events = 0;
        std::uint64_t messages = 0;  // to other LSMs
        double waiting_seconds = 0;
    };

    // With many pairs, none of them matters.
    void note_talk(const Key& message) {
        constexpr std::size_t most_pairs = 256;
        const std::pair<Id, Id> pair = std::minmax(message.sender, message.receiver);
        if (pair.second != nobody && (talk.size() < most_pairs || talk.contains(pair)))
            ++talk[pair];
    }

    void merge(const Profile& other);
    auto fields() { return std::tie(shares, talk, rollbacks, samples); }

    std::map<std::uint32_t, Share> shares;            // by LSM
    std::map<std::pair<Id, Id>, std::uint64_t> talk;  // the lower id first
    std::map<Id, std::uint64_t> rollbacks;            // by the straggler's receiver, if asked for
    TaskCounts samples{};
};

}  // namespace oopdes::detail
