"""Two LSMs and two nodes against one LSM of the same build."""
import statistics
import subprocess
import tempfile
from pathlib import Path

import plots
from baseline import LARGE, SUITE
from headlines import PAPER
from measure import Bench, Command, Run, check_same_work, hitwarp, median_of, table

SMALL = {name: model for name, model in SUITE.items() if "mm1" not in name}
MODELS = SMALL | LARGE | {
    "`phold`": "phold --until 500",
    "`web_service.hit`, tightly coupled":
    "models/examples/web_service.hit --set web_servers=40 --set app_servers=60 --set rate=150 "
    "--set horizon=2000",
    "`tables.hit`, likewise": "bench/models/tables.hit",
}
LAYOUTS = ("--lsms 2", "--nodes 2")


def by_default(one: Run, runs: list[Run]) -> str:
    """The rehearsal is counted, and each run may have made another choice."""
    seconds = statistics.median(run.seconds + run.counters["rehearsal_seconds"] for run in runs)
    parallel = sum(run.counters["lsms_used"] > 1 for run in runs)
    return f"{one.seconds / seconds:.2f} ({parallel} of {len(runs)})"


def speedups(bench: Bench) -> str:
    rows = []
    for name, model in MODELS.items():
        commands = [hitwarp(model)] + [hitwarp(f"{model} {layout}", rehearses=rehearses)
                                       for layout in LAYOUTS for rehearses in (False, True)]
        ones, *others = bench.turns(*commands, rounds=5)
        one = median_of(ones)
        for command, runs in zip(commands[1:], others):
            check_same_work(one, command, runs[0])
        rows.append([name, f"{one.seconds:.2f} s", *(
            by_default(one, runs) if command.rehearses
            else f"{one.seconds / median_of(runs).seconds:.2f}"
            for command, runs in zip(commands[1:], others))])
    return table(["model", "one LSM", "2 LSMs, both used", "2 LSMs, by default",
                  "2 nodes, both used", "2 nodes, by default"], rows)


def ratios(bench: Bench, one: Command, *others: Command, rounds: int = 5) -> list[float]:
    alone, *runs = bench.medians(one, *others, rounds=rounds)
    for command, run in zip(others, runs):
        check_same_work(alone, command, run)
    return [alone.seconds / run.seconds for run in runs]


def busy(bench: Bench) -> str:
    rows = []
    for name, model in SMALL.items():
        ones, forced, chosen = bench.turns(
            hitwarp(model, beside_busy_process=True),
            *(hitwarp(f"{model} --lsms 2", beside_busy_process=True, rehearses=rehearses)
              for rehearses in (False, True)), rounds=5)
        one = median_of(ones)
        rows.append([name, f"{one.seconds / median_of(forced).seconds:.2f}",
                     by_default(one, chosen)])
    return table(["beside a busy process", "2 LSMs, both used", "2 LSMs, by default"], rows)


def conservative(bench: Bench) -> str:
    protocols = ["timewarp", "window", "cmb"]
    models = {name: model for name, model in (SMALL | LARGE).items() if "bench/" in model}
    rows = [[name, *(f"{ratio:.2f}" for ratio in ratios(
        bench, hitwarp(model), *(hitwarp(f"{model} --lsms 2 --protocol {protocol}")
                                 for protocol in protocols), rounds=3))]
            for name, model in models.items()]
    return table(["2 LSMs", *(f"`{protocol}`" for protocol in protocols)], rows)


def encrypted(bench: Bench) -> str:
    """Nodes count as hosts of their own if they are started by what stands in for ssh."""
    models = {"`central_server.hit`, `cycles=10000`": f"{PAPER} --set cycles=10000 --until 30000",
              **LARGE}
    with tempfile.TemporaryDirectory() as folder:
        ssh = Path(folder) / "ssh"
        ssh.write_text('#!/bin/sh\nexec sh -c "$3"\n')
        ssh.chmod(0o755)
        hosts = f"--hosts one,other --address lo --ssh-command {ssh}"
        rows = [[name, *(f"{ratio:.2f}" for ratio in ratios(
            bench, hitwarp(model), hitwarp(f"{model} --nodes 2"), hitwarp(f"{model} {hosts}"),
            rounds=3))] for name, model in models.items()]
    return table(["2 nodes", "plain", "encrypted"], rows)


def granularity(bench: Bench) -> str:
    """Half of the visits go to the other LSM, each with a call and a return."""
    until = 20_000
    work, speedups = [], []
    all_cycles = [30, 100, 300, 1000, 3000, 10_000]
    for cycles in all_cycles:
        model = f"{PAPER} --set cycles={cycles} --set horizon={until}"
        one, *others = bench.medians(
            hitwarp(model), *(hitwarp(f"{model} {layout} --map hierarchy") for layout in LAYOUTS),
            rounds=5)
        work.append(1e6 * one.seconds / (one.results[0]["measures"][0]["mean"] * until))
        speedups.append([one.seconds / other.seconds for other in others])
    with plots.panels("docs/granularity.svg", 1, width=6) as [panel]:
        for label, curve in zip(["2 LSMs", "2 nodes"], zip(*speedups)):
            panel.semilogx(work, curve, marker="o", label=label)
        panel.axhline(1, color="grey", linestyle=":")
        panel.set(xlabel="work for each crossing message (µs)", ylabel="speedup", ylim=(0, 2))
        panel.legend()
    return table(["`cycles`", "work for each crossing message", "2 LSMs", "2 nodes"],
                 [[f"{cycles:,}", f"{microseconds:,.0f} µs", *(f"{ratio:.2f}" for ratio in pair)]
                  for cycles, microseconds, pair in zip(all_cycles, work, speedups)])


def scaling(bench: Bench) -> str:
    printed = subprocess.check_output(["build/bench/count_scaling"], text=True)
    return table(["model", "LSMs", "events run for each committed", "messages in 1,000 events",
                  "those of GVT", "most to one LSM ÷ mean", "critical path", "speedup"],
                 [line.split("|") for line in printed.splitlines()])
