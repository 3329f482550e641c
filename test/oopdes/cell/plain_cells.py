"""Random cell spaces, and a plain simulator for them: an object and a queue for each cell.

An expression is its text and a function of the cell. Undefined is None, in conditions too.
"""
import itertools
import math
import random
import struct
import sys
from dataclasses import dataclass, field


def equal(a, b):
    return a is b if a is None or b is None else abs(a - b) <= 1e-8


def less(a, b):
    return (False if a is b else None) if a is None or b is None else a < b


def negation(a):
    return None if a is None else not a


def disjunction(a, b):
    return True if a or b else None if a is None or b is None else False


def strict(compute):
    def apply(*values):
        result = None if None in values else compute(*values)
        return result and max(-sys.float_info.max, min(result, sys.float_info.max))
    return apply


ARITHMETIC = {"({} + {})": lambda a, b: a + b, "({} - {})": lambda a, b: a - b,
              "({} * {})": lambda a, b: a * b, "min({}, {})": min, "max({}, {})": max,
              "({} / {})": lambda a, b: a / b if abs(b) > 1e-8 else None,
              "remainder({}, {})": lambda a, b: math.fmod(a, b) if b else None,
              "(abs({}) + trunc({}))": lambda a, b: abs(a) + math.floor(b),
              "(truncUpper({}) - round({}))": lambda a, b: float(math.ceil(a)) - round(b)}
COMPARISONS = {"=": equal, "!=": lambda a, b: not equal(a, b), "<": less,
               ">": lambda a, b: less(b, a),
               "<=": lambda a, b: disjunction(equal(a, b), less(a, b)),
               ">=": lambda a, b: disjunction(equal(a, b), less(b, a))}
CONNECTIVES = {"or": disjunction, "imp": lambda a, b: disjunction(negation(a), b),
               "and": lambda a, b: negation(disjunction(negation(a), negation(b))),
               "xor": lambda a, b: None if a is None or b is None else a != b,
               "eqv": lambda a, b: a is b}


def written(position):
    return f"({','.join(map(str, position))})"


@dataclass
class Cell:
    position: tuple
    rules: list
    visible: dict
    variables: dict
    latest: dict
    neighbours: dict = field(default_factory=dict)
    readers: list = field(default_factory=list)
    queue: list = field(default_factory=list)  # of (time, port, value)
    now: int = 0

    def sees(self, offset, port):
        return self.neighbours[offset] and self.neighbours[offset].visible[port]


class Space:
    def __init__(self, seed):
        self.random = draw = random.Random(seed)
        self.shape = draw.choice([[draw.randint(1, 9), draw.randint(1, 90)], [70, 2], [13, 13],
                                  [draw.randint(1, 6) for _ in range(draw.randint(3, 4))]])
        self.is_wrapped, self.is_inertial = draw.random() < 0.5, draw.random() < 0.5
        self.offsets = list({(0,) * len(self.shape)} | {
            tuple(draw.randint(-2, 2) for _ in self.shape) for _ in range(draw.randint(2, 7))})
        self.ports = ["", "p"][:draw.randint(1, 2)]
        self.variables = ["a", "b"][:draw.randint(0, 2)]
        self.quantum = draw.choice([0, 0, 0, 0.75])
        self.has_one_delay = draw.random() < 0.4
        self.positions = list(itertools.product(*map(range, self.shape)))
        self.initial = {p: draw.choice([0.0, 1.0, 1.0, 2.5, None]) for p in self.positions}
        self.zone = [sorted([draw.randrange(extent), draw.randrange(extent)])
                     for extent in self.shape]
        self.rule_sets = [[self.rule(last) for last in [False] * draw.randint(1, 4) + [True]]
                          for _ in range(2)]

    def leaf(self):
        draw = self.random
        offset, port = draw.choice(self.offsets), draw.choice(self.ports)
        literal, axis = draw.choice([0, 1, 2, -3, 0.1]), draw.randrange(len(self.shape))
        single = struct.unpack("f", struct.pack("f", literal))[0]
        suffix = port and "~" + port
        return draw.choice([
            *[(written(offset) + suffix, lambda c: c.sees(offset, port))] * 6,
            *[(str(literal), lambda c: single)] * 3,
            *[("$" + name, lambda c, name=name: c.variables[name]) for name in self.variables],
            ("?", lambda c: None), ("time", lambda c: float(c.now)),
            (f"cellPos({axis})", lambda c: float(c.position[axis])),
            ("undefCount", lambda c: float(sum(c.sees(o, "") is None for o in self.offsets))),
            ("trueCount", lambda c: float(sum(equal(c.sees(o, ""), 1) for o in self.offsets))),
            (f"stateCount({written(offset)}{port and ', ' + suffix})", lambda c: float(
                sum(equal(c.sees(o, port), c.sees(offset, "")) for o in self.offsets)))])

    def number(self, depth):
        if depth == 0 or self.random.random() < 0.2:
            return self.leaf()
        (a, first), (b, second) = self.number(depth - 1), self.number(depth - 1)
        if self.random.random() < 0.3:
            (text, holds), (u, third) = self.condition(depth - 1), self.leaf()
            return self.random.choice([
                (f"if({text}, {a}, {b})", lambda c: (first if holds(c) else second)(c)),
                (f"ifu({text}, {a}, {b}, {u})",
                 lambda c: {True: first, False: second, None: third}[holds(c)](c))])
        pattern, compute = self.random.choice(list(ARITHMETIC.items()))
        return pattern.format(a, b), lambda c: strict(compute)(first(c), second(c))

    def condition(self, depth):
        is_simple = depth == 0 or self.random.random() < 0.4
        part = (lambda: self.number(1)) if is_simple else (lambda: self.condition(depth - 1))
        (a, first), (b, second) = part(), part()
        operators = COMPARISONS if is_simple else CONNECTIVES
        name, compute = self.random.choice(list(operators.items()))
        if self.random.random() < 0.2:
            return f"not ({a} {name} {b})", lambda c: negation(compute(first(c), second(c)))
        return f"({a} {name} {b})", lambda c: compute(first(c), second(c))

    def rule(self, is_last):
        port_count = self.random.randint(0, len(self.ports) - 1)
        results = {port: self.number(2) for port in self.ports[1:1 + port_count] or [""]}
        assignments = [(self.random.choice(self.variables), self.number(1)) for _ in self.variables]
        least, (text, value) = self.random.randint(1, 5), self.leaf()
        delay = ("2", lambda c: 2) if self.has_one_delay else (
            f"{{ if({text} > 0, {least}.5, 3) }}", lambda c: least if less(0, value(c)) else 3)
        return results, assignments, delay, ("t", lambda c: True) if is_last else self.condition(2)

    def text(self):
        low, high = map(written, zip(*self.zone))
        lines = ["[top]", "components : s", "[s]", "type : cell", f"dim : {written(self.shape)}",
                 f"delay : {'inertial' if self.is_inertial else 'transport'}",
                 f"border : {'wrapped' if self.is_wrapped else 'nowrapped'}",
                 "defaultDelayTime : 1", "initialValue : 0", "initialCellsValue : s.val",
                 "neighbors : " + " ".join(map(written, self.offsets)), "localTransition : r0",
                 f"zone : r1 {{ {low}..{high} }}", "neighborPorts : " + " ".join(self.ports),
                 "stateVariables : " + " ".join(self.variables),
                 "stateValues :" + " 1" * len(self.variables)]
        for number, rules in enumerate(self.rule_sets):
            lines.append(f"[r{number}]")
            for results, assignments, delay, condition in rules:
                result = " ".join(f"~{port} := {value[0]};" if port else value[0]
                                  for port, value in results.items())
                changes = " ".join(f"${name} := {value[0]};" for name, value in assignments)
                lines.append(f"rule : {{{result}}} {{{changes}}} {delay[0]} {{{condition[0]}}}")
        return "\n".join(lines)

    def initial_values(self):
        return "".join(f"{written(position)} = {'?' if value is None else value}\n"
                       for position, value in self.initial.items())

    def make_cells(self):
        cells = {}
        for position, value in self.initial.items():
            in_zone = all(low <= x <= high for x, (low, high) in zip(position, self.zone))
            values = dict.fromkeys(self.ports, value)
            cells[position] = Cell(position, self.rule_sets[in_zone], dict(values),
                                   dict.fromkeys(self.variables, 1.0), values,
                                   queue=[(0, port, value) for port in self.ports])
        for cell, offset in itertools.product(cells.values(), self.offsets):
            other = cells.get(tuple((x + step) % extent if self.is_wrapped else x + step
                                    for x, step, extent in zip(cell.position, offset, self.shape)))
            cell.neighbours[offset] = other
            if other:
                other.readers.append(cell.position)
        return cells

    def quantized(self, x):
        if x is None or not self.quantum or math.isinf(x / self.quantum):
            return x
        return self.quantum * math.trunc(x / self.quantum + sys.float_info.epsilon)

    def evaluate(self, cell):
        results, assignments, delay, _ = next(rule for rule in cell.rules if rule[3][1](cell))
        due = cell.now + delay[1](cell)
        for name, (_, value) in assignments:
            cell.variables[name] = value(cell)
        for port, (_, compute) in results.items():
            value, known = compute(cell), cell.latest if self.is_inertial else cell.visible
            if equal(self.quantized(value), self.quantized(known[port])):
                continue
            cell.latest[port] = value
            cell.queue = ([(due, *output) for output in cell.latest.items()] if self.is_inertial
                          else [*cell.queue, (due, port, value)])

    def run(self, until):
        """Returns all outputs, the values at the end by port, and the number of evaluations."""
        cells, outputs, evaluations = self.make_cells(), [], 0
        for now in range(until + 1):
            woken = set()
            for cell in cells.values():
                for _, port, value in sorted((entry for entry in cell.queue if entry[0] == now),
                                             key=lambda entry: entry[1]):
                    cell.visible[port] = value
                    outputs.append((now, cell.position, port, value))
                    woken.update(cell.readers)
                cell.queue = [entry for entry in cell.queue if entry[0] != now]
                cell.now = now
            for position in woken:
                self.evaluate(cells[position])
            evaluations += len(woken)
        values = {port: [cell.visible[port] for cell in cells.values()] for port in self.ports}
        return outputs, values, evaluations


if __name__ == "__main__":
    sample = Space(int(sys.argv[1]))
    print(sample.text(), sample.initial_values()[:200].rpartition("\n")[0], sep="\f")
