"""The cache of compiled models when it is full, forbidden, damaged or deserted."""
import os
import shutil
import subprocess
from pathlib import Path

import pytest
from processes import descendants, wait_until, wait_until_gone

MM1 = Path(__file__).resolve().parents[3] / "models/examples/mm1.hit"

# Stands in for the compiler where only the cache matters. Its program is a shell.
FAKE = """#!/bin/sh
echo >>compilations
test -e hang && { sleep 1000 & touch hanging; wait; }
while [ "$1" != -o ]; do shift; done
cp "$(command -v sh)" "$2" 2>&1 && chmod 755 "$2"
"""


@pytest.fixture
def faked(hitwarp):
    compiler = hitwarp.write(FAKE, "compiler")
    compiler.chmod(0o755)
    return {**os.environ, "HITWARP_CXX": str(compiler),
            "HITWARP_CACHE": str(hitwarp.folder / "cache")}


def entries(hitwarp):
    return sorted((hitwarp.folder / "cache/programs").iterdir())


def on_own_file_system(hitwarp, options, env, prepare=":"):
    """Runs the model with a new file system on `cache`, and then lists the files there."""
    unshare = ["unshare", "--mount", "--map-root-user"]
    if not shutil.which("unshare") or subprocess.run([*unshare, "true"]).returncode != 0:
        pytest.skip("needs mount namespaces")
    (hitwarp.folder / "cache").mkdir()
    script = (f'mount -t tmpfs -o {options} none cache || exit; {prepare}; "$@"; status=$?; '
              'find cache -mindepth 2; exit $status')
    return subprocess.run([*unshare, "sh", "-c", script, "sh", hitwarp.program, "run", MM1],
                          env=env, cwd=hitwarp.folder, capture_output=True, text=True, input="")


@pytest.mark.parametrize("options, prepare", [
    ("size=600k", ":"), ("size=4k", "head -c 4096 /dev/zero >cache/filling"),
    ("nr_inodes=1", ":"), ("nr_inodes=2", ":")])
def test_a_full_cache_is_named(hitwarp, options, prepare):
    env = {**os.environ, "HITWARP_CACHE": "cache"}
    done = on_own_file_system(hitwarp, options, env, prepare)
    assert (done.returncode, done.stdout) == (3, "")
    assert "cache/programs', is full" in done.stderr and "compiler" not in done.stderr


def test_a_noexec_cache_is_named(hitwarp, faked):
    done = on_own_file_system(hitwarp, "noexec", faked)
    assert done.returncode == 3 and "cache/programs'" in done.stderr and "noexec" in done.stderr
    assert not (hitwarp.folder / "compilations").exists()


def test_a_noexec_default_gives_way_to_the_next(hitwarp, faked):
    env = {**faked, "HITWARP_CACHE": "", "XDG_CACHE_HOME": str(hitwarp.folder / "cache"),
           "HOME": str(hitwarp.folder)}
    assert on_own_file_system(hitwarp, "noexec", env).returncode == 0
    assert len(list((hitwarp.folder / ".cache/hitwarp").iterdir())) == 1


def test_a_limit_on_files_is_not_blamed_on_the_compiler(hitwarp):
    done = subprocess.run(["sh", "-c", 'ulimit -f 40; "$@"', "sh", hitwarp.program, "run", MM1],
                          env={**os.environ, "HITWARP_CACHE": "cache"}, cwd=hitwarp.folder,
                          capture_output=True, text=True)
    assert (done.returncode, entries(hitwarp)) == (3, [])
    assert "ulimit -f" in done.stderr and "compiler" not in done.stderr


@pytest.mark.parametrize("damage", [lambda whole: b"", lambda whole: whole[:len(whole) // 2],
                                    lambda whole: whole[:4096] + b"\xff" * 8 + whole[4104:]])
def test_a_damaged_entry_is_built_again(hitwarp, faked, damage):
    def compilations():
        assert hitwarp("run", MM1, env=faked, input="echo ran").stdout == "ran\n"
        return (hitwarp.folder / "compilations").read_text().count("\n")

    assert [compilations(), compilations()] == [1, 1]
    [program] = entries(hitwarp)
    program.write_bytes(damage(program.read_bytes()))
    assert [compilations(), compilations()] == [2, 2]


def test_a_killed_run_leaves_no_compiler_and_its_folder_is_cleared_away(hitwarp, faked):
    hang = hitwarp.write("", "hang")
    run = hitwarp.start("run", MM1, env=faked)
    wait_until((hitwarp.folder / "hanging").exists)
    hang.unlink()
    [folder] = entries(hitwarp)
    assert hitwarp("run", MM1, env=faked, input="").returncode == 0
    assert folder.exists()  # its run is still alive

    compilers = descendants(run.pid)
    run.kill()
    run.wait()
    wait_until_gone(compilers)
    assert hitwarp("run", MM1, env=faked, input="").returncode == 0
    assert [path.is_file() for path in entries(hitwarp)] == [True]


def test_the_folders_of_other_hosts_go_by_age(hitwarp, faked):
    hitwarp("run", MM1, env=faked, input="")
    old, new = (hitwarp.folder / "cache/programs" / name for name in ["work-a-old", "work-a-new"])
    old.mkdir()
    new.mkdir()
    os.utime(old, (0, 0))
    hitwarp("run", MM1, env=faked, input="")
    assert (old.exists(), new.exists()) == (False, True)
