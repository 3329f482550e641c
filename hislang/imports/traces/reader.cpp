#include "hislang/imports/traces/reader.hpp"

#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "hislang/imports/traces/fields.hpp"

namespace hislang::imports::traces {
namespace {

constexpr std::size_t deepest_json = 100;
constexpr std::size_t most_waiting = 400'000;

// A span whose service is named further on.
struct Waiting {
    Id trace;
    Id process;
    Span span;
};

// An object that is a span, or holds some.
struct Record {
    Cursor::Place place;
    Id trace = 0;
    Id process = 0;
    Span span;
    bool has_id = false;
    std::optional<std::int64_t> duration, end;
    std::string name, service, peer;
    std::map<Id, std::string> processes;
    std::vector<Waiting> waiting;
};

// Takes the events of the parser.
class SpanReader {
public:
    SpanReader(Cursor& cursor, std::uint32_t source, Sample& sample)
        : cursor_(cursor), source_(source), sample_(sample) {}

    SpanCount count;

    bool null() { return ended(); }
    bool boolean(bool value) { return take(value ? "true" : "false"); }
    bool number_integer(std::int64_t value) { return take(fmt::format_int(value).c_str()); }
    bool number_unsigned(std::uint64_t value) { return take(fmt::format_int(value).c_str()); }
    bool number_float(double /*value*/, const std::string& text) { return take(text); }
    bool string(const std::string& text) { return take(text); }
    bool binary(const nlohmann::json::binary_t& /*value*/) { return ended(); }
    bool start_array(std::size_t /*size*/) { return enter(false); }
    bool start_object(std::size_t /*size*/) { return enter(true); }
    bool end_array() { return leave(); }
    bool end_object() { return leave(); }

    bool key(const std::string& word) {
        Level& level = levels_.back();
        if (level.part == Field::other) return ended();
        level.field = field_of(word);
        if (level.part == Field::processes && !level.is_inner) process_ = id_of(word);
        if (level.part == Field::contents && level.field == Field::old_zipkin)
            refuse("this is version 1 of Zipkin's format; export the traces from /api/v2");
        return ended();
    }

    // The library's message has a place of its own, and may end with much of the file.
    bool parse_error(std::size_t /*at*/, const std::string& /*token*/,
                     const nlohmann::json::exception& error) {
        std::string_view cause = error.what();
        const std::size_t dash = cause.substr(0, 200).find(" - ");
        cause = dash == cause.npos ? "a number is out of range" : cause.substr(dash + 3);
        refuse(
            fmt::format("this is no valid JSON: {}", cause.substr(0, cause.find("; last read"))));
    }

private:
    // An open object or list. All below a key such as "tags" belongs to that part of a record.
    struct Level {
        Field part;
        Field field;  // by the last key
        bool is_object;
        bool is_inner;  // not the outermost of its part
    };

    [[noreturn]] void refuse(const std::string& message) const {
        cursor_.refuse(cursor_.place(), message);
    }

    bool ended() {
        cursor_.end_value();
        return true;
    }

    static Field part_within(const Level& outer) {
        if (!outer.is_object) return outer.part;
        switch (outer.part) {
            case Field::contents:
                return outer.field >= Field::contents ? outer.field : Field::other;
            case Field::processes: return outer.is_inner ? Field::other : outer.part;
            case Field::resource: return outer.field == Field::tags ? outer.field : Field::other;
            case Field::tags: return outer.field == Field::value ? outer.field : Field::other;
            default: return Field::other;
        }
    }

    bool enter(bool is_object) {
        if (levels_.size() == deepest_json)
            refuse(fmt::format("values are nested more than {} deep", deepest_json));
        const Field part = levels_.empty() ? Field::contents : part_within(levels_.back());
        const bool is_inner = !levels_.empty() && levels_.back().part == part;
        levels_.push_back({part, Field::other, is_object, is_inner});
        if (is_object && part == Field::contents) records_.emplace_back().place = cursor_.place();
        if (is_object && (part == Field::tags || part == Field::references)) pair_ = {};
        return ended();
    }

    bool leave() {
        const Level level = levels_.back();
        levels_.pop_back();
        if (level.is_object && level.part == Field::contents) end_record();
        if (level.is_object && level.part == Field::tags) end_tag();
        if (level.is_object && level.part == Field::references) end_reference();
        return ended();
    }

    bool take(std::string_view text) {
        if (records_.empty() || !levels_.back().is_object) return ended();
        const Field part = levels_.back().part;
        const Field field = levels_.back().field;
        Record& record = records_.back();
        if (part == Field::contents) {
            take_own(record, field, text);
        } else if (field == Field::service_name) {
            if (part == Field::endpoint) record.service = text;
            if (part == Field::remote) record.peer = text;
            if (part == Field::processes) name_process(record, text);
        } else if (part == Field::references) {
            if (field == Field::reference_type) pair_.key = text;
            if (field == Field::id) pair_.value = text;
            if (field == Field::trace) pair_.trace = id_of(text);
        } else if (part == Field::tags || part == Field::value) {
            if (field == Field::key) pair_.key = text;
            if (field == Field::value) pair_.value = text;
        }
        return ended();
    }

    void take_own(Record& record, Field field, std::string_view text) const {
        Span& span = record.span;
        switch (field) {
            case Field::trace: record.trace = id_of(text); break;
            case Field::id:
                span.id = id_of(text);
                record.has_id = true;
                break;
            case Field::parent: span.parent = id_of(text); break;
            case Field::name: record.name = text; break;
            case Field::kind: span.role = role_of(text); break;
            case Field::shared: span.role = text == "true" ? Role::server : span.role; break;
            case Field::process_id: record.process = id_of(text); break;
            case Field::start_micros: span.start = time(text, 1000); break;
            case Field::duration_micros: record.duration = time(text, 1000); break;
            case Field::start_nanos: span.start = time(text, 1); break;
            case Field::end_nanos: record.end = time(text, 1); break;
            default: break;
        }
    }

    // -1 leaves the span out. Other records may have such keys for other things.
    std::int64_t time(std::string_view text, std::int64_t unit) const {
        const std::optional<std::int64_t> value = nanoseconds_of(text, unit);
        if (value || text.starts_with('-') || text.empty()) return value.value_or(-1);
        if (records_.back().trace == 0 && !records_.back().has_id) return -1;
        refuse(fmt::format("a span's time must be a number of {}seconds, up to the year 2115",
                           unit == 1 ? "nano" : "micro"));
    }

    void name_process(Record& record, std::string_view service) const {
        if (record.processes.size() == Sample::largest_trace)
            refuse(fmt::format("a trace has more than {} processes", Sample::largest_trace));
        record.processes[process_] = service.substr(0, 1000);
    }

    void end_tag() {
        Record& record = records_.back();
        const auto& [key, value, trace] = pair_;
        if (key == "span.kind") record.span.role = role_of(value);
        if (key == "service.name" && levels_.size() > 1 &&
            levels_[levels_.size() - 2].part == Field::resource)
            record.service = value;
        if (key == "peer.service" ||
            (record.peer.empty() && (key == "db.system" || key == "db.system.name")))
            record.peer = value;
    }

    // One to another trace is a link, and a parent that waits counts before one that does not.
    void end_reference() {
        Record& record = records_.back();
        const bool follows = pair_.key == "FOLLOWS_FROM";
        if (pair_.trace != 0 && record.trace != 0 && pair_.trace != record.trace) return;
        if (record.span.parent != 0 && (follows || !record.span.follows)) return;
        record.span.parent = id_of(pair_.value);
        record.span.follows = follows;
    }

    void end_record() {
        Record record = std::move(records_.back());
        records_.pop_back();
        waiting_ -= record.waiting.size();
        for (const Waiting& each : record.waiting) settle(each, record);
        if (record.has_id) end_span(record);
    }

    void end_span(Record& record) {
        Span& span = record.span;
        if (record.trace == 0 && !records_.empty()) record.trace = records_.back().trace;
        if (record.trace == 0 && span.start > 0 && (record.end || record.duration))
            cursor_.refuse(record.place, "this span has no trace id");
        if (record.trace == 0) return;
        span.duration = record.end ? *record.end - span.start : record.duration.value_or(-1);
        if (span.start <= 0 || span.duration < 0) {
            ++count.untimed;
            return;
        }
        ++count.timed;
        span.source = source_;
        if (!sample_.wants(record.trace)) return sample_.add(record.trace, span);
        span.name = sample_.word(without_identifiers(record.name));
        span.peer = sample_.word(record.peer);
        settle({record.trace, record.process, span}, record);
    }

    // The span gets its service from this record or an open one, or else waits for their ends.
    void settle(Waiting each, const Record& closed) {
        const std::string* service = service_in(closed, each.process);
        for (auto open = records_.rbegin(); !service && open != records_.rend(); ++open)
            service = service_in(*open, each.process);
        if (service || records_.empty()) {
            each.span.service = sample_.word(service ? *service : "unknown");
            return sample_.add(each.trace, each.span);
        }
        if (++waiting_ > most_waiting)
            refuse(fmt::format("more than {} spans come before the name of their service",
                               most_waiting));
        records_.back().waiting.push_back(each);
    }

    static const std::string* service_in(const Record& record, Id process) {
        if (!record.service.empty()) return &record.service;
        const auto found = record.processes.find(process);
        return found == record.processes.end() ? nullptr : &found->second;
    }

    Cursor& cursor_;
    std::uint32_t source_;
    Sample& sample_;
    std::vector<Level> levels_;
    std::vector<Record> records_;
    std::size_t waiting_ = 0;
    Id process_ = 0;
    struct Pair {
        std::string key, value;
        Id trace = 0;
    } pair_;  // the tag or the reference that is open
};

}  // namespace

SpanCount read_spans(Cursor& cursor, std::uint32_t source, Sample& sample) {
    SpanReader reader(cursor, source, sample);
    while (!cursor.at_end()) {
        if (std::string_view(" \t\r\n").find(cursor.peek()) != std::string_view::npos) {
            cursor.advance();
            continue;
        }
        if (std::string_view("{[\xEF").find(cursor.peek()) == std::string_view::npos) {
            cursor.refuse({cursor.place().line, cursor.place().column + 1},
                          "traces are JSON that begins with '{' or '['");
        }
        nlohmann::json::sax_parse(Cursor::Iterator{&cursor}, Cursor::Iterator{}, &reader,
                                  nlohmann::json::input_format_t::json, false);
    }
    return reader.count;
}

}  // namespace hislang::imports::traces
