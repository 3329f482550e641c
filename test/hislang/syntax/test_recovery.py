"""After a syntax error the parser and the checker go on, and say little that is only its echo."""
import re

import pytest
from language_client import Client

MODEL = """\
CONSTANT rate : REAL DEFAULT 2;
         size : REAL DEFAULT 1;
TYPE shop MODEL;
  TYPE visit SERVICE (pages : INTEGER DEFAULT 1);
    VARIABLE i : INTEGER;
  BEGIN
    FOR i := 1 UNTIL pages LOOP
      IF draw (0.5) THEN
        cpu.request (size);
      END IF;
    END LOOP;
  END TYPE visit;
  COMPONENT cpu : server (LET schedule := fcfs);
BEGIN
  CREATE 1 PROCESS visit EVERY negexp (rate);
END TYPE shop;
EXPERIMENT day METHOD SIMULATIVE;
BEGIN
  EVALUATE MODEL m : shop;
  BEGIN
    MEASURE THROUGHPUT AT m;
    CONTROL STOP MODELTIME horizon;
  END EVALUATE;
END EXPERIMENT day;
"""


@pytest.mark.parametrize("old, new, line", [
    ("DEFAULT 2;", "DEFAULT ;", 1),
    ("DEFAULT 2;", "DEFAULT 2", 1),
    ("rate : REAL", "rate REAL", 1),
    ("pages : INTEGER", "pages :", 4),
    ("UNTIL pages", "UNTIL", 7),
    ("(0.5) THEN", "(0.5)", 8),
    ("request (size);", "request (size;", 9),
    ("request (size);", "", 9),
    ("request (size);", 'request ("size);', 9),
    ("      END IF;\n", "\n", 11),
    ("cpu : server", "cpu server", 13),
    ("EVERY negexp", "EVERY EVERY EVERY negexp", 15),
    ("THROUGHPUT AT m", "THROUGHPUT AT", 21),
])
def test_one_slip_gives_one_error_and_a_later_fault_is_still_found(hitwarp, old, new, line):
    done = hitwarp("check", hitwarp.write(MODEL.replace(old, new)))
    slip, *rest = re.findall(r":(\d+):\d+: error: (.*)", done.stderr)
    assert int(slip[0]) in (line, line + 1), done.stderr
    assert rest == [("22", "unknown name 'horizon'")], done.stderr


def test_leaving_out_any_word_seldom_gives_more_than_two_errors(hitwarp):
    text = (hitwarp.root / "models/examples/web_service.hit").read_text()
    text = re.sub("%.*", "", text)
    client = Client(hitwarp)
    counts = [len(client.open(text[:word.start()] + text[word.end():]).errors())
              for word in re.finditer(r":=|\w+|\S", text)]
    assert sum(count > 2 for count in counts) < 0.05 * len(counts)
    assert sum(count == 1 for count in counts) > 0.75 * len(counts)
