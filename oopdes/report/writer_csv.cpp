// One row for each measure and each value, in the form of RFC 4180.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "lib/text/text.hpp"
#include "oopdes/report/writer.hpp"

namespace oopdes::detail {
namespace {

using NamedCells = std::map<std::string, std::string>;

// A leading apostrophe keeps a spreadsheet from taking text for a formula.
std::string text_cell(std::string text) {
    if (text.find_first_of("=+-@\t\r") == 0) text.insert(0, "'");
    if (text.find_first_of(",;\"\r\n") == std::string::npos) return text;
    std::string quoted = "\"";
    for (const char c : text) quoted.append(c == '"' ? 2 : 1, c);
    return quoted + "\"";
}

std::string number_cell(double value) {
    return std::isfinite(value) ? hitwarp::real_text(value) : "";
}

std::string cell(const Value& value) {
    if (value.type == Value::Type::real) return number_cell(value.real);
    return value.type == Value::Type::integer ? as_text(value) : text_cell(as_text(value));
}

class Sheet {
public:
    void add(const Result& result, const Conclusions& conclusions) {
        NamedCells common{{"result", std::to_string(results_++)},
                          {"model_time", number_cell(result.model_time)}};
        for (const auto& [name, value] : result.parameters)
            put(common, "parameter_" + name, cell(value));
        if (result.replications > 0)
            put(common, "replications", std::to_string(result.replications));
        if (result.replication > 0) {
            put(common, "replication", std::to_string(result.replication));
            put(common, "seed", std::to_string(result.seed));
        }
        if (const auto& search = conclusions.search) {
            put(common, "verdict", result.verdict);
            put(common, "search_value", search->value ? cell(*search->value) : "");
        }
        for (const Measure& measure : result.measures) add(common, measure);
        for (const auto& [name, value] : result.values) {
            NamedCells& row = rows_.emplace_back(common);
            put(row, "stream", text_cell(name));
            put(row, "value", cell(value));
        }
        for (const Grid& grid : result.spaces) {
            NamedCells& row = spaces_.emplace_back(common, &grid).first;
            put(row, "object", text_cell(grid.name));
            put(row, "value", "");
            for (std::size_t i = 0; i < grid.shape.size(); ++i)
                put(row, "x" + std::to_string(i), "");
        }
        if (result.measures.empty() && result.values.empty()) rows_.push_back(common);
    }

    std::string text() {
        columns_.insert(columns_.end(), late_columns_.begin(), late_columns_.end());
        std::string text = line([](const std::string& column) { return text_cell(column); });
        for (NamedCells& row : rows_)
            text += line([&](const std::string& column) { return row[column]; });
        for (auto& [row, grid] : spaces_) {
            for (const Grid::Layer& layer : grid->layers) append_cells(row, *grid, layer, text);
        }
        return text;
    }

private:
    void append_cells(NamedCells& row, const Grid& grid, const Grid::Layer& layer,
                      std::string& text) const {
        row["stream"] = layer.port.empty() ? "out" : text_cell("out_" + layer.port);
        for (std::size_t cell = 0; cell < layer.values.size() / grid.width; ++cell) {
            auto rest = static_cast<std::int64_t>(cell);
            for (std::size_t i = grid.shape.size(); i-- > 0; rest /= grid.shape[i]) {
                row["x" + std::to_string(i)] = std::to_string(rest % grid.shape[i]);
            }
            std::vector<std::string> elements;
            for (const double element : value_in(grid, layer, cell))
                elements.push_back(number_cell(element));
            row["value"] = elements.size() == 1 ? elements[0]
                                                : fmt::format("\"[{}]\"", fmt::join(elements, ","));
            text += line([&](const std::string& column) { return row[column]; });
        }
    }

    // Its windows and the parts of its breakdown follow it, each in a row.
    void add(NamedCells common, const Measure& measure) {
        put(common, "object", text_cell(measure.object));
        put(common, "stream", text_cell(measure.stream));
        put(common, "due_to", text_cell(measure.due_to));
        if (measure.elements > 0) put_late(common, "elements", std::to_string(measure.elements));
        put_estimates(rows_.emplace_back(common), measure);
        for (const Measure& window : measure.series) {
            NamedCells& row = rows_.emplace_back(common);
            put_late(row, "from", number_cell(window.from));
            put_late(row, "to", number_cell(window.to));
            put_estimates(row, window);
        }
        if (!breakdown_of(measure)) return;
        for (const Breakdown::Part& part : measure.breakdown->parts) {
            NamedCells& row = rows_.emplace_back(common);
            put_late(row, "component", text_cell(part.component));
            put_late(row, "waiting", number_cell(part.waiting));
            put_late(row, "service", number_cell(part.service));
            put_late(row, "slowest_waiting", number_cell(part.slowest_waiting));
            put_late(row, "slowest_service", number_cell(part.slowest_service));
        }
    }

    void put_estimates(NamedCells& row, const Measure& measure) {
        put(row, "mean", number_cell(measure.mean));
        put(row, "level", number_cell(measure.level));
        put(row, "half_width", number_cell(measure.half_width));
        for (const auto& [name, value, half_width] : further_estimates(measure)) {
            put(row, name, number_cell(value));
            if (half_width) put_late(row, name + "_half_width", number_cell(*half_width));
        }
        if (measure.replications > 0)
            put_late(row, "replications_observed", std::to_string(measure.replications));
    }

    // These columns come last, so that they shift none for a reader that counts them.
    void put_late(NamedCells& row, const std::string& column, std::string contents) {
        if (std::ranges::count(late_columns_, column) == 0) late_columns_.push_back(column);
        row[column] = std::move(contents);
    }

    void put(NamedCells& row, const std::string& column, std::string contents) {
        if (std::ranges::find(columns_, column) == columns_.end()) columns_.push_back(column);
        row[column] = std::move(contents);
    }

    template <class Cell>
    std::string line(Cell cell_in) const {
        std::vector<std::string> cells;
        std::ranges::transform(columns_, std::back_inserter(cells), cell_in);
        return fmt::format("{}\n", fmt::join(cells, ","));
    }

    std::vector<std::string> columns_{"result", "model_time", "object", "stream",
                                      "due_to", "mean",       "level",  "half_width"};
    std::vector<std::string> late_columns_;
    std::vector<NamedCells> rows_;
    std::vector<std::pair<NamedCells, const Grid*>> spaces_;  // each stands for a row for each cell
    std::size_t results_ = 0;
};

}  // namespace

std::string as_csv_row(const std::vector<std::string>& cells) {
    std::vector<std::string> safe(cells.size());
    std::ranges::transform(cells, safe.begin(), text_cell);
    return fmt::format("{}\n", fmt::join(safe, ","));
}

std::string as_csv(const std::vector<Result>& results, const Conclusions& conclusions) {
    Sheet sheet;
    for (const Result& result : results) sheet.add(result, conclusions);
    return sheet.text();
}

}  // namespace oopdes::detail
