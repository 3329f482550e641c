// A container whose members are spread over the LSMs and nodes, with the ensemble methods of the
// Heterogeneous Container Class Library.
//
// Members lie in shards, which are simprocesses and form a binary tree. A method is multicast down
// that tree and its answers are put together on the way up, in an order that depends on the number
// of shards alone. It takes no model time, and its owner waits for it.
//
// The functions that are passed must capture nothing, since they run on other nodes. They get a
// member and then the further arguments, which are copied like any message.
#pragma once

#include <algorithm>
#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <tuple>
#include <vector>

#include "oopdes/kernel/process.hpp"
#include "oopdes/kernel/world.hpp"

namespace devs {

// Members are numbered from 0 in the order in which they are added.
using Handle = std::uint64_t;

namespace detail {

class Shard;

// Answers travel encoded. `combine` joins those of two neighbouring parts of the tree.
struct Method {
    std::string (*apply)(Shard& shard, hitwarp::Reader arguments);
    std::string (*combine)(const std::string& first, const std::string& second);
};

// Every node numbers the methods of a program alike, before `main`.
std::uint32_t add_method(Method method);
template <class Implementation>
inline const std::uint32_t method_number =
    add_method({Implementation::apply, Implementation::combine});

class Shard : public oopdes::SimProcess {
public:
    enum Kinds : oopdes::Kind { change = reserved_kinds + 8, multicast, answer };

    // The shards of an ensemble have consecutive ids.
    Shard(std::uint32_t place, std::uint32_t count) : place_(place), count_(count) {}

private:
    void handle(const oopdes::Message& message) final;
    std::string describe(const oopdes::Message& message) const final;
    void answer_if_due();

    std::uint32_t place_;
    std::uint32_t count_;
    oopdes::Id asker_ = 0;
    std::uint32_t method_ = 0;
    std::size_t awaited_ = 0;
    std::map<oopdes::Id, std::string> answers_;
};

}  // namespace detail

// Make it a member of the process that uses it. A member must be a type that can be sent.
template <class Member>
class Ensemble {
public:
    Ensemble(oopdes::Process* owner, const std::string& name, std::uint32_t shards = 16)
        : owner_(*owner), first_(owner->world().size()), shards_(shards) {
        if (shards == 0) hitwarp::fault("an ensemble needs at least one shard");
        for (std::uint32_t place = 0; place < shards; ++place) {
            owner->world().template add<Holder>(name + "[" + std::to_string(place) + "]", place,
                                                shards);
        }
    }

    Handle add(const Member& member) {
        change(next_, member);
        return next_++;
    }
    // One that is not there is no fault.
    void remove(Handle handle) { change(handle, std::nullopt); }

    template <class Command, class... Args>
    void tell_all(Command, const Args&... args) {
        ask<Each<Telling<Command>, Args...>>(args...);
    }

    // The answers by member.
    template <class Query, class... Args>
    auto ask_all(Query, const Args&... args) {
        return ask<Each<Asking<Query, Answer<Query, Args...>>, Args...>>(args...);
    }

    // The members for which the query holds, in order; and the first of them.
    template <class Query, class... Args>
    std::vector<Handle> which(Query, const Args&... args) {
        std::vector<Handle> handles = ask<Each<Finding<Query>, Args...>>(args...);
        std::ranges::sort(handles);
        return handles;
    }
    template <class Query, class... Args>
    std::optional<Handle> which_one(Query, const Args&... args) {
        return ask<Each<FindingOne<Query>, Args...>>(args...);
    }

    // The answers, joined pair by pair. Nothing if there is no member.
    template <class Query, class Join, class... Args>
    auto reduce(Query, Join, const Args&... args) {
        return ask<Each<Reducing<Query, Join, Answer<Query, Args...>>, Args...>>(args...);
    }

    std::size_t size() {
        return reduce([](const Member&) { return std::size_t{1}; }, std::plus<>()).value_or(0);
    }

private:
    struct Holder final : detail::Shard {
        using Shard::Shard;
        std::map<Handle, Member> members;
    };

    template <class Query, class... Args>
    using Answer = std::decay_t<std::invoke_result_t<Query, const Member&, const Args&...>>;

    // A policy gives the result for one member, and joins a later result to an earlier one.
    template <class Command>
    struct Telling {
        using Result = bool;
        static Result of(Handle, Member& member, const auto&... args) {
            Command()(member, args...);
            return true;
        }
        static void join(Result&, Result) {}
    };
    template <class Query, class Value>
    struct Asking {
        using Result = std::map<Handle, Value>;
        static Result of(Handle handle, const Member& member, const auto&... args) {
            return {{handle, Query()(member, args...)}};
        }
        static void join(Result& all, Result later) { all.merge(later); }
    };
    template <class Query>
    struct Finding {
        using Result = std::vector<Handle>;
        static Result of(Handle handle, const Member& member, const auto&... args) {
            return Query()(member, args...) ? Result{handle} : Result();
        }
        static void join(Result& all, const Result& later) {
            all.insert(all.end(), later.begin(), later.end());
        }
    };
    template <class Query>
    struct FindingOne {
        using Result = std::optional<Handle>;
        static Result of(Handle handle, const Member& member, const auto&... args) {
            return Query()(member, args...) ? Result(handle) : Result();
        }
        static void join(Result& all, Result later) {
            if (!all || (later && *later < *all)) all = later;
        }
    };
    template <class Query, class Join, class Value>
    struct Reducing {
        using Result = std::optional<Value>;
        static Result of(Handle, const Member& member, const auto&... args) {
            return Query()(member, args...);
        }
        static void join(Result& all, const Result& later) {
            if (later) all = all ? Join()(*all, *later) : *later;
        }
    };

    template <class Policy, class... Args>
    struct Each {
        using Result = typename Policy::Result;

        static std::string apply(detail::Shard& shard, hitwarp::Reader reader) {
            const auto arguments = reader.read<std::tuple<Args...>>();
            Result all{};
            for (auto& entry : static_cast<Holder&>(shard).members) {
                const auto one = [&](const Args&... args) {
                    return Policy::of(entry.first, entry.second, args...);
                };
                Policy::join(all, std::apply(one, arguments));
            }
            return hitwarp::encode(all);
        }
        static std::string combine(const std::string& first, const std::string& second) {
            auto all = hitwarp::Reader(first).read<Result>();
            Policy::join(all, hitwarp::Reader(second).read<Result>());
            return hitwarp::encode(all);
        }
    };

    struct Change {
        static std::string apply(detail::Shard& shard, hitwarp::Reader reader) {
            auto [handle, member] = reader.read<std::pair<Handle, std::optional<Member>>>();
            auto& members = static_cast<Holder&>(shard).members;
            members.erase(handle);
            if (member) members.emplace(handle, std::move(*member));
            return {};
        }
        static constexpr std::nullptr_t combine = nullptr;
    };

    // It goes straight to the shard, so no later method can get there first.
    void change(Handle handle, const std::optional<Member>& member) {
        owner_.send(first_ + static_cast<oopdes::Id>(handle % shards_), 0, detail::Shard::change,
                    detail::method_number<Change>, handle, member);
    }

    template <class Method, class... Args>
    typename Method::Result ask(const Args&... args) {
        owner_.send(first_, 0, detail::Shard::multicast, detail::method_number<Method>, args...);
        const auto answer = owner_.receive(detail::Shard::answer).template as<std::string>();
        return hitwarp::Reader(answer).read<typename Method::Result>();
    }

    oopdes::Process& owner_;
    oopdes::Id first_;
    std::uint32_t shards_;
    Handle next_ = 0;
};

}  // namespace devs
