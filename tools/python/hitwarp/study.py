"""All that one call of the command has given."""
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from . import plots, reading, tables, tidy
from .diagnostics import Diagnostic
from .optional import library, plain
from .results import Baseline, Json, Result, Search


@dataclass(frozen=True, repr=False)
class Study:
    """The results in the command's order: `study[0]`, `for result in study`."""

    results: tuple[Result, ...] = ()
    run: Json = field(default_factory=dict)  # about the execution, as in the JSON
    baseline: Baseline | None = None
    search: Search | None = None
    warnings: tuple[Diagnostic, ...] = ()
    lines: tuple[str, ...] = ()  # the model's own

    @staticmethod
    def from_json(json: Json) -> "Study":
        """From the parsed output of `--format json`, such as that of a job or a C++ program."""
        if not isinstance(json, dict) or json.get("format") != 1:
            raise ValueError("this is not the parsed JSON of Hitwarp, in format 1")
        return Study(tuple(map(reading.result_of, json["results"])), json["run"],
                     reading.baseline_of(json["baseline"]) if json.get("baseline") else None,
                     reading.search_of(json["search"]) if json.get("search") else None)

    def __len__(self) -> int:
        return len(self.results)

    def __iter__(self) -> Iterator[Result]:
        return iter(self.results)

    def __getitem__(self, index: int) -> Result:
        if isinstance(index, str):
            raise TypeError(f"a study holds results; a measure is study[0][{index!r}]")
        return self.results[index]

    def where(self, /, **parameters: object) -> "Study":
        """The part of the study in which the parameters have these values."""
        wanted = {name.lower(): plain(value) for name, value in parameters.items()}
        known = tidy.parameter_names(self.results)
        for name in wanted:
            if self.results and name not in known:
                raise KeyError(f"no parameter is named {name!r}; there are: {', '.join(known)}")
        return replace(self, results=tuple(
            result for result in self
            if all(is_same(result.parameters.get(name), value) for name, value in wanted.items())))

    def rows(self, kind: str = "measures") -> list[dict[str, Any]]:
        """A dict for each figure of the "measures", of their "series" or of their "breakdown"."""
        return tidy.tidy_rows(self.results, kind)[1]

    def frame(self, kind: str = "measures") -> Any:
        """The same rows as a `pandas.DataFrame`."""
        columns, rows = tidy.tidy_rows(self.results, kind)
        return library("pandas", "a frame").DataFrame(rows, columns=columns)

    def plot(self, measure: str, statistic: str = "mean", *, x: str | None = None,
             ax: Any = None) -> Any:
        """Draws a statistic with its intervals against the parameter `x`, by default the first
        that varies, with a line for each value of the others. Returns matplotlib's axes."""
        return plots.plot_sweep(self.results, measure, statistic, x, ax)

    def plot_series(self, measure: str, statistic: str = "mean", *, ax: Any = None) -> Any:
        """Draws a statistic over model time, with a line and a band for each result."""
        return plots.plot_series(self.results, measure, statistic, ax)

    def plot_breakdown(self, measure: str, *, ax: Any = None) -> Any:
        """Draws where the time goes, for all calls and for the slowest 1% of each result."""
        return plots.plot_breakdown(self.results, measure, ax)

    def _notes(self) -> Sequence[str]:
        notes = [str(self.search)] if self.search else []
        if self.baseline:
            notes.append(f"differences are from {self.baseline.name} = {self.baseline.value}")
        return [*notes, *(f"warning: {warning}" for warning in self.warnings),
                *(f"advice: {advice}" for advice in self.run.get("advice", []))]

    def __repr__(self) -> str:
        return tables.as_text(self.results, self._notes())

    def _repr_html_(self) -> str:
        return tables.as_html(self.results, self._notes())


def is_same(value: object, wanted: object) -> bool:
    """Reals may differ by rounding, as 0.1 + 0.2 does from 0.3. In JSON a whole one is an int."""
    if isinstance(value, (int, float)) and isinstance(wanted, float):
        return math.isclose(value, wanted, rel_tol=1e-14)
    return bool(tidy.hashable(value) == tidy.hashable(wanted))
