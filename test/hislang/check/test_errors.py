"""What `hitwarp check` says about faulty text. In the tables, @ stands before each fault."""
import os
import re
import time

import pytest

PRELUDE = """
CONSTANT limit : INTEGER DEFAULT 3;
TYPE point RECORD; x, y : REAL; END TYPE;
PROCEDURE scaled (value : REAL DEFAULT 1; factor : REAL DEFAULT 2) RESULT REAL;
BEGIN RESULT value * factor; END PROCEDURE;
"""


def in_service(code):
    return PRELUDE + f"""TYPE m MODEL;
  STREAM sizes : EVENT;
  TYPE job SERVICE;
    USE SERVICE work (amount : REAL); SERVICE ARRAY disk (amount : REAL); END USE;
    VARIABLE i : INTEGER; rate : REAL; b : BOOLEAN; t : TEXT; a : ARRAY OF REAL; p : point;
  BEGIN
    {code}
  END TYPE job;
  COMPONENT cpu : server; disks : ARRAY [1..2] OF server;
  REFER job TO cpu, disks EQUATING job.work WITH cpu.request; job.disk WITH disks.request;
  END REFER;
END TYPE m;
"""


def in_model(code):
    return f"TYPE m MODEL;\n{code}\nEND TYPE;"


def with_refer(binding, use="work (amount : REAL)", part="server"):
    return in_model(f"TYPE job SERVICE; USE SERVICE {use}; END USE; BEGIN END TYPE;\n"
                    f"COMPONENT cpu : {part};\nREFER job TO cpu EQUATING {binding} END REFER;")


def in_experiment(code):
    return (in_model("COMPONENT cpu : server; disks : ARRAY [1..2] OF server;")
            + f"\nEXPERIMENT e METHOD SIMULATIVE; BEGIN\n{code}\nEND EXPERIMENT;")


def in_evaluate(code, path="it.cpu"):
    return in_experiment(f"EVALUATE MODEL it : m; EVALUATIONOBJECT cpu VIA {path};\n"
                         f"BEGIN {code} END EVALUATE;")


STATEMENTS = [
    # Characters
    ("writeln (@“hello”);", "typographic quote"),
    ("writeln (@„hallo“);", "typographic quote"),
    ('writeln (@"hello”);', "typographic quote"),
    ("writeln (@'hello');", "double quotes"),
    ('writeln (@"hello);', "no closing quote"),
    ("i := @–1;", "typographic dash"),
    ("gr@ö := 1;", "ASCII"),
    ("b := i @!= 1;", "'<>'"),
    ("b := i @== 1;", "'='"),
    ("rate := rate @^ 2;", "'**'"),
    ("i := @2i;", "runs into a name"),
    ("i := @9223372036854775808;", "too large"),
    ("rate := @1e999;", "out of the range"),
    ("@{ never closed", "no closing '}'"),
    # Decimal commas
    ("rate := 0@,5;", "write 0.5"),
    ("rate := 2 * (1@,5 + i);", "write 1.5"),
    ("hold (0,@5);", "decimal comma"),
    ("hold (negexp (1 / 2,@5));", "decimal comma"),
    ("rate := scaled (LET factor := 0,@5);", "decimal comma"),
    ("BRANCH PROB 0@,5 : END BRANCH;", "write 0.5"),
    ("CREATE 1 PROCESS job EVERY 2@,5;", "write 2.5"),
    ("FOR rate := 0,@5 UNTIL 2 LOOP END LOOP;", "decimal comma"),
    # Syntax
    ("i @= 1;", "':='"),
    ("i := 1@\n i := 2;", "expected ';'"),
    ("i := (1 + 2@;", "expected ')'"),
    ("IF b @i := 1; END IF;", "expected THEN"),
    ("IF b THEN @END LOOP;", "expected END IF"),
    ("FOR i := 1 @TO 3 LOOP END LOOP;", "expected UNTIL"),
    ("@CRAETE job;", "did you mean 'CREATE'"),
    ("@CRAETE 1 PROCESS job;", "did you mean 'CREATE'"),
    ("rate := scaled (@factor := 1);", "write LET"),
    ("i := @;\n i := 1 +@;\n work (1 @2);", "an expression", "an expression", "',' or ')'"),
    # Names
    ("@rtae := 1;", "did you mean 'rate'"),
    ("@wrok (1);", "did you mean 'work'"),
    ("hold (@negxp (1));", "did you mean 'negexp'"),
    ("rate := p.@z;", "no field 'z'"),
    ("rate := scaled (LET @facter := 1);", "did you mean 'factor'"),
    ("UPDATE @size BY 1;", "did you mean 'sizes'"),
    ("CREATE 1 PROCESS @jbo;", "did you mean 'job'"),
    ("cpu.@reqest (1);", "did you mean 'request'"),
    ("@cpu [1].request (1);", "takes no index"),
    ("@cpu.request;", "needs an argument for 'amount'"),
    ("@cpu (1);", "cpu.request"),
    ("@p.x (1);", "only a component has services"),
    # Waits and actions
    ("WAIT UNTIL @time > 3;", "cannot read time"),
    ("WAIT UNTIL @draw (0.5);", "cannot draw a random number"),
    ("WAIT UNTIL @i;", "must be BOOLEAN"),
    ("CONCURRENT hold (1); END CONCURRENT @KEEP;", "needs an UNTIL"),
    ("@reply (1);", "takes no value"),
    ("CREATE 1 PROCESS job RATE @1 STEP 1;", "must be ARRAY OF REAL"),
    ('writeln (@column ("a.csv", "b"));', "top-level constant"),
    ("rate := @sizes;", "UPDATE"),
    # Types
    ("i := @1.5;", "use entier or round"),
    ("i := @4 / 2;", "INTEGER, not REAL"),
    ("t := t & @1;", "TEXT, not INTEGER"),
    ("IF @i THEN END IF;", "BOOLEAN, not INTEGER"),
    ("b := t @= 1;", "cannot be compared"),
    ("b := p @< p;", "no order"),
    ("rate := a[@1.0];", "an index must be INTEGER"),
    ("rate := rate@[1];", "only an array"),
    ("rate := @a (1);", "[ ]"),
    ("a := [1, @TRUE];", "of one type"),
    ("i := @work (1);", "no RESULT"),
    ("@work;", "needs an argument for 'amount'"),
    ("work (1, @2);", "too many"),
    ("work (1, LET amount := @2);", "twice"),
    ("@disk (1);", "needs an index"),
    ("@work[1] (1);", "takes no index"),
    ("@limit := 1;", "constant"),
    ("@time := 1;", "no variable"),
    ("@rate;", "no statement"),
    ("@RESULT 1;", "RESULT"),
    ('CASE i WHEN @"one" : END CASE;', "cannot be compared"),
    ("FOR i := 1 STEP @0.5 UNTIL 2 LOOP END LOOP;", "INTEGER, not REAL"),
    ("CREATE @1.5 PROCESS job;", "INTEGER, not REAL"),
    ("@EVALUATE MODEL x : m; BEGIN END EVALUATE;", "only in an experiment"),
    ("i := @t;\n\t@rtae := 1;  b := @1;", "INTEGER, not TEXT", "'rate'", "BOOLEAN"),
    ('t := "äöü€" & @1;', "TEXT"),
]

FILES = [
    ("@VARIABLE x : REAL;", "share no variables"),
    ("@CONSTNAT x : REAL;", "did you mean 'CONSTANT'"),
    ("CONSTANT x : REAL @:= 1;", "expected DEFAULT"),
    ("CONSTANT x : REAL DEFAULT 0@,5;", "write 0.5"),
    ("CONSTANT x : @INTGER;", "did you mean 'INTEGER'"),
    ("CONSTANT @result : REAL;", "reserved word"),
    ("CONSTANT x @SERVICE;", "expected ':'"),
    ("CONSTANT x : REAL;\n@X : TEXT;", "already declared on line 1"),
    ("CONSTANT x : REAL DEFAULT @y; y : REAL;", "before its declaration"),
    ("CONSTANT @x : REAL DEFAULT f; y : REAL DEFAULT 1;\n"
     "PROCEDURE f RESULT REAL; BEGIN RESULT g; END PROCEDURE;\n"
     "PROCEDURE g RESULT REAL; BEGIN RESULT y; END PROCEDURE;", "depends on 'y'"),
    ("CONSTANT @x : r; y : REAL DEFAULT 1; TYPE r RECORD; f : REAL DEFAULT y; END TYPE;",
     "depends on 'y'"),
    ("TYPE @r RECORD; again : r; END TYPE;", "contains itself"),
    ("TYPE m MODEL; END TYPE @n;", "this ends 'm'"),
    ("TYPE m MODEL; BEGIN@", "end of the file"),
    ("PROCEDURE f; BEGIN @hold (1); END PROCEDURE;", "model time"),
    ("PROCEDURE f; BEGIN writeln (@popul); END PROCEDURE;", "inside a component"),
    ("PROCEDURE f RESULT REAL; BEGIN @f := 1; END PROCEDURE;", "use RESULT"),
    ("TYPE c COMPONENT; COMPONENT again : @c; END TYPE;", "contains itself"),
    ("TYPE c COMPONENT; PROVIDE SERVICE @s; END PROVIDE; END TYPE;", "not defined"),
    ("TYPE c COMPONENT; PROVIDE SERVICE s (x : REAL); END PROVIDE;\n"
     "TYPE @s SERVICE (x : INTEGER); BEGIN END TYPE; END TYPE;", "provided as (REAL)"),
    (in_model("PROVIDE SERVICE @s; END PROVIDE; TYPE s SERVICE; BEGIN END TYPE;"), "nothing"),
    (in_model("BEGIN @spend (1);"), "use hold"),
    (in_model("COMPONENT c : @sever;"), "did you mean 'server'"),
    (in_model("COMPONENT c : @tokenpool;"), "'tokens'"),
    (in_model("COMPONENT c : @server OF REAL;"), "takes no OF"),
    (in_model("COMPONENT c : semaphor (@index);"), "unknown name"),
    (in_model("COMPONENT c : server (LET @shedule := fcfs);"), "did you mean 'schedule'"),
    (in_model("COMPONENT c : server (LET schedule := @fifo);"), "fcfs"),
    (in_model("COMPONENT c : server (LET schedule := @shared);"), "no procedure for schedule"),
    (in_model("COMPONENT c : server (LET dispatch := equal (2,@5));"), "decimal comma"),
    (in_model("VARIABLE c : @server;"), "under COMPONENT"),
    (in_model("COMPONENT cpu : server; c : c;")
     + "TYPE c COMPONENT; ENCLOSE @cpu : semaphor; END TYPE;", "has it as server"),
    (with_refer("", "@work"), "not bound"),
    (with_refer("job.work WITH cpu.@requets;"), "did you mean 'request'"),
    (with_refer("job.work WITH cpu.request; job.@work WITH cpu.request;"), "already bound"),
    (with_refer("job.work WITH cpu.@request;", "work (n : INTEGER)"), "provided as (REAL)"),
    (with_refer("job.work WITH cpu.@send;", part="synchsend OF TEXT"), "provided as (TEXT)"),
    (with_refer("job.work WITH @cpu.request;", part="ARRAY [1..2] OF server"), "needs an index"),
    (with_refer("job.work WITH @cpu.request;", "ARRAY work (x : REAL)"), "whole component array"),
    (in_experiment("EVALUATE MODEL it : @server; BEGIN END EVALUATE;"), "only a MODEL"),
    (in_model("ENCLOSE @cpu : server;") + "EXPERIMENT e METHOD SIMULATIVE;\n"
     "BEGIN EVALUATE MODEL it : m; BEGIN END EVALUATE; END EXPERIMENT;", "no enclosing"),
    (in_evaluate("", "@m.cpu"), "must start with"),
    (in_evaluate("", "it.@disks"), "needs an index"),
    (in_evaluate("MEASURE @UTILISATION AT cpu;"), "did you mean 'utilization'"),
    (in_evaluate("MEASURE THROUGHPUT AT @cup;"), "did you mean 'cpu'"),
    (in_evaluate("MEASURE THROUGHPUT AT cpu DUE TO m.@job;"), "no service"),
    (in_evaluate("MEASURE THROUGHPUT AT cpu ESTIMATOR QUANTILE 0@,9;"), "write 0.9"),
    (in_evaluate("MEASURE THROUGHPUT AT cpu ESTIMATOR @VARIANZ;"), "did you mean 'VARIANCE'"),
    (in_evaluate("CONTROL STOP @100;"), "MODELTIME"),
    ("%COPY @“a.hit”", "typographic quote"),
    ("@%COPY a.hit", "double quotes"),
    ('%COPY @"missing.hit"', "cannot read 'missing.hit'"),
    ('%COPY @"."', "not a file"),
]
TABLE = [(in_service(code), *words) for code, *words in STATEMENTS] + FILES


def errors_of(hitwarp, text):
    """Each error as (file, line, column, message, the line shown, the caret's line)."""
    done = hitwarp("check", hitwarp.write(text).name)
    errors = re.findall(r"^(.*):(\d+):(\d+): error: (.*)\n(.*)\n(.*)$", done.stderr, re.M)
    assert done.returncode == (1 if errors else 0), done.stderr
    return [(file, int(line), int(column), *rest) for file, line, column, *rest in errors]


@pytest.mark.parametrize("row", TABLE, ids=[row[1] for row in TABLE])
def test_error(hitwarp, row):
    marked, *words = row
    pieces = marked.split("@")
    text = "".join(pieces)
    errors = errors_of(hitwarp, text)
    assert len(errors) == len(words), errors
    for count, (error, word) in enumerate(zip(errors, words), 1):
        *above, left = "".join(pieces[:count]).split("\n")
        assert word in error[3]
        assert error[:3] == ("model.hit", len(above) + 1, len(left) + 1)
        assert error[4] == text.split("\n")[len(above)]
        assert error[5] == re.sub("[^\t]", " ", left) + "^"


@pytest.mark.parametrize("text", [
    "",
    "%copy this comment to your own model",
    '{\n%COPY "missing.hit"\n}',
    'CONSTANT x : REAL; %COPY "missing.hit"',
    in_service("rate := uniform (0,5) + scaled (1,2) + scaled (LET factor := 0, 5);"),
    "CONSTANT mean, level, limit, start, model, record, step, process, at : REAL;",
    "CONSTANT y : REAL; x : REAL DEFAULT f;\n"
    "PROCEDURE f RESULT REAL; BEGIN RESULT y; END PROCEDURE;",
    "TYPE server COMPONENT (n : TEXT); END TYPE;" + in_model('COMPONENT c : server ("mine");'),
])
def test_accepted(hitwarp, text):
    assert errors_of(hitwarp, text) == []


def test_errors_are_limited(hitwarp):
    done = hitwarp("check", hitwarp.write(in_service("nobody;\n" * 1000)))
    assert done.stderr.count("error:") == 20
    assert "stopped after 20 errors" in done.stderr


def test_copies_in_a_cycle_are_read_once(hitwarp):
    hitwarp.write('%COPY "b.hit"\n%COPY "a.hit"\nCONSTANT a : REAL DEFAULT b;', "lib/a.hit")
    hitwarp.write('%COPY "a.hit"\n%COPY "../model.hit"\nCONSTANT b : REAL;', "lib/b.hit")
    (hitwarp.folder / "link").symlink_to("lib")
    text = '%COPY "lib/a.hit"\n%COPY "link/b.hit"\nCONSTANT c : REAL DEFAULT a + b;'
    assert errors_of(hitwarp, text) == []


def test_error_in_a_copied_file(hitwarp):
    hitwarp.write("\nCONSTANT a : REAL DEFAULT TRUE;", "lib/a.hit")
    errors = errors_of(hitwarp, '%COPY "lib/a.hit"\nCONSTANT b : TEXT DEFAULT a;')
    assert sorted(error[:3] for error in errors) == [("lib/a.hit", 2, 27), ("model.hit", 2, 27)]


def test_duplicate_in_another_file(hitwarp):
    hitwarp.write("\n\n\nCONSTANT a : REAL;", "a.hit")
    [error] = errors_of(hitwarp, '%COPY "a.hit"\nCONSTANT a : REAL;')
    assert error[:2] == ("model.hit", 2)
    assert error[3].endswith("on line 4 of another file")


def test_a_pipe_is_not_copied(hitwarp):
    os.mkfifo(hitwarp.folder / "pipe")
    assert "not a file" in errors_of(hitwarp, '%COPY "pipe"')[0][3]


def test_too_many_files(hitwarp):
    for i in range(300):
        hitwarp.write(f'%COPY "{i + 1}.hit"', f"{i}.hit")
    assert "255 files" in errors_of(hitwarp, '%COPY "0.hit"')[0][3]


def chain(pattern, last, count=5000):
    return "\n".join(pattern.format(i, i + 1) for i in range(count)) + last.format(count)


def names(count):
    return ", ".join(f"x{i}" for i in range(count))


MANY = 100_000
EXCESSES = {
    "brackets": (lambda: in_service("i := " + "(" * MANY), "nested more than 200"),
    "arrays": (lambda: in_service("a := " + "[" * MANY), "nested more than 200"),
    "calls": (lambda: in_service("i := " + "abs (" * MANY), "nested more than 200"),
    "signs": (lambda: in_service("i := " + "-" * MANY), "nested more than 200"),
    "nots": (lambda: in_service("b := " + "NOT " * MANY), "nested more than 200"),
    "powers": (lambda: in_service("rate := " + "2 ** " * MANY), "nested more than 200"),
    "loops": (lambda: in_service("LOOP " * MANY), "nested more than 200"),
    "sum": (lambda: in_service("i := " + "1 + " * MANY + "1;"), "1000 operations"),
    "fields": (lambda: in_service("i := p" + ".x" * MANY + ";"), "1000 operations"),
    "dimensions": (lambda: "CONSTANT a : " + "ARRAY OF " * MANY + "REAL;", "16 dimensions"),
    "name": (lambda: "CONSTANT " + "a" * MANY + " : REAL;", "200 characters"),
    "tokens": (lambda: ";" * 2_000_001, "more than 2000000"),
    "copies": (lambda: "CONSTANT " + "a, " * 3000 + "a : ARRAY OF REAL DEFAULT ["
               + "1, " * 3000 + "1];", "too large"),
    "records": (lambda: chain("TYPE r{} RECORD; x : r{}; END TYPE;", "TYPE r{} RECORD; END TYPE;"),
                "30 deep"),
    "wide record": (lambda: f"TYPE r RECORD; {names(201)} : REAL; END TYPE;", "200 fields"),
    "parameters": (lambda: f"TYPE m MODEL ({names(101)} : REAL); END TYPE;", "100 parameters"),
    "doubling": (lambda: chain("TYPE r{} RECORD; x, y : r{}; END TYPE;",
                               "TYPE r{} RECORD; END TYPE;", 20), "10000 fields"),
    "parts": (lambda: chain("TYPE c{} COMPONENT; COMPONENT x : c{}; END TYPE;",
                            "TYPE c{} COMPONENT; END TYPE;"), "200 deep"),
}


@pytest.mark.parametrize("name", EXCESSES)
def test_excess_is_refused_at_once(hitwarp, name):
    make, words = EXCESSES[name]
    started = time.monotonic()
    errors = errors_of(hitwarp, make())
    assert time.monotonic() - started < 20
    assert words in errors[0][3]
    assert all(len(error[4]) < 300 for error in errors)
