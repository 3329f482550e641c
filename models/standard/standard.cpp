#include "models/standard/standard.hpp"

#include <algorithm>

#include "models/standard/rules.hpp"

namespace hit {

using standard::checked_tokens;
using standard::CounterState;
using standard::sum;

Server::Server()
    : request(this, "request",
              on_entry([this](Process process, double amount) { admit(process, amount); })) {
    world().keep_with_parent(id());
}

PrioServer::PrioServer()
    : request(this, "request", on_entry([this](Process process, double amount, Integer priority) {
                  process.set_priority(priority);
                  admit(process, amount);
              })) {
    install(prionp());
}

Semaphor::Semaphor(Integer initial)
    : p(this, "p", on_entry([this](Process process) {
            waiting_.push_back(process);
            wake();
        })),
      v(this, "v", on_entry([this](Process process) {
            free_ = sum(free_, 1);
            admit(process);
            wake();
        })),
      free_(standard::checked_initial_value(initial)) {}

void Semaphor::wake() {
    for (; free_ > 0 && !waiting_.empty(); --free_) admit(waiting_.pop_front());
}

TokenPool::TokenPool(Integer tokens)
    : allocate(this, "allocate",
               on_entry([this](Process p, Integer count) { take(p, count, true); })),
      release(this, "release", on_entry([this](Process process, Integer count) {
                  standard::check_release(count, allocated_);
                  allocated_ -= count;
                  give(process, count);
              })),
      destroy(this, "destroy",
              on_entry([this](Process p, Integer count) { take(p, count, false); })),
      produce(this, "produce", on_entry([this](Process p, Integer count) { give(p, count); })),
      free_(checked_tokens(tokens)) {}

// While a process waits, its priority tells what its tokens are taken for.
void TokenPool::take(Process process, Integer count, bool comes_back) {
    checked_tokens(count);
    process.set_priority(comes_back ? 1 : 0);
    waiting_.push_back(process);
    wake();
}

void TokenPool::give(Process process, Integer count) {
    free_ = sum(free_, checked_tokens(count));
    admit(process);
    wake();
}

void TokenPool::wake() {
    while (!waiting_.empty()) {
        const Process process = waiting_.front();
        const auto count = process.arguments().read<Integer>();
        if (count > free_) return;
        free_ -= count;
        if (process.priority() == 1) allocated_ = sum(allocated_, count);
        process.set_priority(0);
        admit(waiting_.pop_front());
    }
}

Counter::Counter(Amounts minimum, Amounts maximum, Amounts initial)
    : change(this, "change",
             on_entry([this](Process process, const Amounts& amounts, Integer priority) {
                 request(process, amounts, priority);
             })),
      minimum_(std::move(minimum)),
      maximum_(std::move(maximum)),
      values_(std::move(initial)) {
    CounterState{minimum_, maximum_, values_}.check();
}

bool Counter::fits(const Amounts& amounts) const {
    return CounterState{minimum_, maximum_, values_}.fits(amounts);
}

void Counter::apply(Process process, const Amounts& amounts) {
    for (std::size_t i = 0; i < values_.size(); ++i) values_[i] += amounts[i];
    admit(process);
}

// No waiter fits between changes, so a newcomer that fits overtakes nobody who could go.
void Counter::request(Process process, const Amounts& amounts, Integer priority) {
    CounterState{minimum_, maximum_, values_}.check_change(amounts);
    process.set_priority(priority);
    if (fits(amounts)) {
        apply(process, amounts);
        while (wake_one()) oopdes::pulse();
        return;
    }
    auto kind = std::ranges::find(waiting_, amounts, &Kind::amounts);
    if (kind == waiting_.end()) kind = waiting_.insert(kind, {amounts, {}});
    kind->waiters.push({priority, process.arrival(), process});
}

bool Counter::wake_one() {
    auto best = waiting_.end();
    for (auto kind = waiting_.begin(); kind != waiting_.end(); ++kind) {
        const bool is_ahead = best == waiting_.end() || kind->waiters.top() < best->waiters.top();
        if (is_ahead && fits(kind->amounts)) best = kind;
    }
    if (best == waiting_.end()) return false;
    apply(best->waiters.top().process, best->amounts);
    best->waiters.pop();
    if (best->waiters.empty()) {
        best->waiters.free();
        waiting_.erase(best);
    }
    return true;
}

namespace detail {

Channel::Channel(Integer capacity) : room_(standard::checked_capacity(capacity)) {}

void Channel::deliver(Process receiver, hitwarp::Bytes message) const {
    set_encoded_result(receiver, message);
}

void Channel::hand_over(Process receiver, hitwarp::Bytes message) {
    deliver(receiver, message);
    admit(receiver);
}

void Channel::store(Process sender) {
    const hitwarp::Bytes message = sender.arguments().rest();
    const auto letter = oopdes::Ref<Letter>::make(message.size());
    std::ranges::copy(message, letter.edit_extra());
    (first_ ? last_.edit().next : first_) = letter;
    last_ = letter;
    --room_;
    admit(sender);
}

// Of two partners, the one that has waited goes on first.
void Channel::on_send(Process sender) {
    if (!receivers_.empty()) {
        hand_over(receivers_.pop_front(), sender.arguments().rest());
        admit(sender);
    } else if (room_ > 0) {
        store(sender);
    } else {
        senders_.push_back(sender);
    }
}

void Channel::on_receive(Process receiver) {
    if (!senders_.empty()) store(senders_.pop_front());
    if (!first_) {
        receivers_.push_back(receiver);
        return;
    }
    const oopdes::Ref<Letter> letter = std::exchange(first_, first_->next);
    hand_over(receiver, letter.extra());
    letter.free();
    ++room_;
}

}  // namespace detail
}  // namespace hit
