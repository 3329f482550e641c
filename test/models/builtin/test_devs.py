"""The built-in DEVS models against their published results, and the example with a HIT block."""
import json
import subprocess

import pytest

PARALLEL = [["--lsms", "2"], ["--lsms", "3", "--protocol", "timewarp", "--map", "scatter"],
            ["--nodes", "2"]]


def values(hitwarp, model, also=(), until=None, **parameters):
    options = [f"--set={name}={value}" for name, value in parameters.items()]
    options += [f"--until={until}"] if until else []
    results = hitwarp.simulate(model, *options)["results"]
    for more in also:
        assert hitwarp.simulate(model, *options, *more)["results"] == results, more
    return results[0]["values"]


@pytest.mark.sanitized
@pytest.mark.parametrize("word, value", [("ace", 9), ("zoo", 56)])
def test_word(hitwarp, word, value):
    assert values(hitwarp, "word", PARALLEL, word=word) == {"value": value}


@pytest.mark.parametrize("processors, solved, turnaround", [
    (40, 46, 2239.54), (80, 86, 2259.06), (120, 126, 2278.88), (160, 166, 2298.79),
    (200, 206, 2318.73), (300, 214, 2322.72), (400, 214, 2322.72)])
def test_sips_gives_wangs_table(hitwarp, processors, solved, turnaround):
    assert values(hitwarp, "sips", PARALLEL if processors == 40 else [], processors=processors) == {
        "solved": solved, "turnaround": pytest.approx(turnaround, abs=0.02), "multiply_solved": 0}


@pytest.mark.parametrize("kind, width, depth, atomics, transitions", [
    ("LI", 30, 20, 29 * 19 + 1, 29 * 19 + 1), ("HI", 30, 20, 29 * 19 + 1, 15 * 29 * 19 + 1),
    ("HO", 30, 20, 29 * 19 + 1, 15 * 29 * 19 + 1), ("HI", 1, 1, 1, 1),
    ("HOmod", 20, 20, 3972, 1_379_744 // 2)])
def test_devstone(hitwarp, kind, width, depth, atomics, transitions):
    assert values(hitwarp, "devstone", PARALLEL, kind=kind, width=width, depth=depth) == {
        "atomics": atomics, "internal": transitions, "external": transitions}


def test_banyan_delivers_the_same_however_it_is_divided(hitwarp):
    first = values(hitwarp, "banyan", PARALLEL, blocks=32, packets=500)
    assert [first[name] for name in ["sent", "delivered", "misrouted"]] == [500, 500, 0]
    for group in range(1, 33):
        assert values(hitwarp, "banyan", blocks=32, packets=500, group=group) == first


def check_balance(water):
    rest = water["runoff"] + water["infiltrated"] + water["stored"]
    assert rest == pytest.approx(water["rain"], rel=1e-9)


def test_the_quantized_watershed_agrees_with_the_discrete_one(hitwarp):
    quantized = values(hitwarp, "watershed", size=12)
    discrete = values(hitwarp, "watershed", size=12, mode="discrete", dt=1e-4)
    assert quantized["rain"] == pytest.approx(12 * 12 * 30 * 30 * 0.03)
    assert quantized["runoff"] == pytest.approx(discrete["runoff"], rel=1e-3)
    assert quantized["transitions"] < discrete["transitions"] / 10
    check_balance(quantized)
    check_balance(discrete)


@pytest.mark.sanitized
def test_the_watershed_conserves_water_in_the_middle_of_a_storm(hitwarp):
    check_balance(values(hitwarp, "watershed", PARALLEL, until=0.1003, size=32))


GRID = "ncols 3\nnrows 2\nxllcorner 0\nyllcorner 0\ncellsize 10\nNODATA_value -9999\n" \
       "5 4 3\n4 -9999 2\n"


@pytest.mark.parametrize("text", [
    GRID.upper(), GRID.replace("corner", "center"), GRID.replace("\n", "\r\n").encode("utf-16"),
    GRID.replace("cellsize 10", "dx 10\ndy 10"), GRID.replace("NODATA_value -9999\n", ""),
    GRID.replace("-9999", "nan"), GRID.replace(" ", "\t").rstrip(),
    GRID.replace("5 4 3\n4", "5 4\n3 4")], ids=range(8))
def test_terrain_in_its_usual_spellings(hitwarp, text):
    plain = values(hitwarp, "watershed", terrain=hitwarp.write(GRID, "plain.asc"))
    assert plain["rain"] == pytest.approx(5 * 100 * 0.03)
    check_balance(plain)
    assert values(hitwarp, "watershed", terrain=hitwarp.write(text, "other.asc")) == plain


@pytest.mark.parametrize("before, after, message", [
    ("5 4 3", "5 4,5 3", ":7: '4,5' is not a number; write decimal points"),
    ("-9999 2", "2", ":8: this row has 2 values, not 3"),
    ("4 -9999 2\n", "", ":7: the file ends after 3 of 6 values"),
    ("ncols", "ncol", ":1: 'ncol' is no word of an ESRI ASCII grid's header; did you mean"),
    ("nrows 2", "nrows 2e9", ":2: nrows must be a whole number"),
    ("cellsize 10", "cellsize 0.0003", ":5: cellsize must be in metres")])
def test_damaged_terrain_gets_its_line(hitwarp, before, after, message):
    hitwarp.write(GRID.replace(before, after), "bad.asc")
    done = hitwarp("run", "watershed", "--set", "terrain=bad.asc")
    assert done.returncode == 1 and "bad.asc" + message in done.stderr, done.stderr


def test_a_devs_frame_around_a_translated_component(hitwarp):
    def results(*options):
        done = subprocess.run([hitwarp.build / "models/examples/frame", "--format=json", *options],
                              capture_output=True, check=True, timeout=300)
        return json.loads(done.stdout)["results"]

    assert results()[0]["values"] == pytest.approx({"turnaround": 8 / 3, "at_disk": 2 / 3},
                                                   rel=0.03)
    for options in [*PARALLEL, ["--verify-rollback"]]:
        assert results("--until=200", *options) == results("--until=200"), options


RALLY = """
CONSTANT endless : BOOLEAN;
TYPE player COMPONENT (me : INTEGER);
  PROVIDE SERVICE take; END PROVIDE;
  TYPE take SERVICE;
  BEGIN IF NOT endless THEN spend (randint (0, 1)); END IF; CREATE 1 PROCESS hit; END TYPE;
  TYPE hit SERVICE; USE SERVICE take; END USE; BEGIN take; END TYPE;
  ENCLOSE players : ARRAY OF player;
  REFER hit TO players EQUATING hit.take WITH players[me MOD 3 + 1].take; END REFER;
BEGIN CREATE 1 PROCESS hit; END TYPE;
TYPE court MODEL; COMPONENT players : ARRAY [1..3] OF player (index); END TYPE;
EXPERIMENT e METHOD SIMULATIVE; BEGIN EVALUATE MODEL m : court; BEGIN END EVALUATE; END EXPERIMENT;
"""
AS_DEVS = [["--as-devs", *options] for options in [[], ["--map", "scatter"], *PARALLEL]]


def test_as_devs_keeps_the_trace_under_any_mapping(hitwarp):
    def trace(*options):
        hitwarp.simulate(hitwarp.write(RALLY), "--until=20", "--trace=trace.txt", *options)
        return (hitwarp.folder / "trace.txt").read_text()

    plain = trace()
    assert "\t2\tm.players[1]\tm.players[2]\tcall take\n" in plain
    for options in AS_DEVS:
        assert trace(*options) == plain, options


@pytest.mark.parametrize("limit", [1000, 1001])
def test_as_devs_keeps_the_place_of_an_endless_chain(hitwarp, limit):
    command = ["run", hitwarp.write(RALLY).name, "--set=endless=TRUE", f"--instant-limit={limit}"]
    plain = hitwarp(*command).stderr
    assert plain.startswith("model.hit:") and f"{limit} events in a row" in plain
    for options in AS_DEVS:
        done = hitwarp(*command, *options)
        assert (done.returncode, done.stderr) == (1, plain), options
