// The public header for HIT components within DEVS models. A `DevsBlock` holds a component, and has
// a pair of ports for each service that is called from outside or that calls out.
//
//   struct Station : hit::DevsBlock<Workstation> {
//       Provided<double(double)> job{this, component().job};      // job.call in, job.done out
//       Used<void(double)> disk{this, component().jobUses.disk};  // disk.call out, disk.done in
//   };
#pragma once

#include <map>
#include <string>
#include <tuple>
#include <vector>

#include "hit/hit.hpp"
#include "oopdes/devs/block.hpp"
#include "oopdes/devs/devs.hpp"

namespace hit {

// The caller chooses the id, and the return repeats it.
template <class... Args>
struct Call {
    std::uint64_t id = 0;
    std::tuple<Args...> arguments{};

    auto fields() { return std::tie(id, arguments); }
};

template <class R>
struct Return {
    std::uint64_t id = 0;
    R result{};

    auto fields() { return std::tie(id, result); }
};

template <>
struct Return<void> {
    std::uint64_t id = 0;
};

namespace detail {

// The atomic of a `DevsBlock`. It turns values at its ports into messages of HIT, and back.
// Calls and returns are encoded as an id and then what HIT itself would send.
class Gateway : public devs::Atomic {
public:
    static constexpr bool is_block = true;

    struct Door {
        virtual ~Door() = default;
        virtual void let_in() = 0;
        virtual void let_out(const std::string& encoded) const = 0;
    };

    std::uint32_t add_door(Door& door);
    Address address_of(std::uint32_t door) const { return {block_, door | Address::elsewhere}; }
    static void call(std::uint32_t door, Address service, std::string_view encoded);
    void give_return(std::string_view encoded);

protected:
    Gateway();
    static oopdes::World& world();
    void adopt(Component& component) const;

private:
    struct Caller {
        oopdes::Id component;
        oopdes::Ticket ticket;
    };

    Time time_advance() const final { return leaving_.empty() ? devs::forever : 0; }
    void output() const final;
    void internal() final { leaving_.clear(); }
    void external(Time) final;

    devs::In<devs::detail::Foreign> inside_{this};
    oopdes::Id block_;
    std::vector<Door*> doors_;
    std::vector<std::pair<std::uint32_t, std::string>> leaving_;
    std::map<std::uint64_t, Caller> callers_;
    std::uint64_t calls_ = 0;
};

}  // namespace detail

template <class C>
class DevsBlock : public detail::Gateway {
public:
    // The arguments are as for a `Part`.
    template <class... Args>
    explicit DevsBlock(const Args&... args)
        : component_(detail::build<C>(world(), path(), args...)) {
        adopt(component_);
    }

    // For setting up ports only: during the run the component may be on another node.
    C& component() const { return component_; }

    template <class Signature>
    class Provided;

    // A service of the component, or of any part of it.
    template <class R, class... Args>
    class Provided<R(Args...)> final : Door {
    public:
        Provided(Gateway* owner, const Use<R(Args...)>& service)
            : call(owner), done(owner), door_(owner->add_door(*this)), service_(service.address_) {}

        devs::In<Call<std::decay_t<Args>...>> call;
        devs::Out<Return<R>> done;

    private:
        void let_in() override {
            for (const auto& one : call) Gateway::call(door_, service_, hitwarp::encode(one));
        }
        void let_out(const std::string& encoded) const override {
            done.send(hitwarp::Reader(encoded).read<Return<R>>());
        }

        std::uint32_t door_;
        detail::Address service_;
    };

    template <class Signature>
    class Used;

    // Binds a used service to ports, in place of any binding that it has.
    template <class R, class... Args>
    class Used<R(Args...)> final : Door {
    public:
        Used(Gateway* owner, Use<R(Args...)>& use) : call(owner), done(owner), owner_(*owner) {
            use.address_ = owner->address_of(owner->add_door(*this));
        }

        devs::Out<Call<std::decay_t<Args>...>> call;
        devs::In<Return<R>> done;

    private:
        void let_in() override {
            for (const Return<R>& one : done) owner_.give_return(hitwarp::encode(one));
        }
        void let_out(const std::string& encoded) const override {
            call.send(hitwarp::Reader(encoded).read<Call<std::decay_t<Args>...>>());
        }

        Gateway& owner_;
    };

private:
    C& component_;
};

}  // namespace hit
