// The standard types that block processes, with the rules of models/standard on a state.
#include <fmt/format.h>

#include "hislang/runtime/numbers.hpp"
#include "hislang/solve/instant.hpp"
#include "hislang/solve/operations.hpp"

namespace hislang::solve {
namespace {

void add(Value& total, Integer amount) {
    total = hs::add(total.integer(), amount);
}

// The members of a counter are its minimum, maximum and values.
bool fits(const std::vector<Value>& members, const List& amounts) {
    for (std::size_t i = 0; i < amounts.items.size(); ++i) {
        const auto member = [&](std::size_t which) {
            return members[which].list().items[i].integer();
        };
        Integer sum = 0;
        if (__builtin_add_overflow(member(2), amounts.items[i].integer(), &sum) ||
            sum < member(0) || sum > member(1))
            return false;
    }
    return true;
}

}  // namespace

void Instant::enter_passive(const Entry& entry) {
    hitwarp::current_place = stacks_[entry.stack].place;
    std::vector<Value>& members = variables(entry.component);
    switch (system_[entry.component].kind) {
        case Component::Kind::counter: use_counter(entry, members); break;
        case Component::Kind::channel: use_channel(entry, members); break;
        default: use_tokens(entry, members); break;
    }
    has_written_ = true;
    commit();
}

void Instant::block(Entry entry) {
    entry.area = Area::blocked;
    state_->push(entry);
}

Entry Instant::unblock(std::size_t index) {
    deeds.push_back({Deed::Kind::released, state_->entries[index].stack});
    return state_->take(index);
}

// The members are the tokens that are free and those allocated. A semaphore is a pool whose p
// destroys one token and whose v produces one.
void Instant::use_tokens(const Entry& entry, std::vector<Value>& members) {
    const bool is_pool = system_[entry.component].kind == Component::Kind::tokenpool;
    const auto tokens_of = [&](StackId stack) {
        return is_pool ? stacks_.locals(stack)[0].integer() : 1;
    };
    const std::string& service = stacks_[entry.stack].code->name;
    const Integer tokens = tokens_of(entry.stack);
    if (tokens < 0) hitwarp::fault(fmt::format("the number of tokens {} is negative", tokens));
    if (service == "release") {
        if (tokens > members[1].integer())
            hitwarp::fault(fmt::format("cannot release {} tokens: only {} are allocated", tokens,
                                       members[1].integer()));
        add(members[1], -tokens);
    }
    if (service == "release" || service == "produce" || service == "v") {
        add(members[0], tokens);
        make_ready(entry);
    } else {
        block(entry);
    }
    while (const auto first = state_->first(entry.component, Area::blocked)) {
        const StackId stack = state_->entries[*first].stack;
        const Integer wanted = tokens_of(stack);
        if (wanted > members[0].integer()) break;
        add(members[0], -wanted);
        if (stacks_[stack].code->name == "allocate") add(members[1], wanted);
        make_ready(unblock(*first));
    }
}

// No waiter fits between changes, so a newcomer that fits is the first to go.
void Instant::use_counter(const Entry& entry, std::vector<Value>& members) {
    const auto amounts_of = [&](const Entry& each) { return stacks_.locals(each.stack)[0].list(); };
    const std::size_t dimensions = members[2].list().items.size();
    if (const std::size_t given = amounts_of(entry).items.size(); given != dimensions)
        hitwarp::fault(fmt::format("the change has {} amounts, but the counter has {} dimensions",
                                   given, dimensions));
    block(entry);
    for (const std::vector<Entry>& entries = state_->entries;;) {
        std::optional<std::size_t> best;
        for (std::size_t i = 0; i < entries.size(); ++i) {
            if (!entries[i].is_in(entry.component, Area::blocked)) continue;
            const bool is_ahead = !best || stacks_[entries[i].stack].priority <
                                               stacks_[entries[*best].stack].priority;
            if (is_ahead && fits(members, amounts_of(entries[i]))) best = i;
        }
        if (!best) return;
        const List amounts = amounts_of(entries[*best]);
        for (std::size_t i = 0; i < dimensions; ++i)
            add(members[2].edit_list().items[i], amounts.items[i].integer());
        make_ready(unblock(*best));
    }
}

// The members are the capacity and the buffer. Of two partners, the one that has waited goes first.
void Instant::use_channel(const Entry& entry, std::vector<Value>& members) {
    std::vector<Value>& buffer = members[1].edit_list().items;
    const auto sends = [&](const Entry& each) { return stacks_[each.stack].code->name == "send"; };
    const auto message_of = [&](const Entry& sender) {
        Value message = stacks_.locals(sender.stack)[0];
        for (const auto& [level, first, last] : system_[entry.component].message_bounds)
            fit(message, level, first, last);
        return message;
    };
    if (sends(entry)) message_of(entry);  // a wrong length is a fault even if nobody receives
    const auto store = [&](const Entry& sender) { buffer.push_back(message_of(sender)); };
    const auto hand_over = [&](Entry receiver) {
        receiver.stack = stacks_.with_locals(receiver.stack, {buffer.front()});
        buffer.erase(buffer.begin());
        make_ready(receiver);
    };
    const auto first = state_->first(entry.component, Area::blocked);
    const bool has_partner = first && sends(state_->entries[*first]) != sends(entry);
    if (!has_partner &&
        (sends(entry) ? std::ssize(buffer) >= members[0].integer() : buffer.empty())) {
        block(entry);
    } else if (sends(entry)) {
        store(entry);
        if (has_partner) hand_over(unblock(*first));
        make_ready(entry);
    } else {
        if (has_partner) {
            const Entry sender = unblock(*first);
            store(sender);
            make_ready(sender);
        }
        hand_over(entry);
    }
}

}  // namespace hislang::solve
