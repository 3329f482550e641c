"""A service that waits only as its last act runs without a stack. Nothing else may show that."""
import pytest

MODEL = """
PROCEDURE nothing; BEGIN END PROCEDURE;

TYPE device COMPONENT;
  PROVIDE SERVICE act (kind : INTEGER); count RESULT INTEGER; END PROVIDE;
  VARIABLE calls : INTEGER;
  STREAM kinds : EVENT;
  TYPE act SERVICE (kind : INTEGER);
    USE SERVICE work (amount : REAL); END USE;
  BEGIN
    <first>
    calls := calls + 1;
    UPDATE kinds BY kind;
    CASE kind
      WHEN 1 : spend (randint (0, 2));
      WHEN 2 : hold (randint (0, 2));
      WHEN 3 : IF draw (0.5) THEN work (randint (0, 2)); END IF;
    END CASE;
  END TYPE act;
  TYPE count SERVICE RESULT INTEGER; BEGIN <first> RESULT calls; END TYPE count;
  COMPONENT inner : server (LET schedule := fcfs);
  REFER act TO inner EQUATING act.work WITH inner.request; END REFER;
END TYPE device;

TYPE top MODEL;
  TYPE job SERVICE;
    USE SERVICE ARRAY act (kind : INTEGER); END USE;
  BEGIN
    <first>
    act [randint (1, 2)] (randint (1, 4));
  END TYPE job;
  TYPE clerk SERVICE;
    USE SERVICE count RESULT INTEGER; END USE;
  BEGIN
    writeln (count);
  END TYPE clerk;
  COMPONENT devices : ARRAY [1..2] OF device (LET schedule := lcfspr);
  REFER job, clerk TO devices EQUATING
    job.act WITH devices.act;
    clerk.count WITH devices[1].count;
  END REFER;
BEGIN
  CREATE 2 PROCESS job EVERY randint (0, 2);
  CREATE 1 PROCESS clerk EVERY 10;
END TYPE top;

EXPERIMENT e METHOD SIMULATIVE;
BEGIN
  EVALUATE MODEL m : top (LET schedule := random (2));
    EVALUATIONOBJECT d VIA m.devices[1];
  BEGIN
    MEASURE TURNAROUNDTIME, POPULATION AT m, d;
    MEASURE kinds AT d DUE TO top.job;
    CONTROL STOP MODELTIME 300;
  END EVALUATE;
END EXPERIMENT;
"""


def brief_services(hitwarp, model):
    done = hitwarp("translate", model)
    assert done.returncode == 0, done.stderr
    return done.stdout.count("hit::detail::brief(")


def test_the_run_is_that_of_services_with_stacks(hitwarp):
    brief = hitwarp.write(MODEL.replace("<first>", ""), "brief.hit")
    stacked = hitwarp.write(MODEL.replace("<first>", "nothing;"), "stacked.hit")
    assert (brief_services(hitwarp, brief), brief_services(hitwarp, stacked)) == (3, 0)

    def outcome(model, *options):
        trace = hitwarp.folder / "trace"
        report = hitwarp.simulate(model, "--trace", trace, *options)
        return report["results"], report["lines"], trace.read_text().split("\n")

    expected = outcome(stacked)
    assert len(expected[2]) > 1000
    for options in [[], ["--lsms", 2, "--map", "scatter"], ["--verify-rollback"]]:
        assert outcome(brief, *options) == expected


@pytest.mark.parametrize("body, is_brief", [
    ("i := 1; work (i)", True),
    ("WHILE i < 3 LOOP i := i + 1; END LOOP; hold (i)", True),
    ("BRANCH PROB 0.5 : spend (1); ELSE : work (1); END BRANCH", True),
    ("work (1); i := 1", False),
    ("IF i = 0 THEN hold (1); END IF; hold (1)", False),
    ("LOOP hold (1); END LOOP", False),
    ("CONCURRENT hold (1); TO hold (2); END CONCURRENT", False),
    ("hold (slow)", False),
    ("IF slow > 0 THEN hold (1); END IF", False),
    ("LOOP i := 1; END LOOP UNTIL slow > 0", False),
    ("CREATE 1 PROCESS other", False),
])
def test_what_needs_a_stack(hitwarp, body, is_brief):
    model = hitwarp.write(f"""TYPE top MODEL;
        PROCEDURE deep RESULT REAL; BEGIN RESULT deep; END PROCEDURE;
        TYPE other SERVICE (x : REAL DEFAULT deep); BEGIN END TYPE;
        TYPE job SERVICE;
          USE SERVICE work (amount : REAL); slow RESULT REAL; END USE;
          VARIABLE i : INTEGER;
        BEGIN {body}; END TYPE;
        COMPONENT cpu : server; box : nowaitsend OF REAL (1);
        REFER job TO cpu, box EQUATING
          job.work WITH cpu.request; job.slow WITH box.receive;
        END REFER;
        END TYPE;""")
    assert brief_services(hitwarp, model) == is_brief
