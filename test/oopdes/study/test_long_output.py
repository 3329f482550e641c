"""Lines and the trace pass through; no process holds them."""
import hashlib
import os
import re

import pytest
from processes import descendants, read

MODEL = """
CONSTANT horizon : REAL DEFAULT 1e6;
TYPE top MODEL;
BEGIN
  LOOP
    hold (1);
    writeln (time, ": a job has finished, and this is its line in the log ", uniform (0, 1));
  END LOOP;
END TYPE;
EXPERIMENT e METHOD SIMULATIVE;
BEGIN
  EVALUATE MODEL m : top; BEGIN CONTROL STOP MODELTIME horizon; END EVALUATE;
END EXPERIMENT;
"""


def digest_and_memory(hitwarp, *arguments, **options):
    """Of what goes to standard error; and the sum of the peaks of the processes, in MB."""
    run = hitwarp.start(*arguments, "--format=csv", **options)
    digest, memory = hashlib.sha256(), 0
    while block := run.stderr.buffer.read(8 << 20):
        digest.update(block)
        statuses = "".join(read(pid, "status") for pid in [run.pid, *descendants(run.pid)])
        memory = max(memory, sum(map(int, re.findall(r"VmHWM:\s*(\d+)", statuses))) >> 10)
    assert run.wait() == 0
    return digest.hexdigest(), memory


@pytest.mark.parametrize("what", [[], ["--replications=2"], ["--replications=2", "--trace"]])
def test_memory_does_not_follow_the_output(hitwarp, what):
    if "--trace" in what:
        what = [*what, "/dev/stderr", "--output=/dev/null"]
    command = ["run", hitwarp.write(MODEL), *what]
    (hitwarp.folder / "tmp").mkdir()
    env = {**os.environ, "TMPDIR": str(hitwarp.folder / "tmp")}
    digests = set()
    for where in ["--lsms=1", "--lsms=2", "--nodes=2", "--hosts=localhost:2"]:
        digest, memory = digest_and_memory(hitwarp, *command, where, env=env)
        digests.add(digest)
        assert 0 < memory < 150, where
    assert len(digests) == 1 and list((hitwarp.folder / "tmp").iterdir()) == []


def test_lines_that_cannot_wait_on_disk_are_an_error(hitwarp):
    done = hitwarp("run", hitwarp.write(MODEL), "--sweep=horizon=1e12,1e6", "--lsms=2",
                   "--output=/dev/null", env={**os.environ, "TMPDIR": "missing"})
    assert done.returncode == 3 and "'missing' (see TMPDIR): No such file" in done.stderr


def test_compare_does_not_store_the_lines(hitwarp):
    model = hitwarp.write(MODEL)
    assert hitwarp("run", model, "--until=1").returncode == 0  # compiles it
    run = hitwarp.start("compare", model, "--until=1e5", "--protocol=timewarp",
                        prefix=["sh", "-c", 'ulimit -f 1000; exec "$@"', "sh"])
    printed, errors = run.communicate(timeout=300)
    assert run.returncode == 0 and printed.count("same") == 2, errors
