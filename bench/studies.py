"""Where the time goes, and how it depends on the settings, the mapping and the model's size."""
import json
import subprocess
import sys
import tempfile
from pathlib import Path

import plots
from measure import Bench, Run, hitwarp, table
from headlines import PAPER

sys.path.append("tools")
from demo_report import table_column  # noqa: E402

CROWD = "bench/models/crowd.hit"
WORKLOADS = {"`phold`": "phold --until 200", "the paper's model": f"{PAPER} --until 8000"}

# The kernel's tasks, in its order, as the rows of the paper's Table 3.
TASKS = ["event execution", "event management", "context switching",
         *3 * ["checkpoint, rollback, fossil collection"], *2 * ["communication and waiting"]]


def paper_runs(bench: Bench) -> str:
    ways = {"sequential": "", "2 LSMs": "--lsms 2",
            "2 LSMs, the paper's intervals": "--lsms 2 --checkpoint-interval 5 --gvt-interval 50",
            "2 nodes": "--nodes 2"}
    runs = bench.medians(*(hitwarp(f"{PAPER} --until 10000 {way}") for way in ways.values()))
    columns = [table_column(run.counters, runs[0].seconds) for run in runs]
    return table(["", *ways], [[row, *(column[row] for column in columns)] for row in columns[0]])


def shares_of_time(options: str) -> dict[str, float]:
    """From the kernel's own sampler, which runs for a report page."""
    with tempfile.TemporaryDirectory() as folder:
        page = Path(folder) / "report.html"
        subprocess.run([*hitwarp(f"{PAPER} {options}").words, "--report", page],
                       capture_output=True, check=True)
        data = page.read_text().partition('id="data">')[2].partition("</script>")[0]
    samples = json.loads(data)["samples"]
    shares = dict.fromkeys(TASKS, 0.0)
    for task, count in zip(TASKS, samples):
        shares[task] += 100 * count / sum(samples)
    return shares


def paper_time(bench: Bench) -> str:
    columns = [shares_of_time(options) for options in ("", "--lsms 2 --map auto")]
    return table(["", "sequential", "2 LSMs"],
                 [[task, *(f"{column[task]:.0f}%" for column in columns)] for task in columns[0]])


def plot(curves: dict[str, dict[str, tuple[list[float], list[float]]]]) -> None:
    with plots.panels("docs/intervals.svg", len(curves), width=10) as panels:
        for panel, (option, lines) in zip(panels, curves.items()):
            for name, (values, ratios) in lines.items():
                panel.semilogx(values, ratios, marker="o", label=name.strip("`"))
            panel.axhline(1, color="grey", linestyle=":")
            panel.set_xlabel(f"--{option}")
        panels[0].set_ylabel("time, relative to auto")
        panels[0].legend()


def tuning(bench: Bench) -> str:
    settings: dict[str, list[float]] = {"checkpoint-interval": [2, 5, 20, 50, 200],
                                        "gvt-interval": [50, 200, 1000, 5000, 20000],
                                        "optimism": [0.05, 0.1, 0.3, 1, 3]}
    curves: dict[str, dict[str, tuple[list[float], list[float]]]] = {}
    rows = []
    for option, values in settings.items():
        for name, model in WORKLOADS.items():
            auto, *fixed = bench.medians(*(hitwarp(f"{model} --lsms 2 --{option} {value}")
                                           for value in ["auto", *values]))
            ratios = [run.seconds / auto.seconds for run in fixed]
            curves.setdefault(option, {})[name] = (values, ratios)
            best, value = min(zip(ratios, values))
            rows.append([f"`--{option}`", name, str(value), f"{1 / best:.2f}"])
    plot(curves)
    return table(["option", "workload", "best fixed value", "time of `auto` ÷ its time"], rows)


def mapping(bench: Bench) -> str:
    models = {"`unbalanced.hit`": "bench/models/unbalanced.hit",
              "`mobile_network.hit`, 64 cells":
              "models/examples/mobile_network.hit --set cells=64 --until 5e4"}
    ways = ["", *(f"--lsms 2 --map {choice}" for choice in ("auto", "hierarchy"))]
    rows = []
    for name, model in models.items():
        runs = bench.medians(*(hitwarp(f"{model} {way}") for way in ways))
        rows.append([name, *(f"{run.seconds:.3g} s" for run in runs)])
    return table(["model", "sequential", "2 LSMs, `auto`", "2 LSMs, `hierarchy`"], rows)


def nanoseconds(run: Run) -> str:
    return f"{1e9 * run.seconds / run.counters['committed_events']:.0f} ns"


def size(bench: Bench) -> str:
    models = {f"`phold`, {lps:,} simprocesses":
              f"phold --set lps={lps} --set events=2 --until {4e6 / lps}"
              for lps in (1000, 10_000, 100_000, 1_000_000)}
    models |= {f"{2 * stations:,} components, from one array":
               f"{CROWD} --set stations={stations} --set jobs=1 --until {1e6 / stations}"
               for stations in (5000, 50_000)}
    models |= {f"{jobs:,} processes at each of 2 servers":
               f"{CROWD} --set jobs={jobs} --until {max(3e6, 6 * jobs)}"
               for jobs in (10, 100_000, 1_000_000)}
    models["2,000,000 processes that have queued up at one server"] = (
        "models/examples/mm1.hit --set rate=2 --until 2e6")
    models |= {f"the paper's model to time {until:,}": f"{PAPER} --until {until}"
               for until in (6000, 60_000)}
    rows = []
    for name, model in models.items():
        one, two = bench.medians(hitwarp(model), hitwarp(f"{model} --lsms 2"), rounds=3)
        rows.append([name, f"{one.whole_seconds - one.seconds:.2f} s", nanoseconds(one),
                     one.megabytes, nanoseconds(two), two.megabytes])
    return table(["model", "set-up and end", "an event", "memory", "an event, 2 LSMs",
                  "memory, 2 LSMs"], rows)
