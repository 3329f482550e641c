"""The layered approximation: exact where queueing theory is, and close to the Markov chain."""
import re
import statistics

import pytest
from layered import errors_of
from solving import close, means, station

POOL = """
CONSTANT threads : INTEGER DEFAULT 1; users : INTEGER DEFAULT 1; rate : REAL DEFAULT 0;
         later : REAL DEFAULT 0;
TYPE app COMPONENT;
  PROVIDE SERVICE get RESULT INTEGER; END PROVIDE;
  STREAM busy : STATE;
  TYPE get SERVICE RESULT INTEGER;
  BEGIN
    UPDATE busy BY 1; disk.request (negexp (1)); reply (7);
    IF later > 0 THEN disk.request (later * negexp (1)); END IF;
    UPDATE busy BY -1;
  END TYPE get;
  COMPONENT disk : server;
END TYPE app;
TYPE top MODEL;
  TYPE visit SERVICE; BEGIN IF pool.get <> 7 THEN hold (100); END IF; END TYPE visit;
  TYPE user SERVICE; BEGIN LOOP hold (negexp (1 / 2)); visit; END LOOP; END TYPE user;
  COMPONENT pool : app (LET schedule := fcfs (threads));
BEGIN
  CREATE users PROCESS user;
  IF rate > 0 THEN CREATE 1 PROCESS visit EVERY negexp (rate); END IF;
END TYPE top;
EXPERIMENT e METHOD ANALYTICAL; BEGIN EVALUATE MODEL m : top; EVALUATIONOBJECT pool VIA m.pool;
BEGIN MEASURE THROUGHPUT, WAITINGTIME, TURNAROUNDTIME, UTILIZATION, busy AT pool;
END EVALUATE; END EXPERIMENT;
"""


def pool(hitwarp, method, **values):
    return means(hitwarp, hitwarp.write(POOL), method,
                 *(f"--set={name}={value}" for name, value in values.items()))


@pytest.mark.sanitized
@pytest.mark.parametrize("amount, square", [
    ("1", 1), ("erlang (1, 2)", 1.5), ("cox (1, 2)", 5), ("uniform (0, 2)", 4 / 3),
    ("gamma (0.5, 2)", 3), ("0.5 + negexp (2)", 1.25), ("triangular (0, 1, 2)", 7 / 6),
    ("2 * randint (0, 1)", 2), ("negexp (1) * uniform (0, 2)", 8 / 3),
    ("pareto (3, 2 / 3)", 4 / 3)])
def test_pollaczek_and_khinchine(hitwarp, amount, square):
    found = means(hitwarp, hitwarp.write(station(f"work ({amount});")), "analytical")
    assert found["cpu.waitingtime"] == close(0.5 * square / (2 * 0.5), 1e-7)
    assert found["cpu.utilization"] == found["cpu.occupation"] == close(0.5)


def test_priorities_and_the_warning(hitwarp):
    report = hitwarp.simulate(hitwarp.root / "test/cases/control/priorities.hit",
                              "--method=analytical")
    assert [m["mean"] for m in report["results"][0]["measures"]] == \
        close([2, 10 / 7, 13 / 3, 100 / 21], 1e-7)
    assert report["results"][0]["values"] == {"approximate": True}
    assert "results are approximate (layered" in report["stderr"]


@pytest.mark.sanitized
def test_open_arrivals_at_a_pool_wait_as_erlang_says(hitwarp):
    found = pool(hitwarp, "analytical", users=0, rate=1, threads=2)
    assert found["pool.waitingtime"] == close(1 / 3, 1e-7)


@pytest.mark.sanitized
def test_one_user_meets_its_own_second_phase(hitwarp):
    """It comes back after 2, and then finds a phase of mean 3 with the chance 3 / 5."""
    found = pool(hitwarp, "analytical", later=3)
    assert found["pool.waitingtime"] == close(1.8, 1e-7)
    assert found == close(pool(hitwarp, "numerical", later=3), 1e-7)


@pytest.mark.parametrize("users, threads, later",
                         [(5, 1, 0.5), (6, 2, 1), (20, 4, 0.1), (40, 1, 2)])
def test_a_closed_pool(hitwarp, users, threads, later):
    exact, rough = (pool(hitwarp, method, users=users, threads=threads, later=later)
                    for method in ("numerical", "analytical"))
    assert rough["pool.throughput"] == pytest.approx(exact["pool.throughput"], rel=0.05)
    assert rough["pool.busy"] == close(rough["pool.utilization"]) and rough["pool.busy"] <= threads


@pytest.mark.parametrize("users", [0, 2])
def test_an_overloaded_pool_is_named(hitwarp, users):
    done = hitwarp("run", hitwarp.write(POOL), f"--set=users={users}", "--set=rate=1.5")
    assert done.returncode == 1 and "the bottleneck m.pool is asked for 1.5 times" in done.stderr


def test_random_networks(hitwarp):
    def run(text, method):
        model = hitwarp("import", hitwarp.write(text, "model.lqn")).stdout
        model = re.sub(r"    MEASURE (?!THROUGHPUT).*\n", "", model)
        return hitwarp.simulate(hitwarp.write(model), "--method", method)["results"][0]["measures"]
    errors = [abs(error) for seed in range(20) for error in errors_of(run, seed)]
    assert statistics.fmean(errors) < 0.03 and max(errors) < 0.1
