"""Two LSMs and two nodes against one LSM of the same build."""
import statistics

from baseline import LARGE, SUITE
from measure import Bench, Run, check_same_work, hitwarp, median_of, table

MODELS = {name: model for name, model in SUITE.items() if "mm1" not in name} | LARGE | {
    "`phold`": "phold --until 500",
    "`web_service.hit`, tightly coupled":
    "models/examples/web_service.hit --set web_servers=40 --set app_servers=60 --set rate=150 "
    "--set horizon=2000",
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
