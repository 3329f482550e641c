"""Nodes that mpirun and a real one-machine Slurm have started."""
import json
import os
import shlex
import shutil
import socket
import subprocess
from pathlib import Path

import pytest
from network import Network, require
from processes import wait_until
from snapshots import wait_for_state

ROOT = Path(__file__).resolve().parents[3]
PAPER = [ROOT / "models/examples/central_server.hit", "--until", "500"]
SMALL = ["phold", "--set", "lps=64", "--until", "5", "--format=json"]
MPIRUN = ["mpirun", "--allow-run-as-root", "--oversubscribe", "--bind-to", "none",
          "--mca", "btl", "self,vader", "--mca", "oob_tcp_if_include", "lo"]


def nodes_in(path):
    return json.loads(path.read_text())["run"]["nodes"]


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


def test_a_launcher_that_sets_only_the_variables_of_pmi(hitwarp, mpirun):
    script = ('export PMI_RANK=$OMPI_COMM_WORLD_RANK PMI_SIZE=$OMPI_COMM_WORLD_SIZE; '
              'unset OMPI_COMM_WORLD_LOCAL_SIZE; exec "$@"')
    done = mpirun("-np", 2, "sh", "-c", script, "sh", hitwarp.program, "run", *SMALL,
                  "--address=lo")
    assert done.returncode == 0, done.stderr
    assert json.loads(done.stdout)["run"]["nodes"] == 2


def test_ranks_with_one_node_each_run_alone(hitwarp, mpirun):
    done = mpirun("-np", 2, "sh", "-c", '"$@" >"$0/$OMPI_COMM_WORLD_RANK"', hitwarp.folder,
                  hitwarp.program, "run", *SMALL, "--nodes=1")
    assert done.returncode == 0, done.stderr
    assert [nodes_in(hitwarp.folder / rank) for rank in "01"] == [1, 1]


def test_the_binding_of_mpirun_is_told(hitwarp, mpirun):
    if os.cpu_count() < 2:
        pytest.skip("needs two cores")
    core = min(os.sched_getaffinity(0))
    done = mpirun("-np", 2, "taskset", "-c", core, hitwarp.program, "run", *SMALL, "--lsms=2")
    assert done.returncode == 0 and done.stderr.count("give mpirun --bind-to none") == 1


def test_compare_is_no_task_of_a_launcher(hitwarp):
    env = {**os.environ, "SLURM_PROCID": "1", "SLURM_STEP_NUM_TASKS": "2",
           "HITWARP_RENDEZVOUS": str(hitwarp.folder)}
    done = hitwarp("compare", "word", "--protocol=timewarp", env=env)
    assert done.returncode == 0 and done.stdout.count("same") == 2, done.stderr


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
        yield lambda *command, **more: network.run("slurm", *command, env=env, cwd=folder, **more)
        assert list(folder.glob("hitwarp-jobs/*")) == []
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
    has_mpi = any(hitwarp.build.glob("libhitwarp-mpi-*.so"))
    if has_mpi and "pmix" in slurm("sh", "-c", "srun --mpi=list 2>&1"):
        printed = slurm("srun", "--mpi=pmix", "-n3", hitwarp.program, "run", *PAPER,
                        "--transport=mpi", "--format=json")
        assert json.loads(printed)["results"] == expected


def test_a_long_job_requeues_itself(hitwarp, slurm):
    model = ["phold", "--until", "400"]
    job = slurm("env", f"PATH={hitwarp.program.parent}:{os.environ['PATH']}", "sbatch",
                "--parsable", "--nodes=1", "--ntasks=2", "--ntasks-per-node=2", "--cpus-per-task=1",
                "--chdir", hitwarp.folder, ROOT / "models/examples/slurm_long_job.sh", *model,
                "--snapshot-every=0.05").strip()
    wait_for_state(hitwarp.folder / f"hitwarp-{job}.snapshot")
    slurm("scancel", "--batch", "--signal=USR1", job)
    wait_until(lambda: slurm("squeue", "-h", "-j", job, "-o", "%T").strip() == "PENDING")
    assert "interrupted, and stored" in (hitwarp.folder / f"hitwarp-{job}.log").read_text()
    slurm("scontrol", "update", f"JobId={job}", "StartTime=now+2")  # it would wait two minutes
    wait_until(lambda: slurm("squeue", "-h", "-o", "%T").strip() == "", 120)
    report = json.loads((hitwarp.folder / f"hitwarp-{job}.json").read_text())
    assert report["results"] == hitwarp.simulate(*model)["results"]


def test_tasks_that_cannot_see_the_snapshot_must_have_its_options(hitwarp, slurm):
    model = ["phold", "--set=lps=64", "--set=remote=0.5"]
    hitwarp.simulate(*model, "--until=10", "--snapshot=kept0")

    def resume(*words):
        script = 'cd "$0" && "$@" --resume=kept$SLURM_PROCID --until=20 --timeout=3 2>&1 || true'
        return slurm("srun", "-n2", "sh", "-c", script, hitwarp.folder, hitwarp.program, "run",
                     *words)

    assert "other options" in resume(*model[:2])
    straight = hitwarp.simulate(*model, "--until=20")
    assert json.loads(resume(*model))["results"] == straight["results"]


def test_a_farm_of_independent_runs(hitwarp, slurm):
    slurm("srun", "-n3", "sh", "-c", '"$@" --seed $SLURM_PROCID >"$0/$SLURM_PROCID"',
          hitwarp.folder, hitwarp.program, "run", *SMALL, "--nodes=1")
    for seed in "012":
        assert (json.loads((hitwarp.folder / seed).read_text())["results"] ==
                hitwarp.simulate(*SMALL, "--seed", seed)["results"])


def test_a_terminal_from_srun(hitwarp, slurm):
    def on_terminal(*command, typed=""):
        keyboard, terminal = os.openpty()
        os.write(keyboard, typed.encode())
        try:
            slurm("sh", "-c", 'exec "$@" >&0', "sh", "srun", "-n3", "--pty", *command,
                  stdin=terminal)
        finally:
            os.close(terminal)
            os.close(keyboard)

    run = shlex.join([str(hitwarp.program), "run", *SMALL])
    commands = hitwarp.write(f"""cd {shlex.quote(str(hitwarp.folder))}
        {run} >typed
        echo "$({run})" >substituted
        {run} --nodes 2 >local
        srun --overlap -n2 {run} >step </dev/null
        """, "commands")
    on_terminal("bash", "--norc", typed=f"unset HISTFILE; . {commands}; exit\n")
    on_terminal("sh", "-c", f'{run} >>"$0"; true', hitwarp.folder / "script")
    expected = {"typed": 1, "substituted": 1, "local": 2, "step": 2, "script": 3}
    assert {name: nodes_in(hitwarp.folder / name) for name in expected} == expected


def test_the_pmi_of_srun_needs_no_mpi(hitwarp, slurm):
    printed = slurm("srun", "--mpi=pmi2", "-n2", hitwarp.program, "run", *SMALL)
    assert json.loads(printed)["run"]["nodes"] == 2
