import os

import pytest

QUEUE = """CONSTANT rate : REAL DEFAULT 0.5; horizon : REAL DEFAULT 20000;
  title : TEXT DEFAULT "plain"; spins : BOOLEAN DEFAULT FALSE;
  speeds : ARRAY OF REAL DEFAULT [1.0];
TYPE station MODEL;
  TYPE job SERVICE; BEGIN cpu.request (negexp (speeds [1])); END TYPE job;
  COMPONENT cpu : server (LET schedule := fcfs);
BEGIN
  writeln (title);
  CREATE 1 PROCESS job EVERY negexp (rate);
  WHILE spins LOOP END LOOP;
END TYPE station;
EXPERIMENT e METHOD SIMULATIVE;
BEGIN
  EVALUATE MODEL m : station;
    EVALUATIONOBJECT cpu VIA m.cpu;
  BEGIN
    MEASURE UTILIZATION AT cpu;
    MEASURE UTILIZATION AT cpu DUE TO station.job;
    MEASURE TURNAROUNDTIME AT m ESTIMATOR BOUNDS, QUANTILE 0.9, FREQUENCY INTERVAL [0..2];
    CONTROL STOP MODELTIME horizon;
  END EVALUATE;
END EXPERIMENT;
"""


@pytest.fixture(autouse=True)
def as_a_user(hitwarp, monkeypatch):
    """In a folder of one's own, with the command on the PATH and no screen."""
    monkeypatch.chdir(hitwarp.folder)
    monkeypatch.setenv("PATH", str(hitwarp.program.parent), prepend=os.pathsep)
    monkeypatch.setenv("PYTHONPATH", str(hitwarp.root / "tools/python"))
    monkeypatch.setenv("MPLBACKEND", "agg")


@pytest.fixture
def queue(hitwarp):
    """An M/M/1 queue, as model.hit."""
    return hitwarp.write(QUEUE)
