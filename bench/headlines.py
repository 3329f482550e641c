"""The headline figures: Hitwarp against peers, single-purpose loops and its own sequential runs."""
import os
import statistics
import subprocess
import tempfile
import time
from typing import Optional

from measure import HITWARP, Bench, Command, check_same_work, hitwarp, loop, table

PAPER = "models/examples/central_server.hit"
MM1 = "models/examples/mm1.hit"
TIMEOUTS = "bench/models/timeouts.hit"
LARGE = "phold --set lps=262144 --set events=4 --until 5"
HEAVY = "phold --set work=7500 --until 10"


def speed_row(bench: Bench, name: str, ours: Command, other_name: str, other: Optional[Command],
              rounds: Optional[int] = None) -> list[str]:
    if other is None:
        [alone] = bench.medians(ours, rounds=rounds)
        return [name, f"{alone.seconds:.3g} s", f"{other_name}: not given", ""]
    own, theirs = bench.medians(ours, other, rounds=rounds)
    check_same_work(own, other, theirs)
    return [name, f"{own.seconds:.3g} s", f"{other_name}: {theirs.seconds:.3g} s",
            f"{theirs.seconds / own.seconds:.2f} ×"]


def slowdown_row(bench: Bench, name: str, ours: Command, other_name: str,
                 other: Command) -> list[str]:
    own, theirs = bench.medians(ours, other)
    check_same_work(own, other, theirs)
    return [name, f"{own.seconds:.3g} s", f"{other_name}: {theirs.seconds:.3g} s",
            f"{own.seconds / theirs.seconds:.2f} × the time"]


def memory_row(bench: Bench) -> list[str]:
    name = "the same, memory"
    [own] = bench.medians(hitwarp(f"{LARGE} --lsms 2"), rounds=1)
    ross = bench.peer("ross", "protocol=timewarp lps=262144 events=4 until=1")
    if ross is None:
        return [name, own.megabytes, "ROSS: not given", ""]
    [theirs] = bench.medians(ross, rounds=1)
    return [name, own.megabytes, f"ROSS: {theirs.megabytes}",
            f"{own.memory / theirs.memory:.2f} × the memory"]


def start_row(bench: Bench) -> list[str]:
    def start(cache: str) -> float:
        before = time.monotonic()
        subprocess.run([HITWARP, "run", MM1, "--until", "0"], capture_output=True, check=True,
                       env={**os.environ, "HITWARP_CACHE": cache})
        return time.monotonic() - before

    pairs = []
    for _ in range(min(bench.rounds, 3)):
        with tempfile.TemporaryDirectory() as cache:
            pairs.append((start(cache), start(cache)))
    first, again = map(statistics.median, zip(*pairs))
    return ["`mm1.hit`, up to the first event", f"{first:.2g} s, then {again:.2g} s", "", ""]


def phold_rows(bench: Bench) -> list[list[str]]:
    peer = bench.peer
    two = "ROOT-Sim, 2 threads"
    return [
        speed_row(bench, "`phold`, sequential", hitwarp("phold"), "ROOT-Sim, serial",
                  peer("rootsim", "lsms=1"), 3),
        speed_row(bench, "the same", hitwarp("phold"), "loop", loop("phold"), 3),
        speed_row(bench, "`phold`, 2 LSMs", hitwarp("phold --lsms 2"), two,
                  peer("rootsim", "lsms=2"), 3),
        speed_row(bench, "the same with `lookahead=0`", hitwarp("phold --lsms 2 --set lookahead=0"),
                  two, peer("rootsim", "lsms=2 lookahead=0"), 3),
        speed_row(bench, "`phold` to time 100, 2 nodes", hitwarp("phold --nodes 2 --until 100"),
                  "ROSS over TCP", peer("ross", "protocol=timewarp transport=tcp until=100"), 3),
        speed_row(bench, "`phold`, 262,144 × 4 events to time 5, 2 LSMs",
                  hitwarp(f"{LARGE} --lsms 2"), two,
                  peer("rootsim", "lsms=2 lps=262144 events=4 until=5"), 3),
        memory_row(bench),
        speed_row(bench, "`phold` to time 10 with `work=7500`, 2 LSMs",
                  hitwarp(f"{HEAVY} --lsms 2"), "sequential", hitwarp(HEAVY)),
        slowdown_row(bench, "`phold`, 2 LSMs, beside a busy process",
                     hitwarp("phold --lsms 2", beside_busy_process=True), "alone",
                     hitwarp("phold --lsms 2")),
    ]


def hit_rows(bench: Bench) -> list[list[str]]:
    mm1, long_visits = hitwarp(f"{MM1} --set rate=0.9"), f"{PAPER} --set cycles=10000"
    return [
        speed_row(bench, "`mm1.hit` at `rate=0.9`", mm1, "Cimba", bench.peer("cimba")),
        speed_row(bench, "the same", mm1, "loop", loop("mm1")),
        slowdown_row(bench, "the paper's model, sequential", hitwarp(PAPER), "loop",
                     loop("central_server")),
        speed_row(bench, "the paper's model, 2 LSMs", hitwarp(f"{PAPER} --lsms 2"), "sequential",
                  hitwarp(PAPER)),
        speed_row(bench, "the same with `cycles=10000`, 2 nodes",
                  hitwarp(f"{long_visits} --nodes 2"), "sequential", hitwarp(long_visits)),
        start_row(bench),
    ]


HEADS = ["workload", "Hitwarp", "against", "ratio"]


def phold(bench: Bench) -> str:
    return table(HEADS, phold_rows(bench))


def hit(bench: Bench) -> str:
    return table(HEADS, hit_rows(bench))


def timeouts(bench: Bench) -> str:
    return table(HEADS, [
        speed_row(bench, "`timeouts.hit`", hitwarp(TIMEOUTS), "Cimba",
                  bench.peer("cimba-timeouts")),
        speed_row(bench, "the same to time 100,000", hitwarp(f"{TIMEOUTS} --set horizon=1e5"),
                  "SimPy", bench.peer("simpy", "bench/twins/timeouts.py"), 3)])
