"""An inland saves checkpoints, and is given up if the model stops keeping to its neighbours."""
import pytest

RING = """CONSTANT cells : INTEGER DEFAULT 600; change : REAL DEFAULT 1e9;
TYPE cell COMPONENT (number : INTEGER);
  PROVIDE SERVICE take (token : INTEGER); END PROVIDE;
  VARIABLE digest : INTEGER;
  TYPE take SERVICE (token : INTEGER);
  BEGIN
    digest := (digest * 31 + token) MOD 1000003;
    IF digest MOD 1000 = 0 THEN writeln (time, " ", number); END IF;
    CREATE 1 PROCESS carry (digest);
  END TYPE;
  TYPE carry SERVICE (token : INTEGER);
    USE SERVICE ARRAY take (token : INTEGER); END USE;
  BEGIN
    hold (uniform (1, 3));
    IF time < change THEN take [(number + 1) MOD cells] (token);
    ELSE take [randint (0, cells - 1)] (token); END IF;
  END TYPE;
  ENCLOSE ring : ARRAY OF cell;
  REFER carry TO ring EQUATING carry.take WITH ring.take; END REFER;
BEGIN CREATE 1 PROCESS carry (number); END TYPE;
TYPE top MODEL; COMPONENT ring : ARRAY [0..cells - 1] OF cell (index); END TYPE;
EXPERIMENT e METHOD SIMULATIVE; BEGIN
  EVALUATE MODEL m : top; EVALUATIONOBJECT first VIA m.ring[100];
  BEGIN MEASURE POPULATION AT first; CONTROL STOP MODELTIME 400; END EVALUATE;
END EXPERIMENT;"""


def check(hitwarp, settings, layout):
    model = hitwarp.write(RING)
    alone, report = hitwarp.simulate(model, *settings), hitwarp.simulate(model, *settings, layout)
    assert (report["results"], report["lines"]) == (alone["results"], alone["lines"])
    assert report["run"]["committed_events"] == alone["run"]["committed_events"]
    return report["run"]


@pytest.mark.sanitized
@pytest.mark.parametrize("layout", ["--lsms=2", "--nodes=2"])
def test_a_ring_takes_few_checkpoints(hitwarp, layout):
    run = check(hitwarp, [], layout)
    assert run["checkpoints"] < run["processed_events"] / 6


@pytest.mark.sanitized
@pytest.mark.parametrize("layout", ["--lsms=2", "--lsms=3", "--nodes=2"])
def test_the_answer_holds_when_the_traffic_changes(hitwarp, layout):
    check(hitwarp, ["--set=change=120"], layout)
