// All that a translated model includes. It is for generated code, and no public interface.
#pragma once

#include <initializer_list>
#include <string>
#include <string_view>
#include <tuple>

#include "hislang/runtime/array.hpp"
#include "hislang/runtime/channel.hpp"
#include "hislang/runtime/journal.hpp"
#include "hislang/runtime/numbers.hpp"
#include "hislang/runtime/stepwise.hpp"
#include "lib/os/inherited.hpp"
#include "models/standard/standard.hpp"

// For long code that runs once, and for long code of any other kind.
#ifdef __clang__
#define HITWARP_UNOPTIMIZED __attribute__((optnone, noinline))
#define HITWARP_BULKY __attribute__((cold))
#else
#define HITWARP_UNOPTIMIZED __attribute__((optimize("O0", "fp-contract=off"), noinline))
#define HITWARP_BULKY __attribute__((optimize("O1", "fp-contract=off"), cold))
#endif

namespace hs {

using Text = std::string;

inline constexpr int deepest_procedures = 20'000;

// Marks the statement that a fault would be reported at.
inline void at(unsigned line, unsigned column, unsigned file = 0) {
    hitwarp::current_place = {line, column & 0xFFFFFF, file & 0xFF};
}

// The same at the head of a loop.
inline void pass(unsigned line, unsigned column, unsigned file = 0) {
    at(line, column, file);
    oopdes::pulse();
}

// A branch is worth many passes, and this bounds their number.
inline void pass_of_fan_out(unsigned line, unsigned column, unsigned file = 0) {
    at(line, column, file);
    oopdes::pulse(100);
}

// Marks a member's initializer.
inline hit::Component* here(hit::Component* owner, unsigned line, unsigned column,
                            unsigned file = 0) {
    at(line, column, file);
    return owner;
}

// The same for a part of a statement that is on another line.
template <class F>
decltype(auto) on(F part, unsigned line, unsigned column, unsigned file = 0) {
    const hitwarp::Place statement = hitwarp::current_place;
    at(line, column, file);
    decltype(auto) value = part();
    hitwarp::current_place = statement;
    return value;
}

// Lives as long as a call of a procedure.
class Frame {
public:
    Frame() : caller_(hitwarp::current_place) {
        oopdes::pulse();
        if (depth >= 16) check_depth();
        ++depth;
    }
    Frame(const Frame&) = delete;
    Frame& operator=(const Frame&) = delete;
    ~Frame() {
        --depth;
        hitwarp::current_place = caller_;
    }

private:
    static void check_depth();

    // A procedure never waits, so this is 0 between events.
    static inline constinit thread_local int depth = 0;
    hitwarp::Place caller_;
};

// A member whose only job is to run code at its place among the others.
struct Initializer {
    template <class F>
    explicit Initializer(F code) {
        code();
    }
};

// One of many actions that are the cases of a single function. A function for each would take far
// longer to compile.
template <class Cases>
struct Case {
    Cases cases;
    int number;

    Real operator()() const { return cases(number); }
};
template <class Cases>
Case(Cases, int) -> Case<Cases>;

// Not inline, since a model may have thousands.
Text text(const char* literal);
Array<Text> texts(std::initializer_list<const char*> literals);

[[noreturn, gnu::cold]] void missing_result(const char* name);

// A translation's constants, as the run that this thread works for has set them.
template <class Constants>
inline constinit thread_local Constants* constants = nullptr;

template <class Constants>
void make_constants() {
    hitwarp::Inherited::set(
        [](void* value) { constants<Constants> = static_cast<Constants*>(value); },
        std::make_shared<Constants>());
}

// The first member of each component, for C++ programs that build one too early.
template <class Constants>
struct Needs {
    Needs() {
        if (!constants<Constants>)
            hitwarp::usage_error(
                "call hs::define_constants before building a translated component");
    }
};

oopdes::Session& session();
Real now();

// The running component's stream, or else the experiment's.
hitwarp::Random& random(std::uint64_t site = 0);

Integer discrete(hitwarp::Random& random, const Array<Real>& weights);
Real empirical(hitwarp::Random& random, const Array<Real>& samples);
Integer process_count(Integer count);

// The path starts from the model's folder.
Array<Real> column(const Text& path, const Text& name);

using hit::detail::win_race;

template <class Branch, class... Values>
void fork(hit::Component& component, Branch& branch, Values... values) {
    hit::detail::Access::fork(component, branch, values...);
}
inline void join(hit::Component& component) {
    hit::detail::Access::join(component);
}
inline bool has_replied() {
    return has(hit::detail::strands.running(), hit::detail::Flag::replied);
}

inline auto set_places_of(const hit::Component& server) {
    return hit::detail::adjustment<void(Integer)>(server, hit::detail::Adjustment::set_places);
}
inline auto set_speed_of(const hit::Component& server) {
    return hit::detail::adjustment<void(Real)>(server, hit::detail::Adjustment::set_speed);
}
inline auto crash_of(const hit::Component& server) {
    return hit::detail::adjustment<void()>(server, hit::detail::Adjustment::crash);
}

// In `t := t & a & b` this stands for the second `t`, and gathers what is to be appended.
struct Tail {
    explicit Tail(const Text& head) : head_size(head.size()) {}

    std::size_t head_size;
    Text text;
};

Text join(const Text& left, const Text& right);
Text join(Text&& left, const Text& right);
Tail join(Tail left, const Text& right);

inline void append(Text& head, const Tail& tail) {
    head += tail.text;
}

// The number of the arm taken, from 1; or 0 for what is left of 1.
inline int branch(hitwarp::Random& random, std::initializer_list<Real> probabilities) {
    const Real drawn = random.unit();
    Real total = 0;
    int passed = 0;
    for (const Real probability : probabilities) {
        if (!(probability >= 0)) hitwarp::fault("the probability {} is negative", probability);
        total += probability;
        passed += drawn >= total ? 1 : 0;
    }
    if (total > 1 + 1e-9) hitwarp::fault("the probabilities add up to {}, which is above 1", total);
    return passed == static_cast<int>(probabilities.size()) ? 0 : passed + 1;
}

// Records list the names of their fields in `Names`.
template <class T>
oopdes::Value value_of(const T& value) {
    oopdes::Value result;
    if constexpr (is_array<T>) {
        for (std::size_t i = 0; i < value.size(); ++i)
            result.items.push_back(hs::value_of(value.nth(i)));
    } else if constexpr (requires { T::Names; }) {
        result.type = oopdes::Value::Type::record;
        result.names.assign(T::Names.begin(), T::Names.end());
        const auto add = [&](const auto&... fields) {
            (result.items.push_back(hs::value_of(fields)), ...);
        };
        if (!T::Names.empty()) std::apply(add, const_cast<T&>(value).fields());
    } else if constexpr (std::is_same_v<T, int>) {
        result = Integer{value};
    } else {
        result = value;
    }
    return result;
}

// A line of output, from its parts in order.
class Line {
public:
    Line();
    Line(const Line&) = delete;
    Line& operator=(const Line&) = delete;
    ~Line();

    template <class T>
    [[gnu::noinline]] Line& operator<<(const T& value) {
        append(hs::value_of(value));
        return *this;
    }

    Line& operator<<(const char* literal);

    void write() const;
    [[noreturn]] void fault() const;

private:
    void append(const oopdes::Value& value);

    Text text_;
};

// A line that is one literal.
void write_line(const char* literal);

// Reads what `--set` gives for an array of scalars: `[1, 2, 3]`, the same without brackets, or for
// numbers `@FILE:COLUMN`.
std::vector<std::string> elements_of(std::string_view text, bool are_numbers);

// How a result shows a value that may have been set: one from a file by the name of that.
oopdes::Value shown_setting(const std::string* text, oopdes::Value value);
[[noreturn]] void reject_setting(std::string_view name);

// Replaces the value by that of a `--set`, if there is one.
template <class T>
bool read_setting(std::string_view name, T& value) {
    const std::string* text = session().setting(name);
    if (!text) return false;
    if constexpr (!hitwarp::detail::ListsFields<T>) {
        oopdes::parse_setting(name, *text, value);
    } else if constexpr (requires(typename T::Element element) {
                             oopdes::parse_setting(name, *text, element);
                         }) {
        value = {};
        for (const std::string& part :
             elements_of(*text, std::is_arithmetic_v<typename T::Element>)) {
            typename T::Element element{};
            oopdes::parse_setting(name, part, element);
            value.push_back(element);
        }
    } else {
        reject_setting(name);
    }
    return true;
}

template <class T>
T constant(std::string_view name, T value) {
    if (hs::read_setting(name, value))
        session().list_constant(name, shown_setting(session().setting(name), hs::value_of(value)));
    return value;
}

// A model's parameter cannot be set if a constant has its name.
template <class T>
T parameter(std::string_view name, T value, bool can_be_set = true) {
    if (can_be_set) hs::read_setting(name, value);
    session().list_parameter(
        name, shown_setting(can_be_set ? session().setting(name) : nullptr, hs::value_of(value)));
    return value;
}

// Faults unless `--method` overrides the experiment's METHOD.
void require_simulation(const char* method);

struct Program {
    hitwarp::Sources sources;             // for messages; named relative to the first
    std::vector<const char*> parameters;  // of the models
    void (*define_constants)();
    void (*experiment)();
    oopdes::Series series = oopdes::Series::in_order;
};

// For a C++ program that includes a translation, with HITWARP_NO_MAIN defined if that has an
// experiment. Call this before building any of its components, and pass `model::DefineConstants`.
void define_constants(oopdes::Session& session, void (*define)());

int run(int argc, char** argv, Program program);

template <class T, class Outer, class... Inner>
void fill_with_zeros(Array<T>& array, Outer outer, Inner... inner) {
    if constexpr (std::is_same_v<Outer, Bounds>) array = Array<T>(outer, T());
    if constexpr (sizeof...(Inner) > 0) {
        for (std::size_t i = 0; i < array.size(); ++i) hs::fill_with_zeros(array.nth(i), inner...);
    }
}

// Like `fit`, for what a call has given, which is empty if it has failed.
template <class T, class... Levels>
Array<T> fit_result(Array<T> value, Levels... levels) {
    if (hit::failed()) hs::fill_with_zeros(value, levels...);
    return hs::fit(std::move(value), levels...);
}

}  // namespace hs
