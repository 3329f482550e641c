"""Runs a built model three ways, and prints its measures and the HIT paper's Table 2."""
import json
import subprocess
import sys
from typing import Any

Report = dict[str, Any]

# With a mapping named, all LSMs are used whether they pay or not.
WAYS: dict[str, list[str]] = {
    "sequential": [],
    "2 LSMs": ["--lsms", "2", "--map", "auto"],
    "2 nodes": ["--nodes", "2", "--map", "auto"],
}


def run(command: list[str], name: str) -> Report:
    print(f"Running it: {name}", flush=True)
    done = subprocess.run([*command, "--format", "json", *WAYS[name]], stdout=subprocess.PIPE)
    if done.returncode != 0:
        sys.exit(done.returncode)
    report: Report = json.loads(done.stdout)
    return report


def print_measures(report: Report) -> None:
    print(f"\n{'measure':<28}{'mean':>12}   confidence interval")
    for measure in report["results"][0]["measures"]:
        name = f"{measure['stream']} at {measure['object']}"
        interval = measure["confidence"]
        print(f"{name:<28}{measure['mean']:>12.6g}   "
              f"+- {interval['half_width']:.2g} at {interval['level']:g}%")


def table_column(run: Report, sequential_seconds: float) -> dict[str, str]:
    overhead = 100 * (run["processed_events"] / run["committed_events"] - 1)
    return {
        "events processed": f"{run['processed_events']:,}",
        "event overhead": f"{overhead:.1f}%",
        "checkpoints": f"{run['checkpoints']:,}",
        "rollbacks": f"{run['rollbacks']:,}",
        "fossil collections": f"{run['fossil_collections']:,}",
        "execution time": f"{run['simulation_seconds']:.2f} s",
        "speedup": f"{sequential_seconds / run['simulation_seconds']:.2f}",
    }


def print_table(reports: list[Report]) -> None:
    seconds = reports[0]["run"]["simulation_seconds"]
    columns = [table_column(report["run"], seconds) for report in reports]
    print("\n" + " " * 20 + "".join(f"{name:>14}" for name in WAYS))
    for row in columns[0]:
        print(f"{row:<20}" + "".join(f"{column[row]:>14}" for column in columns))


def main() -> None:
    reports = [run(sys.argv[1:], name) for name in WAYS]
    print_measures(reports[0])
    print_table(reports)
    if any(report["results"] != reports[0]["results"] for report in reports):
        sys.exit("\nThe results differ. That is a fault of Hitwarp.")
    print("\nThe results of the three runs are identical.")


if __name__ == "__main__":
    try:
        main()
    except KeyboardInterrupt:
        sys.exit(130)
