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
    : p(this, "p", granting([this](Process process) {
            waiting_.push_back(process);
            wake();
        })),
      v(this, "v", on_entry([this](Process process) {
            free_ = sum(free_, 1);
            admit(process);
            wake();
        })),
      free_(standard::checked_initial_value(initial)) {}

bool Semaphor::forget_kept_process(Process process) {
    waiting_.remove(process);
    return true;
}

void Semaphor::take_back_grant(std::uint32_t, hitwarp::Reader, hitwarp::Bytes) {
    free_ = sum(free_, 1);
    wake();
}

void Semaphor::wake() {
    for (; free_ > 0 && !waiting_.empty(); --free_) admit(waiting_.pop_front());
}

TokenPool::TokenPool(Integer tokens)
    : allocate(this, "allocate",
               granting([this](Process p, Integer count) { take(p, count, true); })),
      release(this, "release", on_entry([this](Process process, Integer count) {
                  standard::check_release(count, allocated_);
                  allocated_ -= count;
                  give(process, count);
              })),
      destroy(this, "destroy",
              granting([this](Process p, Integer count) { take(p, count, false); })),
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

bool TokenPool::forget_kept_process(Process process) {
    waiting_.remove(process);
    wake();
    return true;
}

// Someone else may have released the tokens meanwhile.
void TokenPool::take_back_grant(std::uint32_t service, hitwarp::Reader arguments, hitwarp::Bytes) {
    auto count = arguments.read<Integer>();
    if (service == allocate.addresses()[0].service) {
        count = std::min(count, allocated_);
        allocated_ -= count;
    }
    free_ = sum(free_, count);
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
             granting([this](Process process, const Amounts& amounts, Integer priority) {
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
        return wake();
    }
    auto kind = std::ranges::find(waiting_, amounts, &Kind::amounts);
    if (kind == waiting_.end()) kind = waiting_.insert(kind, {amounts, {}});
    kind->waiters.push({priority, process.arrival(), process});
}

bool Counter::forget_kept_process(Process process) {
    const auto kind =
        std::ranges::find(waiting_, process.arguments().read<Amounts>(), &Kind::amounts);
    kind->waiters.erase({process.priority(), process.arrival(), process});
    if (kind->waiters.empty()) {
        kind->waiters.free();
        waiting_.erase(kind);
    }
    return true;
}

void Counter::take_back_grant(std::uint32_t, hitwarp::Reader arguments, hitwarp::Bytes) {
    for (Integer& amount : to_undo_.emplace_back(arguments.read<Amounts>()))
        amount = sum(~amount, 1);
    wake();
}

void Counter::wake() {
    while (undo_one() || wake_one()) oopdes::pulse();
}

bool Counter::undo_one() {
    const auto undone =
        std::ranges::find_if(to_undo_, [this](const Amounts& each) { return fits(each); });
    if (undone == to_undo_.end()) return false;
    for (std::size_t i = 0; i < values_.size(); ++i) values_[i] += (*undone)[i];
    to_undo_.erase(undone);
    return true;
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

oopdes::Ref<Channel::Letter> Channel::letter_of(hitwarp::Bytes message) {
    const auto letter = oopdes::Ref<Letter>::make(message.size());
    std::ranges::copy(message, letter.edit_extra());
    return letter;
}

// Only a sender has arguments.
bool Channel::forget_kept_process(Process process) {
    (process.arguments().rest().empty() ? receivers_ : senders_).remove(process);
    return true;
}

// The message is the next to be received, even if the buffer is full.
void Channel::take_back_grant(std::uint32_t, hitwarp::Reader, hitwarp::Bytes result) {
    if (!receivers_.empty()) return hand_over(receivers_.pop_front(), result);
    const auto letter = letter_of(result);
    if (!first_) last_ = letter;
    letter.edit().next = std::exchange(first_, letter);
    --room_;
}

void Channel::store(Process sender) {
    const auto letter = letter_of(sender.arguments().rest());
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
    if (!senders_.empty() && room_ >= 0) store(senders_.pop_front());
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
