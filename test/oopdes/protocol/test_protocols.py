"""Every protocol on threads and on nodes, a user's own one, and `hitwarp compare`."""
import csv
import json
import subprocess
from pathlib import Path

import pytest

PAPER = Path(__file__).resolve().parents[3] / "models/examples/central_server.hit"
MODELS = {"phold": ["phold", "--set=lps=64", "--until=30"],
          "banyan": ["banyan", "--set=blocks=8", "--set=packets=300"],
          "paper": [PAPER, "--until=3"]}
CONSERVATIVE = ["cmb", "appointments", "window"]


@pytest.mark.parametrize("protocol", ["timewarp", "mtw", *CONSERVATIVE, "cmb/timewarp"])
@pytest.mark.parametrize("model", MODELS)
def test_exact_protocols_give_the_sequential_result(hitwarp, model, protocol):
    sequential = hitwarp.simulate(*MODELS[model])
    for placement in ["--lsms=3", "--nodes=2"]:
        report = hitwarp.simulate(*MODELS[model], placement, "--protocol", protocol)
        assert report["results"] == sequential["results"]
        assert report["run"]["exact"]
        if protocol in CONSERVATIVE:
            assert report["run"]["rollbacks"] == report["run"]["checkpoints"] == 0
            assert model != "paper" or "no lookahead" in report["stderr"]


def test_srads_says_that_it_is_not_exact(hitwarp):
    report = hitwarp.simulate(*MODELS["phold"], "--lsms=2", "--protocol=srads", "--poll-interval=2")
    assert not report["run"]["exact"] and "not exact" in report["stderr"]
    assert report["run"]["slipped_events"] > 0 and 0 < report["run"]["largest_slip"] <= 2


def test_a_users_own_protocol(hitwarp):
    def run(*options):
        done = subprocess.run([hitwarp.build / "models/examples/own_protocol", "--format=json",
                               *options], capture_output=True, check=True, timeout=300)
        return done.stderr, json.loads(done.stdout)["run"]

    lines, _ = run()
    assert lines
    for placement in ["--lsms=3", "--nodes=2"]:
        same, counters = run(placement, "--protocol=asking")
        assert same == lines
        assert counters["protocol"] == "asking" and counters["rollbacks"] == 0


def test_compare_runs_every_protocol_and_names_the_fastest(hitwarp):
    report = json.loads(hitwarp("compare", *MODELS["phold"], "--lsms=2", "--format=json").stdout)
    runs = {run["options"].split()[1]: run for run in report["runs"]}
    assert set(runs) == {"sequential", "timewarp", "mtw", "srads", *CONSERVATIVE}
    del runs["srads"]
    assert {run["results"] for run in runs.values()} == {"same"}
    assert report["best"] == min(runs.values(), key=lambda run: run["seconds"])["options"]


def test_compare_takes_lists_of_intervals(hitwarp):
    options = [PAPER, "--until=30", "--lsms=2", "--protocol=timewarp",
               "--checkpoint-interval=2,auto", "--gvt-interval=50,500"]
    rows = list(csv.DictReader(hitwarp("compare", *options, "--format=csv").stdout.splitlines()))
    assert [row["results"] for row in rows] == ["same"] * 5
    assert rows[2]["options"].endswith("--checkpoint-interval 2 --gvt-interval 500")
    assert [row["best"] for row in rows].count("true") == 1
    assert hitwarp("compare", *options).stdout.splitlines()[-1].startswith("Use: --protocol ")
