"""What a snapshot's folder holds, and what is refused."""
import os
import shutil
import subprocess

import pytest
from snapshots import wait_for_state

MODEL = ["shops.hit", "--until", "50"]


@pytest.fixture
def stored(runs):
    runs.finish(*MODEL, "--snapshot", "kept")
    return runs


def test_its_files_are_private(runs):
    runs.snapshot.mkdir(0o755)
    runs.end_of(runs.start(*MODEL, "--snapshot", "kept", umask=0))
    for path in [runs.snapshot, *runs.snapshot.iterdir()]:
        assert path.stat().st_mode & 0o077 == 0, path


@pytest.mark.parametrize("name", ["manifest", "program", "head", "journal", "state-1"])
def test_damage_is_named(stored, name):
    path = stored.snapshot / name
    whole = path.read_bytes()
    lines = (stored.folder / "lines").read_bytes()
    middle = len(whole) // 2
    flipped = whole[:middle] + bytes([whole[middle] ^ 1]) + whole[middle + 1:]
    for damaged in (whole[:middle], flipped, b""):
        path.write_bytes(damaged)
        assert f"is damaged: its file '{name}'" in stored.refusal("--resume", "kept")
    path.unlink()
    assert f"'{name}'" in stored.refusal("--resume", "kept")
    assert (stored.folder / "lines").read_bytes() == lines


def test_files_of_another_snapshot_are_refused(stored):
    stored.finish(*MODEL, "--snapshot", "other")
    shutil.copy(stored.folder / "other/state-1", stored.snapshot)
    assert "'state-1' does not match its checksum" in stored.refusal("--resume", "kept")


def test_a_later_format_is_named(stored):
    manifest = stored.snapshot / "manifest"
    manifest.write_text(manifest.read_text().replace("format: 1", "format: 2"))
    assert "has format 2, and needs a later release" in stored.refusal("--resume", "kept")


@pytest.mark.parametrize("arguments, cause", [
    ("phold", "of another model"), ("life.ma", "of another model"),
    ("survivor", "of another program"),
    ("shops.hit --seed 2", "started without --seed=2, but with --until=50"),
    ("--set count=3", "started without --set=count=3"),
    ("--trace trace", "started without --trace")])
def test_another_model_is_refused(stored, arguments, cause):
    assert cause in stored.refusal(*arguments.split(), "--resume", "kept")


@pytest.mark.parametrize("name, cause", [("shops.hit", "text has changed"),
                                         ("prices.csv", "'prices.csv' has changed")])
def test_a_changed_file_is_refused(stored, name, cause):
    with open(stored.folder / name, "a") as file:
        file.write("% more\n" if name.endswith(".hit") else "7\n")
    assert cause in stored.refusal("shops.hit", "--resume", "kept")


def test_nothing_of_the_users_is_overwritten(stored):
    assert "holds a snapshot" in stored.refusal(*MODEL, "--snapshot", "kept")
    assert "holds other files" in stored.refusal(*MODEL, "--snapshot", ".")
    assert "is not a folder" in stored.refusal(*MODEL, "--snapshot", "shops.hit")
    assert "holds no snapshot" in stored.refusal("--resume", "nowhere")
    assert "needs a MODEL" in stored.refusal("--resume", "nowhere", "--snapshot", "nowhere")


def test_a_folder_that_others_may_write_to_is_not_run(stored):
    stored.snapshot.chmod(0o777)
    assert "others may write to it" in stored.refusal("--resume", "kept")


def test_two_runs_cannot_share_a_folder(runs):
    run = runs.start("phold", "--until", "1e9", "--snapshot", "kept", "--snapshot-every", "0.05")
    wait_for_state(runs.snapshot, run)
    assert "another run is storing" in runs.refusal("--resume", "kept")


@pytest.mark.parametrize("arguments, cause", [
    ("--snapshot-every 5", "needs --snapshot"), ("--snapshot kept --snapshot-every 0", "above 0"),
    ("--keep-batches", "needs --resume"), ("--snapshot kept --verify-rollback", "do not go with"),
    ("--snapshot kept --method analytical", "are for simulations")])
def test_wrong_options(runs, arguments, cause):
    assert cause in runs.refusal(*MODEL, *arguments.split())
    assert not runs.snapshot.exists()


@pytest.mark.parametrize("model", [MODEL, ["phold", "--until", "5"]])
def test_another_build_goes_on_with_the_stored_program(hitwarp, runs, model):
    """It needs no compiler, and here has no library to compile with."""
    straight = runs.finish(*model[:-1], 80)
    runs.finish(*model, "--snapshot", "kept")
    later = runs.folder / "later" / "hitwarp"
    later.parent.mkdir()
    later.write_bytes(hitwarp.program.read_bytes() + b"another build")
    later.chmod(0o700)
    shutil.move(runs.snapshot, runs.folder / "moved")
    run = subprocess.Popen([later, "run", model[0], "--resume", "moved", "--until", "80"],
                           cwd=runs.folder, stdout=subprocess.PIPE, stderr=subprocess.PIPE,
                           text=True, env={**os.environ, "SOME_MORE": "x" * 5000})
    assert runs.end_of(run) == straight
