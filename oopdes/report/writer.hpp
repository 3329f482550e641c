// The one results writer: table, JSON, CSV and the report page.
#pragma once

#include <span>
#include <string>
#include <vector>

#include "oopdes/report/execution.hpp"
#include "oopdes/report/results.hpp"

namespace oopdes::detail {

// What the report page says about the command that made it.
struct PageHeading {
    std::string title;
    std::vector<std::string> options;
    std::vector<std::string> sweeps;  // their names
    std::vector<std::string> messages;
};

std::string as_table(const std::vector<Result>& results, const Execution& execution);
std::string as_json(const std::vector<Result>& results, const Execution& execution);
std::string as_csv(const std::vector<Result>& results);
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

// The estimators besides the mean and its interval, such as {"quantile_0.95", 13}.
std::vector<std::pair<std::string, double>> further_estimates(const Measure& measure);

}  // namespace oopdes::detail
