"""The solvers' interpreter against the translation, on random code.

HITWARP_SEEDS is the number of models. Each has many services and procedures, since compiling it is
what takes the time.
"""
import os
import re

import pytest

from generator import SCALARS, Array, Generator, Record, Scope, indented
from solving import measures

SERVICES = 12
CHANCE = re.compile(r"negexp|erlang|cox|uniform|randint|normal|gamma|weibull|pareto|triangular|"
                    r"poisson|discrete|draw|time|popul|BRANCH|AVERAGE")
SEEDS = range(1, 1 + int(os.environ.get("HITWARP_SEEDS", 5)))


class Certain(Generator):
    """Writes services whose every run does the same, so that one run gives their exact means."""

    def __init__(self, seed):
        super().__init__(seed)
        self.pick = lambda choices: self.random.choice(
            [it for it in choices if not (isinstance(it, str) and CHANCE.search(it))] or ["1"])

    def loop(self, scope, depth):
        head = self.pick(["FOR counter := 2 STEP -1 UNTIL 1", "FOR counter := 7, 3"])
        # A loop inside another would put the one counter back, so it gets none.
        return [f"{head} LOOP", *self.block(scope, 0), "END LOOP;"]

    def writeln(self, scope):
        """Nobody sees what a solver's service writes, so a number goes into a stream instead."""
        if not scope.streams:
            return "writeln"
        datatype = self.datatype()
        while isinstance(datatype, (Array, Record)):
            datatype = self.pick(SCALARS)
        if datatype in ["INTEGER", "REAL"]:
            return f"UPDATE {scope.streams[0]} BY {self.stored(scope, datatype, 3)}"
        test = " < ".join(self.value(scope, "TEXT", 2) for _ in "ab") if datatype == "TEXT" else \
            self.value(scope, datatype, 3)
        return f"IF {test} THEN UPDATE {scope.streams[0]} BY 17; END IF"

    def own_service(self, outer, number, earlier):
        scope = Scope(outer)
        scope.streams = [f"seen{number}"]
        routine, signature = self.signature(scope, f"job{number}")
        used = self.random.sample(earlier, min(2, len(earlier)))
        for it in used:
            scope.symbols[it.name] = it._replace(
                parameters=[each._replace(has_default=False) for each in it.parameters])
        uses = ["USE", *map(self.heading, used), "END USE;"] if used else []
        body = self.body(scope, routine.result)
        body.insert(body.index("BEGIN") + 1, f"UPDATE seen{number} BY 1;")
        lines = [f"TYPE layer{number} COMPONENT; PROVIDE {self.heading(routine)} END PROVIDE;",
                 f"STREAM seen{number} : EVENT;", f"TYPE job{number} SERVICE{signature};", *uses,
                 *indented(body), "END TYPE;"]
        return routine, lines + bindings(f"job{number}", used, is_enclosed=True) + ["END TYPE;"]


def bindings(service, used, is_enclosed):
    numbers = [it.name.removeprefix("job") for it in used]
    if not numbers:
        return []
    return [*(f"{'ENCLOSE' if is_enclosed else 'COMPONENT'} part{n} : layer{n};" for n in numbers),
            f"REFER {service} TO {', '.join(f'part{n}' for n in numbers)} EQUATING",
            *(f"{service}.job{n} WITH part{n}.job{n};" for n in numbers), "END REFER;"]


def globals_of(generator):
    lines = generator.record() + generator.record()
    lines += [f"CONSTANT {generator.item(generator.top, False, True, generator.chance(0.5))};"
              for _ in range(4)]
    for _ in range(10):
        lines += generator.procedure(generator.top)
    return lines


def random_experiment(seed):
    generator = Generator(seed)
    lines = globals_of(generator)
    scope = Scope(generator.top)
    lines += ["EXPERIMENT trial METHOD NUMERICAL;", *generator.variables(scope),
              "VARIABLE counter : INTEGER;", "BEGIN", *generator.block(scope, 2, 30, 30)]
    return "\n".join([*lines, "END EXPERIMENT;"])


def random_services(seed):
    generator = Certain(seed)
    lines, routines = globals_of(generator), []
    for number in range(SERVICES):
        routine, text = generator.own_service(generator.top, number, routines[:4])
        routines.append(routine)
        lines += text
    routines = [it._replace(parameters=[each._replace(has_default=False) for each in it.parameters])
                for it in routines]
    calls = [generator.call(Scope(generator.top), it, 1) + ";" for it in routines]
    numbers = range(SERVICES)
    return "\n".join([
        *lines, "TYPE whole MODEL; TYPE round_trip SERVICE; USE", *map(generator.heading, routines),
        "END USE; BEGIN LOOP hold (negexp (1));", *calls, "END LOOP; END TYPE;",
        *bindings("round_trip", routines, is_enclosed=False),
        "BEGIN CREATE 1 PROCESS round_trip; END TYPE;",
        "EXPERIMENT trial METHOD NUMERICAL; BEGIN EVALUATE MODEL m : whole;",
        *(f"EVALUATIONOBJECT o{n} VIA m.part{n};" for n in numbers), "BEGIN",
        *(f"MEASURE seen{n} AT o{n};" for n in numbers),
        "CONTROL STOP MODELTIME 20; END EVALUATE; END EXPERIMENT;"])


@pytest.mark.parametrize("seed", SEEDS)
def test_an_experiment_prints_the_same(hitwarp, seed):
    model = hitwarp.write(random_experiment(seed))
    lines = hitwarp.simulate(model)["lines"]
    assert len(lines) > 5
    assert lines == hitwarp.simulate(model, "--method", "simulative")["lines"]


@pytest.mark.parametrize("seed", SEEDS)
def test_services_compute_the_same(hitwarp, seed):
    model = hitwarp.write(random_services(seed))
    means = [{name: it["mean"] for name, it in measures(hitwarp.simulate(model, *options)).items()}
             for options in [[], ["--method", "simulative"]]]
    assert len(set(means[0].values())) > 3
    assert means[0] == pytest.approx(means[1], rel=1e-9, abs=1e-9)
