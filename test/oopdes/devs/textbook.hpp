// Parallel DEVS as the textbook gives it: a coordinator for each coupled model, which passes bags
// up and down its tree. It shares no code with the product.
#pragma once

#include <algorithm>
#include <cstdint>
#include <limits>
#include <string>
#include <vector>

namespace textbook {

inline constexpr double never = std::numeric_limits<double>::infinity();
inline constexpr int ports = 2;  // of each kind, on every model
inline constexpr int self = -1;

struct Coupling {
    int from;  // a component, or `self`
    int from_port;
    int to;
    int to_port;
};

// Atomic if it has no components.
struct Design {
    std::string name;
    std::uint64_t seed = 0;
    std::vector<Design> components;
    std::vector<Coupling> couplings;
    bool selects_last = false;  // a classic model
};

struct Value {
    int port;
    std::uint64_t value;

    auto operator<=>(const Value&) const = default;
};
using Bag = std::vector<Value>;

// An atomic whose every transition changes all that it does afterwards.
struct Behaviour {
    std::uint64_t state;

    double time_advance() const {
        constexpr double advances[] = {0, 0.5, 1, 1, 1, 2, 2, never};
        return advances[state >> 61];
    }
    Bag output() const {
        Bag bag;
        for (std::uint64_t i = 0; i < (state >> 40) % 3; ++i) {
            bag.push_back({static_cast<int>(state >> (20 + i) & 1), state % 1000 + i});
        }
        return bag;
    }
    // Returns a line of the trace. The textbook's bags have no order.
    std::string transition(const char* kind, double elapsed, Bag bag) {
        std::ranges::sort(bag);
        std::string line = std::string(kind) + " after " + std::to_string(elapsed);
        for (const auto& [port, value] : bag)
            line += " " + std::to_string(port) + ":" + std::to_string(value);
        for (const char c : line)
            state = (state ^ state >> 31 ^ static_cast<std::uint64_t>(c)) * 0x9E3779B97F4A7C15;
        return line;
    }
};

class Processor {
public:
    Processor(const Design& design, const std::string& path)
        : design_(design), path_(path), behaviour_{design.seed} {
        for (const Design& part : design.components)
            children_.emplace_back(part, path + "." + part.name);
        find_next(0);
    }

    double next() const { return next_; }

    Bag collect(double now) {
        is_imminent_ = true;
        if (children_.empty()) return behaviour_.output();
        Bag out;
        for (int i = static_cast<int>(children_.size()) - 1; i >= 0; --i) {
            if (children_[i].next_ != now) continue;
            route(i, children_[i].collect(now), out);
            if (design_.selects_last) break;
        }
        return out;
    }

    void transition(double now, std::vector<std::string>& trace) {
        if (!is_imminent_ && input_.empty()) return;
        if (children_.empty()) {
            const char* kind = input_.empty() ? "internal"
                               : is_imminent_ ? "confluent"
                                              : "external";
            trace.push_back(path_ + " " +
                            behaviour_.transition(kind, is_imminent_ ? 0 : now - last_, input_));
        }
        Bag none;
        route(self, input_, none);
        for (Processor& child : children_) child.transition(now, trace);
        input_.clear();
        is_imminent_ = false;
        find_next(now);
    }

private:
    void route(int from, const Bag& bag, Bag& out) {
        for (const Coupling& coupling : design_.couplings) {
            for (const auto& [port, value] : bag) {
                if (coupling.from != from || coupling.from_port != port) continue;
                (coupling.to == self ? out : children_[coupling.to].input_)
                    .push_back({coupling.to_port, value});
            }
        }
    }

    void find_next(double now) {
        last_ = now;
        next_ = children_.empty() ? now + behaviour_.time_advance() : never;
        for (const Processor& child : children_) next_ = std::min(next_, child.next_);
    }

    const Design& design_;
    std::string path_;
    Behaviour behaviour_;
    std::vector<Processor> children_;
    Bag input_;
    bool is_imminent_ = false;
    double last_ = 0;
    double next_ = 0;
};

}  // namespace textbook
