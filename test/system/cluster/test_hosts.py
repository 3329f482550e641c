"""Real ssh to three hosts that have only an installed Hitwarp, over a network with faults."""
import json
import os
import re
import signal
import subprocess
import sys
from pathlib import Path

import pytest
from network import HOSTS, SSHD, Network, require
from processes import is_alive, is_busy, read, wait_until
from snapshots import wait_for_state

pytestmark = pytest.mark.xdist_group("hosts")
ROOT = Path(__file__).resolve().parents[3]
PAPER = ["model.hit", "--until", "250"]
ENDLESS = ["phold", "--until", "1e9"]


class Site:
    def __init__(self, network, program, home):
        self.network, self.program, self.home = network, program, home

    def start(self, *arguments):
        ssh = f"ssh -F {self.network.folder / 'ssh_config'}"
        command = [*self.network.on("desk"), self.program, "run", *arguments, "--format", "json",
                   "--hostfile", "hosts", "--ssh-command", ssh]
        return subprocess.Popen(command, cwd=self.home, text=True, stdout=subprocess.PIPE,
                                stderr=subprocess.PIPE)

    def check(self, run, *model):
        printed, errors = run.communicate(timeout=300)
        assert run.returncode == 0, errors
        alone = subprocess.run([self.program, "run", *model, "--format", "json"], cwd=self.home,
                               capture_output=True, text=True)
        assert json.loads(printed)["results"] == json.loads(alone.stdout)["results"]
        assert json.loads(printed)["run"]["nodes"] == 4
        assert errors == alone.stderr

    def nodes(self, host):
        return [pid for pid in self.network.processes(host)
                if read(pid, "comm").startswith("hitwarp") and is_alive(pid)]

    def start_busy(self, *arguments):
        run = self.start(*arguments)
        wait_until(lambda: run.poll() is not None or any(map(is_busy, self.nodes("gamma"))))
        assert run.poll() is None, run.stderr.read()
        return run

    def wait_until_no_node_is_left(self):
        wait_until(lambda: not any(map(self.nodes, HOSTS)), 30)


@pytest.fixture(scope="module")
def prepared(tmp_path_factory, installed):
    require("ip", "nft", "ssh", SSHD)
    home = tmp_path_factory.mktemp("home")
    (home / "model.hit").write_text((ROOT / "models/examples/central_server.hit").read_text())
    (home / "hosts").write_text("# the lab\nalpha slots=2\nroot@beta\ngamma slots=1\n")
    (home / "map").write_text("m.sub[1]=3\nm.sub[2]=2\nm.sub[3].cpu=0\n")
    network = Network(tmp_path_factory.mktemp("network"))
    try:
        network.wire_up()
        network.start_sshd(hidden=[home, ROOT])
        yield Site(network, installed / "bin/hitwarp", home)
    finally:
        network.close()


@pytest.fixture
def site(prepared):
    yield prepared
    prepared.network.heal()
    prepared.wait_until_no_node_is_left()


def test_hosts_give_the_sequential_result(site):
    site.check(site.start(*PAPER, "--map", "@map"), *PAPER)


def test_a_firewall_needs_only_the_given_ports(site):
    for machine in ["desk", *HOSTS]:
        site.network.drop(machine, "tcp flags & (syn | ack) == syn tcp dport != { 22, 7000-7001 }")
    site.check(site.start(*PAPER, "--ports", "7000-7001", "--address", "10.77.0.0/24"), *PAPER)


def test_packet_loss_changes_nothing(site):
    for host in HOSTS:
        site.network.drop(host, "numgen random mod 100 == 0")
    model = ["phold", "--set", "lps=64", "--until", "20"]
    site.check(site.start(*model), *model)


def test_strangers_change_nothing_and_find_no_key(site):
    model = ["phold", "--until", "250"]
    run = site.start_busy(*model, "--ports", "7000-7001")
    [node] = site.nodes("beta")
    os.kill(node, signal.SIGSTOP)  # so that the run lasts
    site.network.run("beta", sys.executable, Path(__file__).with_name("strangers.py"),
                     HOSTS["gamma"], 7000)
    os.kill(node, signal.SIGCONT)
    invitation = Path(f"/proc/{node}/fd/0").read_bytes()
    [key] = re.findall(rb"\x28\0{7}([!-~]{40})", invitation)
    for pid in [*site.network.processes("desk"), *site.network.processes("beta")]:
        assert key.decode() not in read(pid, "cmdline") + read(pid, "environ")
    site.check(run, *model)


def test_a_killed_node_is_named(site):
    run = site.start_busy(*ENDLESS)
    os.kill(site.nodes("beta")[0], signal.SIGKILL)
    assert run.wait(60) == 3
    assert "node 2 (root@beta)" in run.stderr.read()


@pytest.mark.parametrize("cut", ["meta l4proto tcp", f"ip saddr {HOSTS['alpha']}"])
def test_a_partition_ends_the_run(site, cut):
    run = site.start_busy(*ENDLESS)
    site.network.drop("gamma", cut)
    assert run.wait(60) == 3
    assert "node 3 (gamma)" in run.stderr.read()
    site.wait_until_no_node_is_left()


def test_a_run_with_snapshots_outlives_a_host_that_is_cut_off(site):
    model = ["phold", "--until", "60", "--set", "view=process"]
    run = site.start(*model, "--snapshot", "kept", "--snapshot-every", "0.05", "--timeout", "4")
    wait_for_state(site.home / "kept", run)
    site.network.drop("alpha", "meta l4proto tcp")
    printed, errors = run.communicate(timeout=300)
    assert run.returncode == 0, errors
    assert "(alpha) has not answered" in errors and "the run goes on without it" in errors
    alone = subprocess.run([site.program, "run", *model, "--format", "json"], capture_output=True)
    assert json.loads(printed)["results"] == json.loads(alone.stdout)["results"]
    assert json.loads(printed)["run"]["nodes"] == 2


def test_no_node_outlives_a_killed_launcher(site):
    run = site.start_busy("phold", "--until", "1e9", "--timeout", "1000")
    run.kill()
    run.wait()
    site.wait_until_no_node_is_left()


def test_a_reset_connection_resumes_or_fails_loudly(site):
    model = ["phold", "--until", "250"]
    run = site.start_busy(*model, "--ports", "7000-7001")
    site.network.run("gamma", "nft", "table inet faults { chain input { type filter hook input "
                     "priority 0; tcp dport 7000 reject with tcp reset; }; }")
    site.network.heal()
    if run.wait(300) == 0:
        site.check(run, *model)
    else:
        assert run.returncode == 3 and "node 3 (gamma)" in run.stderr.read()


def test_delay_and_jitter_change_nothing(site):
    """Last, because the wires stay slow."""
    require("vde_switch", "wirefilter")
    for host in HOSTS:
        site.network.delay(host, "5+2")
    site.check(site.start(*PAPER), *PAPER)
