"""Runs Hitwarp models through the `hitwarp` command, and gives their results as objects.

    study = hitwarp.run("mm1.hit", sweep={"rate": [0.5, 0.8]}, replications=8)
    study.plot("cpu.turnaroundtime")

The manual is docs/python.md.
"""
from .diagnostics import Diagnostic
from .errors import Error, Interrupted, ModelError, ModelWarning, RunError, UsageError
from .progress import Progress
from .results import (Baseline, Breakdown, Difference, Estimates, Measure, Part, Point, Quantile,
                      Result, Search, Share, Window)
from .runner import run
from .study import Study

__version__ = "0.1.0"
__all__ = [
    "Baseline", "Breakdown", "Diagnostic", "Difference", "Error", "Estimates", "Interrupted",
    "Measure", "ModelError", "ModelWarning", "Part", "Point", "Progress", "Quantile", "Result",
    "RunError", "Search", "Share", "Study", "UsageError", "Window", "run",
]
