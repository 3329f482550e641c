// The standard types that block processes, with the rules of models/standard on a state.
#include "hislang/code/operations.hpp"
#include "hislang/solve/numerical/instant.hpp"
#include "lib/invariant.hpp"
#include "models/standard/rules.hpp"

namespace hislang::solve {
namespace {

namespace rules = hit::standard;
using Service = StandardService;

void add(Value& total, Integer amount) {
    total = rules::sum(total.integer(), amount);
}

}  // namespace

void Instant::enter_passive(const Entry& entry) {
    hitwarp::current_place = stacks_[entry.stack].place;
    std::vector<Value>& members = variables(entry.component);
    switch (*stacks_[entry.stack].code->standard) {
        case Service::server_set_places:
        case Service::prioserver_set_places:
        case Service::server_set_speed:
        case Service::prioserver_set_speed:
        case Service::server_crash:
        case Service::prioserver_crash:
        case Service::server_request:
        case Service::prioserver_request: HITWARP_UNREACHABLE();
        case Service::semaphor_p:
        case Service::tokenpool_allocate:
        case Service::tokenpool_destroy: take_tokens(entry, members); break;
        case Service::tokenpool_release:
            rules::check_release(tokens_of(entry.stack), members[1].integer());
            add(members[1], -tokens_of(entry.stack));
            [[fallthrough]];
        case Service::semaphor_v:
        case Service::tokenpool_produce: give_tokens(entry, members); break;
        case Service::counter_change: use_counter(entry, members); break;
        case Service::synchsend_send:
        case Service::synchsend_receive:
        case Service::nowaitsend_send:
        case Service::nowaitsend_receive: use_channel(entry, members); break;
    }
    has_written_ = true;
    commit();
}

bool Instant::is_grant(StackId stack) const {
    const auto service = stacks_[stack].code->standard;
    return service == Service::semaphor_p || service == Service::tokenpool_allocate ||
           service == Service::tokenpool_destroy || service == Service::counter_change ||
           service == Service::synchsend_receive || service == Service::nowaitsend_receive;
}

// The process has its argument still, or the message that it was given.
void Instant::take_back(StackId grant) {
    const ComponentId component = state_->current;
    std::vector<Value>& members = variables(component);
    const Service service = *stacks_[grant].code->standard;
    const Value given = stacks_.locals(grant)[0];
    if (service == Service::counter_change) {
        List opposite;
        for (const Integer amount : integers_of(given))
            opposite.items.emplace_back(rules::sum(~amount, 1));
        members[3].edit_list().items.emplace_back(std::move(opposite));
        settle_counter(members);
    } else if (service == Service::synchsend_receive || service == Service::nowaitsend_receive) {
        const auto first = state_->first(component, Area::blocked);
        std::vector<Value>& buffer = members[1].edit_list().items;
        if (first && is_grant(state_->entries[*first].stack)) {
            Entry receiver = unblock(*first);
            receiver.stack = stacks_.with_locals(receiver.stack, {given});
            make_ready(receiver);
        } else {
            buffer.insert(buffer.begin(), given);
        }
    } else {
        Integer count = tokens_of(grant);
        if (service == Service::tokenpool_allocate) {
            count = std::min(count, members[1].integer());
            add(members[1], -count);
        }
        add(members[0], count);
        hand_out_tokens(component, members);
    }
    has_written_ = true;
    commit();
}

// Those behind it may want fewer tokens.
void Instant::forget_blocked(StackId stack) {
    const ComponentId pool = stacks_[stack].component;
    if (system_[pool].type->standard != StandardType::tokenpool) return;
    hand_out_tokens(pool, variables(pool));
    has_written_ = true;
    commit();
}

void Instant::block(Entry entry) {
    entry.area = Area::blocked;
    state_->push(entry);
}

Entry Instant::unblock(std::size_t index) {
    occurrences.push_back({Occurrence::Kind::released, state_->entries[index].stack});
    return state_->take(index);
}

// A semaphore is a pool whose p destroys one token and whose v produces one.
Integer Instant::tokens_of(StackId stack) const {
    const auto service = stacks_[stack].code->standard;
    if (service == Service::semaphor_p || service == Service::semaphor_v) return 1;
    return rules::checked_tokens(stacks_.locals(stack)[0].integer());
}

// The members are the tokens that are free and those allocated.
void Instant::take_tokens(const Entry& entry, std::vector<Value>& members) {
    tokens_of(entry.stack);  // a negative number is a fault even behind other waiters
    block(entry);
    hand_out_tokens(entry.component, members);
}

void Instant::give_tokens(const Entry& entry, std::vector<Value>& members) {
    add(members[0], tokens_of(entry.stack));
    make_ready(entry);
    hand_out_tokens(entry.component, members);
}

void Instant::hand_out_tokens(ComponentId pool, std::vector<Value>& members) {
    while (const auto first = state_->first(pool, Area::blocked)) {
        const StackId stack = state_->entries[*first].stack;
        const Integer wanted = tokens_of(stack);
        if (wanted > members[0].integer()) break;
        add(members[0], -wanted);
        if (stacks_[stack].code->standard == Service::tokenpool_allocate) add(members[1], wanted);
        make_ready(unblock(*first));
    }
}

// No waiter fits between changes, so a newcomer that fits is the first to go.
void Instant::use_counter(const Entry& entry, std::vector<Value>& members) {
    rules::CounterState{integers_of(members[0]), integers_of(members[1]), integers_of(members[2])}
        .check_change(integers_of(stacks_.locals(entry.stack)[0]));
    block(entry);
    settle_counter(members);
}

void Instant::settle_counter(std::vector<Value>& members) {
    const std::vector<Integer> minimum = integers_of(members[0]);
    const std::vector<Integer> maximum = integers_of(members[1]);
    std::vector<Integer> values = integers_of(members[2]);
    const auto fits = [&](const Value& change) {
        return rules::CounterState{minimum, maximum, values}.fits(integers_of(change));
    };
    const auto apply = [&](const Value& change) {
        const std::vector<Integer> amounts = integers_of(change);
        for (std::size_t i = 0; i < values.size(); ++i)
            members[2].edit_list().items[i] = values[i] += amounts[i];
    };
    std::vector<Value>& to_undo = members[3].edit_list().items;
    for (const std::vector<Entry>& entries = state_->entries;;) {
        if (const auto undone = std::ranges::find_if(to_undo, fits); undone != to_undo.end()) {
            apply(*undone);
            to_undo.erase(undone);
            continue;
        }
        std::optional<std::size_t> best;
        for (std::size_t i = 0; i < entries.size(); ++i) {
            if (!entries[i].is_in(state_->current, Area::blocked)) continue;
            const bool is_ahead = !best || stacks_[entries[i].stack].priority <
                                               stacks_[entries[*best].stack].priority;
            if (is_ahead && fits(stacks_.locals(entries[i].stack)[0])) best = i;
        }
        if (!best) return;
        apply(stacks_.locals(entries[*best].stack)[0]);
        make_ready(unblock(*best));
    }
}

// The members are the capacity and the buffer. Of two partners, the one that has waited goes first.
void Instant::use_channel(const Entry& entry, std::vector<Value>& members) {
    std::vector<Value>& buffer = members[1].edit_list().items;
    const auto sends = [&](const Entry& each) {
        const auto service = stacks_[each.stack].code->standard;
        return service == Service::synchsend_send || service == Service::nowaitsend_send;
    };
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
        // Messages that were given back may have overfilled the buffer.
        if (has_partner && std::ssize(buffer) <= members[0].integer()) {
            const Entry sender = unblock(*first);
            store(sender);
            make_ready(sender);
        }
        hand_over(entry);
    }
}

}  // namespace hislang::solve
