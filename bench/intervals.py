"""How often a 95% interval holds the true value, over many seeds, for models with known answers."""
import json
import math
import os
import re
import statistics
import subprocess
import tempfile
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Optional

from measure import HITWARP, Bench, table

SEEDS = 1000


@dataclass(frozen=True)
class Model:
    name: str
    file: str
    options: str
    mean: float
    p99: Optional[float] = None
    # The variance of the mean over a long time, times that time.
    variance: Optional[float] = None


def root_of(rising: Callable[[float], float]) -> float:
    low, high = 0.0, 1e4
    for _ in range(60):
        middle = (low + high) / 2
        low, high = (middle, high) if rising(middle) < 0 else (low, middle)
    return low


def mm1(load: float) -> Model:
    variance = (1 + load) ** 2 / (load * (1 - load) ** 4)
    return Model(f"M/M/1, load {load}", "queue", f"--set rate={load}", 1 / (1 - load),
                 math.log(100) / (1 - load), variance)


def closed() -> Model:
    """An arrival finds the queue of a network with one user less, and waits for all of it."""
    weights = [sum(0.6 ** disk * 15 ** (19 - cpu - disk) / math.factorial(19 - cpu - disk)
                   for disk in range(20 - cpu)) for cpu in range(20)]
    found = [weight / sum(weights) for weight in weights]

    def beyond(time: float) -> float:
        return math.fsum(chance * math.exp(-time) * time ** done / math.factorial(done)
                         for ahead, chance in enumerate(found) for done in range(ahead + 1))
    return Model("closed network", "closed", "", sum((n + 1) * p for n, p in enumerate(found)),
                 root_of(lambda time: 0.01 - beyond(time)))


CV4 = Model("M/G/1, load 0.7, cv 4", "queue", "--set cv=4", 1 + 0.7 * 17 / (2 * 0.3))
LOSS = Model("rare loss", "loss", "", 0.7 * 0.3 * 0.7 ** 20 / (1 - 0.7 ** 21))


@dataclass(frozen=True)
class Row:
    model: Model
    method: str
    options: str
    control: str = ""  # in place of the model's own
    width: Optional[float] = None
    difference: Optional[float] = None


def rows() -> Iterator[Row]:
    for model, horizons in [(mm1(0.5), ["1e4", "1e5"]), (mm1(0.7), ["1e4", "1e5"]),
                            (mm1(0.9), ["1e4", "1e5", "1e6"]), (mm1(0.95), ["1e5", "1e6"]),
                            (CV4, ["1e5", "1e6"]), (closed(), ["1e4", "1e5"]),
                            (LOSS, ["2e5", "1e6"])]:
        for horizon in horizons:
            yield Row(model, f"end at {horizon}", f"--set horizon={horizon}")
    for model, horizon in [(mm1(0.5), "1e5"), (mm1(0.9), "3e5"), (CV4, "1e6"), (closed(), "1e5")]:
        yield Row(model, f"START AUTO, end at {horizon}", f"--set horizon={horizon}",
                  "START AUTO STOP MODELTIME horizon")
    for model, width in [(mm1(0.5), 10), (mm1(0.5), 3), (mm1(0.7), 10), (mm1(0.7), 3),
                         (mm1(0.9), 10), (mm1(0.9), 3), (CV4, 10), (closed(), 3),
                         (LOSS, 30)]:
        stream = "REJECTED" if model is LOSS else "TURNAROUNDTIME"
        stop = f"STOP CONFIDENCE LEVEL 95 WIDTH width MEASURE {stream} AT cpu"
        yield Row(model, f"START AUTO, WIDTH {width}", f"--set width={width}",
                  f"START AUTO {stop}", width)
        if model.name.endswith("0.7"):
            yield Row(model, f"START at 100, WIDTH {width}", f"--set width={width}",
                      f"START MODELTIME 100 {stop}", width)
    for model, horizon in [(mm1(0.5), "1e4"), (mm1(0.9), "5e4"), (CV4, "5e4"), (closed(), "1e4"),
                           (LOSS, "1e5")]:
        yield Row(model, f"10 replications of {horizon}",
                  f"--set horizon={horizon} --replications 10")
    for model, horizon, precision in [(mm1(0.7), "5e3", 3), (CV4, "2e4", 10)]:
        yield Row(model, f"`--precision {precision}`, each {horizon}",
                  f"--set horizon={horizon} --precision {precision}")
    for low, high, horizon in [(0.5, 0.55, "1e4"), (0.7, 0.71, "1e4"), (0.9, 0.91, "3e4")]:
        yield Row(mm1(low), f"difference to {high}, 10 pairs of {horizon}",
                  f"--set horizon={horizon} --sweep rate={low},{high} --baseline rate={low}",
                  difference=1 / (1 - high) - 1 / (1 - low))


class Programs:
    """Each text is compiled once."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.known: dict[str, Path] = {}

    def of(self, row: Row) -> Path:
        text = Path(f"bench/models/coverage/{row.model.file}.hit").read_text()
        if row.control:
            text = re.sub("CONTROL .*;", f"CONTROL {row.control};", text)
        if text not in self.known:
            program = self.known[text] = self.folder / str(len(self.known))
            program.with_suffix(".hit").write_text(text)
            subprocess.run([HITWARP, "build", program.with_suffix(".hit"), "-o", program],
                           check=True)
        return self.known[text]


def run_seed(program: Path, row: Row, seed: int) -> tuple[dict[str, Any], list[str]]:
    options = f"{row.model.options} {row.options} --seed {seed} --format json"
    run = subprocess.run([program, *options.split()], capture_output=True, text=True, check=True)
    return json.loads(run.stdout)["results"][-1], run.stderr.splitlines()


def cells(truth: Optional[float], trials: list[tuple[Any, Any, bool]]) -> list[str]:
    """A trial is an estimate, its half-width and whether the run has warned of it."""
    if truth is None:
        return ["", "", ""]
    held = [width is not None and abs(value - truth) <= width for value, width, _ in trials]
    warned = [warns for _, _, warns in trials]
    silent = [not (holds or warns) for holds, warns in zip(held, warned)]
    return [f"{100 * statistics.fmean(each):.1f}" for each in (held, warned, silent)]


def length_of(row: Row, results: list[dict[str, Any]]) -> str:
    """Against the least time at which the true half-width is as narrow as is wanted."""
    if row.width is None or row.model.variance is None:
        return ""
    least = row.model.variance * (1.96 / (row.model.mean * row.width / 100)) ** 2
    return f"{statistics.fmean(result['model_time'] for result in results) / least:.1f}"


def study(row: Row, program: Path, seeds: int) -> list[str]:
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        runs = list(pool.map(lambda seed: run_seed(program, row, seed), range(1, seeds + 1)))
    means, quantiles = [], []
    for result, warnings in runs:
        measure = result["measures"][0]
        mean = measure.get("difference") or {**measure, **measure["confidence"]}
        means.append((mean["mean"], mean["half_width"],
                      any("the quantile" not in warning for warning in warnings)))
        for quantile in measure.get("quantiles", []):
            quantiles.append((quantile["value"], quantile["half_width"], bool(warnings)))
    return [row.model.name, row.method, *cells(row.difference or row.model.mean, means),
            *cells(None if row.difference else row.model.p99, quantiles),
            length_of(row, [result for result, _ in runs])]


def coverage(bench: Bench) -> str:
    with tempfile.TemporaryDirectory() as folder:
        programs = Programs(Path(folder))
        lines = [study(row, programs.of(row), SEEDS) for row in rows()]
    return table(["model", "method", "mean: held", "warned", "neither", "p99: held", "warned",
                  "neither", "length"], lines)
