"""DEVS models, protocols, Cell-DEVS and studies."""
import statistics
import subprocess
import time
from typing import Any

from measure import Bench, Command, Run, hitwarp, run_once, table
from headlines import HEADS, MM1, speed_row

CELLS = "models/examples/cells"
STONES = {"LI": 100, "HI": 100, "HO": 100, "HOmod": 20}


def value(run: Run, name: str) -> Any:
    return run.results[0]["values"][name]


def devs(bench: Bench) -> str:
    rows = []
    for kind, size in STONES.items():
        settings = f"kind={kind} width={size} depth={size}"
        ours = hitwarp("devstone " + " ".join(f"--set {word}" for word in settings.split()))
        rows.append(speed_row(bench, f"DEVStone {kind}, {size} × {size}", ours, "Cadmium",
                              bench.peer("cadmium", settings)))
    million = "watershed --set size=1000 --until 0.02"
    rows.append(speed_row(bench, "`watershed`, a million cells to 0.02 h, 2 LSMs",
                          hitwarp(f"{million} --lsms 2"), "sequential", hitwarp(million)))
    [large] = bench.medians(hitwarp("watershed --set size=3163 --until 0.002"), rounds=1)
    rows.append(["`watershed`, ten million cells", large.megabytes, "", ""])
    return table(HEADS, rows)


def watershed(bench: Bench) -> str:
    ways = {"discrete, `dt=1e-5`": "--set mode=discrete", "quantized": "",
            **{f"discrete, `dt={dt}`": f"--set mode=discrete --set dt={dt}"
               for dt in ("0.001", "0.002", "0.004")}}
    runs = bench.medians(*(hitwarp(f"watershed --set size=16 {way}") for way in ways.values()),
                         rounds=3)
    return table(["16 × 16 cells", "time", "speed", "run-off differs by", "transitions"], [
        [name, f"{run.seconds:.3g} s", f"{runs[0].seconds / run.seconds:.0f} ×",
         f"{abs(value(run, 'runoff') / value(runs[0], 'runoff') - 1):.3%}",
         f"{value(run, 'transitions'):,}"] for name, run in zip(ways, runs)])


def protocols(bench: Bench) -> str:
    names = ["timewarp", "mtw", "cmb", "appointments", "window"]
    commands = [hitwarp("phold --until 200"),
                *(hitwarp(f"phold --until 200 --lsms 2 --protocol {name}") for name in names)]
    ross = bench.peer("ross", "protocol=conservative until=200")
    runs = bench.medians(*commands, *([ross] if ross else []))
    labels = ["sequential", *(f"`{name}`, 2 LSMs" for name in names), "ROSS, conservative, 2 ranks"]
    return table(["`phold` to time 200", "time", f"speed against {'ROSS' if ross else 'the last'}"],
                 [[label, f"{run.seconds:.3g} s", f"{runs[-1].seconds / run.seconds:.1f} ×"]
                  for label, run in zip(labels, runs)])


def study(bench: Bench) -> str:
    sweep = f"{MM1} --set horizon=1e6 --sweep rate=0.3,0.5,0.7 --replications 8"
    one, two = bench.medians(hitwarp(sweep), hitwarp(f"{sweep} --lsms 2"))
    return table(HEADS, [["`mm1.hit` to 1e6, 3 rates × 8 replications, 2 LSMs, whole command",
                          f"{two.whole_seconds:.3g} s", f"1 LSM: {one.whole_seconds:.3g} s",
                          f"{one.whole_seconds / two.whole_seconds:.2f} ×"]])


def precision(bench: Bench) -> str:
    rows = []
    for horizon in ("1e5", "5e3"):
        study = f"{MM1} --set horizon={horizon} --precision 0.5"
        one, two = bench.medians(hitwarp(study), hitwarp(f"{study} --lsms 2"))
        rows.append([f"`mm1.hit` to {horizon}", str(one.results[0]["replications"]),
                     f"{one.whole_seconds:.3g} s", f"{two.whole_seconds:.3g} s",
                     f"{two.whole_seconds / one.whole_seconds:.2f}"])
    return table(["`--precision 0.5`", "replications", "1 LSM", "2 LSMs", "their share"], rows)


def layered(bench: Bench) -> str:
    """The peers' folder has lqsim and the models. The same model time gives the same precision."""
    if bench.peers is None or not (bench.peers / "lqsim").exists():
        return ""
    rows = []
    for model in sorted([*bench.peers.glob("*.lqnx"), *bench.peers.glob("*.in")]):
        own = hitwarp(f"{model} --set precision=1")
        length = run_once(own).results[0]["model_time"]
        peer = [f"{bench.peers}/lqsim", "-w", "-o/dev/null", f"-B2,{length / 2:.0f},0", str(model)]
        turns = [(run_once(own).whole_seconds, seconds_of(peer)) for _ in range(3)]
        ours, theirs = (statistics.median(turn[i] for turn in turns) for i in (0, 1))
        rows.append([f"`{model.stem}`", f"{ours:.3g} s", f"lqsim: {theirs:.3g} s",
                     f"{theirs / ours:.1f} ×"])
    return table(HEADS, rows)


def seconds_of(command: list[str]) -> float:
    start = time.monotonic()
    subprocess.run(command, check=True, capture_output=True)
    return time.monotonic() - start


def rate(run: Run) -> float:
    return float(value(run, "evaluations") / run.seconds)


def against_cdpp(bench: Bench, name: str, until: str) -> list[list[str]]:
    """The peers' folder has NAME100.ma and NAME1024.ma."""
    if bench.peers is None or not (small := bench.peers / f"{name}100.ma").exists():
        return []
    end = until and f"--until {until}"
    cdpp, start = (Command((str(bench.peers / "cdpp"), f"model={small}", f"until={time}"))
                   for time in (until or "99:00:00:000", "00:00:00:001"))
    own, large, theirs, set_up = bench.medians(
        hitwarp(f"{small} {end}"), hitwarp(f"{bench.peers}/{name}1024.ma {end}"), cdpp, start,
        rounds=3)
    their_rate = (value(own, "evaluations") - 100 * 100) / (theirs.seconds - set_up.seconds)
    return [[f"{name}, 100 × 100, whole command", f"{own.whole_seconds:.2g} s",
             f"CD++: {theirs.seconds:.2g} s",
             f"{theirs.seconds / own.whole_seconds:.0f} ×"],
            [f"{name}, 1024 × 1024, evaluations a second", f"{rate(large) / 1e6:.3g} million",
             f"CD++ at 100 × 100: {their_rate:,.0f}", f"{rate(large) / their_rate:,.0f} ×"]]


def cells(bench: Bench) -> str:
    rows = [*against_cdpp(bench, "fire", ""), *against_cdpp(bench, "life", "00:00:02:000")]
    life, basin = f"{CELLS}/life.ma --until 5000", f"{CELLS}/watershed.ma --until 200000"
    for name, model in {"`life.ma` to 5 s": life, "`watershed.ma` to 200 s": basin}.items():
        rows += [speed_row(bench, name, hitwarp(model), "scalar",
                           hitwarp(f"{model} --vectors off")),
                 speed_row(bench, "the same, 2 LSMs", hitwarp(f"{model} --lsms 2"), "sequential",
                           hitwarp(model))]
    fire = f"{CELLS}/wildfire.ma"
    rows.append(speed_row(bench, "`wildfire.ma`, 2 LSMs", hitwarp(f"{fire} --lsms 2"), "sequential",
                          hitwarp(fire)))
    return table(HEADS, rows)


def cell_size(bench: Bench) -> str:
    rows = []
    for name, model in {"life.ma": "life.ma --until 2000", "wildfire.ma": "wildfire.ma"}.items():
        sizes = (324, 1024, 3238)
        runs = bench.medians(*(hitwarp(f"{CELLS}/{model} --set size={size}") for size in sizes),
                             rounds=1)
        rows += [[f"`{name}`", f"{size * size:,}", f"{run.seconds:.3g} s",
                  f"{1e9 / rate(run):.0f} ns", f"{run.memory / size ** 2:.0f}"]
                 for size, run in zip(sizes, runs)]
    return table(["model", "cells", "time", "an evaluation", "bytes for a cell, all counted"], rows)
