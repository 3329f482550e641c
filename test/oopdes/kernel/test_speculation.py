"""An event that is undone leaves nothing behind, whatever ordinary C++ did in it."""
import json
import subprocess

import pytest

AHEAD = ["--lsms", "2", "--map", "slow=0,fast=1", "--optimism", "100"]
TABLES = {"global_locale": "1,234", "own_locale": "1,234,567", "money": "1234",
          "thread_local": "5", "aligned": "2", "nested": "b" * 20, "once": "2", "regex": "ab",
          "library": "2"}
CRASHES = {"assert": "speculation.cpp:", "abort": "abort", "trap": "trap", "exit": "exit",
           "noexcept": "noexcept"}


def run(hitwarp, action, *options):
    return subprocess.run([hitwarp.build / "test/speculation", "--set", f"action={action}",
                           "--output", "lines", "--format", "json", *options],
                          cwd=hitwarp.folder, capture_output=True, text=True, timeout=300)


@pytest.mark.parametrize("action", [*TABLES, *CRASHES])
def test_an_undone_event_changes_nothing(hitwarp, action):
    for options in [[], AHEAD]:
        done = run(hitwarp, action, *options)
        assert (done.returncode, done.stderr) == (0, "")
        assert (hitwarp.folder / "lines").read_text() == TABLES.get(action, "survived") + "\n"
    assert json.loads(done.stdout)["run"]["rollbacks"] > 0


@pytest.mark.parametrize("action", CRASHES)
def test_a_crash_that_stands_is_a_fault_of_the_model(hitwarp, action):
    done = run(hitwarp, action, "--set", "ready=false", *AHEAD)
    assert done.returncode == 1
    assert CRASHES[action] in done.stderr and "at model time 5 in fast" in done.stderr
    alone = run(hitwarp, action, "--set", "ready=false")
    assert (alone.returncode, alone.stderr) == ((7, "") if action == "exit" else (1, done.stderr))


def test_a_table_filled_by_hand_is_refused(hitwarp):
    done = run(hitwarp, "by_hand", *AHEAD)
    assert done.returncode == 1
    assert "static variable" in done.stderr and "rollback" in done.stderr
