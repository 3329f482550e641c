#include "lib/text/diagnostics.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cstdio>
#include <new>
#include <system_error>
#include <tuple>

namespace hitwarp {
namespace {

auto order_of(const Place& place) {
    return std::tuple<unsigned, unsigned, unsigned>(place.file, place.line, place.column);
}

// The part of a line around a column, and a caret under it. Tabs are kept, so the caret lines up.
std::string excerpt(std::string_view line, std::uint32_t caret) {
    constexpr std::uint32_t reach = 100;
    std::string shown;
    std::string margin;
    std::uint32_t column = 0;
    for (const char byte : line) {
        if (starts_character(byte)) ++column;
        if (column + reach < caret) continue;
        if (column > caret + reach) break;
        const bool control = static_cast<unsigned char>(byte) < ' ' && byte != '\t';
        shown += control ? '?' : byte;
        if (column < caret && starts_character(byte)) margin += byte == '\t' ? '\t' : ' ';
    }
    return fmt::format("{}\n{}^\n", shown, margin);
}

int print(const Error& error, const Sources& sources) {
    const bool interrupted = error.status() == Status::interrupted;
    const std::string text = interrupted ? fmt::format("hitwarp: {}\n", error.what())
                                         : render({error.place(), error.what()}, "error", sources);
    std::fputs(text.c_str(), stderr);
    return static_cast<int>(error.status());
}

}  // namespace

std::string render(const Diagnostic& diagnostic, std::string_view severity,
                   const Sources& sources) {
    const auto [file, line, column] = order_of(diagnostic.place);
    if (line == 0 || file >= sources.size()) {
        return fmt::format("hitwarp: {}: {}\n", severity, diagnostic.message);
    }
    const std::string text = diagnostic.message + "\n";
    const std::size_t rest = text.find('\n') + 1;
    return fmt::format("{}:{}:{}: {}: {}{}{}", sources[file].name, line, column, severity,
                       text.substr(0, rest), excerpt(sources[file].line(line), column),
                       text.substr(rest));
}

void Diagnostics::error(Place place, std::string message) {
    const auto same_place = [&](const Diagnostic& earlier) {
        return order_of(earlier.place) == order_of(place);
    };
    if (full() || std::ranges::any_of(errors_, same_place)) return;
    errors_.push_back({place, std::move(message)});
}

std::string Diagnostics::render(const Sources& sources) const {
    std::vector<Diagnostic> sorted = errors_;
    std::ranges::sort(sorted, {}, [](const Diagnostic& error) { return order_of(error.place); });
    std::string text;
    for (const Diagnostic& error : sorted) text += hitwarp::render(error, "error", sources);
    if (full()) text += fmt::format("hitwarp: stopped after {} errors\n", most_errors);
    return text;
}

Error current_error() {
    try {
        throw;
    } catch (const Error& error) {
        return error;
    } catch (const std::bad_alloc&) {
        return {Status::environment, "out of memory"};
    } catch (const std::system_error& error) {
        return {Status::environment, error.what()};
    } catch (const std::exception& error) {
        return {Status::model, error.what()};
    }
}

int exit_status_of(const std::function<int()>& body, const Sources& sources) {
    try {
        return body();
    } catch (const std::exception&) {
        return print(current_error(), sources);
    }
}

}  // namespace hitwarp
