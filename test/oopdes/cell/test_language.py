"""The language of CD++, feature by feature, with values that are worked out by hand."""
import math
import statistics
import sys

import pytest

INF = sys.float_info.max
STAY = "{(0,0)} 0 { t }"
ALSO = [["--lsms=2"], ["--nodes=2", "--map=scatter"], ["--lsms=2", "--protocol=timewarp"]]


def run(hitwarp, text, *options, also=()):
    model = hitwarp.write(text, "model.ma")
    report = hitwarp.simulate(model, *options)
    for more in also:
        other = hitwarp.simulate(model, *options, *more)
        assert [other[part] for part in ["results", "lines", "stderr"]] == [
            report[part] for part in ["results", "lines", "stderr"]], more
    spaces = report["results"][0]["spaces"]
    return {**report, **next(iter(spaces.values())), "spaces": spaces}


def outputs(hitwarp, text, *options):
    """Of a space with one cell, after the first: (time, value)."""
    run(hitwarp, text, "--trace=trace.txt", *options)
    lines = [line.split("\t") for line in (hitwarp.folder / "trace.txt").read_text().splitlines()]
    return [(float(line[0]), float(line[4].split()[1])) for line in lines if "(" in line[2]][1:]


VALUES = {
    "1 + 2 * 3 - 4 / 8": 6.5, "2 - 1 - 1": 0, "3 -1": 2, "0.1": 0.10000000149011612, "? + 1": None,
    "1 / 0.000000001": None, "inf * 2": INF, "-inf - inf": -INF, "trunc(-1.5)": -2,
    "truncUpper(-1.5)": -1, "round(2.5) * 10 + round(3.5)": 24, "fractional(-1.25)": -0.25,
    "remainder(-7, 3)": -1, "remainder(1, 0)": None, "sign(-4) + abs(-3)": 2, "min(1, ?)": None,
    "exp(1)": math.e, "exp(1000)": INF, "ln(0)": None, "log(1000)": 3, "logn(8, 2)": 3,
    "sqrt(-1)": None, "root(27, 3)": 3, "root(4, 0)": None, "power(2, 10)": 1024,
    "power(-2, 2)": None, "power(4, 0.5)": None, "hip(3, 4)": 5, "hip(-3, 4)": None,
    "sin(pi / 2) + cos(pi)": 0, "tan(pi / 2)": INF, "sec(pi / 3)": 2, "cosec(0)": INF,
    "cotan(pi / 4)": 1, "asin(2)": None, "acos(0)": math.pi / 2, "atan(1)": math.pi / 4,
    "asec(2)": math.pi / 3, "acotan(-1)": 3 * math.pi / 4, "sinh(1)": math.sinh(1),
    "cosh(1)": math.cosh(1), "tanh(1)": math.tanh(1), "sech(0)": 1, "cosech(1)": 1 / math.sinh(1),
    "asinh(1)": math.asinh(1), "acosh(0.5)": None, "atanh(1)": INF, "asech(0.5)": math.acosh(2),
    "acosech(0.5)": math.asinh(2), "acotanh(2)": math.atanh(0.5), "fact(5)": 120, "fact(2.5)": None,
    "fact(1000)": INF, "comb(52, 5)": 2598960, "gcd(12, 18)": 6, "lcm(4, 6)": 12,
    "nth_prime(1)": 2, "nth_prime(100000)": 1299709, "nextPrime(13)": 17,
    "nextPrime(power(10, 15))": 1e15 + 37, "degToRad(180)": math.pi, "radToDeg(pi)": 180,
    "rectToPolar_r(-3, 4)": 5, "rectToPolar_angle(-1, -1)": math.pi / 4,
    "polarToRect_x(2, pi)": -2, "polarToRect_y(2, pi / 2)": 2, "CtoF(100)": 212, "CtoK(0)": 273,
    "KtoC(300)": 27, "KtoF(273)": 32, "FtoC(212)": 100, "FtoK(32)": 273, "light": 299792458,
    "golden * golden - golden": 1, "[4, 5 + 1, 7]!1": 6, "[4, 5]!2": None, "cellPos(5)": None,
    "if(? < 1, 1, 2)": 2, "ifu(? < 1, 1, 2, 3)": 3, "normal(0, -1)": None,
}
TRUTHS = {
    "? = ?": True, "? = 1": False, "? != 1": True, "? < ?": False, "? < 1": None, "? <= ?": True,
    "? >= 1": None, "1 = 1 + 1 / 1000000000": True, "1 < 1 + 1 / 1000000000": True,
    "t or t and 1 = 2": False, "not 1 = 2 and t": True, "? < 1 and 1 = 2": False,
    "? < 1 or t": True, "? < 1 xor t": None, "1 = 2 imp ? < 1": True, "? < 1 eqv ? > 1": True,
    "? < 1 eqv t": False, "even(-4)": True, "even(?)": False, "odd(-3)": True, "odd(2.5)": False,
    "isInt(2.5)": False, "isPrime(2)": True, "isPrime(1)": False, "isPrime(561)": False,
    "isUndefined(1 / 0)": True, "[1, 2] = [1, 2]": True, "[1, 2] = [1, 3]": False,
}


@pytest.mark.sanitized
@pytest.mark.parametrize("options", [[], ["--vectors=off"]])
def test_functions_and_logic(hitwarp, space, options):
    wanted = {**VALUES, **{f"ifu({text}, 1, 0, ?)": truth if truth is None else int(truth)
                           for text, truth in TRUTHS.items()}}
    rules = [f"{{{text}}} 1 {{cellPos(1) = {i}}}" for i, text in enumerate(wanted)]
    model = space(*rules, dim=f"(1,{len(rules)})", initialValue=-77)
    cells = run(hitwarp, model, *options)["cells"]
    assert dict(zip(wanted, cells)) == {
        text: None if value is None else pytest.approx(value, rel=1e-15, abs=1e-15)
        for text, value in wanted.items()}


@pytest.mark.parametrize("text, mean, variance", [
    ("random", 0.5, 1 / 12), ("randomSign", 0, 1), ("uniform(2, 5)", 3.5, 0.75),
    ("randInt(2)", 1, 0.5), ("normal(3, 2)", 3, 4), ("exponential(2)", 2, 4), ("poisson(3)", 3, 3),
    ("binomial(10, 0.25)", 2.5, 1.875), ("binomial(1000, 0.25)", 250, 187.5), ("chi(4)", 4, 8),
    ("beta(2, 3)", 0.4, 0.04), ("gamma(2, 3)", 1.5, 0.75), ("f(5, 20)", 20 / 18, 0.71),
    ("random - random", 0, 1 / 6)])
def test_each_cell_draws_its_own_numbers(hitwarp, space, text, mean, variance):
    model = space(f"{{{text}}} 1 {{time = 0}}", STAY, dim="(200,100)", initialValue="?")
    cells = run(hitwarp, model, also=[["--lsms=2", "--blocks=5"]])["cells"]
    assert statistics.fmean(cells) == pytest.approx(mean, abs=5 * math.sqrt(variance / len(cells)))
    assert statistics.variance(cells) == pytest.approx(variance, rel=0.12)
    assert run(hitwarp, model, "--seed=2")["cells"] != cells


INPUT = {"top": "components : s\nin : x\nlink : x x@s", "more": "in : x\nlink : x in@s(0,0)"}


@pytest.mark.parametrize("delay, value, wanted", [
    ("transport", 0, [(100, 5)]), ("inertial", 0, [(30, 0)]),
    ("transport", 5, [(30, 5), (100, 5)]), ("inertial", 5, [(100, 5)]),
    ("transport", 6, [(30, 6), (100, 5)]), ("inertial", 6, [(30, 6)])])
def test_a_result_while_another_is_pending(hitwarp, space, delay, value, wanted):
    hitwarp.write(f"00:00:00:010 x {value}", "x.ev")
    model = space("5 100 {time = 0}", STAY, delay=delay, defaultDelayTime=20, **INPUT)
    assert outputs(hitwarp, model, "--events=x.ev") == wanted


def test_delays_are_truncated_and_the_end_is_included(hitwarp, space):
    model = space("{(0,0) + 1} 0.9 {(0,0) = 1}", "{(0,0) + 1} 999.9 { t }")
    assert outputs(hitwarp, model, "--until=00:00:01:998") == [(999, 1), (999, 2), (1998, 3)]


def test_quantum_and_tolerance(hitwarp, space):
    model = space("{(0,0) + 1 / ((0,0) + 1)} 1 { t }")
    assert outputs(hitwarp, model, "--quantum=1") == [(1, 1)]
    assert outputs(hitwarp, model, "--tolerance=0.6") == [(1, 1)]
    assert outputs(hitwarp, space("inf 1 { t }"), "--quantum=0.5") == [(1, INF)]
    assert len(outputs(hitwarp, model, "--quantum=1", "--quantum-growth=-0.5", "--until=4")) == 4


def test_initial_values_apply_in_a_fixed_order(hitwarp, space):
    hitwarp.write("a title\n(1,2) = 0.1\n(9,9) = 5\n% (0,0) = 3\n(2,2)=?", "Data/Some.VAL")
    keys = {"initialCellsValue": "data\\some.val", "initialRowValue": "1 7x9",
            "initialRow": "1 1 2 3  0 0.1 ? -2", "initialValue": 4}
    assert run(hitwarp, space(STAY, dim="(3,3)", **keys))["cells"] == [
        0.10000000149011612, None, -2, 7, None, 0.1, 4, 4, None]
    hitwarp.write("1\n2\n?\n4\n5", "all.map")
    model = space(STAY, dim=None, height=2, width=2, initialMapValue="all.map")
    assert run(hitwarp, model)["cells"] == [1, 2, None, 4]


def test_later_zones_win_and_hold_at_coordinate_0(hitwarp, space):
    model = space("1 1 {t}", dim="(2,3)", more="zone : a { (0,0)..(9,1) }\nzone : b {(0,1) (1,2)}",
                  rest="[a]\nrule : 2 1 {t}\n[b]\nrule : 3 1 {t}")
    assert run(hitwarp, model, also=ALSO)["cells"] == [2, 3, 1, 2, 2, 3]


def test_two_offsets_that_wrap_onto_one_cell(hitwarp, space):
    model = space("{(0,1) + (0,-1)} 1 {(0,0) = 0}", STAY, dim="(1,2)", border="wrapped",
                  neighbors="s(0,-1) s(0,0) s(0,1)", initialRowValue="0 03")
    assert run(hitwarp, model, also=ALSO)["cells"] == [6, 3]


def test_tuples_ports_and_variables(hitwarp, space):
    hitwarp.write("(0,1) = 10 20", "start.var")
    model = space("{ ~p := [$a, $b]; ~q := (0,0)!1; }"
                  "{ $c := $a; $a := $b; $b := $c; } 1 {time = 0}",
                  "{ (0,0)~p * 2 } 1 { stateCount(2, ~q) = 1 }", dim="(1,2)", initialValue="[1, 2]",
                  neighborPorts="p q", stateVariables="a b c", stateValues="3 4 ?")
    result = run(hitwarp, model, also=ALSO)
    assert (result["cells"], result["ports"]) == ([[8, 6]] * 2, {"p": [[4, 3]] * 2, "q": [2, 2]})
    model = space("{$a + $b} 1 {t}", dim="(1,2)", stateVariables="a b", stateValues="1 2",
                  initialVariablesValue="start.var")
    assert run(hitwarp, model)["cells"] == [3, 30]


def test_the_unnamed_port_is_also_called_out(hitwarp, space):
    rules = ["{ ~out := 1; ~p := 2; } 1 {time = 0}",
             "{ ~p := 10 * (0,0)~out + stateCount(1, ~out); } 1 {t}"]
    result = run(hitwarp, space(*rules, neighborPorts="p"))
    assert (result["cells"], result["ports"]) == ([1], {"p": [11]})
    result = run(hitwarp, space(*rules, neighborPorts="p out"))
    assert (result["cells"], result["ports"]) == ([0], {"p": [11], "out": [1]})


COUPLED = """
[top]
components : inner Clock@Generator
in : halt  out : seen twice
link : out@clock tick@inner  halt stop@clock
link : result@inner seen
link : doubled@inner twice
[clock]
distribution : constant
value : 0.5  initial : 3  increment : 2
[inner]
components : s t
in : tick
out : result doubled
link : tick x@s
link : y@s y@t
link : doubled@s doubled
link : z@t result
[s]
type : cell  dim : (4,1)  delay : inertial  defaultDelayTime : 7  border : nowrapped
neighbors : s(0,0) s(-1,0)  initialValue : 0  localTransition : down
in : x  out : y doubled
link : x in@s(0,0)  out@s(3,0) y  twice@s(0,0) doubled
portInTransition : in@s(0,0) take
[down]
rule : {(-1,0)} 10 { (-1,0) != ? }
rule : {(0,0)} 0 { t }
[take]
rule : { portValue(thisPort) + send(twice, 2 * portValue(in)) } 1 { portValue(in) < 5 }
else : otherwise
[otherwise]
rule : { 0 - portValue(thisPort) } 2 { isUndefined(portValue(other)) }
[t]
type : cell  dim : (1,1)  delay : inertial  defaultDelayTime : 7  border : nowrapped
neighbors : t(0,0)  initialValue : 0  localTransition : t
rule : {(0,0)} 0 { t }
in : y  out : z
link : y in@t(0,0)  out@t(0,0) z
"""


@pytest.mark.sanitized
def test_coupled_models_generators_and_events(hitwarp):
    hitwarp.write("00:00:00:700:0.5 halt 1\n", "halt.ev")
    result = run(hitwarp, COUPLED, "--events=halt.ev", also=ALSO)
    assert [line.split() for line in result["lines"]] == [
        ["00:00:00:000:0", "seen", "0.00000"], ["00:00:00:000:0", "twice", "6.00000"],
        ["00:00:00:038:0", "seen", "3.00000"], ["00:00:00:539:0", "seen", "-5.00000"]]
    assert result["spaces"] == {"s": {"shape": [4, 1], "cells": [-5] * 4},
                                "t": {"shape": [1, 1], "cells": [-5]}}


def test_warnings_name_the_first_cell(hitwarp, space):
    model = space("1 1 {(0,1) > 0}", "0 1 {(0,1) = 0}", dim="(3,2)", neighbors="s(0,0) s(0,1)")
    assert "cell top.s(0,1) at 00:00:00:000: no rule was true" in run(
        hitwarp, model, also=ALSO)["stderr"]
    hitwarp.write("00:00:00:010 x 1\n00:00:00:010 x 2", "x.ev")
    result = run(hitwarp, space(STAY, **INPUT), "--events=x.ev")
    assert result["cells"] == [1] and "several inputs came at once" in result["stderr"]
    result = run(hitwarp, space("1 1 {1 = 2} #### stray", "2 1 {t}", more="initalRow : 0 1"))
    assert result["cells"] == [2] and "model.ma:14:20: warning: this text" in result["stderr"]
    assert "did you mean 'initialrow'" in result["stderr"]


MACROS = "Text outside.\n#BeginMacro(Sum)\n1 + % a comment\n#macro(two)\n#EndMacro\n" \
         "#BeginMacro(two)\n2\n#EndMacro"


def test_macros_are_plain_text_and_can_be_set(hitwarp, space):
    hitwarp.write(MACROS, "Sums.INC")
    model = "#include(sums.inc)\n" + space("{ #Macro(sum) * 5 } 1 {t}", dim="(1,#macro(two))")
    assert run(hitwarp, model)["cells"] == [11] * 2
    result = run(hitwarp, model, "--set", "two=3", also=ALSO)
    assert (result["cells"], result["results"][0]["parameters"]) == ([16] * 3, {"two": 3})


@pytest.mark.parametrize("macros, warning", [
    ("#BeginMacro(a) 7 #EndMacro", ""),
    ("#BeginMacro(a) % seven\n7\n#EndMacro \n#BeginMacro(a)\n 7\n#EndMacro", ""),
    ("#BeginMacro(a)) 1 +\n7\n#EndMacro", "1:15: warning: the rest of the line after #Begin"),
    ("#BeginMacro(b)\n1\n#EndMacro#BeginMacro(a)\n2\n#EndMacro\n#BeginMacro(a)\n7\n#EndMacro",
     "3:10: warning: the rest of the line after #EndMacro"),
    ("#BeginMacro(a)\n7\n#EndMacro\n#BeginMacro(A)\n8\n#EndMacro",
     "4:1: warning: this is ignored: the macro 'a' is defined already")])
def test_where_a_macro_begins_and_ends(hitwarp, space, macros, warning):
    hitwarp.write(macros, "a.inc")
    result = run(hitwarp, "#include(a.inc)\n" + space("{#macro(a)} 1 {t}"))
    assert result["cells"] == [7] and result["stderr"].count("warning") == bool(warning)
    assert not warning or "a.inc:" + warning in result["stderr"]


@pytest.mark.parametrize("encoding, line_end", [
    ("utf-8-sig", "\r\n"), ("latin-1", "\r\n"), ("utf-16", "\r\n"), ("utf-8", "\r")])
def test_files_from_windows(hitwarp, space, encoding, line_end):
    def saved(text):
        return text.upper().replace("\n", line_end).encode(encoding)

    hitwarp.write(saved(MACROS), "My Models/SUMS.INC")
    hitwarp.write(saved("(0,0) = 1\n(0,1)\u00a0=\t7"), "My Models/start.VAL")
    model = "#include(Sums.inc)\n% región\n" + space(
        "{(0,0) + #macro(sum)} 1 {time = 0}", STAY, dim="(1,2)", initialCellsValue="Start.val")
    report = hitwarp.simulate(hitwarp.write(saved(model.rstrip()), "My Models/FIRE.MA"))
    assert report["results"][0]["spaces"]["s"]["cells"] == [4, 10]
