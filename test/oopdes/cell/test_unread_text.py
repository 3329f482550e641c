"""No line of a CD++ model or of its data files is dropped or misread without a word."""
import pytest

STAY = "{(0,0)} 0 { t }"
CELLS = {"initialCellsValue": "data"}
MAP = {"initialMapValue": "data"}
VARIABLES = {"stateVariables": "a b", "initialVariablesValue": "data"}
INPUT = {"top": "components : s  in : x  link : x x@s", "more": "in : x  link : x in@s(0,0)"}


def short(value):
    return value[:30] if isinstance(value, str) else ""


@pytest.fixture
def model(hitwarp, space):
    """Writes a space of 1 x 2 cells that keep their values, and a file `data`."""
    def write(data="", **keys):
        hitwarp.write(data, "data")
        hitwarp.write(space(STAY, **{"dim": "(1,2)", **keys}), "m.ma")
        return "m.ma"
    return write


def cells_and_messages(hitwarp, *options):
    report = hitwarp.simulate("m.ma", *options)
    return report["results"][0]["spaces"]["s"]["cells"], report["stderr"].splitlines()[::3]


def assert_error(done, place, words):
    message, _, caret = done.stderr.splitlines()
    assert done.returncode == 1 and caret.endswith("^")
    assert message.startswith(place + ": error: ") and words in message


@pytest.mark.sanitized
@pytest.mark.parametrize("keys, data, place, words", [
    (CELLS, "(0,0) = 1\n(0,1) 1.5", "data:2:7", "expected '=', but found '1.5'"),
    (CELLS, "(0,1);2", "data:1:6", "expected '='"),
    (CELLS, "(0,1) : two", "data:1:7", "expected '='"),
    (CELLS, "(0,1", "data:1:5", "')' is missing"),
    (CELLS, "0;1;2e3", "data:1:1", "expected a position"),
    (CELLS, "(0,1) =", "data:1:8", "a number or ? is missing"),
    (CELLS, "(0,1) = 1 000", "data:1:11", "one cell and one value, but more follows"),
    (CELLS, "(0,1) = 1 e-3", "data:1:11", "more follows"),
    (CELLS, "(0,0) = 4 (0,1) = 5", "data:1:11", "more follows"),
    (CELLS, "(0,0) = 4 and (0,1) = 5", "data:1:11", "more follows"),
    (CELLS, "(9,9) = 4 (0,1) = 5", "data:1:11", "more follows"),
    (MAP, "1 000\n2", "data:1:3", "a line has one value"),
    (MAP, "1\n2 ?", "data:2:3", "a line has one value"),
    (VARIABLES, "(0,0) = 1", "data:1:10", "a number or ? is missing"),
    (VARIABLES, "(0,0) = 1 2 3", "data:1:13", "a value for each state variable (2)"),
    ({"initialValue": "1 000"}, "", "m.ma:10:18", "'initialvalue' takes one value"),
    ({"defaultDelayTime": "1 000"}, "", "m.ma:7:22", "takes one value"),
    ({"dim": "(1,2) (3,4)"}, "", "m.ma:5:13", "takes one value"),
    ({"dim": None, "height": 1, "width": "1,000"}, "", "m.ma:12:10", "takes one value"),
    ({"dim": None, "height": 1, "width": "1e3"}, "", "m.ma:12:10", "takes one value"),
    ({"more": "initialCellsValue = data"}, "", "m.ma:12:1", "takes one value"),
], ids=short)
def test_damaged_data_is_an_error(hitwarp, model, keys, data, place, words):
    for command in ["run", "check"]:
        assert_error(hitwarp(command, model(data, **keys)), place, words)


@pytest.mark.sanitized
@pytest.mark.parametrize("keys, data, cells, place, words", [
    (CELLS, "", [0, 0], "data:1:1", "this file has no data"),
    (VARIABLES, "% (0,0) = 1 2\n", [0, 0], "data:1:1", "this file has no data"),
    (CELLS, "2 seeds\n(0,1) = 3", [0, 3], "data:1:1", "this line is ignored"),
    (CELLS, "(0,1) = 3\n(1,0) = 4", [0, 3], "data:2:1", "of 1 x 2, so the line is ignored"),
    ({**CELLS, "border": "wrapped"}, "(0,-1) = 3", [0, 3], "data:1:1", "wraps around"),
    (CELLS, "// (0,1) = 3", [0, 3], "data:1:1", "only % starts a comment"),
    (CELLS, "(0,1) = 3 // seed 2", [0, 3], "data:1:11", "this text is ignored"),
    (CELLS, "(0,1) = 0\n(0,1) = 3", [0, 3], "data:2:1", "replaces what an earlier line"),
    (VARIABLES, "(0,1) = 1 2\n(0,1) = 1 3", [0, 0], "data:2:1", "replaces what an earlier line"),
    (MAP, "1\n2\n\n3\n4", [1, 2], "data:4:1", "the space has only 2 cells"),
    ({**MAP, "initialRow": "0 5 6"}, "1\n2", [1, 2], "m.ma:12:19", "replaces the values"),
    ({"initialRowValue": "0 1O"}, "", [1, None], "m.ma:12:22", "is no digit"),
    ({"initialRowValue": "0 12  0 34"}, "", [3, 4], "m.ma:12:25", "has values already"),
    ({"more": "initialRowValue 0 12"}, "", [0, 0], "m.ma:12:1", "this text is ignored"),
    ({"more": "initialValue : 5"}, "", [0, 0], "m.ma:12:16", "only the first 'initialvalue'"),
    ({"initialCellsValue": "data more"}, "(0,0) = 1", [1, 0], "m.ma:12:26", "takes one value"),
    ({"border": "wraped"}, "", [0, 0], "m.ma:8:10", "counts as 'nowrapped'"),
    ({"delay": "inertia"}, "", [0, 0], "m.ma:6:9", "counts as 'transport'"),
    ({"neighbors": "s(0,0) s 0,1) s(0,-1)"}, "", [0, 0], "m.ma:9:20", "no offset"),
    ({"neighbors": "s(0,0) s[0,1]"}, "", [0, 0], "m.ma:9:20", "no offset"),
    ({"zone": "r { (0,2)..(0,5) }"}, "", [0, 0], "m.ma:12:12", "no cell of the space"),
    ({"portInTransition": "x@s(0,0) r  x@s(0,0) r"}, "", [0, 0], "m.ma:12:32", "rules already"),
    ({"seeds": "data"}, "", [0, 0], "m.ma:12:1", "[s] has no use for it"),
    ({"rest": "initialRow : 0 1 2"}, "", [0, 0], "m.ma:15:1", "[r] has no use for it"),
    ({"rest": "[r]\nrule 1 1 {t}"}, "", [0, 0], "m.ma:16:1", "no key with ':' comes before it"),
    ({"more": "in : x\ninitialRow 0 1 2"}, "", [0, 0], "m.ma:13:1", "one more name for 'in'"),
], ids=short)
def test_what_is_passed_over_gets_a_warning(hitwarp, model, keys, data, cells, place, words):
    model(data, **keys)
    found, (message,) = cells_and_messages(hitwarp)
    assert found == cells and message.startswith(place + ": warning: ") and words in message


def test_text_before_the_first_section(hitwarp, space):
    hitwarp.write("initialValue : 3\n" + space(STAY), "m.ma")
    assert cells_and_messages(hitwarp) == (
        [0], ["m.ma:1:1: warning: this text is ignored: no [section] comes before it"])


def test_harmless_forms_get_no_warning(hitwarp, model):
    model("% seeds\n\n(0,0)=?\n( 0 , 1 )\t= 3 % the last\n(0,0) = ?", **CELLS,
          top="components : s  select : s", neighbors="s(0,0), other (0,1) (0,-1)",
          border="nonwrapped", zone="r { (0,1)..(5,5) }", more="initialValue : 0",
          rest="[spare]\ncolour : red")
    assert cells_and_messages(hitwarp) == ([None, 3], [])


def test_many_like_lines_do_not_hide_another(hitwarp, model):
    model("(5,5) = 1\n" * 1000 + "the end", **CELLS)
    _, messages = cells_and_messages(hitwarp)
    assert [message.split(":")[1] for message in messages] == ["1", "2", "3", "4", "1001"]
    assert messages[3].endswith("later cases in this file are not named")


def test_event_files(hitwarp, model):
    model("00:00:00:001 x [4,5]", **INPUT)
    assert cells_and_messages(hitwarp, "--events=data") == (
        [4, 0], ["data:1:16: warning: an event carries only the first element of a tuple"])
    done = hitwarp("run", model("00:00:00:001 x 1 000", **INPUT), "--events=data")
    assert_error(done, "data:1:18", "expected a time")
    assert "comma" not in done.stderr


@pytest.mark.parametrize("data, place, words", [
    ("VALIDSAVEDFILE\n0,0,255\n255,0,0\n0,1", "data:3:1", "this colour has no range"),
    ("VALIDSAVEDFILE\n0,0,255\n0,1\n1,2,5", "data:4:1", "this colour has no range"),
    ("VALIDSAVEDFILE\n0;0;255\n0;1", "data:2:4", "a colour is written R,G,B"),
    ("VALIDSAVEDFILE 0,0,255\n255,0,0\n0,1", "data:1:16", "expected the end of the line"),
], ids=short)
def test_damaged_palettes(hitwarp, model, data, place, words):
    assert_error(hitwarp("run", model(data), "--frames=0", "--palette=data"), place, words)


def test_a_palette_with_a_range_in_reverse(hitwarp, model):
    model("[0;1] 0 0 0\n[-1;-2] 9 9 9")
    assert cells_and_messages(hitwarp, "--frames=0", "--palette=data")[1] == [
        "data:2:2: warning: this range is empty: its low end must come first"]
