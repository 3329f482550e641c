"""Measures the tables of the manual. Nothing else should run meanwhile."""
import argparse
import re
from collections.abc import Callable
from pathlib import Path

import baseline
import editor
import headlines
import intervals
import others
import snapshots
import solvers
import speedups
import studies
import translation
from measure import Bench

PAGE = Path("docs/performance.md")
TABLES: dict[str, Callable[[Bench], str]] = {
    "phold": headlines.phold, "hit": headlines.hit, "paper-runs": studies.paper_runs,
    "paper-time": studies.paper_time, "tuning": studies.tuning, "mapping": studies.mapping,
    "devs": others.devs, "watershed": others.watershed, "protocols": others.protocols,
    "cells": others.cells, "cell-size": others.cell_size, "study": others.study,
    "size": studies.size, "solvers": solvers.solvers, "one-core": baseline.one_core,
    "first-run": translation.first_runs, "speedups": speedups.speedups, "busy": speedups.busy,
    "conservative": speedups.conservative, "encrypted": speedups.encrypted,
    "granularity": speedups.granularity, "scaling": speedups.scaling,
    "timeouts": headlines.timeouts, "layered": others.layered,
    "precision": others.precision, "coverage": intervals.coverage, "editor": editor.keystrokes,
    "pauses": snapshots.pauses, "moves": snapshots.moves, "shares": snapshots.shares,
}


def write_into_page(name: str, text: str) -> None:
    pattern = rf"(<!-- {name} -->\n)(\|.*\n)*"
    for page in (PAGE, Path("docs/statistics.md")):
        page.write_text(re.sub(pattern, lambda found: found[1] + text, page.read_text()))


def main() -> None:
    parser = argparse.ArgumentParser(prog="bench/run", description=__doc__)
    parser.add_argument("tables", nargs="*", help=f"some of {', '.join(TABLES)}; default: all")
    parser.add_argument("--peers", type=Path, help=f"a folder of other simulators; see {PAGE}")
    parser.add_argument("--baseline", type=Path, help="the hitwarp command of another build")
    parser.add_argument("--rounds", type=int, default=11, help="runs of each command (11)")
    parser.add_argument("--write", action="store_true", help="also put the tables into the manual")
    options = parser.parse_args()
    if unknown := set(options.tables) - set(TABLES):
        parser.error(f"there is no table {min(unknown)}")
    bench = Bench(max(options.rounds, 1), options.peers, options.baseline)
    for name in options.tables or TABLES:
        text = TABLES[name](bench)
        print(f"{name}\n\n{text}", flush=True)
        if options.write:
            write_into_page(name, text)


if __name__ == "__main__":
    main()
