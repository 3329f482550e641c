"""The warning about LSMs that have to share a core."""
import json
import os

import pytest

SMALL = ["run", "phold", "--set", "lps=64", "--until", "5", "--format", "json"]
CORES = sorted(os.sched_getaffinity(0))
pytestmark = pytest.mark.skipif(len(CORES) < 2, reason="needs two cores")


def bound(hitwarp, cores, *options):
    return hitwarp(*SMALL, *options, preexec_fn=lambda: os.sched_setaffinity(0, CORES[:cores]))


@pytest.mark.parametrize("options, lsms", [
    (["--lsms=2"], 2), (["--nodes=2", "--lsms=2"], 4), (["--hosts=localhost:3"], 3)])
def test_a_binding_is_told_once_and_on_standard_error_only(hitwarp, options, lsms):
    done = bound(hitwarp, 1, *options, "--report=page")
    assert done.returncode == 0 and done.stderr.count("\n") == 1
    assert f"warning: {lsms} LSMs share 1 of the {os.cpu_count()} cores of" in done.stderr
    assert "LSMs share" not in done.stdout + (hitwarp.folder / "page").read_text()
    assert json.loads(done.stdout)["results"] == json.loads(hitwarp(*SMALL).stdout)["results"]


@pytest.mark.parametrize("cores, options", [
    (1, []), (2, ["--lsms=2"]), (1, ["--hosts=localhost"]), (1, ["--lsms=2", "--verify-rollback"])])
def test_enough_cores_need_no_warning(hitwarp, cores, options):
    done = bound(hitwarp, cores, *options)
    assert (done.returncode, done.stderr) == (0, "")


@pytest.mark.skipif(len(CORES) > 255, reason="needs fewer cores than a node can have LSMs")
def test_a_terminal_hears_of_a_machine_that_is_too_small(hitwarp):
    terminal, other_end = os.openpty()
    run = hitwarp.start(*SMALL, f"--lsms={len(CORES) + 1}", stderr=other_end)
    os.close(other_end)
    with open(terminal, "rb", buffering=0) as screen:
        assert f"{len(CORES) + 1} LSMs share {len(CORES)} of" in screen.readline().decode()
        assert run.wait(60) == 0
