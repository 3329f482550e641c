"""Results as a table for people, in plain text or in HTML."""
import html
import math
from collections.abc import Iterator, Sequence
from itertools import islice
from typing import Any

from .results import Result
from .tidy import varying

MOST_ROWS = 60
MOST_NOTES = 10

Cells = dict[str, str]


def value_text(value: Any) -> str:
    text = f"{value:.12g}" if isinstance(value, float) else str(value)
    return text if len(text) <= 60 else text[:57] + "..."


def estimate_text(value: float, half_width: float) -> str:
    if math.isnan(value):
        return "unknown"
    text = str(value) if isinstance(value, int) else f"{value:.6g}"
    return text if math.isnan(half_width) else f"{text} ± {float(f'{half_width:.2g}'):g}"


def figures_of(result: Result) -> Iterator[Cells]:
    for measure in result.measures:
        yield {"measure": measure.name, **{name: estimate_text(*figure)
                                           for name, figure in measure.statistics().items()}}
    pooled = {measure.stream for measure in result.measures if measure.object == "values"}
    for name, value in result.values.items():
        if name not in pooled:
            yield {"measure": f"values.{name}", "value": value_text(value)}
    for name, space in result.spaces.items():
        yield {"measure": name, "value": " × ".join(map(str, space["shape"])) + " cells"}


def table_of(results: Sequence[Result]) -> tuple[list[list[str]], int]:
    """The heading with the first rows, and how many rows are left out."""
    parameters = varying(results)
    labels = [name for name in ["replication", "replications", "verdict"]
              if any(getattr(result, name) is not None for result in results)]
    rows = ((result, figures) for result in results for figures in figures_of(result))
    shown = list(islice(rows, MOST_ROWS))
    columns = list(dict.fromkeys(name for _, figures in shown for name in figures))
    body = [[*(value_text(result.parameters.get(name, "")) for name in parameters),
             *(str(getattr(result, name) or "") for name in labels),
             *(figures.get(name, "") for name in columns)] for result, figures in shown]
    return [[*parameters, *labels, *columns], *body] if body else [], sum(1 for _ in rows)


def notes_under(table: list[list[str]], left_out: int, notes: Sequence[str]) -> list[str]:
    return [*([] if table else ["no results"]),
            *([f"and {left_out} more rows"] if left_out else []),
            *notes[:MOST_NOTES],
            *([f"and {len(notes) - MOST_NOTES} more notes"] if len(notes) > MOST_NOTES else [])]


def as_text(results: Sequence[Result], notes: Sequence[str]) -> str:
    table, left_out = table_of(results)
    widths = [max(map(len, column)) for column in zip(*table)]
    lines = ["  ".join(map(str.ljust, row, widths)).rstrip() for row in table]
    return "\n".join(lines + notes_under(table, left_out, notes))


def element(tag: str, text: str) -> str:
    return f'<{tag} style="text-align: left">{html.escape(text)}</{tag}>'


def as_html(results: Sequence[Result], notes: Sequence[str]) -> str:
    table, left_out = table_of(results)
    rows = ["<tr>" + "".join(element("td" if index else "th", cell) for cell in row) + "</tr>"
            for index, row in enumerate(table)]
    body = "\n".join(rows[1:])
    parts = [f"<table><thead>{rows[0]}</thead><tbody>\n{body}\n</tbody></table>"] if rows else []
    parts += [element("pre", note) for note in notes_under(table, left_out, notes)]
    # These classes keep a notebook from reading dollars as mathematics.
    return "\n".join(['<div class="tex2jax_ignore mathjax_ignore">', *parts, "</div>"])
