"""Costs that must not grow with the square of a model: bytes that are copied, and memory."""
import os
import re
import subprocess
from pathlib import Path

import pytest


SIZE = 400_000  # bytes, of each large value
PASSES = 100

FREE = [
    'log := log & "x"',
    'log := log & "x" & word (i) & "y"',
    'log := log &\n word (randint (1, 2))',
    'own := own & ask',
    'logs[i MOD 2 + 1] := logs[i MOD 2 + 1] & word (i)',
    'box.label := box.label & "x"',
    "x := peek (table, randint (1, 9))",
    "x := peek (fixed, randint (1, 9))",
    "x := peek (fixed, count)",
    "x := peek (mine, count)",
    "x := counted (table)",
    "x := peek (LET i := count, LET a := settled)",
    "x := peek (grid[randint (1, 2)], 1)",
    "x := peek (\n grid[2], 1)",
    "x := upperbound (grid[randint (1, 2)])",
    "x := peek (box.items, randint (1, 9))",
    "x := unpack (box)",
    "x := bounded (table)",
    "x := last (table)",
    "x := nested (table, 5)",
    "IF is_empty (log) OR log = word (i) THEN x := 1; END IF",
    'CASE log WHEN "", word (i) : x := 1; END CASE',
    "x := discrete (weights) + discrete (weights)",
]
STATEMENTS = ["x := 0", "x := spoil (table)", *FREE]
ARMS = "\n".join(f"WHEN {number} : {code};" for number, code in enumerate(STATEMENTS))
COPIES = f"""
CONSTANT which : INTEGER; n : INTEGER DEFAULT {SIZE // 8}; fixed : ARRAY [1..n] OF REAL;
TYPE crate RECORD; items : ARRAY [1..n] OF REAL; label : TEXT; END TYPE;

PROCEDURE long RESULT TEXT; VARIABLE t : TEXT; i : INTEGER;
BEGIN FOR i := 1 UNTIL n // 5 LOOP t := t & "{"." * 40}"; END LOOP; RESULT t; END PROCEDURE;
PROCEDURE word (i : INTEGER) RESULT TEXT; BEGIN RESULT "word"; END PROCEDURE;
PROCEDURE is_empty (t : TEXT) RESULT BOOLEAN; BEGIN RESULT t = ""; END PROCEDURE;
PROCEDURE peek (a : ARRAY OF REAL; i : INTEGER) RESULT REAL; BEGIN RESULT a[i]; END PROCEDURE;
PROCEDURE spoil (a : ARRAY OF REAL) RESULT REAL; BEGIN a[1] := 1; RESULT a[2]; END PROCEDURE;
PROCEDURE unpack (c : crate) RESULT REAL; BEGIN RESULT c.items[1]; END PROCEDURE;
PROCEDURE bounded (a : ARRAY [1..n] OF REAL) RESULT REAL; BEGIN RESULT a[1]; END PROCEDURE;
PROCEDURE last (a : ARRAY [1..n] OF REAL; i : INTEGER DEFAULT upperbound (a)) RESULT REAL;
BEGIN RESULT a[i]; END PROCEDURE;
PROCEDURE nested (a : ARRAY OF REAL; depth : INTEGER) RESULT REAL;
BEGIN IF depth = 0 THEN RESULT a[1]; END IF; RESULT nested (a, depth - 1); END PROCEDURE;

TYPE oracle COMPONENT;
  PROVIDE SERVICE ask RESULT TEXT; count RESULT INTEGER; END PROVIDE;
  TYPE ask SERVICE RESULT TEXT; BEGIN hold (1); RESULT "yes"; END TYPE;
  TYPE count SERVICE RESULT INTEGER; BEGIN hold (1); RESULT 1; END TYPE;
END TYPE;

TYPE top MODEL;
  VARIABLE table, settled, weights : ARRAY [1..n] OF REAL; grid : ARRAY [1..2, 1..n] OF REAL;
           log : TEXT DEFAULT long; logs : ARRAY OF TEXT DEFAULT [log, log]; box : crate;
           calls : INTEGER;
  PROCEDURE counted (a : ARRAY OF REAL) RESULT REAL;
  BEGIN calls := calls + 1; RESULT a[calls]; END PROCEDURE;
  PROCEDURE prepare; BEGIN table[1] := 1; weights[1] := 1; box.label := log; END PROCEDURE;
  TYPE job SERVICE;
    USE SERVICE ask RESULT TEXT; count RESULT INTEGER; END USE;
    VARIABLE i : INTEGER; x : REAL; own : TEXT DEFAULT log; mine : ARRAY [1..n] OF REAL;
  BEGIN
    prepare;
    mine[1] := 1;
    FOR i := 1 UNTIL {PASSES} LOOP CASE which {ARMS} END CASE; END LOOP;
  END TYPE;
  COMPONENT wise : oracle;
  REFER job TO wise EQUATING job.ask WITH wise.ask; job.count WITH wise.count; END REFER;
BEGIN CREATE 1 PROCESS job; END TYPE;

EXPERIMENT run METHOD SIMULATIVE; BEGIN EVALUATE MODEL m : top; BEGIN END EVALUATE; END EXPERIMENT;
"""


@pytest.fixture
def bytes_copied(hitwarp):
    """A function that runs the command, with a model that is compiled already."""
    counter = hitwarp.folder / "count_copies.so"
    subprocess.run([*hitwarp.toolchain("compiler"), "-shared", "-fPIC", "-o", counter,
                    Path(__file__).with_name("count_copies.cpp"), "-ldl"], check=True)

    def run(*arguments):
        done = hitwarp("run", *arguments, env={**os.environ, "LD_PRELOAD": str(counter)})
        assert done.returncode == 0, done.stderr
        return sum(map(int, re.findall(r"^copied (\d+)$", done.stderr, re.M)))

    return run


def test_reading_and_appending_copy_nothing_whole(hitwarp, bytes_copied):
    model = hitwarp.write(COPIES)
    hitwarp.simulate(model)
    idle, spoilt, *free = (bytes_copied(model, f"--set=which={number}")
                           for number in range(len(STATEMENTS)))
    assert spoilt - idle > 0.9 * PASSES * SIZE
    # A text that outgrows its room is moved once.
    assert [code for code, copied in zip(FREE, free) if copied - idle > 3 * SIZE] == []


def test_the_interpreter_appends_in_place(hitwarp, bytes_copied):
    model = hitwarp.write("""
        CONSTANT n : INTEGER;
        PROCEDURE dash RESULT TEXT; BEGIN RESULT "-"; END PROCEDURE;
        PROCEDURE ruler RESULT TEXT; VARIABLE t : TEXT; i : INTEGER;
        BEGIN FOR i := 1 UNTIL n LOOP t := t & "abcd" & dash; END LOOP; RESULT t; END PROCEDURE;
        EXPERIMENT e METHOD ANALYTICAL; VARIABLE a : ARRAY [1..2] OF TEXT; i : INTEGER; t : TEXT;
        BEGIN
          FOR i := 1 UNTIL n LOOP a[2] := a[2] & "abcd-"; END LOOP;
          t := a[2];
          t := t & "+" & t;
          writeln (a[2] = ruler, " ", t = ruler & "+" & ruler);
        END EXPERIMENT;""")
    assert hitwarp.simulate(model, "--set=n=3")["lines"] == ["TRUE TRUE"]
    short, long = (bytes_copied(model, f"--set=n={n}") for n in (10, 10_000))
    assert 50_000 < long - short < 100 * 50_000


RING = """
CONSTANT n : INTEGER DEFAULT 3;
TYPE agent COMPONENT (me : INTEGER);
  TYPE job SERVICE; USE SERVICE ARRAY name RESULT INTEGER; END USE;
  BEGIN IF me = n THEN writeln (name [1], " ", name [n]); END IF; END TYPE;
  ENCLOSE cells : ARRAY OF cell;
  REFER job TO cells EQUATING job.name WITH cells.name; END REFER;
BEGIN CREATE 1 PROCESS job; END TYPE;

TYPE cell COMPONENT (me : INTEGER);
  PROVIDE SERVICE name RESULT INTEGER; opposite RESULT INTEGER; END PROVIDE;
  TYPE name SERVICE RESULT INTEGER; BEGIN RESULT me; END TYPE;
  TYPE opposite SERVICE RESULT INTEGER; BEGIN RESULT -me; END TYPE;
  TYPE job SERVICE; USE SERVICE ARRAY ask RESULT INTEGER; END USE;
  BEGIN IF me = n THEN writeln (ask [1], " ", ask [n]); END IF; END TYPE;
  ENCLOSE cells : ARRAY OF cell;
  COMPONENT inner : agent (me);
  REFER job TO cells EQUATING job.ask WITH cells.opposite; END REFER;
BEGIN CREATE 1 PROCESS job AT 1; END TYPE;

TYPE ring MODEL; COMPONENT cells : ARRAY [1..n] OF cell (index); END TYPE;
EXPERIMENT e METHOD SIMULATIVE; BEGIN EVALUATE MODEL m : ring; BEGIN END EVALUATE; END EXPERIMENT;
"""


@pytest.mark.parametrize("command, shows", [("run", "1 8000\n-1 -8000\n"),
                                            ("graph", "cells&#91;1..8000&#93;")])
def test_service_arrays_over_an_enclosed_array_share_their_memory(hitwarp, command, shows):
    model = hitwarp.write(RING)
    assert hitwarp.simulate(model)["lines"] == ["1 3", "-1 -3"]
    process = hitwarp.start(command, model, "--set=n=8000")
    assert shows in process.stdout.read()
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = status
    assert status == 0
    assert usage.ru_maxrss < 300_000  # KB; a table for each user would take 1 GB
