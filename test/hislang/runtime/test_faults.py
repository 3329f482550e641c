"""Faults at run time name the line, the model time and the component. One model holds them all."""
import re

import pytest

IN_SERVICE = [
    ("i := a[4]", "index 4 is out of range 1..3"),
    ("a[zero] := 1", "index 0 is out of range 1..3"),
    ("i := none[1]", "the array is empty"),
    ("many[3] (1)", "index 3 is out of range 1..2"),
    ("a := [1, 2]", "2 elements does not fit the bounds 1..3"),
    ("x := 1 / zero", "division by zero"),
    ("i := 1 // zero", "division by zero"),
    ("i := 1 MOD zero", "division by zero"),
    ("x := zero ** -1", "division by zero"),
    ("i := most + 1", "integer overflow"),
    ("i := -most - 2", "integer overflow"),
    ("i := most * 2", "integer overflow"),
    ("i := (-most - 1) // -1", "integer overflow"),
    ("i := abs (-most - 1)", "integer overflow"),
    ("i := entier (1e19)", "integer overflow"),
    ("x := sqrt (-1)", "negative"),
    ("x := ln (0)", "not positive"),
    ("x := (-8) ** 0.5", "cannot be raised"),
    ("x := negexp (0)", "not positive"),
    ("i := discrete ([0, 0])", "weights"),
    ("hold (-1)", "negative"),
    ("spend (-1)", "negative"),
    ("CREATE 1 PROCESS idle AFTER -1", "negative"),
    ("CREATE 1 PROCESS idle AT 1", "in the past"),
    ("CREATE 1 PROCESS idle EVERY -1", "negative"),
    ("CREATE -1 PROCESS idle", "negative"),
    ("BRANCH PROB 0.75 : PROB 0.5 : END BRANCH", "above 1"),
    ("BRANCH PROB -0.5 : END BRANCH", "negative"),
    ("IF draw (1.5) THEN END IF", "probability"),
    ("AVERAGE -1 TIMES LOOP END LOOP", "-1"),
    ("FOR i := 1 STEP zero UNTIL 2 LOOP END LOOP", "step"),
    ("WHILE a[i + 1] = 0 LOOP i := i + 1; END LOOP", "index 4"),
    ("CONCURRENT hold (1); TO i := a[4]; END CONCURRENT", "index 4"),
    ("i := same (1) + a[4]", "index 4"),
    ("i := ask + a[4]", "index 4"),
]
# A statement, the words, and a mark on the line at fault.
ELSEWHERE = [
    ("i := endless (1)", "runaway recursion", "RESULT endless"),
    ("i := silent", "without a RESULT", "END PROCEDURE silent"),
    ("huge (most)", "more than 100000000 elements", "[1..n]"),
    ("i := 1 +\n a[5] +\n 1", "index 5", "a[5]"),
    ("IF zero = 1 THEN\n ELSIF a[6] = 0 THEN END IF", "index 6", "a[6]"),
    ("LOOP\n same (1);\n END LOOP UNTIL a[7] = 0", "index 7", "a[7]"),
    ("CASE 1 WHEN 2 :\n WHEN a[8] : END CASE", "index 8", "a[8]"),
    ("CONCURRENT hold (0); TO\n FOR i := 1,\n a[9] LOOP END LOOP; END CONCURRENT", "index 9",
     "a[9]"),
]
FAULTS = [(code, words, f": {code};") for code, words in IN_SERVICE] + ELSEWHERE
ARMS = "\n".join(f"WHEN {number} : {fault[0]};" for number, fault in enumerate(FAULTS))
MODEL = f"""
CONSTANT which : INTEGER; zero : INTEGER; most : INTEGER DEFAULT 9223372036854775807;
PROCEDURE same (n : INTEGER) RESULT INTEGER; BEGIN RESULT n // 1; END PROCEDURE;
PROCEDURE endless (n : INTEGER) RESULT INTEGER; BEGIN RESULT endless (n) + 1; END PROCEDURE;
PROCEDURE silent RESULT INTEGER; BEGIN
END PROCEDURE silent;
PROCEDURE huge (n : INTEGER); VARIABLE a : ARRAY [1..n] OF REAL; BEGIN END PROCEDURE;

TYPE oracle COMPONENT;
  PROVIDE SERVICE ask RESULT INTEGER; END PROVIDE;
  TYPE ask SERVICE RESULT INTEGER; BEGIN RESULT same (1); END TYPE;
END TYPE;

TYPE unit COMPONENT (is_faulty : BOOLEAN);
  TYPE idle SERVICE; BEGIN END TYPE;
  TYPE job SERVICE;
    USE SERVICE ask RESULT INTEGER; release (n : INTEGER); SERVICE ARRAY many (w : REAL); END USE;
    VARIABLE i : INTEGER; x : REAL; a : ARRAY [1..3] OF INTEGER; none : ARRAY OF INTEGER;
  BEGIN
    CASE which
{ARMS}
    WHEN -1 : release (1);
    WHEN -2 : many[2] (-1);
    END CASE;
  END TYPE;
  COMPONENT wise : oracle; pool : tokenpool (1);
            cpus : ARRAY [1..2] OF server (LET schedule := fcfs (abs (which + 3)));
  REFER job TO wise, pool, cpus EQUATING
    job.ask WITH wise.ask; job.release WITH pool.release; job.many WITH cpus.request;
  END REFER;
BEGIN
  IF is_faulty THEN CREATE 1 PROCESS job AT 2.5; END IF;
END TYPE;

TYPE abyss COMPONENT;
  COMPONENT below : ARRAY [1..1] OF abyss;
END TYPE;

TYPE plant MODEL;
  COMPONENT units : ARRAY [1..2] OF unit (index = 2);
            pit : ARRAY [which..-4] OF abyss;
END TYPE;

EXPERIMENT run METHOD SIMULATIVE;
BEGIN
  EVALUATE MODEL m : plant; BEGIN END EVALUATE;
END EXPERIMENT;
"""


def fault_of(hitwarp, which, words, mark, *options):
    done = hitwarp("run", hitwarp.write(MODEL).name, "--set", f"which={which}", *options)
    assert done.returncode == 1, done.stderr
    message, line, caret = done.stderr.split("\n")[:3]
    number = MODEL[:MODEL.index(mark)].count("\n") + 1
    assert re.match(rf"model\.hit:{number}:\d+: error: .*{re.escape(words)}", message)
    assert mark in line and caret.strip() == "^"
    return message


@pytest.mark.parametrize("which", range(len(FAULTS)), ids=[fault[0] for fault in FAULTS])
def test_fault(hitwarp, which):
    message = fault_of(hitwarp, which, *FAULTS[which][1:])
    assert "2.5" in message and "m.units[2]" in message
    for options in [["--lsms", 2], ["--as-devs"]]:
        assert fault_of(hitwarp, which, *FAULTS[which][1:], *options, "--map", "scatter") == message


@pytest.mark.parametrize("which, words, mark, path", [
    (-1, "cannot release", "WHEN -1", "m.units[2].pool"),
    (-2, "negative", "WHEN -2", "m.units[2].cpus[2]"),
    (-3, "at least 1 place", "cpus : ARRAY", "m.units[1]"),
    (-4, "deep", "below : ARRAY", "m.pit[-4]"),
])
def test_fault_in_a_part(hitwarp, which, words, mark, path):
    message = fault_of(hitwarp, which, words, mark)
    assert path in message
    assert fault_of(hitwarp, which, words, mark, "--as-devs", "--map", "scatter") == message
