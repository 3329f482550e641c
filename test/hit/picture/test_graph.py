"""`hitwarp graph`: what the picture shows, and how it fails."""
import os
import re
import subprocess
from xml.etree import ElementTree

import pytest


SVG = "{http://www.w3.org/2000/svg}"

# 1 + 3 + 10 * (1 + 1 + 33 * 3) components; every host uses the model's stores.
SITE = """
CONSTANT racks : INTEGER DEFAULT 10;
TYPE host COMPONENT;
  PROVIDE SERVICE serve; END PROVIDE;
  TYPE serve SERVICE;
    USE SERVICE compute (x : REAL); fetch (x : REAL); log (x : REAL); END USE;
  BEGIN compute (1); fetch (1); log (1); END TYPE serve;
  COMPONENT cpu, disk : server;
  ENCLOSE store : ARRAY OF server;
  REFER serve TO cpu, disk, store EQUATING
    serve.compute WITH cpu.request;
    serve.fetch WITH disk.request;
    serve.log WITH store[2].request;
  END REFER;
END TYPE host;

TYPE rack COMPONENT;
  PROVIDE SERVICE route; END PROVIDE;
  TYPE route SERVICE;
    USE SERVICE ARRAY forward; SERVICE cross (x : REAL); END USE;
  BEGIN cross (0.1); forward [randint (1, 33)]; END TYPE route;
  COMPONENT hosts : ARRAY [1..33] OF host;
            uplink : server;
  REFER route TO hosts, uplink EQUATING
    route.forward WITH hosts.serve;
    route.cross WITH uplink.request;
  END REFER;
END TYPE rack;

TYPE site MODEL;
  TYPE query SERVICE; USE SERVICE ARRAY enter; END USE;
  BEGIN enter [randint (1, racks)]; END TYPE query;
  COMPONENT row : ARRAY [1..racks] OF rack;
            store : ARRAY [1..2] OF server;
            spare : semaphor;
  REFER query TO row EQUATING query.enter WITH row.route; END REFER;
BEGIN CREATE 1 PROCESS query EVERY 1; END TYPE site;

EXPERIMENT e METHOD ANALYTICAL;
BEGIN
  writeln ("not shown");
  EVALUATE MODEL m : site; BEGIN MEASURE THROUGHPUT AT m; END EVALUATE;
END EXPERIMENT;
"""


class Drawing:
    """The texts of each box, by its name, and the lines between the boxes."""

    def __init__(self, path):
        self.boxes, self.lines, names = {}, [], {}
        groups = list(ElementTree.parse(path).iter(SVG + "g"))
        for node in (group for group in groups if group.get("class") == "node"):
            name = node.find(f".//{SVG}text[@font-weight='bold']").text
            names[node.findtext(SVG + "title")] = name
            self.boxes[name] = [text.text for text in node.iter(SVG + "text")]
        for edge in (group for group in groups if group.get("class") == "edge"):
            ends = [names[box] for box in re.findall(r"c\d+", edge.findtext(SVG + "title"))]
            dashed = edge.find(SVG + "path").get("stroke-dasharray")
            label = edge.findtext(SVG + "text", "").strip()
            self.lines.append(" -> ".join(ends) + label.join(" ;") * bool(label)
                              + " shared" * bool(dashed))


def draw(hitwarp, model, *options):
    done = hitwarp("graph", model, "-o", "out.svg", *options)
    assert (done.returncode, done.stdout, done.stderr) == (0, "", "")
    return Drawing(hitwarp.folder / "out.svg")


@pytest.fixture
def paper(hitwarp):
    return hitwarp.root / "models/examples/central_server.hit"


def test_the_papers_model(hitwarp, paper):
    drawing = draw(hitwarp, paper)
    assert drawing.boxes["m"] == ["job", "m", "cluster", "run_on", "report"]
    assert drawing.boxes["sub[1..4]"] == ["visit", "sub[1..4]", "4 × subsystem", "compute",
                                          "slow_io", "fast_io"]
    assert sorted(drawing.lines) == ["m -> central", "m -> sub[1..4]", "sub[1..4] -> cpu",
                                     "sub[1..4] -> fast_disk", "sub[1..4] -> slow_disk"]


def test_settings_and_the_mapping(hitwarp, paper):
    drawing = draw(hitwarp, paper, "--set", "subsystems=5", "--lsms", 2, "--map", "m.sub[1..2]=1")
    assert drawing.boxes["cpu"] == ["request", "cpu", "5 × server", "LSM 0", "3", "LSM 1", "2"]
    assert drawing.boxes["central"][-1] == "LSM 0"
    assert {"LSM 0", "LSM 1"} <= set(draw(hitwarp, paper, "--nodes", 2).boxes["sub[1..4]"])


def test_a_thousand_components_with_shared_ones(hitwarp):
    model = hitwarp.write(SITE)
    drawing = draw(hitwarp, model)
    assert len(drawing.boxes) == 8 and "330 × host" in drawing.boxes["hosts[1..33]"]
    assert {"hosts[1..33] -> store[1..2] [2]; shared", "m -> store[1..2]",
            "m -> spare"} <= set(drawing.lines)
    assert set(draw(hitwarp, model, "--set", "racks=0").boxes) == {"m", "store[1..2]", "spare"}
    assert hitwarp("run", model, "--graph", "-").stdout.startswith("digraph")


def test_a_program_in_cpp_draws_itself(hitwarp):
    subprocess.run([hitwarp.build / "models/examples/cluster", "--graph", "out.svg"],
                   cwd=hitwarp.folder, check=True)
    assert sorted(Drawing(hitwarp.folder / "out.svg").lines) == [
        "m -> node[1..8]", "m -> storage", "node[1..8] -> cpu", "node[1..8] -> storage shared"]


def test_only_svg_needs_graphviz(hitwarp, paper):
    assert hitwarp("build", paper, "-o", "program").returncode == 0
    expected = hitwarp("graph", paper).stdout
    assert expected.startswith("digraph")

    def graph(name):
        return subprocess.run(["./program", "--graph", name], cwd=hitwarp.folder, text=True,
                              capture_output=True, env={**os.environ, "PATH": str(hitwarp.folder)})

    assert graph("out.dot").returncode == 0
    assert (hitwarp.folder / "out.dot").read_text() == expected
    missing = graph("out.svg")
    assert missing.returncode == 3 and "SVG needs Graphviz" in missing.stderr
    hitwarp.write("#!/bin/sh\necho '<svg'; echo no layout >&2; exit 1\n", "dot").chmod(0o755)
    broken = graph("out.svg")
    assert broken.returncode == 3 and "no layout" in broken.stderr
    assert not (hitwarp.folder / "out.svg").exists()


@pytest.mark.parametrize("options, status, message", [
    (["-o", "out.png"], 2, "end its name in .svg or .dot"),
    (["-o", "missing/out.dot"], 3, "missing/out.dot"),
    (["--set", "subsystem=2"], 2, "did you mean 'subsystems'"),
    (["--lsms", "2", "--map", "m.nothing=1"], 2, "no part 'm.nothing'"),
    (["--trace", "file"], 2, "unknown option '--trace'"),
    (["--set", "subsystems=1e9"], 1, "central_server.hit:"),
])
def test_bad_input(hitwarp, paper, options, status, message):
    done = hitwarp("graph", paper, *options)
    assert (done.returncode, done.stdout) == (status, "") and message in done.stderr
    assert list(hitwarp.folder.iterdir()) == []


def test_a_model_without_components_is_refused(hitwarp):
    done = hitwarp("graph", "phold")
    assert done.returncode == 2 and "only a model of HIT components" in done.stderr


def test_compare_draws_nothing(hitwarp, paper):
    done = hitwarp("compare", paper, "--graph", "out.dot")
    assert done.returncode == 2 and "use hitwarp graph" in done.stderr
