"""The bounds in `synchsend OF ARRAY [..]` and `nowaitsend OF ARRAY [..]`, in both back ends."""
import pytest

MODEL = """
CONSTANT short : INTEGER;
TYPE guest COMPONENT;
  VARIABLE from : INTEGER DEFAULT 7;
  TYPE talk SERVICE;
    USE SERVICE put (m : ARRAY OF REAL); get RESULT ARRAY OF REAL; END USE;
  BEGIN
    IF short = 3 THEN put ([1]); END IF; % the guest's
    put ([1, 2]);
    expect (lowerbound (get), 7);
  END TYPE;
  ENCLOSE open : nowaitsend OF ARRAY [from..from + 1] OF REAL;
  REFER talk TO open EQUATING talk.put WITH open.send; talk.get WITH open.receive; END REFER;
BEGIN CREATE 1 PROCESS talk; END TYPE;

PROCEDURE expect (found, wanted : INTEGER); VARIABLE a : ARRAY [wanted..wanted] OF REAL;
BEGIN IF a[found] > 0 THEN idle; END IF; END PROCEDURE;
PROCEDURE idle; BEGIN END PROCEDURE;

TYPE top MODEL (low : INTEGER DEFAULT 0);
  TYPE sender SERVICE;
    USE SERVICE put (m : ARRAY OF INTEGER); SERVICE ARRAY post (m : ARRAY OF ARRAY OF REAL);
    END USE;
  BEGIN
    IF short = 1 THEN put ([1, 2]); END IF; % the first
    IF short = 2 THEN post [1] ([[1, 2], [3]]); END IF; % the second
    put ([10, 20, 30]);
    post [2] ([[1, 2], [3, 4]]);
  END TYPE;
  TYPE receiver SERVICE;
    USE SERVICE get RESULT ARRAY OF INTEGER; fetch RESULT ARRAY OF ARRAY OF REAL; work (w : REAL);
    END USE;
    VARIABLE a : ARRAY OF INTEGER; b : ARRAY OF ARRAY OF REAL;
  BEGIN
    a := get;
    b := fetch;
    writeln (a[0], " ", upperbound (a), " ", lowerbound (b), " ", b[2, 5]);
    LOOP work (negexp (a[0] + b[2, 5])); END LOOP;
  END TYPE;
  COMPONENT line : synchsend OF ARRAY [low..low + 2] OF INTEGER;
            boxes : ARRAY [1..2] OF nowaitsend OF ARRAY OF ARRAY [5..6] OF REAL
                    (1, LET accept := limited (9));
            open : nowaitsend OF ARRAY OF REAL (1);
            visitor : guest;
            cpu : server;
  REFER sender, receiver TO line, boxes, cpu EQUATING
    sender.put WITH line.send; sender.post WITH boxes.send; receiver.get WITH line.receive;
    receiver.fetch WITH boxes[2].receive; receiver.work WITH cpu.request;
  END REFER;
BEGIN CREATE 1 PROCESS sender; CREATE 1 PROCESS receiver; END TYPE;

EXPERIMENT e METHOD SIMULATIVE; BEGIN
  EVALUATE MODEL m : top; EVALUATIONOBJECT cpu VIA m.cpu;
  BEGIN MEASURE THROUGHPUT AT cpu; CONTROL STOP MODELTIME 1; END EVALUATE;
END EXPERIMENT;
"""


def test_a_message_takes_the_declared_bounds(hitwarp):
    model = hitwarp.write(MODEL)
    for options in [[], ["--lsms=2", "--map=scatter"], ["--verify-rollback"]]:
        assert hitwarp.simulate(model, *options)["lines"] == ["10 2 1 3"]
    solved = hitwarp.simulate(model, "--method=numerical")
    assert solved["results"][0]["measures"][0]["mean"] == pytest.approx(13)
    picture = hitwarp("graph", model).stdout
    assert ">synchsend<" in picture and "2 × nowaitsend<" in picture


@pytest.mark.parametrize("method", ["simulative", "numerical"])
@pytest.mark.parametrize("short, mark, words", [
    (1, "% the first", "2 elements does not fit the bounds 0..2"),
    (2, "% the second", "1 elements does not fit the bounds 5..6"),
    (3, "% the guest's", "1 elements does not fit the bounds 7..8")])
def test_another_length_is_the_senders_error(hitwarp, method, short, mark, words):
    done = hitwarp("run", hitwarp.write(MODEL), f"--set=short={short}", f"--method={method}")
    assert done.returncode == 1, done.stderr
    message, line = done.stderr.split("\n")[:2]
    assert words in message and mark in line
