"""models/examples/call_centre.hit in SimPy. Argument: the number of days."""
import itertools
import random
import statistics
import sys
from collections.abc import Generator
from typing import Any

import simpy  # type: ignore

Steps = Generator[Any, Any, None]
CALLS = [0.2, 0.8, 3.0, 3.5, 2.0, 0.6]
ROSTER = [2, 5, 13, 14, 9, 4]
env = simpy.Environment()
waiting: list[Any] = []
hung_up: list[bool] = []
talks: list[float] = []
free = 0  # below 0 while agents finish calls after their shift


def add_agents(count: int) -> None:
    global free
    free += count
    while free > 0 and waiting:
        free -= 1
        waiting.pop(0).succeed()


def caller() -> Steps:
    turn = env.event()
    waiting.append(turn)
    add_agents(0)
    yield turn | env.timeout(random.expovariate(1 / 2))
    hung_up.append(not turn.triggered)
    if not turn.triggered:
        waiting.remove(turn)
        return
    talks.append(random.expovariate(1 / 4))
    yield env.timeout(talks[-1])
    add_agents(1)


def shifts() -> Steps:
    before = 0
    for agents in itertools.cycle(ROSTER):
        add_agents(agents - before)
        before = agents
        yield env.timeout(240)


def arrivals() -> Steps:
    while True:
        yield env.timeout(random.expovariate(max(CALLS)))
        if random.uniform(0, max(CALLS)) < CALLS[int(env.now / 240) % 6]:
            env.process(caller())


env.process(shifts())
env.process(arrivals())
env.run(float(sys.argv[1]) * 1440)
print("hung up", statistics.fmean(hung_up), "utilization", sum(talks) / env.now)
