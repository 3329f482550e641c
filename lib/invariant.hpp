// Assertions, in two tiers. They state what Hitwarp's own code must keep true, never what a model
// must: that is a fault, with a message for the user.
//
//   HITWARP_ALWAYS  in every build. For checks that cost next to nothing where they stand.
//   HITWARP_DEBUG   with -Dchecks=true, which the sanitizer builds have. For the event loop's path,
//                   and for checks that walk a structure. Its condition is compiled in any case.
#pragma once

namespace hitwarp {

#ifdef HITWARP_CHECKS
inline constexpr bool checks_everything = true;
#else
inline constexpr bool checks_everything = false;
#endif

// Throws an environment error, which ends a run even from an event that would be undone.
[[noreturn, gnu::cold]] void break_invariant(const char* condition, const char* file, int line);

}  // namespace hitwarp

#define HITWARP_ALWAYS(...) \
    ((__VA_ARGS__) ? void() : hitwarp::break_invariant(#__VA_ARGS__, __FILE__, __LINE__))

#define HITWARP_DEBUG(...) (hitwarp::checks_everything ? HITWARP_ALWAYS(__VA_ARGS__) : void())

// After a switch that returns for every enumerator.
#define HITWARP_UNREACHABLE() hitwarp::break_invariant("unreachable", __FILE__, __LINE__)
