// A CD++ file as sections of keys with values, after comments and macros.
#pragma once

#include <functional>
#include <map>
#include <set>
#include <string>
#include <vector>

#include "lib/text/source.hpp"
#include "oopdes/cell/rules/text.hpp"

namespace cell::cdpp {

using detail::Scanner;
using detail::Text;

// What reading a model needs from outside.
struct Surroundings {
    // Whatever the letter case of the path. It throws a usage error.
    std::function<std::string(const std::string& path)> read_file;

    // The text that the user wants in place of a macro's own, or null.
    std::function<const std::string*(const std::string& macro)> replacement;

    std::function<void(const std::string& message, hitwarp::Place)> warn;

    // Gets the files that places refer to.
    hitwarp::Sources& sources;

    // Adds a file to the sources, and returns where it starts.
    hitwarp::Place load(const std::string& path) const;

    // The same for one that the model names; it is looked for beside the model.
    hitwarp::Place load_named(std::string_view name, const Scanner& where) const;

    // Calls `read` for each line of the latest source that is not blank, then `finish`, and forgets
    // the source.
    void read_lines(
        hitwarp::FunctionRef<void(Scanner&)> read,
        hitwarp::FunctionRef<void()> finish = [] {}) const;

    // For what thousands of lines may have in common: only the first few in a file are named.
    void warn_sparingly(const std::string& message, const Scanner& where) const;

    // For text where none should be left. A remark gets a warning; more data is an error.
    void check_rest(const Scanner& rest, const std::string& reason) const;

    mutable std::map<std::pair<std::string, std::string>, std::size_t> times_warned{};
};

// The model's text without comments, and with its macros replaced.
Text expand(const std::string& path, const Surroundings& surroundings);

struct Section {
    struct Entry {
        Scanner key;
        Scanner values;
    };

    // Each use of the key.
    std::vector<Scanner> all(const std::string& key) const;
    std::optional<Scanner> first(const std::string& key) const;
    Scanner required(const std::string& key) const;

    std::string name;
    Scanner start;
    std::map<std::string, std::vector<Entry>, std::less<>> entries{};
    mutable std::set<std::string> asked_for{};
};

class Document {
public:
    Document(const std::string& path, const Surroundings& surroundings);
    Document(const Document&) = delete;
    Document& operator=(const Document&) = delete;

    const Section* find(std::string_view name) const;

    // The section with the name that comes next.
    const Section& named_by(Scanner& scanner, std::string_view stops = "") const;

    // Once the model is read: reports what had no effect in the sections that it uses.
    void check_unread_text(const Surroundings& surroundings) const;

private:
    std::optional<std::size_t> end_of_header(std::size_t at, bool expects_value) const;
    void warn_of_misspelt_keys(const Surroundings& surroundings) const;

    Text text_;
    std::map<std::string, Section, std::less<>> sections_;
};

}  // namespace cell::cdpp
