// The spans that are kept: all of a few traces, and of many a fair sample of whole traces.
#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <string_view>
#include <unordered_map>
#include <vector>

namespace hislang::imports::traces {

enum class Role : std::uint8_t { unknown, internal, server, client, producer, consumer };

using Id = std::uint64_t;    // a hash; 0 for none
using Word = std::uint32_t;  // a name in the sample; 0 for none

Id id_of(std::string_view text);

struct Span {
    Id id = 0;
    Id parent = 0;
    std::int64_t start = 0;  // nanoseconds, like the next
    std::int64_t duration = 0;
    Word service = 0;
    Word name = 0;
    Word peer = 0;             // whom a client says it calls
    std::uint32_t source = 0;  // the file or folder
    Role role = Role::unknown;
    bool follows = false;  // its parent does not wait for it
};

// It keeps the traces with the smallest hashes. So neither the order of the spans matters, nor
// how far apart those of one trace are.
class Sample {
public:
    static constexpr std::size_t most_traces = 20'000;
    static constexpr std::size_t most_spans = 400'000;
    static constexpr std::size_t largest_trace = 10'000;

    struct Trace {
        std::vector<Span> spans;
        bool is_too_large = false;
    };

    bool wants(Id trace) const { return trace <= highest_; }
    void add(Id trace, const Span& span);  // also one that it does not want, to be counted

    Word word(std::string_view text);
    const std::string& text(Word word) const { return texts_[word]; }

    std::map<Id, Trace>& traces() { return traces_; }
    bool is_complete() const { return highest_ == UINT64_MAX; }
    double fraction() const { return static_cast<double>(highest_) * 0x1p-64; }

    // The spans without a parent, kept or not.
    std::size_t roots_in(std::uint32_t source) const;

private:
    std::map<Id, Trace> traces_;
    std::size_t spans_ = 0;
    Id highest_ = UINT64_MAX;
    std::vector<std::size_t> roots_;
    std::vector<std::string> texts_{""};
    std::unordered_map<std::string, Word> words_{{"", 0}};
};

// An operation's name without what differs from call to call: `/cart/17?x=1` is `/cart/{id}`.
std::string without_identifiers(std::string_view name);

}  // namespace hislang::imports::traces
