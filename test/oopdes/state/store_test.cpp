// Records and their containers, against the standard library's, through checkpoints and undos.
#include <doctest/doctest.h>

#include <map>
#include <set>
#include <vector>

#include "lib/numeric/random.hpp"
#include "oopdes/state/records.hpp"

namespace {

using oopdes::detail::Checkpoint;
using oopdes::detail::Store;

struct Pair {
    std::uint64_t key = 0;
    std::uint64_t value = 0;

    explicit operator bool() const { return key != 0; }
    std::uint64_t hash() const { return key; }
    bool same_key(const Pair& other) const { return key == other.key; }
};

struct Subject {
    oopdes::ErasableHeap<std::uint64_t> heap;
    oopdes::Table<Pair> table;
    oopdes::Array<oopdes::Ref<std::uint64_t>> records;
};

struct Reference {
    std::set<std::uint64_t> heap;
    std::map<std::uint64_t, std::uint64_t> table;
    std::vector<std::uint64_t> records;
};

struct CurrentStore : Store {
    CurrentStore() { oopdes::detail::current_store = this; }
    CurrentStore(const CurrentStore&) = delete;
    CurrentStore& operator=(const CurrentStore&) = delete;
    ~CurrentStore() { oopdes::detail::current_store = nullptr; }

    // As an LSM does for a simprocess.
    Checkpoint* open(Subject& subject) {
        Checkpoint* checkpoint = new_checkpoint();
        reopen(checkpoint);
        save(&subject, sizeof subject);
        return checkpoint;
    }
};

void grow(Subject& subject, Reference& reference, std::uint64_t value) {
    subject.heap.push(value);
    reference.heap.insert(value);
    subject.table.put({value % 300 + 1, value});
    reference.table[value % 300 + 1] = value;
    subject.records.push_back(oopdes::Ref<std::uint64_t>::make());
    subject.records[reference.records.size()].edit() = value;
    reference.records.push_back(value);
}

void shrink(Subject& subject, Reference& reference, std::uint64_t value) {
    auto victim = reference.heap.lower_bound(value);
    if (victim == reference.heap.end()) victim = reference.heap.begin();
    subject.heap.erase(*victim);
    reference.heap.erase(victim);
    if (reference.table.erase(value % 300 + 1) > 0) subject.table.erase({value % 300 + 1, 0});
    const std::size_t changed = value % reference.records.size();
    subject.records[changed].edit() = reference.records[changed] = value;
    reference.records.pop_back();
    subject.records[reference.records.size()].free();
    subject.records.truncate(reference.records.size());
}

bool agree(const Subject& subject, const Reference& reference) {
    bool same = subject.heap.size() == reference.heap.size() &&
                subject.records.size() == reference.records.size();
    if (!reference.heap.empty()) same = same && subject.heap.top() == *reference.heap.begin();
    for (std::uint64_t key = 1; key <= 300; ++key) {
        const auto found = reference.table.find(key);
        same = same && subject.table.find({key, 0}).value ==
                           (found == reference.table.end() ? 0 : found->second);
    }
    for (std::size_t i = 0; same && i < reference.records.size(); ++i)
        same = *subject.records[i] == reference.records[i];
    return same;
}

}  // namespace

TEST_CASE("undoing checkpoints restores records and containers") {
    hitwarp::Random random(1, "store");
    CurrentStore store;
    Subject subject;
    Reference reference;
    std::vector<std::pair<Checkpoint*, Reference>> past;
    const auto keep_latest = [&](std::size_t kept) {
        std::vector<Checkpoint*> fossils;
        for (; past.size() > kept; past.erase(past.begin())) fossils.push_back(past.front().first);
        store.forget(fossils);
    };
    for (int round = 0; round < 1500; ++round) {
        past.emplace_back(store.open(subject), reference);
        for (std::int64_t changes = random.randint(0, 20); changes > 0; --changes) {
            const bool grows = reference.heap.empty() || random.draw(round < 500 ? 0.55 : 0.48);
            (grows ? grow : shrink)(subject, reference, random.bits());
        }
        for (; !past.empty() && random.draw(0.3); past.pop_back()) {
            store.undo(past.back().first);
            reference = past.back().second;
        }
        if (past.size() > 9) keep_latest(6);
        REQUIRE(agree(subject, reference));
    }
    keep_latest(0);
    CHECK(store.history_bytes() == 0);
}

TEST_CASE("a checkpoint costs what changed, not what a container holds") {
    CurrentStore store;
    Subject subject;
    for (std::uint64_t i = 0; i < 200'000; ++i) subject.heap.push(2 * i + 2);
    store.open(subject);
    subject.heap.push(1);
    subject.heap.pop();
    subject.heap.pop();
    CHECK(subject.heap.top() == 4);
    CHECK(store.history_bytes() < 8000);
}
