"""`hitwarp graph` without a compiler, against what the model's own program draws."""
import os
import subprocess

import pytest

NO_COMPILER = {**os.environ, "HITWARP_CXX": "/bin/false"}

MODEL = """
CONSTANT
  depth : INTEGER DEFAULT 2;   fan : INTEGER DEFAULT 2;     stores : INTEGER DEFAULT 3;
  pick : INTEGER DEFAULT 1;    places : INTEGER DEFAULT 1;  probe : INTEGER DEFAULT 0;
  most : INTEGER DEFAULT 1;    luck : INTEGER DEFAULT 1;    has_noise : BOOLEAN DEFAULT FALSE;
  level : REAL DEFAULT 95;     window : REAL DEFAULT 1;     horizon : REAL DEFAULT 10;
  first : REAL DEFAULT 0;      events : REAL DEFAULT 5;     width : REAL DEFAULT 5;
  stops_early : BOOLEAN DEFAULT FALSE;                      rounds : INTEGER DEFAULT 1;

PROCEDURE noise RESULT REAL;
BEGIN IF has_noise THEN RESULT sqrt (uniform (-2, -1)); END IF; RESULT 0; END PROCEDURE;

TYPE tree COMPONENT (below : INTEGER; sizes : ARRAY [0..1] OF INTEGER);
  PROVIDE SERVICE visit; END PROVIDE;
  VARIABLE offset : REAL DEFAULT noise;
  TYPE inner SERVICE;
  BEGIN cpu.request (1); cpu.set_speed (2); store [0].request (1, 1); END TYPE inner;
  TYPE visit SERVICE;
    USE SERVICE ARRAY descend; SERVICE log (x : REAL; p : INTEGER); END USE;
  BEGIN inner; END TYPE visit;
  COMPONENT cpu : server (LET schedule := fcfs (places));
            twig : ARRAY [1..min (below, 1) * sizes [0]] OF tree (below - 1, sizes);
  ENCLOSE store : ARRAY OF prioserver; lock : semaphor; none : ARRAY OF server;
  REFER visit TO twig, store EQUATING
    visit.descend WITH twig.visit;
    visit.log WITH store [pick].request;
  END REFER;
END TYPE tree;

TYPE whole MODEL (spares : INTEGER DEFAULT 1);
  TYPE job SERVICE;
    USE SERVICE enter; stop; END USE;
  BEGIN enter; pool.allocate (1); numbers.send (1); END TYPE job;
  COMPONENT root : tree (depth, [fan, 0]);
            store : ARRAY [-1..stores - 2] OF prioserver;
            lock : semaphor;
            none : ARRAY [1..0] OF server;
            spare : ARRAY [1..spares * randint (1, luck)] OF server;
            pool : tokenpool (3);
            gauge : counter ([0], [1], [0]);
            numbers, more_numbers : synchsend OF INTEGER;
            reals : synchsend;
            lists : nowaitsend OF ARRAY OF REAL (2);
            pairs : nowaitsend OF ARRAY [1..2] OF REAL (2);
  REFER job TO root, store EQUATING
    job.enter WITH root.visit;
    job.stop WITH store [0].crash;
  END REFER;
BEGIN lock.p; CREATE 1 PROCESS job; END TYPE whole;

EXPERIMENT e METHOD SIMULATIVE;
  VARIABLE i : INTEGER;
BEGIN
  writeln ("not shown");
  IF stops_early THEN
    EVALUATE MODEL early : whole;
    BEGIN
      CONTROL STOP EVENTS events AT early OR CPUTIME horizon
        OR CONFIDENCE LEVEL level WIDTH width MEASURE THROUGHPUT AT early;
    END EVALUATE;
  END IF;
  FOR i := 1 STEP 1 UNTIL rounds LOOP
    EVALUATE MODEL m : whole (randint (1, most));
      EVALUATIONOBJECT one VIA m.store [probe];
    BEGIN
      MEASURE THROUGHPUT AT one EVERY window ESTIMATOR CONFIDENCE LEVEL level;
      CONTROL START MODELTIME first STOP MODELTIME horizon;
    END EVALUATE;
  END LOOP;
END EXPERIMENT;
"""


def outcome(done):
    return done.returncode, done.stdout, done.stderr


def compiled(hitwarp, model, options):
    built = hitwarp("build", model, "-o", "program")
    assert built.returncode == 0, built.stderr
    command = ["./program", "--method=simulative", "--graph=-", *options]
    return outcome(subprocess.run(command, cwd=hitwarp.folder, capture_output=True, text=True))


def interpreted(hitwarp, model, options):
    """A program in the cache must not stand in for the compiler."""
    environment = {**NO_COMPILER, "HITWARP_CACHE": str(hitwarp.folder / "empty")}
    return outcome(hitwarp("graph", model, *options, env=environment))


def options_of(settings):
    return [word if word.startswith("--") else "--set=" + word for word in settings.split()]


@pytest.mark.parametrize("settings, status", [
    ("", 0), ("depth=0", 0), ("spares=0 pick=-1", 0), ("stops_early=true", 0),
    ("most=1000 --seed=7", 0), ("stores=100000", 0),
    ("depth=20 fan=1", 0),  # parts of one type share a box
    ("depth=150 fan=1", 0),  # the deepest levels are left out
    ("depth=197 fan=1", 0),
    ("deep=1", 2), ("depth=x", 2), ("spares=x", 2), ("rounds=0", 1)])
def test_the_same_without_a_compiler(hitwarp, settings, status):
    model, options = hitwarp.write(MODEL).name, options_of(settings)
    expected = compiled(hitwarp, model, options)
    assert expected[0] == status
    assert interpreted(hitwarp, model, options) == expected


@pytest.mark.parametrize("name", ["central_server", "hedged_requests", "web_service"])
def test_examples(hitwarp, name):
    model = hitwarp.root / f"models/examples/{name}.hit"
    expected = compiled(hitwarp, model, [])
    assert expected[1].startswith("digraph")
    assert interpreted(hitwarp, model, []) == expected


@pytest.mark.parametrize("settings, status", [
    ("luck=9", 0), ("--lsms=2 --map=hierarchy", 0), ("has_noise=true", 1), ("pick=9", 1),
    ("places=0", 1), ("depth=198 fan=1", 1), ("depth=999 fan=1", 1), ("probe=9", 1),
    ("level=100", 1), ("first=-1", 1), ("horizon=-1", 1), ("window=1e-9", 1),
    ("stops_early=true events=0", 1), ("stops_early=true events=1e30", 1),
    ("stops_early=true level=0", 1), ("stops_early=true width=0", 1)])
def test_what_is_left_to_the_program(hitwarp, settings, status):
    model, options = hitwarp.write(MODEL).name, options_of(settings)
    expected = compiled(hitwarp, model, options)
    assert expected[0] == status
    assert outcome(hitwarp("graph", model, *options)) == expected
