"""Nodes on one machine: many of them, failing ones, and strangers. None of this needs root."""
import json
import os
import re
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest
from processes import descendants, is_busy, read, wait_until, wait_until_gone

SMALL = ["phold", "--set", "lps=64", "--until", "30"]
ENDLESS = ["run", "phold", "--until", "1e9"]


def start_busy(hitwarp, *arguments):
    run = hitwarp.start(*arguments)
    wait_until(lambda: is_busy(run.pid))
    return run, descendants(run.pid)


def listening_addresses(pids):
    """As in /proc/net/tcp: (address in hexadecimal, port)."""
    sockets = {os.readlink(path) for pid in pids for path in Path(f"/proc/{pid}/fd").iterdir()}
    rows = [line.split() for line in Path("/proc/net/tcp").read_text().splitlines()[1:]]
    return [(row[1][:8], int(row[1][9:], 16))
            for row in rows if row[3] == "0A" and f"socket:[{row[9]}]" in sockets]


@pytest.mark.sanitized
@pytest.mark.parametrize("options", [["--nodes", "12"], ["--hosts", "localhost"],
                                     ["--hosts", "localhost:3", "--lsms", "2"]])
def test_trees_and_relays_keep_results_and_trace(hitwarp, options):
    first = hitwarp.simulate(*SMALL, "--trace", "first")
    assert hitwarp.simulate(*SMALL, "--trace", "other", *options)["results"] == first["results"]
    assert (hitwarp.folder / "other").read_text() == (hitwarp.folder / "first").read_text()


def test_32_nodes_run_the_papers_model(hitwarp):
    model = [hitwarp.root / "models/examples/central_server.hit", "--until", "400",
             "--set", "subsystems=32", "--set", "jobs=160"]
    assert (hitwarp.simulate(*model, "--nodes", "32")["results"] ==
            hitwarp.simulate(*model)["results"])


@pytest.mark.parametrize("how, message", [(signal.SIGKILL, "has ended by signal 9"),
                                          (signal.SIGSTOP, "has not answered")])
def test_a_failed_node_ends_the_run(hitwarp, how, message):
    run, nodes = start_busy(hitwarp, *ENDLESS, "--nodes", "11", "--timeout", "3")
    os.kill(nodes[-1], how)
    assert run.wait(60) == 3
    assert re.search(f"node 10 {message}", run.stderr.read())
    wait_until_gone(nodes)


def test_no_node_outlives_a_killed_launcher(hitwarp):
    run, nodes = start_busy(hitwarp, *ENDLESS, "--nodes", "11")
    assert len(nodes) == 10
    run.kill()
    wait_until_gone(nodes)


def test_a_busy_node_is_not_taken_for_dead(hitwarp):
    one_long_event = ["--set", "lps=2", "--set", "events=1", "--set", "work=2e9", "--set", "mean=0",
                      "--set", "lookahead=1", "--until", "1.5"]
    report = hitwarp.simulate("phold", *one_long_event, "--nodes", "2", "--timeout", "1.5")
    assert report["results"][0]["values"]["events"] == 2


def test_a_slow_reader_holds_the_nodes_back(hitwarp):
    run = hitwarp.start(*ENDLESS, "--hosts", "localhost:2", "--trace", "/dev/stdout",
                        "--memory-limit", "4M", "--timeout", "2")
    run.stdout.readline()
    time.sleep(3)
    assert run.poll() is None
    for pid in [run.pid, *descendants(run.pid)]:
        assert int(re.search(r"VmHWM:\s*(\d+)", read(pid, "status"))[1]) < 100_000
    assert len(run.stdout.read(30 << 20)) == 30 << 20


def test_a_local_run_is_on_loopback_and_admits_no_stranger(hitwarp):
    model = ["phold", "--until", "30"]
    run = hitwarp.start("run", *model, "--nodes", "2", "--format", "json", "--trace", "/dev/stderr")
    run.stderr.readline()  # the run now waits for this reader
    processes = [run.pid, *descendants(run.pid)]
    addresses = listening_addresses(processes)
    assert [address for address, _ in addresses] == ["0100007F"] * 2
    for _, port in addresses:
        subprocess.run([sys.executable, Path(__file__).with_name("strangers.py"), "127.0.0.1",
                        str(port)], check=True)
    while run.stderr.read(1 << 20):
        pass
    assert json.load(run.stdout)["results"] == hitwarp.simulate(*model)["results"]


def fake_ssh(hitwarp, script):
    path = hitwarp.write("#!/bin/sh\n" + script, "my ssh")
    path.chmod(0o755)
    return ["--ssh-command", f"'{path}'", "--address", "lo", "--timeout", "3"]


WITHOUT_CURVE = """
extern "C" {
int zmq_has(const char*) { return 0; }
int zmq_curve_keypair(char*, char*) { return -1; }
int zmq_curve_public(char*, const char*) { return -1; }
}
"""


def test_only_other_hosts_need_curve(hitwarp):
    library = hitwarp.folder / "without_curve.so"
    subprocess.run(["c++", "-shared", "-fPIC", "-o", library,
                    hitwarp.write(WITHOUT_CURVE, "without_curve.cpp")], check=True)
    env = {**os.environ, "LD_PRELOAD": str(library)}
    expected = hitwarp("run", *SMALL, "--format=csv").stdout
    for where in ["--nodes=2", "--hosts=localhost:2"]:
        assert hitwarp("run", *SMALL, "--format=csv", where, env=env).stdout == expected != ""
    done = hitwarp("run", *SMALL, "--hosts=far", *fake_ssh(hitwarp, 'exec sh -c "$3"'), env=env)
    assert done.returncode == 3 and "built without CURVE" in done.stderr


def test_names_and_paths_stay_data(hitwarp):
    hosts = ["-oProxyCommand=touch pwned", "a b'c\"$(touch pwned)"]
    program = hitwarp.folder / "-a 'b\" $(touch pwned)"
    program.symlink_to(hitwarp.program)
    ssh = fake_ssh(hitwarp, 'test "$1" = -- && echo "$2" >>hosts && exec sh -c "$3"')
    report = hitwarp.simulate(*SMALL, *ssh, f"--hosts={','.join(hosts)}",
                              f"--remote-path={program.name}")
    assert report["results"] == hitwarp.simulate(*SMALL)["results"]
    assert sorted((hitwarp.folder / "hosts").read_text().splitlines()) == hosts
    assert not (hitwarp.folder / "pwned").exists()


@pytest.mark.parametrize("script, messages", [
    ("exec sleep 100", ["node 0 (far) has not reached the launcher"]),
    ("exit 255", ["node 0 (far) has ended with status 255: ssh has failed"]),
    ("sed '1s/.*/Hitwarp 0.0.1/' | sh -c \"$3\"", ["started by Hitwarp 0.0.1", "node 0 (far)"]),
    ("head -c 5000 | sh -c \"$3\"", ["only in part", "node 0 (far)"]),
])
def test_a_node_that_does_not_start_is_named(hitwarp, script, messages):
    done = hitwarp("run", *SMALL, "--hosts", "far", *fake_ssh(hitwarp, script))
    assert done.returncode == 3
    assert all(message in done.stderr for message in messages), done.stderr


@pytest.mark.parametrize("text, nodes", [
    ("# two\nlocalhost slots=2 max_slots=4\n\nlocalhost:1 # more\n", 3),
    ("\ufefflocalhost\u00a0slots = 2\r\nunused slots=0\r\n".encode("utf-16-le"), 2),
])
def test_hostfiles(hitwarp, text, nodes):
    report = hitwarp.simulate(*SMALL, "--hostfile", hitwarp.write(text, "hosts"))
    assert report["run"]["nodes"] == nodes


@pytest.mark.parametrize("text, options, message", [
    ("localhost\nlocalhost slot=2", [], "hosts:2: 'slot=2' is not of the form slots=N"),
    ("localhost slots=many", [], "hosts:1: 'many' is not a number of slots"),
    ("# nothing", [], "names no host"),
    ("localhost", ["--nodes", "2"], "only 1 slots"),
    ("localhost", ["--transport", "mpi"], "mpirun or srun"),
    ("localhost", ["--ports", "9-3"], "a range of ports"),
])
def test_wrong_usage(hitwarp, text, options, message):
    done = hitwarp("run", *SMALL, "--hostfile", hitwarp.write(text, "hosts"), *options)
    assert done.returncode == 2 and message in done.stderr, done.stderr
