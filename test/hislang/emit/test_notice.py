"""Conservative protocols find their lookahead in a model's holds, and only where it is true."""
import random

import pytest

TEMPLATE = """CONSTANT gap : REAL DEFAULT 1; work : REAL DEFAULT 0.3; far : REAL DEFAULT 0.2;
  step : INTEGER DEFAULT 1; grain : REAL DEFAULT 0;
PROCEDURE timed (x : REAL) RESULT REAL;
BEGIN IF grain > 0 THEN RESULT grain * entier (x / grain); END IF; RESULT x; END PROCEDURE;
TYPE site COMPONENT (number : INTEGER; wire : REAL);
  PROVIDE SERVICE ping; ask RESULT INTEGER; END PROVIDE;
  VARIABLE digest, next : INTEGER;
  TYPE ping SERVICE; BEGIN digest := (digest * 31 + 7) MOD 10007; next := digest MOD 8; END TYPE;
  TYPE ask SERVICE RESULT INTEGER; USE SERVICE compute (x : REAL); END USE;
  BEGIN
    IF digest MOD 3 = 0 THEN RESULT digest; END IF;
    compute (timed (negexp (1 / work)));
    {before_return}
    RESULT digest + 1;
  END TYPE;
  TYPE job SERVICE;
    USE SERVICE ARRAY ping; SERVICE ARRAY ask RESULT INTEGER; SERVICE compute (x : REAL); END USE;
    VARIABLE goal, answer : INTEGER;
  BEGIN
    LOOP
      AVERAGE 1 / far TIMES LOOP compute (timed (negexp (1 / work))); END LOOP;
      goal := (number + step) MOD 8;
      {before_call}
      IF draw (0.5) THEN hold (wire); ping [next];
      ELSE hold (max (gap, time - 1e9)); answer := ask [randint (0, 7)]; END IF;
      digest := (digest + answer) MOD 10007;
      IF digest MOD 5 = 0 THEN writeln (time, " ", number, " ", digest); END IF;
    END LOOP;
  END TYPE;
  COMPONENT cpu : server;
  ENCLOSE sites : ARRAY OF site;
  REFER job, ask TO cpu, sites EQUATING job.compute WITH cpu.request; ask.compute WITH cpu.request;
    job.ping WITH sites.ping; job.ask WITH sites.ask; END REFER;
BEGIN CREATE 6 PROCESS job; END TYPE;
TYPE top MODEL; COMPONENT sites : ARRAY [0..7] OF site (index, gap + index{control}); END TYPE;
EXPERIMENT e METHOD SIMULATIVE; BEGIN
  EVALUATE MODEL m : top; EVALUATIONOBJECT cpu VIA m.sites[5].cpu;
  BEGIN MEASURE POPULATION AT cpu; CONTROL STOP MODELTIME 100; END EVALUATE;
END EXPERIMENT;"""
SOUND = {"before_return": "hold (gap + negexp (5));",
         "before_call": "hold (uniform (gap, 2 * gap)); ping [goal];", "control": ""}


def run_both(hitwarp, parts, settings, options):
    model = hitwarp.write(TEMPLATE.format(**parts))
    alone = hitwarp.simulate(model, *settings)
    report = hitwarp.simulate(model, *settings, *options)
    assert (report["results"], report["lines"]) == (alone["results"], alone["lines"])
    assert len(alone["lines"]) > 10
    return report


@pytest.mark.parametrize("protocol", ["window", "cmb", "appointments"])
def test_a_round_serves_many_events(hitwarp, protocol):
    report = run_both(hitwarp, SOUND, ["--set=work=0.02", "--set=far=0.01"],
                      ["--lsms=2", f"--protocol={protocol}"])
    assert "no lookahead" not in report["stderr"]
    assert report["run"]["gvt_rounds"] < report["run"]["committed_events"] / 20


@pytest.mark.parametrize("seed", range(20))
def test_ties_and_tiny_holds_give_the_sequential_result(hitwarp, seed):
    choose = random.Random(seed).choice
    settings = [f"--seed={seed}", f"--set=gap={choose([1, 0.5, 0.01, 1e-300, 0])}",
                f"--set=grain={choose([0, 0.25, 0.5])}", f"--set=step={choose([0, 1, 4])}"]
    run_both(hitwarp, SOUND, settings,
             [choose(["--lsms=2", "--lsms=3", "--lsms=4"]), "--map=hierarchy",
              "--protocol=" + choose(["window", "cmb", "window/timewarp+window"])])


def test_nodes_find_it_too(hitwarp):
    report = run_both(hitwarp, SOUND, [], ["--nodes=2", "--protocol=window"])
    assert "no lookahead" not in report["stderr"]


@pytest.mark.parametrize("change", [
    {"before_return": "IF digest > 5 THEN hold (gap); END IF;"},
    {"before_call": "hold (gap); FOR goal := 0 STEP 1 UNTIL 1 LOOP ping [goal]; END LOOP;"},
    {"before_call": "hold (0.001 + next); ping [goal];"},
    {"control": ", LET schedule := lcfspr (4)"}])
def test_there_is_none_if_a_crossing_can_come_unannounced(hitwarp, change):
    report = run_both(hitwarp, SOUND | change, [], ["--lsms=2", "--protocol=window"])
    assert "no lookahead" in report["stderr"]
