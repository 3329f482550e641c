"""Random Markovian models with races, crashes and changes: the simulator against the solver.

The two share no code for any of this. All queues are bounded, so the chains are small.
"""
import json
import os
import random

import pytest

SEEDS = int(os.environ.get("HITWARP_MODELS", 12))
SCHEDULES = ["fcfs (1)", "fcfs (1)", "fcfs (2)", "lcfs (1)", "random (1)", "lcfspr (1)"]
MODEL = """TYPE middle COMPONENT;
  PROVIDE SERVICE get; END PROVIDE;
  VARIABLE busy : INTEGER;
  TYPE step SERVICE;
  BEGIN busy := busy + 1; {step} busy := busy - 1;
  WHEN CANCELLED : {cleanup} busy := busy - 1;
  END TYPE;
  TYPE get SERVICE; BEGIN {get} END TYPE;
  ENCLOSE cpu : server;
BEGIN {trouble_in_middle} END TYPE;
TYPE top MODEL;
  STREAM done, lost : COUNT;
  TYPE guarded SERVICE; VARIABLE has : BOOLEAN;
  BEGIN {take}; has := TRUE; {work} has := {is_undone}; {give};
  WHEN CANCELLED : IF has THEN {give}; END IF;
  END TYPE;
  TYPE client SERVICE; VARIABLE i, n : INTEGER;
  BEGIN LOOP hold (negexp (1)); {client} END LOOP; END TYPE;
  COMPONENT cpu : server (LET accept := bounded (2), LET schedule := {cpu});
            mid : middle (LET accept := bounded (2), LET schedule := {mid});
            lock : {lock};
BEGIN CREATE 3 PROCESS client; {trouble} END TYPE;
EXPERIMENT e METHOD SIMULATIVE; BEGIN
  EVALUATE MODEL m : top; EVALUATIONOBJECT cpu VIA m.cpu, mid VIA m.mid, lock VIA m.lock;
  BEGIN
    MEASURE done, lost AT m;
    MEASURE THROUGHPUT, POPULATION, UTILIZATION, CANCELLED, REJECTED, FAILURES AT cpu, mid;
    MEASURE POPULATION, CANCELLED AT lock;
    CONTROL START MODELTIME 100 STOP MODELTIME 100000;
  END EVALUATE;
END EXPERIMENT;"""
LOCKS = [("semaphor (1)", "lock.p", "lock.v"),
         ("tokenpool (3)", "lock.allocate (2)", "lock.release (2)"),
         ("counter ([0], [1], [1])", "lock.change ([-1], 0)", "lock.change ([1], 0)")]
SOLVE = ["--method=numerical", "--format=json", "--max-states=50000"]
WORK = "cpu.request (negexp (2));"
PAUSE = "hold (negexp (2));"


def race(rng, first, second):
    endings = ["TRUE", "TRUE"]
    if "guarded" not in first + second:  # kept calls would pile up at the lock
        endings += ["TRUE KEEP", "TRUE KEEP"]
    if "WAIT" not in first:  # it might wait for ever
        endings.append("NOT failed")
    ending = rng.choice(endings)
    arms = rng.sample([first, second], 2)
    return f"CONCURRENT {arms[0]} TO {arms[1]} END CONCURRENT UNTIL {ending};"


def client_of(rng):
    count = "IF failed THEN UPDATE lost BY 1; ELSE UPDATE done BY 1; END IF;"
    call = rng.choice(["mid.get;"] * 5 + [WORK, "guarded;"]) + " " + count
    return rng.choice([
        race(rng, call, PAUSE), race(rng, call, PAUSE) + WORK, race(rng, call, "guarded;"),
        race(rng, call, PAUSE + WORK), race(rng, "mid.get;", "n := 0;") + call,
        race(rng, "guarded;", "n := 0;") + race(rng, call, PAUSE),
        f"n := 0; FOR i := 1 UNTIL 2 CONCURRENT hold (negexp (i)); {call} n := i; "
        "END CONCURRENT UNTIL n = 2;"])


def service_of(rng):
    return rng.choice([
        "step;", "step; IF draw (0.3) THEN fail; END IF;", f"{PAUSE} reply; step;",
        "WAIT UNTIL busy = 0; step;", race(rng, "step;", PAUSE), race(rng, WORK, PAUSE + "fail;"),
        race(rng, "step;", PAUSE + "reply;"), race(rng, "WAIT UNTIL popul = 2;", "step;")])


def trouble_of(rng, target):
    down, up = rng.choice([("set_speed (0)", "set_speed (1.5)"), ("crash", "set_speed (1)"),
                           ("set_places (0)", "set_places (2)")])
    return f"LOOP hold (negexp (0.3)); {target}{down}; hold (negexp (1)); {target}{up}; END LOOP;"


def model_of(seed):
    rng = random.Random(seed)
    lock, take, give = rng.choice(LOCKS)
    where = rng.randrange(4)
    return MODEL.format(
        client=client_of(rng), get=service_of(rng), work=rng.choice([WORK, PAUSE]),
        step=rng.choice([WORK, "spend (negexp (2));"]), cleanup=rng.choice(["", PAUSE, WORK]),
        cpu=rng.choice(SCHEDULES), mid=rng.choice(SCHEDULES[:-1]),
        lock=lock, take=take, give=give, is_undone="change" in give,
        trouble=trouble_of(rng, "cpu.") if where == 0 else "",
        trouble_in_middle=trouble_of(rng, "") if where == 1 else "")


@pytest.mark.parametrize("seed", range(SEEDS))
def test_the_simulator_and_the_solver_agree(hitwarp, seed):
    model = hitwarp.write(model_of(seed))
    done = hitwarp("run", model, *SOLVE)
    if "which of them came first" in done.stderr:
        model = hitwarp.write(model_of(seed).replace("crash", "set_speed (0.5)"))
        done = hitwarp("run", model, *SOLVE)
    assert done.returncode == 0, done.stderr
    exact = json.loads(done.stdout)["results"][0]["measures"]
    results = hitwarp.simulate(model)["results"]
    for wanted, found in zip(exact, results[0]["measures"], strict=True):
        width = found["confidence"]["half_width"] or 0
        assert found["mean"] == pytest.approx(wanted["mean"], abs=3 * width + 1e-4), found
    assert hitwarp.simulate(model, "--lsms=2", "--map=scatter", "--until=2000")["results"] == \
        hitwarp.simulate(model, "--until=2000")["results"]
