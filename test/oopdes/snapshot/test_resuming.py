"""Runs that are killed, stopped or bereft of a node, and must end as if nothing had happened."""
import os
import random
import resource
import signal
import subprocess

import pytest
from processes import descendants, is_busy, wait_until, wait_until_gone
from snapshots import latest_state, wait_for_state

KILLS = int(os.environ.get("HITWARP_KILLS", "5"))
OFTEN = ["--snapshot", "kept", "--snapshot-every", "0.01"]
LAYOUTS = ["", "--lsms 2", "--lsms 3 --map scatter", "--nodes 2",
           "--nodes 2 --lsms 2 --map scatter", "--hosts localhost:2", "--lsms 2 --protocol window",
           "--lsms 2 --protocol cmb",
           "--lsms 2 --cancellation aggressive --checkpoint-interval 3"]
MODELS = {
    "components": "shops.hit --until 1500 --trace trace",
    "components as DEVS": "shops.hit --until 3000 --as-devs",
    "coroutines in C++": "survivor --until 150000",
    "a series in C++": "survivor --until 20000 --set runs=5",
    "simprocesses": "phold --until 300 --set view=process",
    "DEVS": "banyan --set packets=4000",
    "cells": "life.ma --until 15000 --set size=400 --blocks 3",
    "replications": "shops.hit --until 500 --replications 6 --sweep count=3,4",
}
LONG = ["shops.hit", "--until", "9000"]


def kill_soon(run, chance):
    """False if it has ended by itself."""
    try:
        run.wait(chance.uniform(0.02, 0.25))
    except subprocess.TimeoutExpired:
        run.send_signal(chance.choice([signal.SIGKILL] * 3 + [signal.SIGTERM, signal.SIGINT]))
        errors = run.communicate(timeout=300)[1]
        assert run.returncode in (0, 130) or run.returncode < 0, errors
    return run.returncode not in (0, 1, 2, 3)


@pytest.mark.parametrize("kind", MODELS)
def test_a_run_that_is_killed_at_random_goes_on_anywhere(runs, kind):
    model = MODELS[kind].split()
    straight = runs.finish(*model)
    chance = random.Random(kind)
    for _ in range(KILLS):
        run = runs.start(*model, *OFTEN, "--resume", "kept", *chance.choice(LAYOUTS).split())
        if not kill_soon(run, chance):
            assert runs.end_of(run) == straight
            runs.snapshot.rename(runs.folder / f"finished-{chance.random()}")
    assert runs.finish(*model, *OFTEN, "--resume", "kept") == straight


@pytest.mark.parametrize("how", [signal.SIGTERM, signal.SIGINT])
@pytest.mark.parametrize("layout", ["", "--hosts localhost:2"])
def test_a_signal_stores_the_run_and_ends_it(runs, how, layout):
    straight = runs.finish(*LONG)
    events = runs.run["committed_events"]
    run = runs.start(*LONG, "--snapshot", "kept", *layout.split())
    wait_until(lambda: (runs.snapshot / "journal").exists() and
               (runs.snapshot / "journal").stat().st_size > 0 and
               any(map(is_busy, [run.pid, *descendants(run.pid)])))
    run.send_signal(how)
    assert "go on with --resume" in run.communicate(timeout=300)[1]
    assert run.returncode == 130
    for name in ("shops.hit", "prices.csv", "lines"):
        (runs.folder / name).unlink()
    assert runs.finish("--resume", "kept") == straight
    assert (runs.run["committed_events"], runs.run["snapshots"]) == (events, 2)


def test_sigusr1_stores_the_run_and_lets_it_go_on(runs):
    run = runs.start("phold", "--until", "1e9", "--snapshot", "kept")
    wait_until(lambda: is_busy(run.pid))
    assert latest_state(runs.snapshot) == 0
    for number in (1, 2):
        run.send_signal(signal.SIGUSR1)
        wanted = [runs.snapshot / f"state-{number}"]
        wait_until(lambda: list(runs.snapshot.glob("state-*")) == wanted)
    assert run.poll() is None


@pytest.mark.parametrize("layout, how", [("--nodes 3", signal.SIGKILL),
                                         ("--nodes 2", signal.SIGSTOP),
                                         ("--hosts localhost:2", signal.SIGKILL)])
def test_a_run_outlives_a_node(runs, layout, how):
    model = ["shops.hit", "--until", "600", "--trace", "trace"]
    straight = runs.finish(*model)
    run = runs.start(*model, *OFTEN, *layout.split(), "--timeout", "2")
    wait_for_state(runs.snapshot, run)
    nodes = descendants(run.pid)
    os.kill(nodes[-1], how)
    assert runs.end_of(run) == straight
    assert "the run goes on without it, from the last snapshot" in runs.errors
    assert runs.run["nodes"] == int(layout[-1]) - 1
    wait_until_gone(nodes)


def test_no_line_is_printed_twice_after_the_loss_of_a_node(hitwarp, runs):
    model = ["run", "shops.hit", "--until", "3000"]
    run = hitwarp.start(*model, "--snapshot", "kept", "--nodes", "2")
    printed = run.stdout.readline()
    os.kill(descendants(run.pid)[0], signal.SIGKILL)
    printed += run.stdout.read()
    assert run.wait() == 0
    assert printed.split("sequential:")[0] == hitwarp(*model).stdout.split("sequential:")[0]


@pytest.mark.parametrize("model", ["phold --set view=process", "survivor", "sips",
                                   "life.ma --set size=60"])
def test_a_later_end_extends_a_finished_run(runs, model):
    first, second = (2000, 4000) if "life" in model else (20, 40)
    straight = runs.finish(*model.split(), "--until", second, "--trace", "trace")
    runs.finish(*model.split(), "--until", first, "--trace", "trace", "--snapshot", "kept",
                "--lsms", 2)
    assert runs.finish("--resume", "kept", "--until", second, "--nodes", 2) == straight
    assert (runs.run["snapshots"], runs.errors) == (2, "")
    assert "at model time" in runs.refusal("--resume", "kept", "--until", first)


def test_measures_that_are_laid_out_for_the_end_start_over_unless_told_otherwise(runs):
    straight = runs.finish("shops.hit", "--until", 500)
    runs.finish("shops.hit", "--until", 300, "--snapshot", "kept")
    report, files = runs.finish("--resume", "kept", "--snapshot", "copy", "--until", 500,
                                "--keep-batches")
    assert (runs.run["snapshots"], files) == (2, straight[1])
    means = [[measure["mean"] for measure in one["results"][0]["measures"]]
             for one in (report, straight[0])]
    assert means[0] == pytest.approx(means[1], rel=1e-12)
    assert runs.finish("--resume", "kept", "--until", 500) == straight
    assert "starts over" in runs.errors


@pytest.mark.parametrize("first, second", [("", "--lsms 2"), ("--nodes 2", "")])
def test_finished_runs_of_a_study_are_not_run_again(runs, first, second):
    study = ["shops.hit", "--until", "100", "--replications", "3", "--sweep", "count=3,4"]
    straight = runs.finish(*study, "--snapshot", "kept", *first.split())
    journal = (runs.snapshot / "journal").read_bytes()
    assert runs.finish("--resume", "kept", *second.split()) == straight == runs.finish(*study)
    assert (runs.snapshot / "journal").read_bytes() == journal


def test_a_later_replication_goes_on_although_the_earlier_ones_are_not_run(runs):
    """Their components have taken memory in events, which their destructors give back."""
    study = ["shops.hit", "--until", "1000", "--streams", "site", "--replications", "4"]
    straight = runs.finish(*study)
    run = runs.start(*study, *OFTEN, "--nodes", "2", "--map", "hierarchy")
    lines_of_one = len(straight[1][0]) // 4
    (runs.folder / "lines").write_text("")
    wait_until(lambda: (runs.folder / "lines").stat().st_size > 1.2 * lines_of_one)
    run.kill()
    run.wait()
    assert runs.finish("--resume", "kept") == straight


def test_a_state_that_finds_no_room_leaves_the_last_one_whole(runs):
    model = ["phold", "--set", "lps=20000", "--until", "3"]
    straight = runs.finish(*model)
    runs.finish(*model[:-1], "1", "--snapshot", "kept")
    [state] = runs.snapshot.glob("state-*")
    room = state.stat().st_size // 2

    def limit_files():
        resource.setrlimit(resource.RLIMIT_FSIZE, (room, room))

    run = runs.start("--resume", "kept", "--until", "2", preexec_fn=limit_files)
    runs.end_of(run)
    assert "no new snapshot is stored" in runs.errors and "File too large" in runs.errors
    assert list(runs.snapshot.glob("state-*")) == [state]
    assert runs.finish("--resume", "kept", "--until", "3") == straight
    assert runs.run["snapshots"] == 2


def test_frames_and_logs_of_cells_are_written_whole(runs):
    model = ["life.ma", "--set", "size=20", "--log", "log"]
    runs.finish(*model, "--until", 1000)
    straight = (runs.folder / "log").read_bytes()
    runs.finish(*model, "--until", 400, "--snapshot", "kept")
    runs.finish("--resume", "kept", "--until", 1000, "--lsms", 2)
    assert (runs.folder / "log").read_bytes() == straight


def test_a_waiting_process_that_may_rely_on_its_thread_is_not_stored(runs):
    model = ["survivor", "--set", "thread_table=true"]
    assert runs.finish(*model) == runs.finish(*model, "--snapshot", "kept")
    assert "thread_local" in runs.errors
    assert latest_state(runs.snapshot) == 0


def test_state_that_points_into_libraries_goes_on_when_they_lie_elsewhere(runs):
    straight = runs.finish("survivor", "--until", 40)
    runs.finish("survivor", "--until", 20, "--snapshot", "kept")
    one_more = {**os.environ, "LD_PRELOAD": "libutil.so.1"}
    run = runs.start("survivor", "--resume", "kept", "--until", 40, "--lsms", 3, "--map", "scatter",
                     env=one_more)
    assert runs.end_of(run) == straight


@pytest.mark.parametrize("layout", ["--lsms 2", "--lsms 3 --map scatter", "--nodes 2 --lsms 2"])
def test_processes_that_have_shared_stacks_on_one_lsm_spread_out(runs, layout):
    model = ["survivor", "--set", "workers=200", "--set", "know_threads=true"]
    straight = runs.finish(*model, "--until", 40)
    runs.finish(*model, "--until", 20, "--snapshot", "kept")
    assert runs.finish("survivor", "--resume", "kept", "--until", 40, *layout.split()) == straight
    assert runs.run["lsms_used"] > 1


def test_the_printed_mapping_is_the_one_that_keeps_the_tenants_of_a_stack_together(runs):
    runs.finish("survivor", "--set", "workers=320", "--until", 20, "--snapshot", "kept")
    runs.finish("survivor", "--resume", "kept", "--until", 40, "--lsms", 2, "--map", "scatter",
                "--print-map", "map")
    lsm_of = dict(line.split("=") for line in (runs.folder / "map").read_text().splitlines())
    assert len({lsm_of[f"worker{number}"] for number in range(10)}) == 1
    assert set(lsm_of.values()) == {"0", "1"}


@pytest.mark.parametrize("know_threads", ["false", "true"])
def test_waiting_processes_move_unless_they_know_their_thread(runs, know_threads):
    model = ["survivor", "--set=workers=100", f"--set=know_threads={know_threads}", "--until=9000"]
    straight = runs.finish(*model)
    assert runs.finish(*model, "--lsms", 2, "--optimism", 20) == straight
    assert (runs.run["moved_simprocesses"] > 0) == (know_threads == "false")
