"""Results as tidy rows: one figure in each, and what it belongs to in the other columns."""
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from .results import Estimates, Measure, Result

Row = dict[str, Any]

OF_RESULT = ["replications", "replication", "seed", "verdict"]
OF_MEASURE = ["object", "stream", "due_to"]
OF_ESTIMATE = ["statistic", "value", "half_width", "level"]


def estimate_rows(estimates: Estimates) -> Iterator[Row]:
    for statistic, (value, half_width) in estimates.statistics().items():
        yield dict(zip(OF_ESTIMATE, [statistic, value, half_width, estimates.level]))


def series_rows(measure: Measure) -> Iterator[Row]:
    for window in measure.series:
        for row in estimate_rows(window):
            yield {"start": window.start, "end": window.end, **row}


def breakdown_rows(measure: Measure) -> Iterator[Row]:
    for part in measure.breakdown.parts if measure.breakdown else ():
        for calls, waiting, service in [("all", part.waiting, part.service),
                                        ("slowest", part.slowest_waiting, part.slowest_service)]:
            for phase, value in [("waiting", waiting), ("service", service)]:
                yield {"component": part.component, "calls": calls, "phase": phase, "value": value}


KINDS = {
    "measures": (estimate_rows, OF_ESTIMATE),
    "series": (series_rows, ["start", "end", *OF_ESTIMATE]),
    "breakdown": (breakdown_rows, ["component", "calls", "phase", "value"]),
}
TAKEN = {"result", "model_time", *OF_RESULT, *OF_MEASURE,
         *(column for _, columns in KINDS.values() for column in columns)}


def hashable(value: Any) -> Any:
    """Arrays and records become tuples, so that a frame can be grouped by them."""
    if isinstance(value, Mapping):
        return tuple((name, hashable(item)) for name, item in value.items())
    return tuple(map(hashable, value)) if isinstance(value, (list, tuple)) else value


def parameter_names(results: Sequence[Result]) -> list[str]:
    return list(dict.fromkeys(name for result in results for name in result.parameters))


def varying(results: Sequence[Result]) -> list[str]:
    return [name for name in parameter_names(results)
            if len({hashable(result.parameters.get(name)) for result in results}) > 1]


def independent(results: Sequence[Result], x: str) -> list[str]:
    """The parameters that tell results apart besides `x`. A model's argument that follows from
    swept constants is none; arguments come first in a result, so they are dropped first."""
    def points(names: Sequence[str]) -> int:
        return len({hashable([result.parameters.get(name) for name in [x, *names]])
                    for result in results})

    kept = [name for name in varying(results) if name != x]
    for name in list(kept):
        rest = [other for other in kept if other != name]
        if points(rest) == points(kept):
            kept = rest
    return kept


def tidy_rows(results: Sequence[Result], kind: str) -> tuple[list[str], list[Row]]:
    """The columns, and rows that have them all."""
    if kind not in KINDS:
        raise ValueError(f"{kind!r} is not one of: {', '.join(KINDS)}")
    rows_of, own_columns = KINDS[kind]
    parameters = {f"parameter_{name}" if name in TAKEN or name.startswith("parameter_") else name:
                  name for name in parameter_names(results)}
    used = [name for name in OF_RESULT if any(getattr(r, name) is not None for r in results)]
    rows: list[Row] = []
    for index, result in enumerate(results):
        shared = {"result": index,
                  **{column: hashable(result.parameters.get(name))
                     for column, name in parameters.items()},
                  **{name: getattr(result, name) for name in [*used, "model_time"]}}
        for measure in result.all_measures():
            labels = shared | {name: getattr(measure, name) for name in OF_MEASURE}
            if measure.replications is not None:
                labels["replications"] = measure.replications
            rows += (labels | row for row in rows_of(measure))
    return ["result", *parameters, *used, "model_time", *OF_MEASURE, *own_columns], rows
