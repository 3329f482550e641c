"""Schedules of round numbers, full of ties, against the same worked out in exact fractions."""
import itertools
import os
from collections import defaultdict
from dataclasses import dataclass
from fractions import Fraction

import pytest

SCHEDULES = ["lcfspr (places)", "priopres (places)", "prioprep (places)", "lcfs (places)",
             "prionp (places)", "roundrobin (1 / per)", "roundrobin (1 / (5 * per))"]
DISPATCHES = {"equal (1)": lambda n: 1, "equal (3)": lambda n: 3,
              "shared (1)": lambda n: Fraction(1, n), "shared (7)": lambda n: Fraction(7, n),
              "sdequal ([3, 1.5, 0.7])": lambda n: [3, Fraction(3, 2), Fraction(7, 10)][n - 1]}
SERVERS = list(itertools.product(SCHEDULES, DISPATCHES))
NUMBERED = list(enumerate(SERVERS))

# Times and amounts are whole numbers of 1 / per. Every server of a trial gets the same jobs.
MODEL = f"""
CONSTANT per : INTEGER DEFAULT 1; origin : INTEGER DEFAULT 0; trials : INTEGER DEFAULT 1;
TYPE trial COMPONENT (me : INTEGER; places : INTEGER);
  VARIABLE i, k, tick, size, urgency : INTEGER;
  TYPE job SERVICE (unit, nth, tick, size, urgency : INTEGER);
    USE SERVICE {"".join(f"w{n} (amount : REAL; prio : INTEGER); " for n, _ in NUMBERED)} END USE;
  BEGIN
    CASE unit {"".join(f"WHEN {n} : w{n} (size / per, urgency); " for n, _ in NUMBERED)} END CASE;
    writeln (me, " ", places, " ", unit, " ", nth, " ", tick, " ", size, " ", urgency, " ", time);
  END TYPE;
  PROCEDURE plan (unit, nth, tick, size, urgency : INTEGER);
  BEGIN CREATE 1 PROCESS job (unit, nth, tick, size, urgency) AT tick / per; END PROCEDURE;
  COMPONENT {"".join(f"s{n} : prioserver (LET schedule := {schedule}, LET dispatch := {dispatch});"
                     for n, (schedule, dispatch) in NUMBERED)}
  REFER job TO {", ".join(f"s{n}" for n, _ in NUMBERED)} EQUATING
    {"".join(f"job.w{n} WITH s{n}.request; " for n, _ in NUMBERED)}
  END REFER;
BEGIN
  tick := origin * per;
  FOR i := 1 UNTIL 5 + 10 * (me MOD 5) LOOP
    tick := tick + randint (0, 1 + me MOD 4); size := randint (1, 5); urgency := randint (1, 3);
    FOR k := 0 UNTIL {len(SERVERS) - 1} LOOP plan (k, i, tick, size, urgency); END LOOP;
  END LOOP;
END TYPE;
TYPE top MODEL; COMPONENT t : ARRAY [1..trials] OF trial (index, 1 + index MOD 3); END TYPE;
EXPERIMENT e METHOD SIMULATIVE; BEGIN EVALUATE MODEL m : top; BEGIN END EVALUATE; END EXPERIMENT;
"""


@dataclass(eq=False)
class Job:
    nth: int
    arrival: Fraction
    amount: Fraction
    priority: int
    simulated_end: float
    left: Fraction = 0
    end: Fraction = None


class Ranked:
    def __init__(self, schedule, places):
        self.name, self.places = schedule.split()[0], places
        self.served, self.waiting, self.alarm = [], [], None

    def rank(self, job):
        return (0, -job.nth) if self.name.startswith("lcfs") else (job.priority, job.nth)

    def enter(self, job, now):
        if len(self.served) == self.places:
            worst = max(self.served, key=self.rank)
            if self.name in ["lcfs", "prionp"] or self.rank(worst) < self.rank(job):
                self.waiting.append(job)
                return
            self.served.remove(worst)
            self.waiting.append(worst)
            if self.name == "prioprep":
                worst.left = worst.amount
        self.served.append(job)

    def leave(self, job, now):
        self.served.remove(job)
        if self.waiting:
            self.served.append(min(self.waiting, key=self.rank))
            self.waiting.remove(self.served[-1])


class RoundRobin:
    def __init__(self, quantum):
        self.quantum = quantum
        self.served, self.waiting, self.alarm, self.since = [], [], None, 0

    def serve_next(self, now):
        self.served = [self.waiting.pop(0)] if self.waiting else []
        self.since = now
        self.alarm = now + self.quantum if self.waiting else None

    def enter(self, job, now):
        self.waiting.append(job)
        if not self.served:
            self.serve_next(now)
        elif self.alarm is None:
            self.alarm = self.since + self.quantum * max(1, -((self.since - now) // self.quantum))

    def leave(self, job, now):
        self.serve_next(now)

    def end_turn(self, now):
        self.waiting += self.served
        self.serve_next(now)


def work_out(jobs, schedule, speed_of):
    """At one instant, work ends first, then a turn, and then jobs arrive."""
    now, coming = 0, list(jobs)
    while coming or schedule.served:
        speed = speed_of(len(schedule.served)) if schedule.served else 0
        times = [now + job.left / speed for job in schedule.served]
        times += [job.arrival for job in coming[:1]] + [schedule.alarm] * bool(schedule.alarm)
        step = min(times) - now
        now += step
        for job in schedule.served:
            job.left -= speed * step
        for job in sorted((j for j in schedule.served if j.left == 0), key=lambda j: j.nth):
            job.end = now
            schedule.leave(job, now)
        if schedule.alarm == now:
            schedule.end_turn(now)
        while coming and coming[0].arrival == now:
            coming[0].left = coming[0].amount
            schedule.enter(coming.pop(0), now)


@pytest.mark.xdist_group("exact schedules")
@pytest.mark.parametrize("per, origin", [(1, 0), (10, 0), (3, 0), (1000, 1), (1, 1_000_000)])
def test_rounding_turns_no_decision(hitwarp, per, origin):
    trials = int(os.environ.get("HITWARP_SEEDS", 30))
    lines = hitwarp.simulate(hitwarp.write(MODEL), "--set", f"per={per}", "--set",
                             f"origin={origin}", "--set", f"trials={trials}")["lines"]
    queues = defaultdict(list)
    for *words, end in map(str.split, lines):
        trial, places, server, nth, tick, size, priority = map(int, words)
        queues[trial, places, server].append(
            Job(nth, Fraction(tick, per), Fraction(size, per), priority, float(end)))
    assert len(queues) == trials * len(SERVERS)

    wrong = []
    for (trial, places, server), jobs in queues.items():
        name, dispatch = SERVERS[server]
        schedule = (RoundRobin(Fraction(1, per * (5 if "5" in name else 1)))
                    if name.startswith("roundrobin") else Ranked(name, places))
        work_out(sorted(jobs, key=lambda job: job.nth), schedule, DISPATCHES[dispatch])
        if any(abs(job.simulated_end - job.end) > 1e-6 / per for job in jobs):
            wrong.append((trial, name, dispatch))
    assert wrong == []


@pytest.mark.parametrize("amount, rush_at, ends_at", [
    (1, 1 - 1e-12, 3), (1 + 1e-12, 1, 3), (1e-12, 0.9e-12, 1), (1000, 1000 - 1e-9, 2001)])
def test_a_real_remainder_is_no_crumb(hitwarp, amount, rush_at, ends_at):
    model = hitwarp.write("""
        CONSTANT amount : REAL DEFAULT 1; rush_at : REAL DEFAULT 1;
        TYPE top MODEL;
          TYPE job SERVICE (size : REAL; prio : INTEGER);
            USE SERVICE work (amount : REAL; prio : INTEGER); END USE;
          BEGIN work (size, prio); IF prio = 2 THEN writeln (time); END IF; END TYPE;
          COMPONENT cpu : prioserver (LET schedule := prioprep);
          REFER job TO cpu EQUATING job.work WITH cpu.request; END REFER;
        BEGIN CREATE 1 PROCESS job (amount, 2); CREATE 1 PROCESS job (1, 1) AT rush_at; END TYPE;
        EXPERIMENT e METHOD SIMULATIVE;
        BEGIN EVALUATE MODEL m : top; BEGIN END EVALUATE; END EXPERIMENT;""")
    [line] = hitwarp.simulate(model, "--set", f"amount={amount!r}", "--set",
                              f"rush_at={rush_at!r}")["lines"]
    assert float(line) == pytest.approx(ends_at)
