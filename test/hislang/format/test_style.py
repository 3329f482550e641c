"""The layout that the formatter gives to each construct."""
import re
import textwrap

import pytest

# Each is what its own text becomes, with the indentation and the alignment taken out.
STYLES = {
    "declarations": """
        CONSTANT rate    : REAL    DEFAULT 0.5;  % per second
                 servers : INTEGER DEFAULT 2;    % at most 8
                 speeds  : ARRAY [1..2] OF REAL DEFAULT [1, -1.5];

                 n : INTEGER;
        TYPE packet RECORD;
          bytes : INTEGER;
          to_go : ARRAY OF TEXT;
        END TYPE packet;
        """,
    "component": """
        TYPE node COMPONENT (size  : INTEGER;
                             speed : REAL);
          PROVIDE SERVICE put (x : REAL);
                          get RESULT REAL;
          END PROVIDE;
          TYPE put SERVICE (x : REAL);
            USE
              SERVICE ARRAY work (amount : REAL);
            END USE;
          BEGIN
            work [1] (x);
          WHEN CANCELLED :
            UPDATE lost BY 1;
          END TYPE put;
          COMPONENT cpu   : server (LET schedule := fcfs,
                                    LET dispatch := equal (speed));
                    disks : ARRAY [1..size] OF server;
          REFER put TO cpu, disks EQUATING
            put.work  WITH disks.request;
            get.think WITH cpu.request;
          END REFER;
        END TYPE node;
        """,
    "statements": """
        IF a AND
           b THEN
          total := a [i, j].x ** -2
                   - 1;
        ELSIF NOT c THEN
          % nothing
          FOR i := 1 STEP 2 UNTIL n LOOP hold (1); END LOOP;
        ELSE
          CONCURRENT
            first;
          TO
            hold (2);
          END CONCURRENT UNTIL done KEEP;
        END IF;
        BRANCH
          PROB 0.25 : read;
          PROB 0.5  : write;
          ELSE
            idle;
        END BRANCH;
        """,
    "experiment": """
        EXPERIMENT once METHOD SIMULATIVE;
        BEGIN
          EVALUATE MODEL m : shop;
            EVALUATIONOBJECT cpu VIA m.web[1].cpu,
                             all VIA m.web[*];
          BEGIN
            MEASURE THROUGHPUT, lost AT EACH all DUE TO shop.order
              ESTIMATOR MEAN, QUANTILE 0.99;
            CONTROL START AUTO STOP MODELTIME 10;
          END EVALUATE;
        END EXPERIMENT;
        """,
    "copy": """
        %COPY "not there.hit"
        TYPE t MODEL;
          %COPY "parts.hit"  % with a remark
        END TYPE;
        """,
}

REWRITES = {
    "keywords, but not names": ("create 1 process Job(Rate,start)rate Rate step Step;",
                                "CREATE 1 PROCESS Job (Rate, start) RATE Rate STEP Step;\n"),
    "standard streams": ("measure throughput,Lost at m;", "MEASURE THROUGHPUT, Lost AT m;\n"),
    "signs": ("x:=-a- -b*(-c);", "x := -a - -b * (-c);\n"),
    "numbers with a point": ("VARIABLE a:ARRAY[1. .. .5]OF REAL;",
                             "VARIABLE a : ARRAY [1. ...5] OF REAL;\n"),
    "a decimal comma stays an error": ("hold(0,5);f(a,5);", "hold (0,5); f (a, 5);\n"),
    "texts and comments": ('writeln("a  ""b"",c") ;%x  y  ', 'writeln ("a  ""b"",c");  %x  y\n'),
    "a line hangs if it fits": (f"call(a,\n{'b' * 93});\ncall(a,\n{'c' * 92});",
                                f"call (a,\n  {'b' * 93});\ncall (a,\n      {'c' * 92});\n"),
    "blank lines": ("\n\na;\n\n\n\nb;\n\n", "a;\n\nb;\n"),
    "a comment does not become a %COPY": ('a; %COPY "b"\n{} %COPY "c"',
                                          'a;  %COPY "b"\n{} %COPY "c"\n'),
    "nothing": (" \n", ""),
}


def formatted(hitwarp, text):
    path = hitwarp.write(text)
    done = hitwarp("fmt", path)
    assert done.returncode == 0, done.stderr
    return path.read_text()


@pytest.mark.parametrize("name", STYLES)
def test_style(hitwarp, name):
    expected = textwrap.dedent(STYLES[name]).lstrip("\n")
    squeezed = re.sub(r"^ +|(?<= ) +(?!% with)", "", expected, flags=re.M)
    assert formatted(hitwarp, squeezed) == expected


@pytest.mark.parametrize("name", REWRITES)
def test_rewrite(hitwarp, name):
    before, after = REWRITES[name]
    assert formatted(hitwarp, before) == after


def test_a_copied_file_is_left_alone(hitwarp):
    parts = hitwarp.write("constant n:integer;", "parts.hit")
    assert formatted(hitwarp, '  %COPY "parts.hit"') == '%COPY "parts.hit"\n'
    assert parts.read_text() == "constant n:integer;"


@pytest.mark.parametrize("text, message", [
    ('x := "open;', "1:6: error: this text has no closing quote"),
    ("x := 1; { open", "1:9: error: this comment has no closing"),
    ("%COPY parts.hit", "1:1: error: %COPY needs a file name in double quotes"),
    ("TYPE t MODEL;\nBEGIN\n  IF a THEN b;\nEND TYPE;", "END IF"),
    ("TYPE t MODEL;\nBEGIN\n  b;\n", "END TYPE"),
    ("IF a THEN b;", "1:13: error: the file ends within a declaration or a statement"),
    ("x := " + "(" * 100_000, "nest")], ids=range(7))
def test_errors(hitwarp, text, message):
    path = hitwarp.write(text)
    done = hitwarp("fmt", path)
    assert done.returncode == 1 and message in done.stderr
    assert path.read_text() == text
