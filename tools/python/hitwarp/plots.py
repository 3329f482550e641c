"""Results drawn with matplotlib. Each function looks for its data before it opens a figure."""
import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from typing import Any

from .optional import library
from .results import Breakdown, Measure, Result
from .tables import value_text
from .tidy import hashable, independent, parameter_names, varying

MOST_IN_LEGEND = 20
MOST_COMPONENTS = 9  # with one for the others, as many as matplotlib has colours


def axes_or_new(axes: Any) -> Any:
    if axes is not None:
        return axes
    return library("matplotlib.pyplot", "a plot").subplots(layout="constrained")[1]


def literal(text: str) -> str:
    """Matplotlib would read what stands between dollars as mathematics."""
    return text.replace("$", r"\$")


def label_of(result: Result, names: Sequence[str], with_replication: bool = False) -> str:
    parts = [f"{name} = {value_text(result.parameters.get(name))}" for name in names]
    if with_replication and result.replication:
        parts.append(f"replication {result.replication}")
    return literal(", ".join(parts))


def measures_with(results: Sequence[Result], name: str, wanted: str,
                  has: Callable[[Measure], object]) -> list[tuple[Result, Measure]]:
    found = [(result, measure) for result in results
             for measure in list(filter(has, result.named(name)))[:1]]
    if found:
        return found
    names = dict.fromkeys(m.name for result in results for m in result.all_measures() if has(m))
    raise KeyError(f"no measure {name!r} has {wanted}; "
                   + (f"these have: {', '.join(names)}" if names else "nor has any other"))


def finish(axes: Any, x: str, y: str, **legend: Any) -> Any:
    axes.set_xlabel(literal(x))
    axes.set_ylabel(literal(y))
    if 0 < len(axes.get_legend_handles_labels()[1]) <= MOST_IN_LEGEND:
        axes.legend(**legend)
    return axes


def title_of(name: str, statistic: str) -> str:
    return name if statistic == "mean" else f"{name}, {statistic}"


def parameter_for_x(results: Sequence[Result], x: str | None) -> str:
    names = parameter_names(results)
    if x is None and not varying(results):
        raise ValueError("no parameter varies; sweep one, or name one with x=")
    if x is not None and x.lower() not in names:
        raise KeyError(f"no parameter is named {x!r}; there are: {', '.join(names)}")
    return varying(results)[0] if x is None else x.lower()


def plot_sweep(results: Sequence[Result], name: str, statistic: str, x: str | None,
               axes: Any) -> Any:
    found = measures_with(results, name, f"the statistic {statistic!r}",
                          lambda measure: statistic in measure.statistics())
    x = parameter_for_x(results, x)
    others = independent(results, x)
    is_numeric = all(type(result.parameters.get(x)) in (int, float) for result, _ in found)
    lines = defaultdict(list)
    for result, measure in found:
        at: Any = result.parameters.get(x)
        key = label_of(result, others), hashable([result.parameters.get(o) for o in others])
        lines[key].append((at if is_numeric else literal(value_text(at)),
                           *measure.statistics()[statistic]))
    axes = axes_or_new(axes)
    for (label, _), points in lines.items():
        places, values, half_widths = zip(*(sorted(points) if is_numeric else points))
        # A line would mean nothing between texts, or between the replications of one point.
        is_curve = is_numeric and len(set(places)) == len(places)
        axes.errorbar(places, values, fmt="o-" if is_curve else "o", capsize=3, markersize=4,
                      yerr=None if all(map(math.isnan, half_widths)) else half_widths,
                      label=label or None)
    if all(type(result.parameters.get(x)) is int for result, _ in found):
        axes.locator_params(axis="x", integer=True)
    return finish(axes, x, title_of(name, statistic))


def plot_series(results: Sequence[Result], name: str, statistic: str, axes: Any) -> Any:
    found = measures_with(results, name, f"a series of {statistic!r}", lambda measure: any(
        statistic in window.statistics() for window in measure.series))
    names = varying(results)
    axes = axes_or_new(axes)
    for result, measure in found:
        # Steps, since a figure holds for its whole window. An empty window leaves a gap.
        steps = [(time, *window.statistics().get(statistic, (math.nan, math.nan)))
                 for window in measure.series for time in (window.start, window.end)]
        times, values, _ = zip(*steps)
        [line] = axes.plot(times, values, label=label_of(result, names, True) or None)
        axes.fill_between(times, [value - half for _, value, half in steps],
                          [value + half for _, value, half in steps],
                          color=line.get_color(), alpha=0.25, linewidth=0)
    return finish(axes, "model time", title_of(name, statistic))


def times_by_component(breakdowns: Sequence[Breakdown]) -> dict[str, dict[str, list[float]]]:
    """For each component and phase, a time for each bar. Small components are taken together."""
    weights: dict[str, float] = defaultdict(float)
    cells = []
    for index, breakdown in enumerate(breakdowns):
        for part in breakdown.parts:
            for bar, phase, time in [(0, "waiting", part.waiting), (0, "service", part.service),
                                     (1, "waiting", part.slowest_waiting),
                                     (1, "service", part.slowest_service)]:
                if time > 0:
                    weights[part.component] += time
                    cells.append((part.component, phase, 2 * index + bar, time))
    large = sorted(weights, key=lambda component: -weights[component])[:MOST_COMPONENTS]
    times: dict[str, dict[str, list[float]]] = defaultdict(dict)
    for component, phase, bar, time in sorted(cells, key=lambda cell: cell[0] not in large):
        phases = times[component if component in large else "all others"]
        phases.setdefault(phase, [0.0] * 2 * len(breakdowns))[bar] += time
    return times


def plot_breakdown(results: Sequence[Result], name: str, axes: Any) -> Any:
    found = measures_with(results, name, "a breakdown", lambda measure: measure.breakdown)
    names = varying(results)
    bars = [f"{label_of(result, names, True)}\n{calls}".strip()
            for result, _ in found for calls in ["all calls", "slowest 1%"]]
    times = times_by_component([measure.breakdown for _, measure in found if measure.breakdown])
    axes = axes_or_new(axes)
    ends = [0.0] * len(bars)
    for colour, (component, phases) in enumerate(times.items()):
        for phase, widths in sorted(phases.items(), reverse=True):
            axes.barh(range(len(bars)), widths, left=ends, color=f"C{colour}",
                      alpha=0.45 if phase == "waiting" else 1,
                      label=literal(f"{component}, {phase}"))
            ends = [end + width for end, width in zip(ends, widths)]
    axes.set_yticks(range(len(bars)), bars)
    axes.yaxis.set_inverted(True)
    axes.set_xlim(0, 1.03 * max(ends) or 1)
    return finish(axes, name, "", loc="upper left", bbox_to_anchor=(1, 1))
