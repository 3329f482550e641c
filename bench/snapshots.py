"""The pause for a snapshot, load that moves, and a large model on four nodes."""
import os
import shutil
import statistics
import subprocess
import tempfile
import time
from pathlib import Path

from headlines import PAPER
from measure import Bench, Command, Run, check_same_work, hitwarp, median_of, run_once, table
from speedups import by_default

CROWD = "bench/models/crowd.hit"
SHIFTING = "bench/models/shifting.hit"
MILLION = f"{CROWD} --set stations=500000 --set jobs=1 --until 5"


def with_snapshot(arguments: str, folder: Path) -> Run:
    shutil.rmtree(folder, ignore_errors=True)
    return run_once(hitwarp(f"{arguments} --snapshot {folder}"))


def pauses(bench: Bench) -> str:
    models = {"2.8 million waiting processes": f"{CROWD} --set jobs=1400000 --until 5e6",
              "1.3 million components": f"{CROWD} --set stations=650000 --set jobs=1 --until 2",
              "the paper's model": f"{PAPER} --until 60000"}
    rows = []
    with tempfile.TemporaryDirectory(dir=os.environ.get("TMPDIR", "/var/tmp")) as parent:
        folder = Path(parent) / "snapshot"
        for name, model in models.items():
            turns = [(run_once(hitwarp(model)), with_snapshot(model, folder),
                      with_snapshot(f"{model} --snapshot-every 1", folder))
                     for _ in range(min(bench.rounds, 3))]
            plain, idle, often = (median_of(list(runs)) for runs in zip(*turns))
            check_same_work(plain, hitwarp(model), often)
            size = next(folder.glob("state-*")).stat().st_size
            pause = statistics.median(run.counters["snapshot_seconds"] / run.counters["snapshots"]
                                      for *_, run in turns)
            state = f"{size >> 20:,} MiB" if size >> 20 else f"{size >> 10} KiB"
            rows.append([name, state, f"{pause:.2g} s", f"{plain.seconds / idle.seconds:.2f}"])
    return table(["model", "state", "pause for a snapshot", "speed between snapshots"], rows)


def moves(bench: Bench) -> str:
    rows = []
    models = {"100 random numbers a step": SHIFTING,
              "1 random number a step": f"{SHIFTING} --set grain=1 --set phase=15000"}
    for name, model in models.items():
        commands = [hitwarp(f"{model} --lsms 2 --map hierarchy"),
                    hitwarp(f"{model} --lsms 2", rehearses=True)]
        ones, fixed, moving = bench.turns(hitwarp(model), *commands, rounds=3)
        one = median_of(ones)
        check_same_work(one, commands[1], moving[0])
        rows.append([name, f"{one.seconds:.1f} s", f"{one.seconds / median_of(fixed).seconds:.2f}",
                     by_default(one, moving), str(median_of(moving).counters["moves"])])
    return table(["`shifting.hit`", "one LSM", "2 LSMs, fixed", "2 LSMs, by default", "moves"],
                 rows)


def largest_process(command: Command) -> tuple[float, float]:
    """Its peak of resident memory in MiB, and the seconds of the whole command."""
    start = time.monotonic()
    process = subprocess.Popen(command.words, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode != 0:
        raise subprocess.CalledProcessError(process.returncode, command.words)
    return usage.ru_maxrss / 1024, time.monotonic() - start


def shares(bench: Bench) -> str:
    run_once(hitwarp(f"{CROWD} --until 1"))  # so that the compiler does not count
    found = {nodes: largest_process(hitwarp(f"{MILLION} --nodes {nodes}")) for nodes in (1, 2, 4)}
    return table(["a million components", "the largest node", "share", "whole command"],
                 [[f"{nodes} node{'s' * (nodes > 1)}", f"{memory:,.0f} MiB",
                   f"{memory / found[1][0]:.0%}", f"{seconds:.1f} s"]
                  for nodes, (memory, seconds) in found.items()])
