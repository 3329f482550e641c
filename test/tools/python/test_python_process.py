"""Progress and Ctrl-C, and that the command never outlives the call."""
import os
import signal
import subprocess
import sys

import pytest
from processes import descendants, is_alive, is_busy, read, wait_until, wait_until_gone

import hitwarp as hw
from hitwarp.progress import ProgressFilter

# The first point ends at once, and the second never.
SCRIPT = """
import signal, sys, hitwarp
signal.signal(signal.SIGINT, signal.default_int_handler)
signal.signal(signal.SIGHUP, signal.SIG_IGN)
def tell(progress):
    if not progress.text.startswith(("running", "0 of")):
        print("begun", flush=True)
try:
    hitwarp.run("model.hit", progress=tell, **{})
except KeyboardInterrupt as stop:
    print([result.parameters["horizon"] for result in stop.study], stop.study.lines[:1])
"""
ENDLESS = {"sweep": {"horizon": [10, 1e15]}}


@pytest.fixture
def start(hitwarp, queue, monkeypatch):
    monkeypatch.setenv("TMPDIR", str(hitwarp.folder))

    def started(**arguments):
        hitwarp.started.append(subprocess.Popen([sys.executable, "-c", SCRIPT.format(arguments)],
                                                stdout=subprocess.PIPE, text=True))
        return hitwarp.started[-1]
    return started


@pytest.mark.parametrize("where", [{}, {"lsms": 2}, {"nodes": 2}], ids=str)
def test_ctrl_c_keeps_what_is_finished(hitwarp, start, where):
    python = start(**ENDLESS, **where)
    assert python.stdout.readline() == "begun\n"
    below = descendants(python.pid)
    python.send_signal(signal.SIGINT)
    assert python.communicate(timeout=60)[0].splitlines()[-1] == "[10] ('plain',)"
    wait_until_gone(below)
    assert list(hitwarp.folder.glob("hitwarp-*")) == []


@pytest.mark.parametrize("where", [{}, {"lsms": 2}, {"nodes": 2}], ids=str)
def test_the_command_ends_with_a_python_that_is_killed(start, where):
    python = start(**ENDLESS, **where)
    assert python.stdout.readline() == "begun\n"
    below = descendants(python.pid)
    assert below
    python.kill()
    wait_until_gone(below)


def test_a_second_ctrl_c_does_not_wait(hitwarp, start):
    deaf = hitwarp.write("#!/bin/sh\ntrap 'touch asked' INT\ntouch ready\n"
                         "while :; do sleep 0.05; done\n", "deaf")
    deaf.chmod(0o755)
    python = start(command=str(deaf))
    for sign in ["ready", "asked"]:
        wait_until((hitwarp.folder / sign).exists)
        below = descendants(python.pid)
        python.send_signal(signal.SIGINT)
    assert python.communicate(timeout=20)[0] == "[] ()\n"
    wait_until_gone(below)


def test_ctrl_c_ends_a_model_that_never_waits(start):
    python = start(settings={"spins": True})
    [model] = wait_until(lambda: [pid for pid in descendants(python.pid) if is_busy(pid)
                                  and read(pid, "cmdline").startswith("hitwarp\0--")])
    python.send_signal(signal.SIGINT)
    assert python.communicate(timeout=60)[0].splitlines()[-1].startswith("[] ")
    assert not is_alive(model)


def test_a_listener_that_fails_ends_the_command():
    heard, below, before = [], [], set(descendants(os.getpid()))

    def listener(progress):
        heard.append(progress)
        below.extend(set(descendants(os.getpid())) - before)
        raise ZeroDivisionError

    with pytest.raises(ZeroDivisionError):
        hw.run("phold", until=1e12, progress=listener)
    assert heard[0].text.startswith("model time") and heard[0].fraction == 0
    assert below and not any(map(is_alive, below))


def test_a_command_that_is_killed():
    before = set(descendants(os.getpid()))

    def kill(_):
        for pid in set(descendants(os.getpid())) - before:
            os.kill(pid, signal.SIGKILL)

    with pytest.raises(hw.RunError, match="ended by signal 9"):
        hw.run("phold", until=1e12, progress=kill)


def test_the_progress_line_is_shown_where_someone_watches(hitwarp, capsys, monkeypatch):
    brief = hitwarp.write("#!/bin/sh\nprintf '\\rlonger\\033[K\\rshort\\033[K' >&2\n"
                          'exec hitwarp "$@"\n', "brief")
    brief.chmod(0o755)
    hw.run("word", command=brief)
    monkeypatch.setitem(sys.modules, "ipykernel", sys)
    hw.run("word", command=brief, progress=False)
    assert capsys.readouterr().err == ""
    hw.run("word", command=brief)
    assert capsys.readouterr().err == "\rlonger\rshort \r      \r"


def test_progress_may_come_in_any_pieces():
    said = "a\n\r1 of 4 runs done\x1b[K\r\x1b[Ké\r\n\rrunning for 1 s\x1b[Kb\n".encode()
    for size in range(1, len(said) + 1):
        heard = []
        stream = ProgressFilter(heard.append)
        for at in range(0, len(said), size):
            stream.add(said[at:at + size])
        assert stream.text() == "a\né\r\nb\n"
        assert [progress.fraction for progress in heard] == [0.25, None]
