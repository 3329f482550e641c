// Services that a component provides, and the used services through which others call them.
#pragma once

#include <algorithm>
#include <bit>
#include <cstring>
#include <memory>
#include <span>
#include <string_view>
#include <tuple>
#include <type_traits>
#include <vector>

#include "hit/component/component.hpp"
#include "oopdes/kernel/world.hpp"

namespace hit {

template <class T>
class Parts;
template <class T>
class EnclosedArray;

namespace detail {

template <class Array>
inline constexpr bool is_whole_array = false;
template <class T>
inline constexpr bool is_whole_array<Parts<T>> = true;
template <class T>
inline constexpr bool is_whole_array<EnclosedArray<T>> = true;

// The closure is given as it is, and not yet less the owner's address.
Address add_service(Component& owner, std::string_view name, Body body);

// While `refer` runs, these add to the component's bindings. A name is for the next one.
void name_binding(const char* service, const char* used);
void note_binding(Address provider, bool is_array);

// The table of an earlier binding with this `choice` and first provider, if there is one.
hitwarp::Bytes chosen_table(const Component& first, const void* choice, Address provider);
// A lasting copy of `uses`, or an earlier one. Without a `first` element nothing is shared.
hitwarp::Bytes keep_table(oopdes::World& world, const Component* first, const void* choice,
                          hitwarp::Bytes uses);

[[noreturn]] void reject_index(Integer index, Integer first, std::size_t size);

// The offset of `index` in an array that starts at `first`.
inline std::size_t checked_offset(Integer index, Integer first, std::size_t size) {
    const auto offset = static_cast<std::size_t>(index) - static_cast<std::size_t>(first);
    if (offset >= size) [[unlikely]]
        reject_index(index, first, size);
    return offset;
}

template <class F>
struct OnEntry {
    F function;
    bool is_grant = false;
};

// For the translator: the code of a stepwise service, and the size of its locals.
struct Stepwise {
    Steps steps;
    std::uint32_t locals;
};
Address add_service(Component& owner, const char* name, const Stepwise& code);

// Translations of the first release mark some services with this.
template <class F>
F brief(F function) {
    return function;
}

struct AnyKeptFunction {
    virtual ~AnyKeptFunction() = default;
};
using Kept = std::unique_ptr<AnyKeptFunction>;

template <class F>
struct KeptFunction final : AnyKeptFunction {
    explicit KeptFunction(F given) : function(std::move(given)) {}
    F function;
};

// The function of a service. One that has captured at most a pointer, and does not change it, fits
// in the word that stands for it. Any other is kept on the heap.
template <class F, class... Args>
struct Closure {
    static constexpr bool is_word =
        std::is_trivially_copy_constructible_v<F> && std::is_trivially_destructible_v<F> &&
        (std::is_empty_v<F> || (sizeof(F) == sizeof(void*) && !std::is_copy_assignable_v<F> &&
                                std::is_invocable_v<const F&, Args...>));

    static std::uintptr_t word_for(F& function, Component& owner, Kept& kept) {
        if constexpr (!is_word) {
            auto copy = std::make_unique<KeptFunction<F>>(std::move(function));
            const auto word = std::bit_cast<std::uintptr_t>(&copy->function);
            kept = std::move(copy);
            return word;
        } else if constexpr (std::is_empty_v<F>) {
            return std::bit_cast<std::uintptr_t>(&owner);
        } else {
            std::uintptr_t word = 0;
            std::memcpy(&word, &function, sizeof word);
            return word;
        }
    }

    static std::conditional_t<is_word, F, F&> of(void* word) {
        if constexpr (!is_word) {
            return *static_cast<F*>(word);
        } else {
            alignas(F) std::byte bytes[std::max(sizeof(F), sizeof word)];
            return *static_cast<F*>(std::memcpy(bytes, static_cast<void*>(&word), sizeof word));
        }
    }
};

}  // namespace detail

// Makes a service without a stack, which is faster. The function gets the `Process` and the
// arguments when the process is accepted, and must see to it that `admit` is called, now or later.
template <class F>
detail::OnEntry<F> on_entry(F function) {
    return {std::move(function)};
}

// The same for a service that gives its caller something. If the caller stops waiting and so will
// never see the return, the component's `take_back_grant` is called.
template <class F>
detail::OnEntry<F> granting(F function) {
    return {std::move(function), true};
}

template <class Signature>
class Use;

template <class Signature>
class Service;

// A used service. Bind it by assigning a provided one, in `refer`.
template <class R, class... Args>
class Use<R(Args...)> {
public:
    // Announces a process in the provider and waits until that has left.
    [[gnu::always_inline]] R operator()(const std::decay_t<Args>&... args) const {
        detail::Access::begin_call(address_, args...);
        oopdes::Coroutine::suspend();
        if constexpr (!std::is_void_v<R>) return detail::Access::take_result<R>();
    }

    // For the translator: its provider, and the call without the wait.
    std::span<const detail::Address> addresses() const { return {&address_, 1}; }
    void begin_call(const std::decay_t<Args>&... args) const {
        detail::Access::begin_call(address_, args...);
    }

    Use& operator=(const Service<R(Args...)>& provided) {
        detail::note_binding(address_ = provided.address_, false);
        return *this;
    }

    // For the translator and the library: a service that is no member of its provider.
    static Use at(detail::Address address) {
        Use use;
        use.address_ = address;
        return use;
    }
    void bind(const Use& other) { detail::note_binding(address_ = other.address_, false); }

    // For pictures: `compute.named("visit", "compute") = cpu->request`. Give string literals.
    Use& named(const char* service, const char* used) {
        detail::name_binding(service, used);
        return *this;
    }

protected:
    template <class C>
    friend class DevsBlock;
    template <class Signature>
    friend class UseArray;

    detail::Address address_;
};

// Arguments and results are copied; see lib/codec.hpp for their possible types.
template <class R, class... Args>
class Service<R(Args...)> : public Use<R(Args...)> {
public:
    template <class F>
    Service(Component* owner, std::string_view name, F function) {
        using Closure = detail::Closure<F, std::decay_t<Args>...>;
        this->address_ =
            detail::add_service(*owner, name,
                                {.runs = detail::Runs::service,
                                 .locals = sizeof(oopdes::Coroutine),
                                 .entry = oopdes::Coroutine::entry<run_on_stack<Closure>>,
                                 .closure = Closure::word_for(function, *owner, kept_)});
    }

    template <class F>
    Service(Component* owner, std::string_view name, detail::OnEntry<F> handler) {
        using Closure = detail::Closure<F, Process&, const std::decay_t<Args>&...>;
        this->address_ =
            detail::add_service(*owner, name,
                                {.is_grant = handler.is_grant,
                                 .on_entry = run_on_entry<Closure>,
                                 .closure = Closure::word_for(handler.function, *owner, kept_)});
    }

    Service(Component* owner, const char* name, const detail::Stepwise* code) {
        this->address_ = detail::add_service(*owner, name, *code);
    }

private:
    friend class Component;
    using Arguments = std::tuple<std::decay_t<Args>...>;

    void create_in(Component& component, const std::decay_t<Args>&... args) const {
        detail::Access::create(component, this->address_, args...);
    }

    template <class Closure>
    [[gnu::always_inline]] static void run_on_stack(void* word) {
        auto&& function = Closure::of(word);
        const Process process = detail::Access::running_process();
        auto arguments = process.arguments().read<Arguments>();
        if constexpr (std::is_void_v<R>) {
            std::apply(function, std::move(arguments));
        } else {
            detail::Access::set_result<R>(process, std::apply(function, std::move(arguments)));
        }
    }

    template <class Closure>
    static void run_on_entry(void* word, Process process) {
        auto&& function = Closure::of(word);
        const auto call = [&](const auto&... args) { function(process, args...); };
        std::apply(call, process.arguments().read<Arguments>());
    }

    detail::Kept kept_;
};

// A used SERVICE ARRAY: one service of every element of a component array.
template <class Signature>
class UseArray {
public:
    // `provided` takes an element and gives its service. Equal bindings share their memory; and if
    // it captures nothing, all but the first take constant time.
    template <class Array, class Provided>
    void bind(Component& user, const Array& components, Provided provided) {
        first_ = components.first_index();
        const hitwarp::Bytes table =
            components.size() == 0 ? hitwarp::Bytes() : table_for(user, components, provided);
        uses_ = {reinterpret_cast<const Use<Signature>*>(table.data()), components.size()};
        detail::note_binding(uses_.empty() ? detail::Address() : uses_[0].address_, true);
    }

    UseArray& named(const char* service, const char* used) {
        detail::name_binding(service, used);
        return *this;
    }

    const Use<Signature>& operator[](Integer index) const {
        return uses_[detail::checked_offset(index, first_, uses_.size())];
    }

    std::span<const detail::Address> addresses() const {
        return {reinterpret_cast<const detail::Address*>(uses_.data()), uses_.size()};
    }

    Integer first_index() const { return first_; }
    Integer last_index() const { return first_ + static_cast<Integer>(uses_.size()) - 1; }

private:
    // Its address tells one way of choosing from another.
    template <class Provided>
    static inline char choice_of = 0;

    template <class Array, class Provided>
    hitwarp::Bytes table_for(Component& user, const Array& components, Provided& provided) const {
        const Component* first = nullptr;
        if constexpr (std::is_convertible_v<decltype(components[first_]), const Component&>)
            first = &static_cast<const Component&>(components[first_]);
        const detail::Address first_provider = provided(components[first_]).address_;
        // A service keeps its address, whereas a used one that is passed on may be bound later.
        using Chosen = std::remove_cvref_t<decltype(provided(components[first_]))>;
        const void* choice = nullptr;
        if constexpr (detail::is_whole_array<Array> && std::is_empty_v<Provided> &&
                      std::is_same_v<Chosen, Service<Signature>>) {
            choice = &choice_of<Provided>;
            const hitwarp::Bytes known = detail::chosen_table(*first, choice, first_provider);
            if (!known.empty()) return known;
        }
        std::vector<Use<Signature>> uses = [&] {
            const hitwarp::OutsideArena outside;  // or each user's arena would keep the room
            return std::vector<Use<Signature>>(components.size());
        }();
        uses[0].address_ = first_provider;
        for (std::size_t i = 1; i < uses.size(); ++i)
            uses[i].address_ = provided(components[first_ + static_cast<Integer>(i)]).address_;
        return detail::keep_table(user.world(), first, choice, std::as_bytes(std::span(uses)));
    }

    Integer first_ = 1;
    std::span<const Use<Signature>> uses_;
};

// A stream of the user's own, for measures.
class Stream {
public:
    Stream(Component* owner, std::string_view name, StreamKind kind);

    // An observation, a change of the state, or an amount to count.
    void update(double value) const;

private:
    Component& owner_;
    std::size_t number_;
};

}  // namespace hit
