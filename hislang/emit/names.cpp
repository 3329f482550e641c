#include "hislang/emit/names.hpp"

#include <algorithm>
#include <array>

#include "hislang/syntax/parser.hpp"
#include "lib/text/text.hpp"

namespace hislang {
namespace {

constexpr std::string_view keywords =
    "alignas alignof and_eq asm auto bitand bitor bool break catch char char8_t char16_t char32_t "
    "class co_await co_return co_yield compl concept const const_cast consteval constexpr "
    "constinit continue decltype delete do double dynamic_cast enum explicit export extern final "
    "float friend goto import inline int long module mutable namespace new noexcept not_eq "
    "nullptr operator or_eq override private protected public register reinterpret_cast requires "
    "return short signed sizeof static static_assert static_cast struct switch template this "
    "thread_local throw try typedef typeid typename typeof union unsigned using virtual void "
    "volatile wchar_t xor xor_eq";

constexpr std::string_view members =
    "after at create describe every fields handle hold last_active now population random report "
    "spend start survey_holds tick type_name";

// A test compares these with what the compiler defines for a translated model.
constexpr std::string_view macros =
    "alloca assert assert_perror errno i386 linux math_errhandling offsetof stderr stdin stdout "
    "strdupa strndupa unix";
constexpr std::array<std::string_view, 10> macro_prefixes = {
    "be16", "be32", "be64", "le16", "le32", "le64", "htob", "htol", "pthread_", "sched_"};

bool is_taken(const std::string& name) {
    static const std::set<std::string_view> taken = [] {
        std::set<std::string_view> all;
        for (const std::string_view list : {keywords, members, macros}) {
            for (const std::string_view word : hitwarp::split(list, " ")) all.insert(word);
        }
        return all;
    }();
    return taken.contains(name) || std::ranges::any_of(macro_prefixes, [&](auto prefix) {
               return name.starts_with(prefix);
           });
}

}  // namespace

std::string safe_name(const std::string& name) {
    if (name.ends_with('_')) return name + "X";
    return is_taken(name) ? name + "_" : name;
}

std::string class_name(const std::string& name) {
    return upper_case(name.substr(0, 1)) + name.substr(1) + "Type";
}

const std::string& Names::claim(const void* declaration, const std::string& name) {
    const auto is_used = [&](const std::string& wanted) {
        return std::ranges::any_of(scopes_,
                                   [&](const auto& scope) { return scope.contains(wanted); });
    };
    std::string chosen = safe_name(name);
    for (int number = 2; is_used(chosen); ++number) chosen = name + "N" + std::to_string(number);
    scopes_.back().insert(chosen);
    return given_[declaration] = chosen;
}

}  // namespace hislang
