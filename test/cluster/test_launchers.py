"""Nodes that mpirun and a real one-machine Slurm have started."""
import json
import os
import shutil
import socket
import subprocess
from pathlib import Path

import pytest
from network import Network, require
from processes import wait_until

ROOT = Path(__file__).resolve().parents[2]
PAPER = [ROOT / "models/examples/central_server.hit", "--until", "500"]
MPIRUN = ["mpirun", "--allow-run-as-root", "--oversubscribe", "--bind-to", "none",
          "--mca", "btl", "self,vader", "--mca", "oob_tcp_if_include", "lo"]


@pytest.fixture
def mpirun(hitwarp):
    if not shutil.which("mpirun") or not list(hitwarp.build.glob("libhitwarp-mpi-*.so")):
        pytest.skip("needs Open MPI")
    return lambda *arguments: subprocess.run([*MPIRUN, *map(str, arguments)], text=True,
                                             capture_output=True, timeout=300)


@pytest.mark.parametrize("transport", ["zmq", "mpi"])
def test_mpirun(hitwarp, mpirun, transport):
    expected = hitwarp.simulate(*PAPER)["results"]
    done = mpirun("-np", 3, hitwarp.program, "run", *PAPER, "--format", "json",
                  "--transport", transport)
    assert done.returncode == 0, done.stderr
    report = json.loads(done.stdout)
    assert (report["results"], report["run"]["nodes"]) == (expected, 3)


@pytest.mark.parametrize("transport", ["zmq", "mpi"])
def test_an_error_under_mpirun_shows_once(hitwarp, mpirun, transport):
    done = mpirun("-np", 3, hitwarp.program, "run", "phold", "--set", "lsp=1",
                  "--transport", transport)
    assert (done.returncode, done.stderr.count("did you mean 'lps'")) == (2, 1), done.stderr


def test_another_model_is_refused(hitwarp, mpirun):
    done = mpirun("-np", 1, hitwarp.program, "run", *PAPER, ":",
                  "-np", 1, hitwarp.program, "run", ROOT / "models/examples/mm1.hit", *PAPER[1:])
    assert (done.returncode, done.stdout) == (3, "")
    assert "node 1" in done.stderr and "another model" in done.stderr


def test_mpi_is_not_loaded_without_need(hitwarp):
    done = hitwarp("run", "phold", "--until", "1", "--nodes", "2",
                   env={**os.environ, "LD_DEBUG": "files"})
    assert "libzmq" in done.stderr and "libmpi" not in done.stderr


def slurm_configuration(folder):
    host = socket.gethostname().split(".")[0]
    return f"""ClusterName=test
SlurmctldHost={host}(127.0.0.1)
AuthInfo=socket={folder}/munge
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SlurmdParameters=config_overrides
StateSaveLocation={folder}
SlurmdSpoolDir={folder}/spool
SlurmctldPidFile={folder}/slurmctld.pid
SlurmdPidFile={folder}/slurmd.pid
NodeName={host} NodeAddr=127.0.0.1 CPUs=8
PartitionName=all Nodes={host} Default=YES
"""


@pytest.fixture
def slurm(tmp_path_factory):
    require("ip", "munged", "slurmctld", "slurmd", "sbatch")
    folder = tmp_path_factory.mktemp("slurm")
    (folder / "slurm.conf").write_text(slurm_configuration(folder))
    (folder / "cgroup.conf").write_text("CgroupPlugin=cgroup/v1\n")  # named, but never used
    (folder / "key").write_bytes(os.urandom(128))
    env = {**os.environ, "SLURM_CONF": str(folder / "slurm.conf"),
           "HITWARP_RENDEZVOUS": str(folder)}
    network = Network(folder)
    try:
        network.add("slurm")
        # Slurm's look-ups of addresses fail on a machine that has loopback alone.
        network.ip("slurm", "link add lan type bridge", "addr add 10.77.0.1/24 dev lan",
                   "link set lan up")
        network.spawn("slurm", "munged", "--foreground", "--force", f"--key-file={folder}/key",
                      f"--socket={folder}/munge", f"--pid-file={folder}/munged.pid",
                      f"--seed-file={folder}/seed")
        wait_until((folder / "munge").exists)
        network.spawn("slurm", "slurmctld", "-D", env=env)
        network.spawn("slurm", "slurmd", "-D", env=env)
        wait_until(lambda: "idle" in network.run("slurm", "sinfo", env=env), 30)
        yield lambda *command: network.run("slurm", *command, env=env, cwd=folder)
        assert list((folder / "hitwarp-jobs").iterdir()) == []
    finally:
        network.close()


def test_slurm(hitwarp, slurm):
    expected = hitwarp.simulate(*PAPER)["results"]
    output = hitwarp.folder / "job.json"
    slurm("env", f"PATH={hitwarp.program.parent}:{os.environ['PATH']}", "sbatch", "--wait",
          "--nodes=1", "--ntasks=3", "--ntasks-per-node=3", "--cpus-per-task=2", "--output", output,
          "--error=/dev/null", ROOT / "models/examples/slurm_job.sh", *PAPER)
    report = json.loads(output.read_text())
    assert (report["results"], report["run"]["nodes"], report["run"]["lsms"]) == (expected, 3, 2)
    if "pmix" in slurm("sh", "-c", "srun --mpi=list 2>&1"):
        printed = slurm("srun", "--mpi=pmix", "-n3", hitwarp.program, "run", *PAPER,
                        "--transport=mpi", "--format=json")
        assert json.loads(printed)["results"] == expected
