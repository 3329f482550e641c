// The one form in which errors and warnings reach the user:
// `file:line:column: error: message`, then the line and a caret.
#pragma once

#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include "lib/error.hpp"
#include "lib/text/source.hpp"

namespace hitwarp {

struct Diagnostic {
    Place place;
    std::string message;
};

// `severity` is "error" or "warning". Without a place, "hitwarp" stands for the file.
// Further lines of the message follow the caret.
std::string render(const Diagnostic& diagnostic, std::string_view severity, const Sources& sources);

// Collects the errors in a model's text, so that one run reports several.
class Diagnostics {
public:
    static constexpr std::size_t most_errors = 20;

    // A second error at the same place is a consequence of the first, and is dropped.
    void error(Place place, std::string message);

    bool empty() const { return errors_.empty(); }
    bool full() const { return errors_.size() >= most_errors; }

    const std::vector<Diagnostic>& errors() const { return errors_; }

    // In the order of the text.
    std::string render(const Sources& sources) const;

private:
    std::vector<Diagnostic> errors_;
};

// In a catch block: the standard exception that is being handled, with the status that it calls
// for.
Error current_error();

// Runs the body of a program, prints what it throws, and returns the exit status.
int exit_status_of(const std::function<int()>& body, const Sources& sources = {});

}  // namespace hitwarp
