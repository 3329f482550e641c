"""Runs commands in turns, so that a drifting machine treats them alike, and takes medians."""
import contextlib
import json
import os
import shlex
import statistics
import subprocess
import sys
import time
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Optional

HITWARP = "build/tools/hitwarp"


@dataclass
class Run:
    seconds: float  # of the simulation alone
    whole_seconds: float
    memory: int
    counters: dict[str, Any]
    results: Any

    @property
    def megabytes(self) -> str:
        return f"{self.memory / 2**20:,.0f} MiB"


@dataclass(frozen=True)
class Command:
    words: tuple[str, ...]
    beside_busy_process: bool = False
    rehearses: bool = False  # otherwise all LSMs are used, whether they pay or not


def hitwarp(arguments: str, beside_busy_process: bool = False, rehearses: bool = False) -> Command:
    return Command((HITWARP, "run", *shlex.split(arguments), "--format", "json"),
                   beside_busy_process, rehearses)


def loop(name: str) -> Command:
    return Command(("build/bench/loops", name))


@contextlib.contextmanager
def busy_process() -> Iterator[None]:
    with subprocess.Popen([sys.executable, "-c", "while True: pass"]) as process:
        try:
            yield
        finally:
            process.kill()


def run_once(command: Command) -> Run:
    environment = os.environ | {"HITWARP_ALL_LSMS": "" if command.rehearses else "1"}
    with busy_process() if command.beside_busy_process else contextlib.nullcontext():
        start = time.monotonic()
        done = subprocess.run(command.words, capture_output=True, text=True, env=environment)
        whole = time.monotonic() - start
    if done.returncode != 0:
        sys.exit(f"{shlex.join(command.words)} failed:\n{done.stderr}")
    report = json.loads(done.stdout)
    counters = report.get("run", report)
    return Run(counters.get("simulation_seconds") or counters["seconds"], whole,
               counters.get("peak_memory_bytes", 0), counters, report.get("results"))


def median_of(runs: list[Run]) -> Run:
    """The whole time has a median of its own, since the first run may include compiling."""
    middle = sorted(runs, key=lambda run: run.seconds)[len(runs) // 2]
    return replace(middle, whole_seconds=statistics.median(run.whole_seconds for run in runs))


def work_of(run: Run, program: str) -> float:
    """What a loop or a peer counts, from Hitwarp's run of the same model."""
    if program == "cadmium":
        return float(sum(run.results[0]["values"][name] for name in ("internal", "external")))
    if program in ("simpy", "cimba-timeouts"):
        return float(run.results[0]["measures"][0]["mean"] * run.results[0]["model_time"])
    # A customer of the single queue takes four events, and a visit to a server three.
    events_for_one = {"mm1": 4, "cimba": 4, "central_server": 3}.get(program, 1)
    return float(run.counters["committed_events"]) / events_for_one


def has_all_of(own: Any, theirs: Any) -> bool:
    """Whether two results are equal, but for fields that an older build lacks."""
    if isinstance(own, dict) and isinstance(theirs, dict):
        return all(key in own and has_all_of(own[key], value) for key, value in theirs.items())
    if isinstance(own, list) and isinstance(theirs, list):
        return len(own) == len(theirs) and all(map(has_all_of, own, theirs))
    return bool(own == theirs)


def check_same_work(own: Run, other: Command, theirs: Run) -> None:
    """Another program has random streams of its own, so its count can only be close."""
    if theirs.results is not None:
        if not has_all_of(own.results, theirs.results):
            sys.exit(f"{shlex.join(other.words)}: the results differ")
        return
    name = Path(other.words[0]).name
    expected = work_of(own, other.words[1] if name == "loops" else name)
    if abs(theirs.counters.get("count", 0) / expected - 1) > 0.03:
        sys.exit(f"{shlex.join(other.words)}: its count is not about {expected:,.0f}")


@dataclass
class Bench:
    rounds: int
    peers: Optional[Path]
    baseline: Optional[Path]

    def peer(self, name: str, arguments: str = "") -> Optional[Command]:
        if self.peers is None or not (self.peers / name).exists():
            return None
        return Command((str(self.peers / name), *arguments.split()))

    def turns(self, *commands: Command, rounds: Optional[int] = None) -> list[list[Run]]:
        turns = [[run_once(command) for command in commands]
                 for _ in range(min(rounds or self.rounds, self.rounds))]
        return [list(runs) for runs in zip(*turns)]

    def medians(self, *commands: Command, rounds: Optional[int] = None) -> list[Run]:
        return [median_of(runs) for runs in self.turns(*commands, rounds=rounds)]


def table(heads: list[str], rows: list[list[str]]) -> str:
    lines = [heads, ["---"] * len(heads), *rows]
    return "".join(f"| {' | '.join(cells)} |\n" for cells in lines)
