"""HIT models such as users write, on one core, against another build of Hitwarp."""
import statistics
from pathlib import Path

from measure import Bench, Command, check_same_work, hitwarp, table

SUITE = {
    "`central_server.hit`": "models/examples/central_server.hit --set horizon=20000",
    "`mobile_network.hit`, 256 cells":
    "models/examples/mobile_network.hit --set cells=256 --set horizon=50000",
    "`datacenter.hit`, 32 racks": "bench/models/datacenter.hit --set horizon=3000",
    "`torus.hit`, 24 × 24": "bench/models/torus.hit --set horizon=1500",
    "`mm1.hit` at `rate=0.9`": "models/examples/mm1.hit --set rate=0.9",
}
LARGE = {
    "`mobile_network.hit`, 4,096 cells":
    "models/examples/mobile_network.hit --set cells=4096 --set horizon=4000",
    "`datacenter.hit`, 256 racks": "bench/models/datacenter.hit --set racks=256 --set horizon=400",
    "`torus.hit`, 64 × 64":
    "bench/models/torus.hit --set side=64 --set rate=0.06 --set horizon=300",
}
OTHERS = {
    "`phold`": "phold --until 300",
    "DEVStone HI, 200 × 200": "devstone --set kind=HI --set width=200 --set depth=200",
    "`life.ma`": "models/examples/cells/life.ma --set size=400 --until 00:00:20:000",
}


def as_released(word: str) -> str:
    """Some examples have since been rewritten in forms that an older build cannot read."""
    released = Path("test/system/released/models") / Path(word).name
    return str(released) if word.endswith(".hit") and released.exists() else word


def against_baseline(bench: Bench, name: str, arguments: str) -> tuple[list[str], float]:
    ours = hitwarp(arguments)
    if bench.baseline is None:
        [own] = bench.medians(ours)
        return [name, f"{own.seconds:.3g} s", own.megabytes, "not given", "", ""], 1
    other = Command((str(bench.baseline), *map(as_released, ours.words[1:])))
    own, theirs = bench.medians(ours, other)
    check_same_work(own, other, theirs)
    ratio = theirs.seconds / own.seconds
    return [name, f"{own.seconds:.3g} s", own.megabytes, f"{theirs.seconds:.3g} s",
            theirs.megabytes, f"{ratio:.2f} ×"], ratio


def one_core(bench: Bench) -> str:
    rows = []
    for title, models in {"the above": SUITE, "the three large ones": LARGE, "": OTHERS}.items():
        measured = [against_baseline(bench, *model) for model in models.items()]
        rows += [row for row, _ in measured]
        if title and bench.baseline is not None:
            mean = statistics.geometric_mean(ratio for _, ratio in measured)
            rows.append([f"geometric mean of {title}", "", "", "", "", f"{mean:.2f} ×"])
    return table(["model", "time", "memory", "baseline", "its memory", "ratio"], rows)
