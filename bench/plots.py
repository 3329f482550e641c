"""Figures for the manual, as SVG that is the same from run to run but for its data."""
import contextlib
from collections.abc import Iterator
from typing import Any


@contextlib.contextmanager
def panels(path: str, count: int, width: float) -> Iterator[Any]:
    import matplotlib  # type: ignore
    matplotlib.use("svg")
    matplotlib.rcParams.update({"svg.fonttype": "none", "svg.hashsalt": "hitwarp"})
    from matplotlib import pyplot

    figure, axes = pyplot.subplots(1, count, figsize=(width, 3), sharey=True, squeeze=False)
    yield axes[0]
    figure.savefig(path, bbox_inches="tight", metadata={"Date": None, "Creator": None})
