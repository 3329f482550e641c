"""Arrays that lie apart from their component's heap roll back like any other state."""
import re

import pytest

MODEL = """CONSTANT size : INTEGER DEFAULT 40; horizon : REAL DEFAULT 1500;
TYPE entry RECORD; hits : INTEGER; is_dirty : BOOLEAN; END TYPE;
TYPE flags RECORD; a, b, c : BOOLEAN; END TYPE;
TYPE note RECORD; words : TEXT; count : INTEGER; END TYPE;
TYPE store COMPONENT;
  PROVIDE SERVICE touch (k : INTEGER) RESULT INTEGER; END PROVIDE;
  VARIABLE counts : ARRAY [1..size] OF INTEGER;
           seen : ARRAY [0..12] OF BOOLEAN;
           grid : ARRAY [1..3, 1..5] OF REAL;
           entries : ARRAY [1..9] OF entry;
           bits : ARRAY [1..7] OF flags;
           names : ARRAY OF TEXT DEFAULT ["a rather long name, for the heap", "b"];
           notes : ARRAY [1..4] OF note;
           rows : ARRAY [1..2, 1..2] OF INTEGER;
           log : TEXT;
           made : ARRAY OF INTEGER DEFAULT make;
  PROCEDURE make RESULT ARRAY OF INTEGER;
  BEGIN log := "a text that is too long to lie within the component"; RESULT [1, 2]; END PROCEDURE;
  TYPE touch SERVICE (k : INTEGER) RESULT INTEGER;
    VARIABLE i : INTEGER;
  BEGIN
    counts [k] := counts [k] + 1;
    seen [k MOD 13] := NOT seen [k MOD 13];
    grid [1 + k MOD 3, 1 + k MOD 5] := grid [1, 1] / 2 + time;
    entries [1 + k MOD 9].hits := entries [1 + k MOD 9].hits + 1;
    entries [1 + k MOD 4].is_dirty := seen [0];
    entries [9] := entries [1 + k MOD 8];
    bits [1 + k MOD 7].b := seen [1];
    bits [1 + k MOD 5] := bits [7];
    notes [1 + k MOD 4].count := k;
    notes [1].words := names [1 + k MOD 2];
    rows [1 + k MOD 2] := [k, counts [1]];
    made [1] := made [1] + k;
    IF k = 1 THEN
      FOR i := 1 STEP 1 UNTIL 40 LOOP
        counts [i] := counts [i] + i; seen [i MOD 13] := i > 30; grid [2, 2] := i;
      END LOOP;
      log := log & "x";
      writeln (counts [2], seen, grid, entries, bits, notes, rows, made, log);
    END IF;
    spend (0.1);
    RESULT counts [k];
  END TYPE;
  TYPE client SERVICE; USE SERVICE ARRAY touch (k : INTEGER) RESULT INTEGER; END USE;
    VARIABLE k : INTEGER;
  BEGIN
    LOOP hold (negexp (1));
      k := touch [randint (1, 20)] (1 + (k + randint (0, 99)) MOD 40); END LOOP;
  END TYPE;
  ENCLOSE s : ARRAY OF store;
  REFER client TO s EQUATING client.touch WITH s.touch; END REFER;
BEGIN CREATE 1 PROCESS client; END TYPE;
TYPE top MODEL; COMPONENT s : ARRAY [1..20] OF store; END TYPE;
EXPERIMENT e METHOD SIMULATIVE; BEGIN
  EVALUATE MODEL m : top; EVALUATIONOBJECT first VIA m.s[1];
  BEGIN MEASURE THROUGHPUT AT first; CONTROL STOP MODELTIME horizon; END EVALUATE;
END EXPERIMENT;"""


def test_only_arrays_that_keep_their_memory_lie_apart(hitwarp):
    cpp = hitwarp("translate", hitwarp.write(MODEL)).stdout
    changed = ["counts", "seen", "grid", "entries", "bits"]
    assert re.findall(r"(\w+) = hs::apart", cpp) == [*changed, "names"]
    assert re.findall(r"hs::Journal (\w+)Journal", cpp) == changed


@pytest.mark.sanitized
@pytest.mark.parametrize("options", [
    "--verify-rollback", "--lsms 2 --optimism 5", "--lsms 3 --checkpoint-interval 20 --optimism 5",
    "--lsms 4 --map scatter", "--nodes 2"])
def test_they_roll_back(hitwarp, options):
    model = hitwarp.write(MODEL)
    alone, report = hitwarp.simulate(model), hitwarp.simulate(model, *options.split())
    assert (report["results"], report["lines"]) == (alone["results"], alone["lines"])
    assert len(alone["lines"]) > 100 and report["run"]["rollbacks"] > 0


def test_a_large_one_is_not_copied(hitwarp):
    options = [hitwarp.write(MODEL), "--set=size=1000000", "--set=horizon=20"]
    alone, report = (hitwarp.simulate(*options, *more)["run"]["peak_memory_bytes"]
                     for more in ([], ["--lsms=2", "--map=hierarchy"]))
    assert report < 1.25 * alone
