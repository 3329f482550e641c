"""What the command's JSON holds, as objects. An estimate that is not known is NaN, and one that
was not asked for is None."""
import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

Json = Mapping[str, Any]


@dataclass(frozen=True)
class Quantile:
    p: float
    value: float
    half_width: float

    @property
    def name(self) -> str:
        """As in a requirement: p99 for 0.99, p99.9 for 0.999."""
        return f"p{100 * self.p:.12g}"


@dataclass(frozen=True)
class Share:
    """The share of a FREQUENCY interval."""

    start: float
    end: float
    share: float


@dataclass(frozen=True)
class Difference:
    """A mean less that of the baseline, from paired replications."""

    mean: float
    half_width: float


@dataclass(frozen=True)
class Part:
    """The time that a call spends at one component: on average, and for the slowest 1%."""

    component: str
    waiting: float
    service: float
    slowest_waiting: float
    slowest_service: float


@dataclass(frozen=True)
class Breakdown:
    mean: float
    slowest_mean: float
    parts: tuple[Part, ...]


@dataclass(frozen=True, kw_only=True)
class Estimates:
    """What a measure and each of its windows have."""

    mean: float
    half_width: float = math.nan
    level: float = math.nan  # of confidence, in percent
    variance: float | None = None
    stddev: float | None = None
    min: float | None = None
    max: float | None = None
    quantiles: tuple[Quantile, ...] = ()
    frequency: tuple[Share, ...] = ()

    @property
    def interval(self) -> tuple[float, float]:
        return self.mean - self.half_width, self.mean + self.half_width

    def quantile(self, p: float) -> Quantile:
        for quantile in self.quantiles:
            if math.isclose(quantile.p, p, rel_tol=1e-12):
                return quantile
        raise KeyError(f"no quantile {p} was measured, but {[q.p for q in self.quantiles]}")

    def statistics(self) -> dict[str, tuple[float, float]]:
        """Each figure and its half-width, by a name such as mean, p99 or stddev."""
        found = {"mean": (self.mean, self.half_width)}
        found |= {q.name: (q.value, q.half_width) for q in self.quantiles}
        for name in ["variance", "stddev", "min", "max"]:
            if (value := getattr(self, name)) is not None:
                found[name] = (value, math.nan)
        return found | {f"share {s.start:.12g}..{s.end:.12g}": (s.share, math.nan)
                        for s in self.frequency}


@dataclass(frozen=True, kw_only=True)
class Window(Estimates):
    start: float
    end: float


@dataclass(frozen=True, kw_only=True)
class Measure(Estimates):
    object: str
    stream: str
    due_to: str | None = None
    elements: int | None = None  # of a pooled array
    replications: int | None = None  # only if fewer than the result's
    series: tuple[Window, ...] = field(default=(), repr=False)
    difference: Difference | None = None
    breakdown: Breakdown | None = None

    @property
    def name(self) -> str:
        return f"{self.object}.{self.stream}" + (f" due to {self.due_to}" if self.due_to else "")

    def statistics(self) -> dict[str, tuple[float, float]]:
        found = super().statistics()
        if self.difference:
            found["difference"] = (self.difference.mean, self.difference.half_width)
        return found


@dataclass(frozen=True, kw_only=True)
class Result:
    """One evaluation, at one point of a study. `result["cpu.utilization"]` is a measure."""

    parameters: Json
    model_time: float
    measures: tuple[Measure, ...]
    values: Json
    spaces: Json = field(default_factory=dict, repr=False)
    replications: int | None = None
    replication: int | None = None
    seed: int | None = None
    verdict: str | None = None

    def all_measures(self) -> list[Measure]:
        """With the numbers among `values`, which are measures already if replications pool them."""
        pooled = {measure.stream for measure in self.measures if measure.object == "values"}
        return [*self.measures, *(Measure(object="values", stream=name, mean=value)
                                  for name, value in self.values.items()
                                  if type(value) in (int, float) and name not in pooled)]

    def named(self, name: str) -> list[Measure]:
        """An experiment may measure one stream several times, with other estimators."""
        return [measure for measure in self.all_measures() if measure.name.lower() == name.lower()]

    def __contains__(self, name: str) -> bool:
        return bool(self.named(name))

    def __getitem__(self, name: str) -> Measure:
        if not isinstance(name, str):
            raise TypeError(f"a measure's name is needed, not {name!r}; the list is .measures")
        if found := self.named(name):
            return found[0]
        raise KeyError(f"no measure is named {name!r}; there are: "
                       + ", ".join(measure.name for measure in self.all_measures()))


@dataclass(frozen=True)
class Baseline:
    name: str
    value: Any


@dataclass(frozen=True)
class Point:
    """A value that a search has tried. The verdict is met, missed or undecided."""

    value: float
    verdict: str
    replications: int


@dataclass(frozen=True)
class Search:
    name: str
    goal: str  # least or most
    value: float | None  # None if no value meets the requirements
    requirements: tuple[str, ...]
    points: tuple[Point, ...]

    def __str__(self) -> str:
        wanted = " and ".join(self.requirements)
        if self.value is None:
            return f"no {self.name} was found with {wanted}"
        extreme = "least" if self.goal == "least" else "greatest"
        return f"the {extreme} {self.name} with {wanted} is {self.value}"
