"""models/examples/retry_storm.hit in SimPy. Arguments: the room, and the horizon."""
import random
import statistics
import sys
from collections.abc import Generator
from typing import Any

import simpy  # type: ignore

Steps = Generator[Any, Any, Any]
ROOM, HORIZON = int(sys.argv[1]), float(sys.argv[2])
env = simpy.Environment()
api = simpy.Resource(env)
answered: list[bool] = []


def request() -> Steps:
    if api.count + len(api.queue) >= ROOM:
        return False
    with api.request() as turn:
        yield turn
        start, work = env.now, random.expovariate(100)
        outage = 15 - max(start, 10) if start < 15 and start + work > 10 else 0
        yield env.timeout(work + outage)
    return True


def client() -> Steps:
    for _ in range(3):
        call = env.process(request())
        first = yield call | env.timeout(0.2)
        if ok := call in first and call.value:
            break
        yield env.timeout(random.uniform(0, 0.2))
    if env.now > 30:
        answered.append(ok)


def arrivals() -> Steps:
    while True:
        yield env.timeout(random.expovariate(70))
        env.process(client())


env.process(arrivals())
env.run(HORIZON)
print("answered", statistics.fmean(answered))
