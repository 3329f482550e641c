#include "hislang/imports/traces/fields.hpp"

#include <array>
#include <charconv>
#include <cmath>
#include <memory>

#include "lib/text/text.hpp"

namespace hislang::imports::traces {

Field field_of(std::string_view word) {
    using enum Field;
    static const std::unordered_map<std::string_view, Field> fields{
        {"traceid", trace},
        {"spanid", id},
        {"id", id},
        {"parentspanid", parent},
        {"parentid", parent},
        {"operationname", name},
        {"name", name},
        {"kind", kind},
        {"shared", shared},
        {"starttime", start_micros},
        {"timestamp", start_micros},
        {"duration", duration_micros},
        {"starttimeunixnano", start_nanos},
        {"endtimeunixnano", end_nanos},
        {"processid", process_id},
        {"servicename", service_name},
        {"reftype", reference_type},
        {"key", key},
        {"data", contents},
        {"result", contents},
        {"trace", contents},
        {"traces", contents},
        {"batches", contents},
        {"resourcespans", contents},
        {"scopespans", contents},
        {"instrumentationlibraryspans", contents},
        {"spans", contents},
        {"processes", processes},
        {"process", endpoint},
        {"localendpoint", endpoint},
        {"remoteendpoint", remote},
        {"resource", resource},
        {"references", references},
        {"tags", tags},
        {"attributes", tags},
        {"value", value},
        {"stringvalue", value},
        {"binaryannotations", old_zipkin},
    };
    std::array<char, 32> plain{};
    std::size_t size = 0;
    if (word.size() > plain.size()) return other;
    for (const char c : word) {
        if (c != '_') plain[size++] = static_cast<char>(c | 0x20);
    }
    const auto found = fields.find({plain.data(), size});
    return found == fields.end() ? other : found->second;
}

// OTLP has numbers for them, or names that begin with SPAN_KIND_.
Role role_of(std::string_view kind) {
    constexpr std::array names{"internal", "server", "client", "producer", "consumer"};
    const std::string word = hitwarp::lower_case(hitwarp::trim(kind));
    const std::optional<double> number = hitwarp::parse_real(word);
    for (std::size_t i = 0; i < names.size(); ++i) {
        if (word.ends_with(names[i]) || number == static_cast<double>(i + 1))
            return static_cast<Role>(i + 1);
    }
    return Role::unknown;
}

// Two of them can be added without overflow.
std::optional<std::int64_t> nanoseconds_of(std::string_view text, std::int64_t unit) {
    constexpr std::int64_t latest = 4'600'000'000'000'000'000;
    std::int64_t whole = 0;
    const char* const first = std::to_address(text.begin());
    const char* const end = first + text.size();
    const auto [stop, error] = std::from_chars(first, end, whole);
    const std::string_view rest(stop, end);
    if (error == std::errc() && whole >= 0 && whole <= latest / unit) {
        if (rest.empty()) return whole * unit;
        // A double has too few digits for a time of day in nanoseconds.
        if (rest[0] == '.' && rest.find_first_not_of("0123456789", 1) == rest.npos) {
            const double part = hitwarp::parse_real("0" + std::string(rest)).value_or(0);
            return whole * unit + std::llround(part * static_cast<double>(unit));
        }
    }
    const double real = hitwarp::parse_real(text).value_or(-1) * static_cast<double>(unit);
    if (real >= 0 && real <= static_cast<double>(latest)) return std::llround(real);
    return {};
}

}  // namespace hislang::imports::traces
