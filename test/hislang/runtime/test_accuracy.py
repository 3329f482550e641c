"""`exp` and simple powers against Python's exact arithmetic, translated and interpreted."""
import decimal
import math
import random
from decimal import Decimal
from fractions import Fraction

import pytest

MODEL = """
CONSTANT xs, bases, exponents : ARRAY OF REAL;
EXPERIMENT e METHOD SIMULATIVE; VARIABLE i : INTEGER;
BEGIN
  FOR i := 1 UNTIL upperbound (xs) LOOP writeln (exp (xs[i])); END LOOP;
  FOR i := 1 UNTIL upperbound (bases) LOOP writeln (bases[i] ** exponents[i]); END LOOP;
  writeln (exp (1), " ", ln (exp (1)), " ", 10 ** 2.0, " ", 10 ** -5, " ", 125 ** (1 / 3), " ",
           4 * arctan (1), " ", sin (2 * arctan (1)), " ", cos (4 * arctan (1)), " ", 0 ** 0);
END EXPERIMENT;
"""
KNOWN = "2.718281828459045 1 100 1e-05 5 3.141592653589793 1 -1 1"
EXACT = decimal.Context(prec=80, Emax=decimal.MAX_EMAX, Emin=decimal.MIN_EMIN)
BOTH = pytest.mark.parametrize("method", ["simulative", "analytical"])


def computed(hitwarp, method, **arrays):
    settings = [f"--set={name}={list(values)}" for name, values in arrays.items()]
    *lines, known = hitwarp.simulate(hitwarp.write(MODEL), "--method", method, *settings)["lines"]
    assert known == KNOWN
    return list(map(float, lines))


def near(x):
    return [math.nextafter(x, -math.inf), x, math.nextafter(x, math.inf)]


@BOTH
def test_exp_is_rounded_correctly(hitwarp, method):
    draw = random.Random(1).uniform
    xs = [draw(low, high) for low, high in [(-1, 1), (-40, 40), (-750, 712), (-746, -707)]
          for _ in range(800)]
    xs += [*range(-30, 30), 1e-320, 1000, -1000]
    # Next to the middle between two doubles, and to the ends of their range.
    xs += [x for k in range(-60, -20) for sign in (1, -1) for x in near(sign * 2.0 ** k)]
    xs += [x for edge in (709.782712893384, -708.3964185322641, -745.1332191019411, 708, -708)
           for x in near(edge)]
    assert computed(hitwarp, method, xs=xs) == [float(EXACT.exp(Decimal(x))) for x in xs]


def power(base, exponent):
    if exponent != int(exponent):
        return float(EXACT.power(EXACT.sqrt(Decimal(base)), int(2 * exponent)))
    try:
        return float(Fraction(base) ** int(exponent))
    except OverflowError:
        return math.copysign(math.inf, base if exponent % 2 else 1)


@BOTH
def test_whole_and_half_powers_are_rounded_correctly(hitwarp, method):
    chance = random.Random(2)
    pairs = [(10, k) for k in range(-330, 312)] + [(n * n, -0.5) for n in range(1, 200)]
    pairs += [(chance.uniform(-100, 100), chance.randint(-6, 6)) for _ in range(1000)]
    pairs += [(chance.uniform(0, 100), chance.randint(-9, 9) / 2) for _ in range(1000)]
    pairs += [(chance.uniform(-2.2, 2.2), chance.randint(-1024, 1024)) for _ in range(500)]
    pairs += [(base, k) for base in (5e-324, 1e-160, 1e300, 1 - 2 ** -53, -3, 1)
              for k in (-1024, -3, -2, -1, 0, 1, 2, 3, 34, 1023)]
    pairs += [(0.25, 511.5), (2 ** -43, 25), (3 * 2 ** -215, 5), (5e-324, 0.5), (5e-324, -0.5)]
    bases, exponents = zip(*pairs)
    assert computed(hitwarp, method, bases=bases, exponents=exponents) == [
        power(*pair) for pair in pairs]
