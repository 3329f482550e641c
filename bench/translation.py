"""The first run of models that are large as text: mostly the time of the C++ compiler."""
import os
import statistics
import subprocess
import tempfile
import time
from pathlib import Path

from measure import HITWARP, Bench, table

STATION = """
TYPE station{n} COMPONENT;
  PROVIDE SERVICE light; heavy (size : REAL); count RESULT INTEGER; END PROVIDE;
  VARIABLE served : INTEGER;
  TYPE light SERVICE; USE SERVICE work (amount : REAL); END USE;
  BEGIN work (negexp ({n} + 5)); served := served + 1; END TYPE;
  TYPE heavy SERVICE (size : REAL); USE SERVICE work (amount : REAL); END USE;
  BEGIN AVERAGE 3 TIMES LOOP work (size / {n}); hold (uniform (0, 0.1)); END LOOP; END TYPE;
  TYPE count SERVICE RESULT INTEGER; BEGIN RESULT served; END TYPE;
  COMPONENT cpu : server (LET schedule := fcfs);
  REFER light, heavy TO cpu EQUATING
    light.work WITH cpu.request; heavy.work WITH cpu.request;
  END REFER;
BEGIN
  CREATE 1 PROCESS light EVERY negexp (1);
END TYPE;"""

MODEL = """{types}
TYPE top MODEL;
  TYPE job SERVICE (size : REAL); USE SERVICE work (amount : REAL); END USE;
  BEGIN work (size); END TYPE;
  COMPONENT cpu : server (LET schedule := fcfs); disk : ARRAY [1..2000] OF server; {parts}
  REFER job TO cpu EQUATING job.work WITH cpu.request; END REFER;
BEGIN
  CREATE 1 PROCESS job (0.5) EVERY negexp (1); {begin}
END TYPE;
EXPERIMENT e METHOD SIMULATIVE; BEGIN
  EVALUATE MODEL m : top; EVALUATIONOBJECT cpu VIA m.cpu {objects};
  BEGIN MEASURE THROUGHPUT AT cpu; {measures} CONTROL STOP MODELTIME 10; END EVALUATE;
END EXPERIMENT;"""


def repeated(count: int, text: str) -> str:
    return "\n".join(text.format(n=n) for n in range(1, count + 1))


def model(**given: str) -> str:
    empty = dict.fromkeys(("types", "parts", "begin", "objects", "measures"), "")
    return MODEL.format(**empty | given)


MODELS = {
    "a small model": model(),
    "100 types with 3 services each":
    model(types=repeated(100, STATION), parts=repeated(100, "s{n} : station{n};")),
    "2,000 lines of CREATE with AT":
    model(begin=repeated(2000, "CREATE 1 PROCESS job (0.{n}) AT {n}.5;")),
    "2,000 lines of CREATE with EVERY":
    model(begin=repeated(2000, "CREATE 1 PROCESS job (0.{n}) EVERY negexp (1 / {n});")),
    "2,000 measures, each at an object of its own":
    model(objects=repeated(2000, ", d{n} VIA m.disk[{n}]"),
          measures=repeated(2000, "MEASURE POPULATION AT d{n} ESTIMATOR QUANTILE 0.9;")),
    "4,000 texts": model(begin=repeated(4000, 'writeln ("This is text number {n}.");')),
}


def first_run(text: str, command: str) -> float:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "model.hit"
        path.write_text(text)
        start = time.monotonic()
        subprocess.run([command, "run", path], check=True, stdout=subprocess.DEVNULL,
                       stderr=subprocess.DEVNULL, env=os.environ | {"HITWARP_CACHE": folder})
        return time.monotonic() - start


def first_runs(bench: Bench) -> str:
    turns = [[first_run(text, HITWARP) for text in MODELS.values()]
             for _ in range(min(bench.rounds, 3))]
    times = [statistics.median(column) for column in zip(*turns)]
    rows = [[name, f"{seconds:.1f} s", f"{seconds / times[0]:.1f} ×"]
            for name, seconds in zip(MODELS, times)]
    return table(["model", "first run", "that of the small one"], rows)
