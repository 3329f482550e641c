// Highway includes this file once for each target.
#include "oopdes/cell/rules/kernels.hpp"

#include <array>
#include <mutex>

// Without this, newer releases leave out the scalar code where every processor has vectors.
#define HWY_COMPILE_ALL_ATTAINABLE
#define HWY_DISABLED_TARGETS HWY_SSSE3
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "oopdes/cell/rules/kernels.cpp"
#include <hwy/foreach_target.h>  // before highway.h
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace cell::detail::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;
using Tag = hn::CappedTag<double, 8>;
using Vector = hn::Vec<Tag>;
using Flags = hn::Mask<Tag>;
constexpr Tag tag;

HWY_INLINE Vector load(const double* from) {
    return hn::LoadU(tag, from);
}

HWY_INLINE Vector all(double value) {
    return hn::Set(tag, value);
}

HWY_INLINE Mask bits_of(Flags flags) {
    std::uint8_t bytes[8] = {};
    hn::StoreMaskBits(tag, flags, bytes);
    return bytes[0];
}

HWY_INLINE Flags flags_of(Mask mask) {
    const std::uint8_t bytes[8] = {static_cast<std::uint8_t>(mask & (bit(hn::Lanes(tag)) - 1))};
    return hn::LoadMaskBits(tag, bytes);
}

// A count that is known to the compiler, which then unrolls the loops.
using Word = std::integral_constant<std::size_t, lanes>;

template <class Count, class Step>
HWY_INLINE void for_each_vector(Count count, Step step) {
    if constexpr (std::is_same_v<Count, Word>) {
        HWY_UNROLL(8)
        for (std::size_t i = 0; i < lanes; i += hn::Lanes(tag)) step(i);
    } else {
        for (std::size_t i = 0; i < count; i += hn::Lanes(tag)) step(i);
    }
}

template <class Count, class Compute>
HWY_INLINE void store_each(double* to, Count count, Compute compute) {
    for_each_vector(count, [&](std::size_t i) { hn::StoreU(compute(i), tag, to + i); });
}

template <class Count, class Test>
HWY_INLINE Mask test_each(Count count, Test test) {
    Mask mask = 0;
    for_each_vector(count, [&](std::size_t i) { mask |= bits_of(test(i)) << i; });
    return mask;
}

HWY_INLINE Flags is_near(Vector a, Vector b, Vector tolerance) {
    return hn::Le(hn::Abs(hn::Sub(a, b)), tolerance);
}

HWY_INLINE Flags is_equal(Vector a, Vector b, Vector tolerance) {
    return hn::Or(is_near(a, b, tolerance), hn::And(hn::IsNaN(a), hn::IsNaN(b)));
}

HWY_INLINE Vector finite(Vector x) {
    return hn::IfThenElse(hn::Gt(hn::Abs(x), all(largest)), hn::CopySign(all(largest), x), x);
}

// Highway's scalar rounding gives 0 another sign than the processors do.
HWY_INLINE Vector plus_zero(Vector x) {
    return hn::Add(x, all(0));
}

// The processors' own minimum and maximum differ in how they treat NaN and the sign of 0.
HWY_INLINE Vector second_where(Flags flags, Vector a, Vector b) {
    return hn::IfThenElse(hn::Or(flags, hn::IsNaN(b)), b, a);
}

template <class Count>
HWY_INLINE void choose(double* to, Mask mask, const double* yes, const double* no, Count count) {
    store_each(to, count, [&](std::size_t i) {
        return hn::IfThenElse(flags_of(mask >> i), load(yes + i), load(no + i));
    });
}

HWY_INLINE Vector gather(const double* plane, const std::int64_t* cells) {
    return hn::GatherIndex(tag, plane, hn::LoadU(hn::RebindToSigned<Tag>(), cells));
}

template <class Count>
HWY_INLINE void run_load(const Instruction& step, Frame& frame, Count count) {
    const double* plane = frame.planes[step.a] + step.distance;
    const std::int64_t* cells = frame.scattered;
    frame.numbers[step.to] = cells ? frame.own(step.to) : plane + frame.first;
    if (cells)
        store_each(frame.own(step.to), count,
                   [&](std::size_t i) { return gather(plane, cells + i); });
}

// Three neighbours at a time, so that the sums go to memory less often.
template <class Count, class Test>
HWY_INLINE void run_count(const Instruction& step, const Frame& frame, Count count, Test test) {
    const double* wanted = frame.numbers[step.a];
    double* sums = frame.own(step.to);
    static constexpr std::array<double, lanes> zeros{};
    const double* so_far = zeros.data();
    const auto add = [&](const auto*... neighbours) {
        store_each(sums, count, [&](std::size_t i) {
            Vector sum = load(so_far + i);
            ((sum = hn::Add(
                  sum, hn::IfThenElseZero(test(load(neighbours + i), load(wanted + i)), all(1)))),
             ...);
            return sum;
        });
        so_far = sums;
    };
    const auto at = [&](std::uint32_t k) { return frame.numbers[frame.program->lists[k]]; };
    if (step.b == step.c) add();
    std::uint32_t k = step.b;
    for (; k + 3 <= step.c; k += 3) add(at(k), at(k + 1), at(k + 2));
    for (; k < step.c; ++k) add(at(k));
}

template <class Count>
HWY_INLINE Truth less(const double* a, const double* b, Count count) {
    return {test_each(count, [&](std::size_t i) { return hn::Lt(load(a + i), load(b + i)); }),
            test_each(count, [&](std::size_t i) {
                return hn::Xor(hn::IsNaN(load(a + i)), hn::IsNaN(load(b + i)));
            })};
}

HWY_INLINE Truth run_logic(Op op, Truth a, Truth b) {
    const Mask unknown = a.unknown | b.unknown;
    switch (op) {
        case Op::conjunction:
            return {a.yes & b.yes, unknown & (a.yes | a.unknown) & (b.yes | b.unknown)};
        case Op::disjunction: return {a.yes | b.yes, unknown & ~(a.yes | b.yes)};
        case Op::negation: return {~(a.yes | a.unknown), a.unknown};
        case Op::difference: return {(a.yes ^ b.yes) & ~unknown, unknown};
        case Op::equivalence: return {~((a.yes ^ b.yes) | (a.unknown ^ b.unknown)), 0};
        default: return {a.unknown, 0};
    }
}

// Returns whether any cell takes the rule.
HWY_INLINE bool run_take(const Instruction& step, Frame& frame) {
    const Truth condition = frame.truths[step.a];
    frame.unsure |= frame.open & (step.c != 0 ? ~Mask{0} : condition.unknown);
    const Mask taken = frame.open & condition.yes;
    frame.open &= ~taken;
    if (taken != 0) frame.live = taken;
    return taken != 0;
}

// An output is its register for as long as it has only one. That of a variable is always a copy,
// since its register may be another variable's plane.
template <class Count>
HWY_INLINE void run_put(const Instruction& step, const Frame& frame, Count count) {
    Output& output = frame.outputs[step.b];
    const double* from = frame.numbers[step.a];
    if (output.written == 0) output.values = from;
    if (output.values != from || step.c != 0) {
        choose(output.room, frame.live, from, output.values, count);
        output.values = output.room;
    }
    output.written |= frame.live;
}

// One switch, since the jump to each instruction is much of the cost where few cells are active.
template <class Count>
HWY_FLATTEN void run_for(Frame& frame, Count count) {  // NOLINT(readability-function-size)
    const Vector tolerance = all(frame.tolerance);
    const auto near = [&](Vector a, Vector b) { return is_near(a, b, tolerance); };
    const auto equal = [&](Vector a, Vector b) { return is_equal(a, b, tolerance); };
    const Instruction* end = frame.program->code.data() + frame.program->code.size();
    for (const Instruction* step = frame.program->code.data(); step != end; ++step) {
        const auto compute = [&](auto value) {
            const double* a = frame.numbers[step->a];
            const double* b = frame.numbers[step->b];
            store_each(frame.own(step->to), count,
                       [&](std::size_t i) { return value(load(a + i), load(b + i)); });
        };
        const auto test = [&](auto holds) {
            const double* a = frame.numbers[step->a];
            const double* b = frame.numbers[step->b];
            frame.truths[step->to] = {
                test_each(count, [&](std::size_t i) { return holds(load(a + i), load(b + i)); }),
                0};
        };
        const auto logic = [&](Op op) {
            frame.truths[step->to] = run_logic(op, frame.truths[step->a], frame.truths[step->b]);
        };
        switch (step->op) {
            case Op::load: run_load(*step, frame, count); break;
            case Op::add: compute([](Vector a, Vector b) { return finite(hn::Add(a, b)); }); break;
            case Op::subtract:
                compute([](Vector a, Vector b) { return finite(hn::Sub(a, b)); });
                break;
            case Op::multiply:
                compute([](Vector a, Vector b) { return finite(hn::Mul(a, b)); });
                break;
            case Op::divide:
                compute([&](Vector a, Vector b) {
                    return hn::IfThenElse(hn::Le(hn::Abs(b), tolerance), all(undefined),
                                          finite(hn::Div(a, b)));
                });
                break;
            case Op::min:
                compute([](Vector a, Vector b) { return second_where(hn::Lt(b, a), a, b); });
                break;
            case Op::max:
                compute([](Vector a, Vector b) { return second_where(hn::Gt(b, a), a, b); });
                break;
            case Op::abs: compute([](Vector a, Vector) { return hn::Abs(a); }); break;
            case Op::floor:
                compute([](Vector a, Vector) { return plus_zero(hn::Floor(a)); });
                break;
            case Op::ceil: compute([](Vector a, Vector) { return plus_zero(hn::Ceil(a)); }); break;
            case Op::select:
                choose(frame.own(step->to), frame.truths[step->a].yes, frame.numbers[step->b],
                       frame.numbers[step->c], count);
                break;
            case Op::count: run_count(*step, frame, count, equal); break;
            case Op::count_constant: run_count(*step, frame, count, near); break;
            case Op::equal: test(equal); break;
            case Op::equal_constant: test(near); break;
            case Op::is_undefined: test([](Vector a, Vector) { return hn::IsNaN(a); }); break;
            case Op::less:
                frame.truths[step->to] =
                    less(frame.numbers[step->a], frame.numbers[step->b], count);
                break;
            case Op::conjunction: logic(Op::conjunction); break;
            case Op::disjunction: logic(Op::disjunction); break;
            case Op::negation: logic(Op::negation); break;
            case Op::difference:
            case Op::equivalence:
            case Op::is_unknown: logic(step->op); break;
            case Op::take: step += run_take(*step, frame) ? 0 : step->b; break;
            case Op::put: run_put(*step, frame, count); break;
            case Op::end_rule:
                frame.live = frame.open;
                if (frame.open == 0) return;
                break;
            case Op::fail:
                if ((frame.truths[step->a].yes & frame.live) == 0) break;
                [[fallthrough]];
            default: frame.scalar->run(*step, frame);
        }
    }
}

void run(Frame& frame) {
    frame.count == lanes ? run_for(frame, Word()) : run_for(frame, frame.count);
}

Mask matching(const double* times, std::size_t count, double time) {
    return test_each(count, [&](std::size_t i) { return hn::Eq(load(times + i), all(time)); });
}

// In Highway's portable target, the reduction turns infinity into the largest number.
HWY_INLINE double least_lane(Vector vector) {
    if (hn::AllTrue(tag, hn::Eq(vector, all(devs::forever)))) return devs::forever;
    return hn::GetLane(hn::MinOfLanes(tag, vector));
}

double earliest(const double* times, std::size_t count) {
    Vector least = load(times);
    for (std::size_t i = hn::Lanes(tag); i < count; i += hn::Lanes(tag))
        least = hn::Min(least, load(times + i));
    return least_lane(least);
}

HWY_FLATTEN double earliest_of(const double* times, Mask mask) {
    Vector least = all(devs::forever);
    for_each_vector(Word(), [&](std::size_t i) {
        least = hn::Min(least, hn::IfThenElse(flags_of(mask >> i), load(times + i), least));
    });
    return least_lane(least);
}

HWY_FLATTEN Mask differing(const Frame& frame, const double* values, const double* plane) {
    const Vector tolerance = all(frame.tolerance);
    if (const std::int64_t* cells = frame.scattered) {
        return ~test_each(frame.count, [&](std::size_t i) {
            return is_equal(load(values + i), gather(plane, cells + i), tolerance);
        });
    }
    plane += frame.first;
    return ~test_each(Word(), [&](std::size_t i) {
        return is_equal(load(values + i), load(plane + i), tolerance);
    });
}

HWY_FLATTEN void copy(double* to, const double* from, Mask mask) {
    choose(to, mask, from, to, Word());
}

HWY_FLATTEN void fill(double* to, double value, Mask mask) {
    store_each(to, Word(), [&](std::size_t i) {
        return hn::IfThenElse(flags_of(mask >> i), all(value), load(to + i));
    });
}

HWY_FLATTEN void set_times(double* times, double now, const double* delays, Mask mask) {
    store_each(times, Word(), [&](std::size_t i) {
        const Vector due = finite(hn::Add(all(now), hn::Floor(load(delays + i))));
        return hn::IfThenElse(flags_of(mask >> i), due, load(times + i));
    });
}

const Kernels* own_kernels() {
    constexpr bool is_scalar = HWY_TARGET == HWY_SCALAR || HWY_TARGET == HWY_EMU128;
    static const Kernels kernels{is_scalar ? "scalar" : hwy::TargetName(HWY_TARGET),
                                 is_scalar ? 48 : 14,
                                 run,
                                 matching,
                                 earliest,
                                 earliest_of,
                                 differing,
                                 copy,
                                 fill,
                                 set_times};
    return &kernels;
}

}  // namespace cell::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace cell::detail {

HWY_EXPORT(own_kernels);

namespace {

constinit std::mutex choice_mutex;  // Highway's choice is one for the whole process

}  // namespace

const Kernels& kernels_for(std::int64_t targets) {
    const std::scoped_lock lock(choice_mutex);
    hwy::DisableTargets(~(targets | HWY_SCALAR | HWY_EMU128));
    const Kernels* chosen = HWY_DYNAMIC_DISPATCH(own_kernels)();
    hwy::DisableTargets(0);
    return *chosen;
}

std::vector<std::int64_t> vector_targets() {
    const std::scoped_lock lock(choice_mutex);
    return hwy::SupportedAndGeneratedTargets();
}

}  // namespace cell::detail
#endif
