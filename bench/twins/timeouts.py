"""bench/models/timeouts.hit in SimPy, to time 100,000. Prints the calls that were answered."""
import json
import random
import time
from collections.abc import Generator
from typing import Any

import simpy  # type: ignore

env = simpy.Environment()
cpu = simpy.Resource(env)
answered = 0


def client() -> Generator[Any, Any, None]:
    global answered
    while True:
        yield env.timeout(random.expovariate(1 / 110))
        deadline = env.timeout(10)
        with cpu.request() as turn:
            if turn in (yield turn | deadline):
                work = env.timeout(random.expovariate(1))
                done = yield work | deadline
                answered += work in done


for _ in range(100):
    env.process(client())
start = time.monotonic()
env.run(1e5)
print(json.dumps({"count": answered, "seconds": time.monotonic() - start}))
