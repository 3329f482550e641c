"""What is wrong with a .ma model is said with its cause and its place."""
import pytest

STAY = "{(0,0)} 0 { t }"
FILES = {"bad.inc": "#BeginMacro(bad)\n1 + * 2\n#EndMacro\n"
                    "#BeginMacro(self)\n#macro(self)\n#EndMacro",
         "open.inc": "\n#BeginMacro(open)\n1", "short.map": "",
         "comma.val": "(0,0) = 1\n(0,0) = 1,5",
         "bomb.inc": "".join(f"#BeginMacro(m{i})\n#macro(m{i + 1})#macro(m{i + 1})\n#EndMacro\n"
                             for i in range(40)) + "#BeginMacro(m40)\n#EndMacro"}


@pytest.mark.sanitized
@pytest.mark.parametrize("rule, keys, place, words", [
    ("1 1 { trueCont = 1 }", {}, "model.ma:14:14", "did you mean 'truecount'"),
    ("1 1 { 1 + 1 }", {}, "model.ma:14:14", "a condition is needed"),
    ("{ t } 1 { t }", {}, "model.ma:14:10", "a number is needed"),
    ("1 { t }", {}, "model.ma:14:12", "a number is needed"),
    ("1 1 { t", {}, "model.ma:14:15", "'}' is missing"),
    ("1 1 {t}\nrule 2 1 {t}", {}, "model.ma:15:1", "expected a rule's result"),
    ("1 1 {t}\n\x1b[31mrule : 2 1 {t}", {}, "model.ma:15:1", "colour codes"),
    ("{$x} 1 {t}", {}, "model.ma:14:9", "no state variable 'x'"),
    ("{(0,0)~p} 1 {t}", {}, "model.ma:14:9", "no neighbour port 'p'"),
    ("{portValue(in)} 1 {t}", {}, "model.ma:14:9", "only for the rules of a portInTransition"),
    ("{" + "(" * 9000 + "} 1 {t}", {}, "model.ma:14:509", "nested more than 500 deep"),
    ("{#macro(nothing)} 1 {t}", {}, "model.ma:14:9", "the macro 'nothing'"),
    ("{#macro(bad)} 1 {t}", {"more": "#include(bad.inc)"}, "bad.inc:2:5", "used at model.ma:14"),
    ("#macro(self)", {"more": "#include(bad.inc)"}, "bad.inc:5:1", "uses itself"),
    (STAY, {"more": "#include(open.inc)"}, "open.inc:2:1", "has no #EndMacro"),
    (STAY, {"more": "#include(none.inc)"}, "model.ma:12:1", "cannot read 'none.inc'"),
    (STAY, {"dim": "(1000000,1000000)"}, "model.ma:5:7", "too large for memory"),
    (STAY, {"dim": "(0,3)"}, "model.ma:5:7", "at least 1"),
    (STAY, {"border": None}, "model.ma:3:1", "needs a value for 'border'"),
    (STAY, {"type": "flat"}, "model.ma:4:8", "no flat spaces"),
    (STAY, {"neighbors": "s(0,1)"}, "model.ma:9:13", "must include (0,0)"),
    (STAY, {"neighbors": "s(0,0,0)"}, "model.ma:9:14", "needs 2 coordinates"),
    (STAY, {"localTransition": "rr"}, "model.ma:11:19", "no section [rr]"),
    (STAY, {"initialRowValue": "0 12"}, "model.ma:12:21", "2 characters, not 1"),
    (STAY, {"initialCellsValue": "comma.val"}, "comma.val:2:9", "write a decimal point"),
    (STAY, {"initialMapValue": "short.map"}, "model.ma:12:19", "0 lines of values"),
    (STAY, {"border": "wrapped", "zone": "r { (0,5) }"}, "model.ma:12:12", "outside the wrapped"),
    (STAY, {"top": "components : s q@Queue"}, "model.ma:2:18", "no atomic class 'queue'"),
    (STAY, {"top": "components : s g@Generator"}, "model.ma:2:16", "generator needs a section [g]"),
    (STAY, {"top": "components : s r@Generator"}, "model.ma:2:16", "[r] with a 'distribution'"),
    (STAY, {"top": "components : s top"}, "model.ma:2:16", "'top' is a component already"),
    (STAY, {"top": "components : s  link : out@s x"}, "model.ma:2:24", "no output port 'out'"),
    (STAY, {"more": "in : x  link : x in@s(4,4)"}, "model.ma:12:18", "no cell (4,4)"),
], ids=lambda value: value[:30] if isinstance(value, str) else "")
def test_faults_in_the_text(hitwarp, space, rule, keys, place, words):
    for name, text in {**FILES, "model.ma": space(rule, **keys)}.items():
        hitwarp.write(text, name)
    for command in ["run", "check"]:
        done = hitwarp(command, "model.ma")
        message, _, caret = done.stderr.splitlines()
        assert done.returncode == 1 and caret.endswith("^")
        assert message.startswith(place + ": error: ") and words in message


def test_macros_that_multiply_are_refused(hitwarp, space):
    hitwarp.write(FILES["bomb.inc"], "bomb.inc")
    done = hitwarp("run", hitwarp.write("#include(bomb.inc)\n" + space("#macro(m0)"), "model.ma"))
    assert done.returncode == 1 and "macros are used over" in done.stderr


@pytest.mark.parametrize("rule, place, words", [
    ("5 1500 {(0,0) = 0 or cellPos(0) < 2}", "13:1", "cell (2,0) at 00:00:01:500: no rule of [r] "
     "applies; its neighbours are (0,0) = 5, (0,-1) = ?, (1,0) = 5"),
    ("1 {1 - cellPos(0)} {t}", "14:11", "cell (2,0) at 00:00:00:000: the delay is negative"),
    ("1 {(0,-1)} {t}", "14:11", "cell (0,0) at 00:00:00:000: the delay is undefined"),
    ("1 1 {cellPos(0) < 3}\nrule : {(0,1)} 1 {t}", "15:9", "(0,1) is not among the neighbours")])
def test_faults_in_a_run(hitwarp, space, rule, place, words):
    hitwarp.write(space(rule, dim="(6,2)", neighbors="s(0,0) s(0,-1) s(1,0)"), "model.ma")
    first = hitwarp("run", "model.ma")
    assert first.returncode == 1 and first.stderr.startswith(f"model.ma:{place}: error: ")
    assert words in first.stderr
    for options in [["--lsms=3"], ["--nodes=2"], ["--lsms=2", "--blocks=6", "--protocol=timewarp"]]:
        other = hitwarp("run", "model.ma", *options)
        assert (other.returncode, other.stderr) == (1, first.stderr)


def test_a_loop_at_one_instant_is_reported(hitwarp, space):
    done = hitwarp("run", hitwarp.write(space("{(0,0) + 1} 0 {t}"), "m.ma"), "--instant-limit=999")
    assert done.returncode == 1 and "loop for ever" in done.stderr


@pytest.mark.parametrize("arguments, status, words", [
    (["model.ma", "--until=1:30"], 2, "is not a time such as"),
    (["model.ma", "--events=none.ev"], 2, "cannot read 'none.ev'"),
    (["model.ma", "--events=bad.ev"], 1, "bad.ev:1:14: error: [top] has no input port 'x'"),
    (["model.ma", "--set=size=3"], 2, "no constant or parameter 'size'"),
    (["model.ma", "--log=model.ma"], 2, "would be overwritten"),
    (["model.ma", "--frames=5", "--until=4"], 2, "after --until"),
    (["model.ma", "--frames=0", "--palette=bad.ev"], 1, "bad.ev:1:3: error: expected ','"),
    (["none.ma"], 2, "cannot read 'none.ma'"),
    (["phold", "--quantum=1"], 2, "--quantum is only for a .ma model")])
def test_wrong_usage(hitwarp, space, arguments, status, words):
    hitwarp.write(space(STAY), "model.ma")
    hitwarp.write("00:00:00:001 x 1", "bad.ev")
    done = hitwarp("run", *arguments)
    assert done.returncode == status and words in done.stderr
    assert (hitwarp.folder / "model.ma").read_text() == space(STAY)
