"""Writes random closed models with exponential delays, full of races within one instant."""
import random

SERVERS = ["server (LET schedule := fcfs)", "server (LET schedule := lcfs)",
           "server (LET schedule := random)", "server (LET schedule := lcfspr)",
           "server (LET accept := limited (1))", "server (LET dispatch := sdshared ([1, 3]))"]
LAYER = """TYPE layer COMPONENT;
  PROVIDE SERVICE request (amount : REAL); END PROVIDE;
  TYPE request SERVICE (amount : REAL); USE SERVICE work (amount : REAL); END USE;
  BEGIN IF popul = 2 THEN hold (0); END IF; work (amount); END TYPE;
  ENCLOSE cpu : server;
  REFER request TO cpu EQUATING request.work WITH cpu.request; END REFER;
END TYPE;
"""


def statement(rng, free):
    """`free` lists the resources not yet held, which are taken in order against deadlock."""
    amount = f"negexp ({rng.choice([0.3, 1, 5])})"
    forms = [f"work ({amount});", f"other ({amount});", f"layer ({amount});",
             f"hold (0); work ({amount});",
             f"flag := NOT flag; IF flag THEN work ({amount}); END IF;"]
    if free and rng.random() < 0.7:
        first = rng.randrange(len(free))
        enter, leave = free[first]
        return f"{enter}; {statement(rng, free[first + 1:])} {leave}; {rng.choice(forms)}"
    if rng.random() < 0.2:
        return f"CONCURRENT {rng.choice(forms)} TO {rng.choice(forms)} END CONCURRENT;"
    return rng.choice(forms)


def service(rng, name):
    tokens = rng.randint(1, 2)
    return f"""TYPE {name} SERVICE;
    USE SERVICE work (x : REAL); other (x : REAL); layer (x : REAL); p; v;
                take (n : INTEGER); give (n : INTEGER); END USE;
  BEGIN LOOP
    hold (negexp (2)); {statement(rng, [(f"take ({tokens})", f"give ({tokens})"), ("p", "v")])}
  END LOOP; END TYPE;
  REFER {name} TO cpu, disk, top, lock, pool EQUATING
    {name}.work WITH cpu.request; {name}.other WITH disk.request; {name}.layer WITH top.request;
    {name}.p WITH lock.p; {name}.v WITH lock.v;
    {name}.take WITH pool.allocate; {name}.give WITH pool.release;
  END REFER;"""


def model(rng, name):
    parts = [f"cpu : {rng.choice(SERVERS)};", f"disk : {rng.choice(SERVERS)};", "lock : semaphor;",
             f"top : layer (LET schedule := fcfs ({rng.randint(1, 3)}));", "pool : tokenpool (2);"]
    rng.shuffle(parts)
    return f"""TYPE {name} MODEL;
  VARIABLE flag : BOOLEAN;
  {service(rng, "a")}
  {service(rng, "b")}
  COMPONENT {" ".join(parts)}
BEGIN CREATE 2 PROCESS a; CREATE 2 PROCESS b; END TYPE;
"""


def evaluation(name):
    return f"""EVALUATE MODEL m : {name};
    EVALUATIONOBJECT cpu VIA m.cpu, top VIA m.top, lock VIA m.lock, pool VIA m.pool;
  BEGIN
    MEASURE THROUGHPUT, POPULATION AT cpu, top, lock, pool DUE TO {name}.a;
    CONTROL START MODELTIME 100 STOP MODELTIME horizon;
  END EVALUATE;
"""


def generate(seed, count):
    rng, names = random.Random(seed), [f"race{i}" for i in range(count)]
    return "".join(["CONSTANT horizon : REAL DEFAULT 100000;\n", LAYER,
                    *(model(rng, name) for name in names), "EXPERIMENT e METHOD NUMERICAL; BEGIN\n",
                    *map(evaluation, names), "END EXPERIMENT;\n"])
