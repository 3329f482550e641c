"""What each edit of the picture does to the text."""
import difflib

import pytest
from language_client import Client, Refused

pytestmark = pytest.mark.sanitized

MODEL = """\
% A shop.
CONSTANT rate : REAL DEFAULT 2;  % per second

% Holds the goods.
TYPE store COMPONENT;
  PROVIDE SERVICE fetch; END PROVIDE;

  TYPE fetch SERVICE;
    USE SERVICE work (amount : REAL); END USE;
  BEGIN
    work (0.1);  % measured
  END TYPE fetch;

  COMPONENT disk, tape : server (LET schedule := fcfs);
  REFER fetch TO disk EQUATING
    fetch.work WITH disk.request;
  END REFER;
END TYPE store;

TYPE shop MODEL;
  TYPE visit SERVICE;
  BEGIN
    db.fetch;
  END TYPE visit;

  COMPONENT db : store;
BEGIN
  CREATE 1 PROCESS visit EVERY negexp (rate);
END TYPE shop;

EXPERIMENT day METHOD SIMULATIVE;
BEGIN
  EVALUATE MODEL m : shop;
    EVALUATIONOBJECT db VIA m.db;
  BEGIN
    MEASURE THROUGHPUT AT m, db;
    CONTROL STOP MODELTIME 100;
  END EVALUATE;
END EXPERIMENT day;
"""


def difference(before, after):
    return [line for line in difflib.ndiff(before.split("\n"), after.split("\n"))
            if line[0] in "+-" and line[2:]]


@pytest.mark.parametrize("op, fields, lines", [
    ("addConstant", dict(name="n", dataType="INTEGER", value="3"),
     ["+          n    : INTEGER DEFAULT 3;"]),
    ("addPart", dict(type="shop", partType="server", count="4"),
     ["+             server : ARRAY [1..4] OF server (LET schedule := fcfs);"]),
    ("addService", dict(type="shop", name="pay"),
     ["+   TYPE pay SERVICE;", "+   BEGIN", "+   END TYPE pay;"]),
    ("addCall", dict(type="store", service="fetch", part="tape", provided="request",
                     arguments=["2"]), ["+     tape.request (2);"]),
    ("addDelay", dict(type="shop", service="visit", kind="hold", amount="1"), ["+     hold (1);"]),
    ("addArrival", dict(type="shop", service="visit", kind="once", count="5"),
     ["+   CREATE 5 PROCESS visit;"]),
    ("addMeasure", dict(parts=["db", "disk"], streams=["utilization"]),
     ["+     EVALUATIONOBJECT db_disk VIA m.db.disk;", "+     MEASURE UTILIZATION AT db_disk;"]),
    ("bind", dict(type="store", service="fetch", use="work", part="tape", provided="request"),
     ["-   REFER fetch TO disk EQUATING", "+   REFER fetch TO disk, tape EQUATING",
      "-     fetch.work WITH disk.request;", "+     fetch.work WITH tape.request;"]),
    ("setArguments", dict(type="store", part="tape",
                          arguments={"schedule": None, "dispatch": "shared"}),
     ["-   COMPONENT disk, tape : server (LET schedule := fcfs);",
      "+   COMPONENT disk : server (LET schedule := fcfs);",
      "+             tape : server (LET dispatch := shared);"]),
    ("setCount", dict(type="shop", part="db", count="3"),
     ["-     db.fetch;", "+     db [randint (1, 3)].fetch;", "-   COMPONENT db : store;",
      "+   COMPONENT db : ARRAY [1..3] OF store;", "-     EVALUATIONOBJECT db VIA m.db;",
      "+     EVALUATIONOBJECT db VIA m.db[*];"]),
    ("deletePart", dict(type="shop", part="db"),
     ["-     db.fetch;", "-   COMPONENT db : store;", "-     EVALUATIONOBJECT db VIA m.db;",
      "-     MEASURE THROUGHPUT AT m, db;", "+     MEASURE THROUGHPUT AT m;"]),
    ("deletePart", dict(type="store", part="disk"),
     ["-     USE SERVICE work (amount : REAL); END USE;", "-     work (0.1);  % measured",
      "+     % measured", "-   COMPONENT disk, tape : server (LET schedule := fcfs);",
      "+   COMPONENT tape : server (LET schedule := fcfs);", "-   REFER fetch TO disk EQUATING",
      "-     fetch.work WITH disk.request;", "-   END REFER;"]),
    ("deleteService", dict(type="shop", service="visit"),
     ["-   TYPE visit SERVICE;", "-   BEGIN", "-     db.fetch;", "-   END TYPE visit;",
      "-   CREATE 1 PROCESS visit EVERY negexp (rate);"]),
])
def test_an_edit_is_small(hitwarp, op, fields, lines):
    client = Client(hitwarp).open(MODEL)
    client.edit(op, **fields)
    assert sorted(difference(MODEL, client.text())) == sorted(lines)
    assert client.errors() == []


@pytest.mark.parametrize("op, fields, reason", [
    ("deleteConstant", dict(name="rate"), "'rate' is needed on line 28"),
    ("addPart", dict(type="store", partType="store"), "itself"),
    ("addPart", dict(type="shop", partType="server", name="db"), "'db'"),
    ("addPart", dict(type="shop", partType="server", name="x : server; y"), "a name is"),
    ("addDelay", dict(type="shop", service="visit", kind="hold", amount="1); hold (2"), "expected"),
    ("addDelay", dict(type="shop", service="visit", kind="hold", amount="1 % x"), "comment"),
    ("addDelay", dict(type="shop", service="visit", kind="hold", amount="TRUE"), "BOOLEAN"),
    ("addCall", dict(type="shop", service="visit", part="db"), "needs 'provided'"),
    ("fly", {}, "no edit 'fly'"),
])
def test_an_edit_that_would_break_the_model_is_declined(hitwarp, op, fields, reason):
    with pytest.raises(Refused, match=reason):
        Client(hitwarp).open(MODEL).edit(op, **fields)


@pytest.mark.parametrize("kind", ["MODEL", "COMPONENT"])
@pytest.mark.parametrize("rest", [
    "\n", "\nBEGIN\n", "\n\nBEGIN\n", "\n% At the start.\nBEGIN\n",
    "\n  COMPONENT cpu : server;\n", "\n\n  COMPONENT cpu : server;\n",
    "  % idle\n  % The machine.\n  COMPONENT cpu : server;\n",
    " { idle\n\n  for now }\n  COMPONENT cpu : server;\n",
])
def test_adding_and_deleting_a_service_leaves_the_text_as_it_was(hitwarp, kind, rest):
    text = f"TYPE shop {kind};\n  TYPE visit SERVICE;\n  BEGIN\n  END TYPE visit;{rest}END TYPE;\n"
    client = Client(hitwarp).open(text)
    client.edit("deleteService", type="shop", service=client.edit("addService", type="shop"))
    assert client.text() == text


def test_a_new_service_stands_apart_where_the_others_do(hitwarp):
    client = Client(hitwarp).open(MODEL)
    client.edit("addService", type="shop", name="pay")
    assert "visit;\n\n  TYPE pay SERVICE;\n  BEGIN\n  END TYPE pay;\n\n" in client.text()


def test_an_edit_goes_to_the_file_that_has_the_declaration(hitwarp):
    start, end = MODEL.index("% Holds"), MODEL.index("TYPE shop")
    hitwarp.write(MODEL[start:end], "store.hit")
    text = MODEL[:start] + '%COPY "store.hit"\n' + MODEL[end:]
    client = Client(hitwarp).open(text)
    client.edit("addDelay", type="store", service="fetch", kind="hold", amount="1")
    assert client.text() == text
    assert difference(MODEL[start:end], client.text("store.hit")) == ["+     hold (1);"]


def test_two_tiers_from_nothing(hitwarp):
    client = Client(hitwarp).open("")
    top = client.edit("addType", kind="model")
    job = client.edit("addService", type=top)
    for tier, demand in [("front", "negexp (4)"), ("back", "negexp (2)")]:
        client.edit("addPart", type=top, partType=tier, isNewType=True)
        client.edit("addPart", type=tier, partType="server", name="cpu")
        client.edit("addCall", type=tier, service="serve", part="cpu", provided="request",
                    arguments=[demand])
        client.edit("addCall", type=top, service=job, part=tier, provided="serve")
    client.edit("addArrival", type=top, service=job, kind="open", rate="1")
    client.edit("addMeasure", parts=[], streams=["turnaroundtime"])
    report = hitwarp.simulate(hitwarp.write(client.text()), "--method", "analytical")
    assert report["results"][0]["measures"][0]["mean"] == pytest.approx(1 / 3 + 1)
    assert client.about("textDocument/formatting") == []
