// One EVALUATE's model as it is built: its components, their bindings, and what is measured.
#pragma once

#include <deque>

#include "hislang/solve/system/prelude.hpp"
#include "hit/solve/network.hpp"

namespace hislang::solve {

// In the simulator's order, which settles ties.
using ComponentId = std::uint32_t;

using hit::solve::unlimited;

struct Control {
    enum class Order : std::uint8_t {
        fcfs,
        lcfs,
        random,
        lcfspr,
        roundrobin,
        prionp,
        priopres,
        prioprep
    };

    Integer limit = unlimited;
    Order order = Order::fcfs;  // `immediate` is that with unlimited places
    hit::solve::Station station;
    Integer bound = unlimited;  // more are refused

    bool has_priorities() const { return order >= Order::prionp; }
    bool preempts() const { return order == Order::lcfspr || order > Order::prionp; }
    bool has_one_speed() const { return !station.is_shared && station.speeds.size() == 1; }
    bool is_plain() const {
        return limit == unlimited && station.places == unlimited && has_one_speed();
    }
};

// A part, or all elements of an array of them.
struct Parts {
    Integer first = 1;
    std::vector<ComponentId> components{};

    ComponentId operator[](Integer index) const;
};

struct Provider {
    const Parts* parts;
    Integer index;  // unless the used service is an array
    const Signature* service;
};

struct MessageBounds {
    std::size_t level;
    Integer first;
    Integer last;
};

struct Component {
    const ComponentType* type;
    std::string path;
    Place place;
    std::optional<ComponentId> parent;
    Control control{};
    // Parameters and then variables. A token pool adds the number allocated, a channel its buffer,
    // and a counter the changes that wait to undo others.
    std::vector<Value> members{};
    std::vector<MessageBounds> message_bounds{};  // of a channel
    std::map<std::string, Parts> parts{};
    std::map<const Signature*, Provider> providers{};

    bool is_server() const {
        return type->standard == StandardType::server || type->standard == StandardType::prioserver;
    }
    bool is_passive() const { return type->standard && !is_server(); }
};

class System {
public:
    System(Prelude& prelude, const Evaluation& evaluation);

    const Component& operator[](ComponentId id) const { return components_[id]; }
    ComponentId size() const { return static_cast<ComponentId>(components_.size()); }
    // One, unless the path has [*].
    struct Element {
        ComponentId id;
        std::string indices;  // "[2][5]"
    };
    std::vector<Element> find(const std::vector<hislang::Step>& path) const;
    // Its own, or those that it encloses.
    const Parts& parts_named(ComponentId id, const Part& part) const;

    Prelude& prelude() const { return prelude_; }
    const Evaluation& evaluation() const { return evaluation_; }

private:
    ComponentId build(Component component, const Expr& instance, Prelude::Scope scope, int depth);
    void build_parts(ComponentId id, int depth);
    void bound_messages(ComponentId channel, const TypeExpr& message, Prelude::Scope scope);
    void bind(ComponentId id);

    Prelude& prelude_;
    const Evaluation& evaluation_;
    std::deque<Component> components_;
};

}  // namespace hislang::solve
