// The one results writer: table, JSON, CSV and the report page.
#pragma once

#include <span>
#include <string>
#include <vector>

#include "oopdes/report/execution.hpp"
#include "oopdes/report/results.hpp"

namespace oopdes::detail {

// What a study has found, besides its results.
struct Conclusions {
    struct Search {
        struct Point {
            Value value;
            std::string verdict;
            std::size_t replications = 0;
        };

        std::string name;
        std::string goal;  // "least" or "most"
        std::optional<Value> value;
        std::vector<std::string> requirements;
        std::vector<Point> points;
    };

    std::optional<Named> baseline;
    std::optional<Search> search;
};

// What the report page says about the command that made it.
struct PageHeading {
    std::string title;
    std::vector<std::string> options;
    std::vector<std::string> sweeps;  // their names
    std::vector<std::string> messages;
    Conclusions conclusions{};
};

std::string as_table(const std::vector<Result>& results, const Execution& execution,
                     const Conclusions& conclusions = {});
std::string as_json(const std::vector<Result>& results, const Execution& execution,
                    const Conclusions& conclusions = {});
std::string as_csv(const std::vector<Result>& results, const Conclusions& conclusions = {});
std::string as_html(const std::vector<Result>& results, const Execution& execution,
                    const PageHeading& heading);

std::string as_table(const Grid& grid);

// One number, or a tuple without the undefined elements at its end.
std::span<const double> value_in(const Grid& grid, const Grid::Layer& layer, std::size_t cell);

// For other commands: rows of cells as aligned columns, and one row of CSV.
std::string as_columns(const std::vector<std::vector<std::string>>& rows);
std::string as_csv_row(const std::vector<std::string>& cells);

// Text as it is; anything else as in JSON.
std::string as_text(const Value& value);

// One besides the mean, such as "quantile_0.95".
struct FurtherEstimate {
    std::string name;
    double value;
    std::optional<double> half_width{};
};
std::vector<FurtherEstimate> further_estimates(const Measure& measure);

// Unless it was made for the report page alone.
const Breakdown* breakdown_of(const Measure& measure);

}  // namespace oopdes::detail
