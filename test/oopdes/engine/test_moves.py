"""Load that moves between LSMs and nodes, and nodes that keep only their share of a large model."""
import json
import os

import pytest

SHIFTING = ["--set", "phase=9000", "--set", "turns=2"]


@pytest.fixture
def shifting(hitwarp):
    return [hitwarp.root / "bench/models/shifting.hit", *SHIFTING]


@pytest.mark.parametrize("layout", ["--lsms 2", "--nodes 2", "--hosts localhost:2"])
def test_the_load_moves_when_one_lsm_has_all_the_work(hitwarp, shifting, layout):
    moved = hitwarp.simulate(*shifting, *layout.split())
    alone = hitwarp.simulate(*shifting)
    assert moved["results"] == alone["results"]
    assert moved["run"]["committed_events"] == alone["run"]["committed_events"]
    assert moved["run"]["moves"] > 0 and moved["run"]["moved_simprocesses"] > 0


def test_a_given_mapping_stays(hitwarp, shifting):
    assert hitwarp.simulate(*shifting, "--lsms", "2", "--map", "hierarchy")["run"]["moves"] == 0


def test_a_run_that_began_on_one_lsm_spreads(hitwarp, shifting):
    """Its start has both busy sites in one half of the hierarchy, so that two LSMs look useless."""
    model = [*shifting, "--set", "turns=3"]
    done = hitwarp("run", *model, "--lsms", "2", "--format", "json",
                   env={**os.environ, "HITWARP_ALL_LSMS": ""})
    report = json.loads(done.stdout)
    assert report["results"] == hitwarp.simulate(*model)["results"]
    assert report["run"]["lsms_used"] == 2


def test_a_node_keeps_only_its_share_of_a_large_model(hitwarp):
    model = [hitwarp.root / "bench/models/crowd.hit", "--set=stations=150000", "--set=jobs=1",
             "--until=1"]
    alone = hitwarp.simulate(*model)
    on_nodes = hitwarp.simulate(*model, "--nodes=4", "--timeout=60")
    assert on_nodes["results"] == alone["results"]
    assert on_nodes["run"]["peak_memory_bytes"] / 4 < 0.6 * alone["run"]["peak_memory_bytes"]
