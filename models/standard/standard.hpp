// HIT's seven standard component types. None of their services needs a stack. A process that one
// of the last five blocks waits in its entry area.
#pragma once

#include <vector>

#include "hit/hit.hpp"

namespace hit {
namespace detail {

// These types do little but answer their parent, so `--map auto` keeps them with it.
struct Standard : Component {
    Standard() { world().keep_with_parent(id()); }
};

}  // namespace detail

class Server : public detail::PlainServer {
public:
    Server();

    Service<void(double amount)> request;
};

template <>
inline constexpr bool detail::is_plain_server<Server> = true;

// The smaller priority is served first; by default without preemption.
class PrioServer : public detail::Standard {
public:
    PrioServer();

    Service<void(double amount, Integer priority)> request;
};

class Semaphor : public detail::Standard {
public:
    explicit Semaphor(Integer initial = 1);

    Service<void()> p;
    Service<void()> v;

private:
    bool forget_kept_process(Process process) override;
    void take_back_grant(std::uint32_t service, hitwarp::Reader arguments,
                         hitwarp::Bytes result) override;
    void wake();

    Integer free_;
    ProcessQueue waiting_;
};

// `allocate` and `destroy` wait for free tokens, strictly in order.
class TokenPool : public detail::Standard {
public:
    explicit TokenPool(Integer tokens);

    Service<void(Integer count)> allocate;
    Service<void(Integer count)> release;
    Service<void(Integer count)> destroy;
    Service<void(Integer count)> produce;

private:
    bool forget_kept_process(Process process) override;
    void take_back_grant(std::uint32_t service, hitwarp::Reader arguments,
                         hitwarp::Bytes result) override;
    void take(Process process, Integer count, bool comes_back);
    void give(Process process, Integer count);
    void wake();

    Integer free_;
    Integer allocated_ = 0;
    ProcessQueue waiting_;
};

// A change waits until every sum is within its bounds. After each change the first waiter that
// fits goes, by priority and then in order.
class Counter : public detail::Standard {
public:
    using Amounts = std::vector<Integer>;

    Counter(Amounts minimum, Amounts maximum, Amounts initial);

    Service<void(Amounts amounts, Integer priority)> change;

private:
    // Waiters with equal amounts fit alike, so only the most urgent of each kind is tried.
    struct Waiter {
        Integer priority;
        std::uint64_t arrival;
        Process process;

        bool operator<(const Waiter& other) const {
            return priority != other.priority ? priority < other.priority : arrival < other.arrival;
        }
    };
    struct Kind {
        Amounts amounts;
        oopdes::ErasableHeap<Waiter> waiters;
    };

    bool forget_kept_process(Process process) override;
    void take_back_grant(std::uint32_t service, hitwarp::Reader arguments,
                         hitwarp::Bytes result) override;
    void request(Process process, const Amounts& amounts, Integer priority);
    bool fits(const Amounts& amounts) const;
    void apply(Process process, const Amounts& amounts);
    bool undo_one();
    bool wake_one();
    void wake();

    Amounts minimum_;
    Amounts maximum_;
    Amounts values_;
    std::vector<Kind> waiting_;
    std::vector<Amounts> to_undo_;  // negated; each goes ahead of all waiters once it fits
};

namespace detail {

// A buffer of encoded messages; with capacity 0 it is a rendezvous.
class Channel : public Standard {
protected:
    explicit Channel(Integer capacity);

    void on_send(Process sender);
    void on_receive(Process receiver);

private:
    virtual void deliver(Process receiver, hitwarp::Bytes message) const;

    struct Letter {
        oopdes::Ref<Letter> next;
    };

    bool forget_kept_process(Process process) override;
    void take_back_grant(std::uint32_t service, hitwarp::Reader arguments,
                         hitwarp::Bytes result) override;
    static oopdes::Ref<Letter> letter_of(hitwarp::Bytes message);
    void store(Process sender);
    void hand_over(Process receiver, hitwarp::Bytes message);

    Integer room_;
    oopdes::Ref<Letter> first_;
    oopdes::Ref<Letter> last_;
    ProcessQueue senders_;
    ProcessQueue receivers_;
};

template <class T>
class TypedChannel : public Channel {
public:
    explicit TypedChannel(Integer capacity) : Channel(capacity) {}

    Service<void(T message)> send{this, "send", on_entry([this](Process p, const T& message) {
                                      check(message);
                                      on_send(p);
                                  })};
    Service<T()> receive{this, "receive", granting([this](Process p) { on_receive(p); })};

private:
    virtual void check(const T&) const {}
};

}  // namespace detail

// Sender and receiver wait for each other, in order.
template <class T = double>
struct SynchSend : detail::TypedChannel<T> {
    SynchSend() : detail::TypedChannel<T>(0) {}
};

// A sender waits only while the buffer is full.
template <class T = double>
struct NoWaitSend : detail::TypedChannel<T> {
    explicit NoWaitSend(Integer capacity) : detail::TypedChannel<T>(capacity) {}
};

}  // namespace hit
