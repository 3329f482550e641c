"""A small network of the tests' own: a workstation and three hosts, each a network namespace."""
import os
import shutil
import signal
import subprocess

import pytest
from processes import wait_until

HOSTS = {"alpha": "10.77.0.11", "beta": "10.77.0.12", "gamma": "10.77.0.13"}
MACHINES = {"desk": "10.77.0.1", **HOSTS}
SSHD = "/usr/sbin/sshd"


def require(*programs):
    if os.geteuid() != 0:
        pytest.skip("needs root")
    for program in programs:
        if not shutil.which(program):
            pytest.skip(f"needs {program}")


class Network:
    """Everything happens in namespaces made here, so nothing can reach the real network."""

    def __init__(self, folder):
        self.folder = folder
        self.names = []
        self.daemons = []

    def namespace(self, machine):
        return f"hitwarp-{os.getpid()}-{machine}"

    def on(self, machine):
        return ["ip", "netns", "exec", self.namespace(machine)]

    def run(self, machine, *command, **options):
        return subprocess.run([*self.on(machine), *map(str, command)], check=True, text=True,
                              stdout=subprocess.PIPE, timeout=120, **options).stdout

    def spawn(self, machine, *command, **options):
        with open(self.folder / f"{machine}.log", "a") as log:
            self.daemons.append(subprocess.Popen([*self.on(machine), *map(str, command)],
                                                 stdout=log, stderr=log, **options))

    def ip(self, machine, *lines):
        self.run(machine, "ip", "-batch", "-", input="\n".join(lines) + "\n")

    def add(self, machine):
        if subprocess.run(["ip", "netns", "add", self.namespace(machine)]).returncode != 0:
            pytest.skip("needs network namespaces")
        self.names.append(machine)
        self.ip(machine, "link set lo up")

    def wire_up(self):
        self.add("switch")
        self.ip("switch", "link add lan type bridge", "link set lan up")
        for machine, address in MACHINES.items():
            self.add(machine)
            self.ip("switch",
                    f"link add {machine} type veth peer name eth0 netns {self.namespace(machine)}",
                    f"link set {machine} master lan up")
            # A second interface that leads nowhere, with the same address on every machine.
            self.ip(machine, "link add docker0 type bridge", "addr add 172.17.0.1/16 dev docker0",
                    "link set docker0 up")
            self.ip(machine, f"addr add {address}/24 dev eth0", "link set eth0 up")

    def start_sshd(self, hidden):
        """The hosts see empty folders in place of those in `hidden`."""
        key = self.folder / "key"
        subprocess.run(["ssh-keygen", "-q", "-t", "ed25519", "-N", "", "-f", key], check=True)
        (self.folder / "sshd_config").write_text(
            f"HostKey {key}\nAuthorizedKeysFile {key}.pub\nStrictModes no\nPidFile none\n"
            "SetEnv HOME=/run\nUsePAM no\nPermitRootLogin yes\nAuthenticationMethods publickey\n")
        (self.folder / "ssh_config").write_text(
            "".join(f"Host {name}\n HostName {address}\n" for name, address in HOSTS.items()) +
            f"Host *\n IdentityFile {key}\n StrictHostKeyChecking no\n LogLevel ERROR\n"
            " UserKnownHostsFile /dev/null\n BatchMode yes\n")
        script = ('for folder in /run "$@"; do mount -t tmpfs none "$folder"; done; '
                  f'mkdir /run/sshd; exec {SSHD} -D -e -f "$0"')
        for host in HOSTS:
            self.spawn(host, "sh", "-c", script, self.folder / "sshd_config", *hidden, cwd="/")
        for host in HOSTS:
            wait_until(lambda: self.run(host, "ss", "-Htln", "sport = 22"))

    def drop(self, machine, condition):
        self.run(machine, "nft", "table inet faults { chain input { type filter hook input "
                 f"priority 0; {condition} drop; }}; }}")

    def heal(self):
        for machine in MACHINES:
            self.run(machine, "nft", "flush ruleset")

    def delay(self, host, milliseconds):
        """Puts a slow wire, such as "5+2" with jitter, between the host and the switch."""
        near, far, hub = f"{host}-a", f"{host}-b", self.folder / f"{host}.hub"
        self.ip("switch", f"tuntap add {near} mode tap", f"tuntap add {far} mode tap",
                f"link add {host}-br type bridge", f"link set {host}-br up",
                f"link set {host} master {host}-br", f"link set {near} master {host}-br up",
                f"link set {far} master lan up")
        self.spawn("switch", "vde_switch", "--hub", "--tap", near, "--sock", hub,
                   stdin=subprocess.PIPE)
        wait_until((hub / "ctl").exists)
        self.spawn("switch", "wirefilter", "-v", f"{hub}:tap://{far}", "-d", milliseconds,
                   stdin=subprocess.PIPE)

    def processes(self, machine):
        listed = subprocess.check_output(["ip", "netns", "pids", self.namespace(machine)])
        return [int(word) for word in listed.split()]

    def close(self):
        for machine in self.names:
            for pid in self.processes(machine):
                try:
                    os.kill(pid, signal.SIGKILL)
                except ProcessLookupError:
                    pass
            subprocess.run(["ip", "netns", "delete", self.namespace(machine)])
        for daemon in self.daemons:
            daemon.wait()
