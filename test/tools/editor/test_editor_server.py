"""The server of `hitwarp edit`: who gets in, what it touches, and its runs."""
import http.client
import json
import os
import re
import signal
import socket
import subprocess
import sys

import pytest
from processes import descendants, is_busy, wait_until, wait_until_gone

MODEL = """\
CONSTANT rate : REAL DEFAULT 1;
%COPY "size.hit"
TYPE shop MODEL;
  TYPE visit SERVICE; BEGIN cpu.request (negexp (1 / size)); END TYPE;
  COMPONENT cpu : server (LET schedule := fcfs);
BEGIN
  writeln ("<open>");
  CREATE 1 PROCESS visit EVERY negexp (rate);
END TYPE;
EXPERIMENT day METHOD SIMULATIVE;
BEGIN
  EVALUATE MODEL m : shop; BEGIN MEASURE THROUGHPUT AT m; CONTROL STOP MODELTIME 1e13; END EVALUATE;
END EXPERIMENT;
"""
TEXTS = {"model.hit": MODEL, "size.hit": "CONSTANT size : REAL DEFAULT 0.25;"}


class Editor:
    def __init__(self, hitwarp, *arguments, **options):
        self.folder = hitwarp.folder / "work"
        self.folder.mkdir(exist_ok=True)
        self.process = hitwarp.start("edit", "work/model.hit", *arguments, **options)
        self.address = self.process.stdout.readline().strip()
        port, self.prefix = re.fullmatch(r"http://127\.0\.0\.1:(\d+)(/[0-9a-f]{32}/)",
                                         self.address).groups()
        self.port = int(port)

    def send(self, path, body=b"{}", method="POST", **headers):
        connection = http.client.HTTPConnection("127.0.0.1", self.port, timeout=60)
        connection.request(method, path, body, {"Content-Type": "application/json", **headers})
        response = connection.getresponse()
        return response.status, response.read()

    def ask(self, request, expected=200, **fields):
        status, body = self.send(f"{self.prefix}api/{request}", json.dumps(fields).encode())
        assert status == expected, body
        return json.loads(body)

    def outcome(self, run):
        return wait_until(lambda: (state := self.ask("progress", **run))["state"] != "running"
                          and state, 240)

    def run(self, texts=TEXTS, **options):
        return self.outcome(self.ask("run", name="model.hit", texts=texts, **options))


@pytest.fixture
def editor(hitwarp):
    return Editor(hitwarp, "--no-browser", "--port", 0)


@pytest.mark.sanitized
def test_only_the_own_page_gets_in(editor):
    path, own = editor.prefix + "api/start", f"localhost:{editor.port}"
    assert editor.send(path, Host=own, Origin=f"http://{own}")[0] == 200
    for wrong in ["/", "/api/start", "/" + "0" * 32 + "/api/start", editor.prefix[:-2] + "/"]:
        assert editor.send(wrong)[0] == editor.send(wrong, None, "GET")[0] == 403
    for header in [{"Host": f"example.org:{editor.port}"}, {"Host": "127.0.0.1"},
                   {"Origin": "http://example.org"}, {"Origin": "null"},
                   {"Origin": f"http://127.0.0.1:{editor.port + 1}"}]:
        assert editor.send(path, **header)[0] == 403
    assert editor.send(editor.prefix + "../etc/passwd", None, "GET")[0] == 404
    assert editor.send(path, Range="bytes=5-999999")[0] == 416
    assert [editor.send(path, body)[0] for body in [b"{", b"[" * 100_000]] == [400, 400]
    with pytest.raises(ConnectionRefusedError):
        socket.create_connection(("127.0.0.2", editor.port))


@pytest.mark.skipif(os.geteuid() != 0, reason="only root can be another user")
def test_another_user_of_the_machine_is_kept_out_even_with_the_key(editor):
    script = ("import http.client, os, encodings.idna; os.setuid(65534); "
              f"c = http.client.HTTPConnection('127.0.0.1', {editor.port}); "
              f"c.request('POST', '{editor.prefix}api/start', '{{}}'); "
              "print(c.getresponse().status)")
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "403\n"


@pytest.mark.sanitized
def test_nothing_outside_the_folder_is_touched(hitwarp, editor):
    secret = hitwarp.write("CONSTANT size : REAL DEFAULT 0.25;", "secret.hit")
    hitwarp.write("a\n1\n", "secret.csv")
    (editor.folder / "link.hit").symlink_to(secret)
    (editor.folder / "up").symlink_to(hitwarp.folder)
    for name in ["../secret.hit", str(secret), "link.hit", "up/secret.hit", "up/new.hit",
                 "../work2/a.hit", "a\0/../../secret.hit"]:
        for request in ["read", "save", "run"]:
            editor.ask(request, 400, name=name, text="", stamp=None, texts={})
    for text in ['%COPY "../secret.hit"', '%COPY "link.hit"',
                 'CONSTANT sizes : ARRAY OF REAL DEFAULT column ("../secret.csv", "a");'
                 "CONSTANT size : REAL DEFAULT sizes [1];"]:
        state = editor.run({**TEXTS, "size.hit": text}, method="analytical")
        assert "outside the model's folder" in state["messages"][0]["message"]
    document = {"uri": (editor.folder / "a.hit").as_uri(), "text": '%COPY "link.hit"'}
    answer = editor.ask("lsp", session="a", messages=[
        {"id": 1, "method": "initialize"},
        {"method": "textDocument/didOpen", "params": {"textDocument": document}}])
    assert "outside the model's folder" in json.dumps(answer)
    editor.ask("lsp", 410, session="b", messages=[{"id": 1, "method": "shutdown"}])


@pytest.mark.sanitized
def test_saving_never_overwrites_what_has_changed(hitwarp, editor):
    path = editor.folder / "model.hit"
    assert editor.ask("read", name="model.hit")["stamp"] is None
    stamp = editor.ask("save", name="model.hit", text="% one\n", stamp=None)["stamp"]
    assert editor.ask("stamps", names=["model.hit"]) == {"model.hit": stamp}
    path.write_text("% theirs\n")
    for stale in [stamp, None]:
        editor.ask("save", 409, name="model.hit", text="% two\n", stamp=stale)
    assert path.read_text() == "% theirs\n" and os.listdir(editor.folder) == ["model.hit"]


def test_a_file_keeps_its_encoding_its_permissions_and_its_link(hitwarp, editor):
    real = hitwarp.write("% é\r\n".encode("cp1252"), "work/real.hit")
    real.chmod(0o640)
    (editor.folder / "model.hit").symlink_to("real.hit")
    found = editor.ask("read", name="model.hit")
    editor.ask("save", name="model.hit", text=found["text"] + "% ü\n", stamp=found["stamp"])
    assert real.read_bytes() == "% é\r\n% ü\r\n".encode("cp1252")
    assert real.stat().st_mode & 0o777 == 0o640


def test_the_gallery_and_what_can_be_imported(hitwarp, editor):
    hitwarp.write(next(hitwarp.root.glob("test/hislang/imports/lqn/*.lqn")).read_text(),
                  "work/layers.lqn")
    hitwarp.write("", "work/layers.hit")
    start = editor.ask("start")
    assert start["files"] == [{"name": "layers.hit", "isForeign": False},
                              {"name": "layers.lqn", "isForeign": True}]
    assert {one["name"]: one["text"] for one in start["examples"] if one["description"]} == {
        path.name: path.read_text() for path in hitwarp.root.glob("models/examples/*.hit")}
    imported = editor.ask("read", name="layers.lqn")
    assert (imported["name"], imported["stamp"]) == ("layers_2.hit", None)
    for text in [imported["text"], start["blank"]]:
        assert hitwarp("check", hitwarp.write(text)).returncode == 0


def test_a_run_takes_the_unsaved_texts_and_leaves_no_file(editor):
    state = editor.run(until="2000", sweep={"rate": "1,2"}, lsms="2")
    assert state["state"] == "done" and state["output"].count("<open>\n") == 2
    assert [one["loads"][0]["share"] for one in state["report"]["illustrations"]] == \
        pytest.approx([0.25, 0.5], rel=0.1)
    assert os.listdir(editor.folder) == []


def test_an_error_of_a_run_has_its_place(editor):
    state = editor.run(set={"rate": "-1"})
    message, = state["messages"]
    assert (state["state"], message["severity"]) == ("failed", "error")
    assert message["location"]["uri"] == (editor.folder / "model.hit").as_uri()
    assert message["location"]["range"]["start"]["line"] == 7
    assert "--until" in editor.run(until="--help")["messages"][0]["message"]


def test_a_run_shows_its_progress_and_can_be_stopped(editor):
    run = editor.ask("run", name="model.hit", texts=TEXTS)
    wait_until(lambda: editor.ask("progress", **run)["fraction"] is not None, 240)
    editor.ask("stop", **run)
    assert editor.outcome(run)["state"] == "stopped"
    wait_until(lambda: descendants(editor.process.pid) == [])


@pytest.mark.parametrize("ending, status", [(signal.SIGINT, 0), (signal.SIGKILL, -9)])
def test_runs_end_with_the_server(editor, ending, status):
    editor.ask("run", name="model.hit", texts=TEXTS, replications="2", lsms="2")
    wait_until(lambda: any(map(is_busy, descendants(editor.process.pid))), 240)
    started = descendants(editor.process.pid)
    editor.process.send_signal(ending)
    assert editor.process.wait() == status
    wait_until_gone(started)


def test_the_address_is_opened_and_each_start_has_a_new_key(hitwarp, editor):
    hitwarp.write('#!/bin/sh\necho "$1" >opened.tmp && mv opened.tmp opened\n', "see").chmod(0o755)
    second = Editor(hitwarp, env={**os.environ, "BROWSER": str(hitwarp.folder / "see")})
    wait_until((hitwarp.folder / "opened").exists)
    assert (hitwarp.folder / "opened").read_text().strip() == second.address
    assert second.prefix != editor.prefix


def test_bad_command_lines(hitwarp, editor):
    for arguments, status, said in [(["--port", editor.port], 3, "already in use"),
                                    (["--port", "65536"], 2, "from 0 to 65535"),
                                    (["nowhere/model.hit"], 2, "there is no folder"),
                                    (["life.ma"], 2, "for HI-SLANG")]:
        done = hitwarp("edit", "--no-browser", *arguments)
        assert (done.returncode, done.stdout) == (status, "") and said in done.stderr


def test_no_other_command_loads_the_libraries_for_http(hitwarp):
    loaded = hitwarp("--version", env={**os.environ, "LD_DEBUG": "files"}).stderr
    assert "libzmq" in loaded and not re.search(r"lib(hitwarp-http|cpp-httplib|ssl)", loaded)
