#include "oopdes/protocol/catalogue.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <mutex>

#include "lib/text/text.hpp"
#include "oopdes/protocol/builtin.hpp"

namespace oopdes {
namespace {

struct Entry {
    std::string name;
    std::function<std::unique_ptr<Filter>()> make;
};

std::vector<Entry>& entries() {
    static std::vector<Entry> all;
    return all;
}

void add_builtin_protocols() {
    add_protocol("timewarp", detail::make_time_warp);
    add_protocol("mtw", detail::make_moving_time_window);
    add_protocol("cmb", detail::make_null_messages);
    add_protocol("appointments", detail::make_appointments);
    add_protocol("window", detail::make_window);
    add_protocol("srads", detail::make_srads);
}

const std::vector<Entry>& all_entries() {
    static std::once_flag once;
    std::call_once(once, add_builtin_protocols);
    return entries();
}

const Entry& entry_of(std::string_view name) {
    const auto found = std::ranges::find(all_entries(), name, &Entry::name);
    if (found != entries().end()) return *found;
    std::vector<std::string> known = detail::protocol_names();
    known.insert(known.begin(), "sequential");
    const std::string hint = hitwarp::suggestion(name, known);
    hitwarp::usage_error(name == "sequential"
                             ? "--protocol: sequential cannot be combined with others"
                             : fmt::format("--protocol: '{}' is not one of: {}{}", name,
                                           fmt::join(known, ", "), hint));
}

}  // namespace

void add_protocol(const std::string& name, std::function<std::unique_ptr<Filter>()> make) {
    entries().push_back({hitwarp::lower_case(name), std::move(make)});
}

namespace detail {

std::vector<std::string> protocol_names() {
    std::vector<std::string> names;
    for (const Entry& entry : all_entries()) names.push_back(entry.name);
    return names;
}

void check_protocol(std::string_view choice) {
    if (choice == "sequential") return;
    for (const std::string_view name : hitwarp::split(choice, "/+")) entry_of(name);
}

Filters make_filters(std::string_view choice, std::uint32_t lsm, LsmView& view) {
    const auto chains = hitwarp::split(choice, "/");
    Filters chain;
    for (const std::string_view name : hitwarp::split(chains[lsm % chains.size()], "+")) {
        chain.emplace_back(entry_of(name).make())->attach(view, std::string(name));
    }
    return chain;
}

}  // namespace detail
}  // namespace oopdes
