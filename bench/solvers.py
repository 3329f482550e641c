"""The analytical method on small and large networks, and a Markov chain of a million states."""
from measure import Bench, Run, hitwarp, table
from headlines import PAPER

CASES = ["control/processor_sharing", "control/mm3", "language/office", "control/state_dependent"]
NETWORKS = {
    "`central_server.hit`": PAPER,
    "`mm1.hit`": "models/examples/mm1.hit",
    **{f"`{case.split('/')[1]}.hit`": f"test/cases/{case}.hit" for case in CASES},
    "`central_server.hit`, 1,000 subsystems and 10,000 jobs":
    f"{PAPER} --set subsystems=1000 --set jobs=10000",
    "`office.hit`, 1,000 jobs in each of 2 classes":
    "test/cases/language/office.hit --set editors=1000 --set batches=1000",
}
CHAIN = f"{PAPER} --set subsystems=2 --set jobs=27"


def row(name: str, method: str, remark: str, run: Run) -> list[str]:
    return [name, method, remark, f"{run.whole_seconds:.2g} s", run.megabytes]


def largest_difference(first: Run, second: Run) -> float:
    pairs = zip(first.results[0]["measures"], second.results[0]["measures"])
    return max(float(abs(a["mean"] / b["mean"] - 1)) for a, b in pairs)


def solvers(bench: Bench) -> str:
    runs = bench.medians(*(hitwarp(f"{model} --method analytical") for model in NETWORKS.values()))
    rows = [row(name, "analytical",
                "approximate" if run.results[0]["values"]["approximate"] else "exact", run)
            for name, run in zip(NETWORKS, runs)]
    chain, exact = bench.medians(*(hitwarp(f"{CHAIN} --method {method}")
                                   for method in ("numerical", "analytical")), rounds=1)
    values = chain.results[0]["values"]
    remark = (f"{values['states']:,} states, {values['transitions']:,} transitions; within "
              f"{largest_difference(chain, exact):.0e} of the analytical means")
    rows.append(row("`central_server.hit`, 2 subsystems and 27 jobs", "numerical", remark, chain))
    return table(["model", "method", "result", "whole command", "memory"], rows)
