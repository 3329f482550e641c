"""The language server, message by message."""
import random

import pytest
from language_client import Client, Refused, edited, position_of, text_in

pytestmark = pytest.mark.sanitized

PARTS = """\
% Answers queries.
TYPE database COMPONENT (speed : REAL DEFAULT 1);
  PROVIDE SERVICE query (size : REAL); END PROVIDE;

  TYPE query SERVICE (size : REAL);
  BEGIN
    disk.request (size / speed);
  END TYPE query;

  COMPONENT disk : server (LET schedule := fcfs);
END TYPE database;
"""
SHOP = """\
CONSTANT rate : REAL DEFAULT 2;  % per *second*
%COPY "parts/parts.hit"

TYPE shop MODEL;
  TYPE visit SERVICE;
    VARIABLE pages : INTEGER;
  BEGIN
    db.query (0.1);
  END TYPE visit;

  COMPONENT db : database;
BEGIN
  CREATE 1 PROCESS visit EVERY negexp (rate);
END TYPE shop;

EXPERIMENT day METHOD SIMULATIVE;
BEGIN
  EVALUATE MODEL m : shop;
    EVALUATIONOBJECT disk VIA m.db.disk;
  BEGIN
    MEASURE UTILIZATION AT disk;
    CONTROL STOP MODELTIME 100;
  END EVALUATE;
END EXPERIMENT day;
"""


@pytest.fixture
def client(hitwarp):
    hitwarp.write(PARTS, "parts/parts.hit")
    hitwarp.write(SHOP)
    return Client(hitwarp)


def shop(old, new):
    assert old in SHOP
    return SHOP.replace(old, new, 1)


def lines_of(client, locations):
    return sorted((client.name_of(found["uri"]), found["range"]["start"]["line"] + 1)
                  for found in locations)


def test_diagnostics_follow_the_text(client):
    assert client.open(shop("negexp (rate)", "negexp (raet)")).errors() == [
        (13, "raet", "unknown name 'raet'; did you mean 'rate'?")]
    assert client.open(SHOP).errors() == []
    assert client.published["model.hit"]["version"] == 2


def test_positions_count_as_utf_16_does(client):
    text = shop("db.query (0.1);", 'writeln ("é😀", nothing);')
    assert client.open(text).errors() == [(8, "nothing", "unknown name 'nothing'")]
    start = text.index("nothing")
    change = {"range": {"start": position_of(text, start), "end": position_of(text, start + 7)},
              "text": "pages,\r\n oops"}
    client.notify("textDocument/didChange", contentChanges=[change],
                  textDocument={"uri": client.uri("model.hit"), "version": 9})
    client.texts["model.hit"] = text.replace("nothing", "pages,\n oops")
    assert [error[:2] for error in client.errors()] == [(9, "oops")]


def test_a_copied_file_counts_as_it_is_in_the_editor_or_else_on_the_disk(hitwarp, client):
    client.open(SHOP).open(PARTS.replace("query", "ask"), "parts/parts.hit")
    assert [error[:2] for error in client.errors()] == [(8, "query")]
    client.notify("textDocument/didClose", textDocument={"uri": client.uri("parts/parts.hit")})
    del client.texts["parts/parts.hit"]
    assert client.errors() == []
    hitwarp.write(PARTS.replace("/ speed", "/ sped"), "parts/parts.hit")
    assert [error[:2] for error in client.open(SHOP).errors("parts/parts.hit")] == [(7, "sped")]
    hitwarp.write(PARTS, "parts/parts.hit")
    assert client.open(SHOP).errors("parts/parts.hit") == []


def test_a_fragment_is_checked_within_the_model_that_copies_it(client):
    client.open(PARTS.replace("/ speed", "/ ra‸te / unknown"), "parts/parts.hit")
    assert [error[:2] for error in client.errors("parts/parts.hit")] == [(7, "unknown")]
    assert lines_of(client, [client.at_cursor("definition")]) == [("model.hit", 1)]


@pytest.mark.parametrize("old, new, offered, not_offered", [
    ("db.query (0.1);", "db.‸", ["query"], ["disk", "rate"]),
    ("db.query (0.1);", "pa‸", ["pages", "rate", "db", "hold", "IF"], ["size", "fcfs"]),
    ("db.query (0.1);", "db.query (LET ‸", ["size"], ["rate"]),
    ("db : database;", "db : ‸", ["database", "server"], ["shop", "rate"]),
    ("db : database;", "db : server (LET schedule := ‸", ["fcfs", "lcfspr"], ["shared"]),
    ("PROCESS visit", "PROCESS ‸", ["visit"], ["rate"]),
    ("m.db.disk;", "m.db.‸", ["disk"], ["query"]),
    ("UTILIZATION AT disk", "‸", ["UTILIZATION", "THROUGHPUT"], ["rate"]),
    ("AT disk", "AT ‸", ["disk", "m"], ["db"]),
    ("% per", "% p‸er", [], ["rate", "TYPE"]),
])
def test_completion(client, old, new, offered, not_offered):
    labels = {item["label"] for item in client.open(shop(old, new)).at_cursor("completion")}
    assert labels >= set(offered) and not labels & set(not_offered)


@pytest.mark.parametrize("old, new, said", [
    ("(rate)", "(ra‸te)", "CONSTANT rate : REAL DEFAULT 2\n```\nper \\*second\\*"),
    (": database", ": data‸base", "COMPONENT (speed : REAL DEFAULT 1)\n```\nAnswers queries."),
    ("negexp", "‸negexp", "negexp (rate : REAL) RESULT REAL"),
    ("UTILIZATION", "UTILIZATION‸", "busy places"),
])
def test_hover(client, old, new, said):
    assert said in client.open(shop(old, new)).at_cursor("hover")["contents"]["value"]


def test_the_signature_of_a_call_that_is_being_typed(client):
    found = client.open(shop("db.query (0.1);", "hold (uniform (ln (2), ‸")).at_cursor(
        "signatureHelp")
    signature = found["signatures"][0]
    assert signature["label"].startswith("uniform (") and found["activeParameter"] == 1
    assert signature["parameters"][1]["label"] in signature["label"]


def test_definition_and_references_across_files(client):
    client.open(shop("db.query", "db.qu‸ery"))
    assert lines_of(client, [client.at_cursor("definition")]) == [("parts/parts.hit", 5)]
    assert lines_of(client, client.at_cursor("references")) == [
        ("model.hit", 8), *(("parts/parts.hit", line) for line in (3, 5, 8))]
    assert len(client.at_cursor("documentHighlight")) == 1


def test_a_renaming_reaches_every_model_that_shares_the_file(hitwarp, client):
    hitwarp.write(SHOP.replace("parts/parts", "../parts/parts"), "other/second.hit")
    client.open(shop("m.db.disk", "m.db.di‸sk"))
    assert client.at_cursor("prepareRename")["placeholder"] == "disk"
    client.apply(client.at_cursor("rename", newName="Drive")["changes"])
    assert client.text() == shop("m.db.disk", "m.db.Drive")
    assert client.text("parts/parts.hit") == PARTS.replace("disk", "Drive")
    assert "disk VIA m.db.Drive" in client.text("other/second.hit")


@pytest.mark.parametrize("old, new, name, reason", [
    ("pages", "‸pages", "loop", "reserved"),
    ("pages", "‸pages", "a b", "a name is a letter"),
    ("negexp", "‸negexp", "other", "not declared in this model"),
    ("db.query (0.1);", "‸pages := round (rate);", "rate", "would then stand for something else"),
    ("db.query (0.1);", "‸pages := ;", "other", "syntax error"),
])
def test_a_renaming_that_would_do_harm_is_declined(client, old, new, name, reason):
    with pytest.raises(Refused, match=reason):
        client.open(shop(old, new)).at_cursor("rename", newName=name)


def test_outline(hitwarp, client):
    symbols = client.open(SHOP).about("textDocument/documentSymbol")
    assert [(one["name"], [inner["name"] for inner in one["children"]]) for one in symbols] == [
        ("rate", []), ("shop", ["visit", "db"]), ("day", [])]
    assert text_in(SHOP, symbols[1]["range"]).endswith("END TYPE shop")
    flat = Client(hitwarp, {}).open(SHOP).about("textDocument/documentSymbol")
    assert [(one["containerName"], one["name"]) for one in flat][2] == ("shop", "visit")


def test_formatting_touches_only_what_it_must(client):
    untidy = shop("    db.query (0.1);", "db.query(0.1) ;")
    edits = client.open(untidy).about("textDocument/formatting")
    assert edited(untidy, edits) == SHOP and len(edits) == 1
    assert client.open(shop("(0.1);", "(")).about("textDocument/formatting") == []


def test_packed_locations_say_the_same(client):
    packed = client.open(SHOP).about("hitwarp/structure", packsLocations=True)
    uris = packed.pop("uris")

    def unpacked(value, key=""):
        if value and key in ("location", "nameLocation"):
            start, end = ({"line": value[i], "character": value[i + 1]} for i in (1, 3))
            return {"uri": uris[value[0]], "range": {"start": start, "end": end}}
        if isinstance(value, dict):
            return {name: unpacked(item, name) for name, item in value.items()}
        return [*map(unpacked, value)] if isinstance(value, list) else value

    assert len(uris) == 2 and unpacked(packed) == client.structure()


def test_structure(client):
    found = client.open(shop("db : database", "db : database; far : ARRAY [1..100 * 1000] OF "
                             "server (LET dispatch := shared)")).structure()
    model = next(one for one in found["types"] if one["kind"] == "model")
    assert found["isWhole"] and found["errors"] == 0
    assert [(part["name"], part["bounds"] and part["bounds"]["count"])
            for part in model["parts"]] == [("db", None), ("far", 100_000)]
    assert [(link["service"], link["part"], link["provided"])
            for link in model["links"]] == [("visit", "db", "query")]
    assert model["arrivals"][0]["time"]["text"] == "negexp (rate)"
    assert found["experiment"]["evaluations"][0]["objects"][0]["parts"] == ["db", "disk"]


def test_bad_messages_get_errors_and_the_server_goes_on(hitwarp):
    client = Client(hitwarp, None)

    def code_for(body):
        client.send_bytes(body)
        with pytest.raises(Refused) as refused:
            client.response()
        return refused.value.code

    assert code_for(b'{"id": 1, "method": "textDocument/hover"}') == -32002
    client.request("initialize")
    client.notify("textDocument/didOpen", textDocument=7)
    assert [code_for(body) for body in [
        b"{", b"[" * 100_000, b'"\xff"', b"[]", b'{"id": 1, "method": "other"}',
        b'{"id": 1, "method": "textDocument/hover", "params": {}}',
    ]] == [-32700, -32700, -32700, -32600, -32601, -32602]
    client.open(PARTS)
    assert client.about("textDocument/hover", position={"line": 1e30, "character": -1}) is None
    assert client.request("shutdown") is None
    client.notify("exit")
    assert client.process.wait() == 0


@pytest.mark.parametrize("given", ["hello\n", '{"id": 1}\n', "Content-Length: -1\r\n\r\n",
                                   "Content-Length: 99999999999\r\n\r\n", "x" * 10_000])
def test_what_is_not_the_protocol_ends_it(hitwarp, given):
    done = hitwarp("lsp", input=given)
    assert done.returncode == 2 and "message" in done.stderr


@pytest.mark.parametrize("seed", range(4))
def test_every_request_is_answered_anywhere_in_a_broken_text(hitwarp, client, seed):
    chance = random.Random(seed)
    examples = sorted(hitwarp.root.glob("models/examples/*.hit"))
    for _ in range(25):
        text = chance.choice(examples).read_text()
        for _ in range(chance.randint(1, 4)):
            at, other = chance.randrange(len(text)), chance.randrange(len(text))
            text = text[:at] + text[other:other + chance.randrange(30)] + \
                text[at + chance.choice([0, 1, 5, 40, 400]):]
        client.open(text[:at] + "‸" + text[at:])
        assert isinstance(client.at_cursor("completion"), list)
        for method in ["hover", "signatureHelp", "definition", "references"]:
            client.at_cursor(method)
        for symbol in client.about("textDocument/documentSymbol"):
            assert symbol["name"] == text_in(text, symbol["selectionRange"])
            assert symbol["name"] in text_in(text, symbol["range"])
        assert (client.structure()["errors"] == 0) == (client.errors() == [])
