"""Writes random, well-typed HI-SLANG programs: `python3 generator.py SEED` prints one.

They run without faults and come to an end: stored numbers are kept small, every array has three
elements, and code calls or creates only what was generated before it.
"""
import random
import re
import sys
from collections import namedtuple

# What C++, its library, or Hitwarp's classes have a use for, and words that are keywords in
# HI-SLANG only where they stand.
NAMES = """
errno linux unix stdin stdout NULL EOF assert offsetof new delete class this int char double auto
template operator namespace return switch default_ new_ x__y typeof xor main std hs hit model s
id world path send stop run wait join leave serve settle install now now_ random population fields
names size value start handle report type_name largest_population element frame arguments record
at after every step mean level limit process by via with event state count times method a b
""".split()
TEXTS = ["", "a", 'say ""hi""', "\\", "\\n", '\\""', "??/", "???=??", "%s {} %", "*/ //",
         'R""(', "é€", "\t", ")(", "END"]
SCALARS = ["INTEGER", "REAL", "BOOLEAN", "TEXT"]
DELAYS = ["0", "0", "1", "1", "0.5", "0.25", "2", "negexp (2)", "randint (0, 2)"]
RANDOM_REALS = ["negexp (1)", "erlang (2, 3)", "cox (1, 2)", "uniform (-1, 1)", "normal (0, 1)",
                "lognormal (0, 0.5)", "gamma (2, 1)", "weibull (2, 1)", "pareto (5, 1)",
                "triangular (0, 1, 3)"]
SCHEDULES = ["immediate", "fcfs", "fcfs (2)", "lcfs", "random (2)", "lcfspr", "lcfspr (2)",
             "roundrobin (0.5)"]
PRIORITY_SCHEDULES = ["prionp", "prionp (2)", "priopres", "priopres (2)", "prioprep"]
DISPATCHES = ["equal", "equal (2)", "shared", "shared (4)", "sdequal ([2, 1, 0.5])",
              "sdshared ([1, 2])"]
STANDARD_TYPES = ["server", "prioserver", "semaphor", "tokenpool", "counter", "synchsend",
                  "nowaitsend"]
STREAMS = "THROUGHPUT, TURNAROUNDTIME, WAITINGTIME, POPULATION, OCCUPATION, UTILIZATION"

Array = namedtuple("Array", "element")
Record = namedtuple("Record", "name fields")
Data = namedtuple("Data", "type is_writable")
Parameter = namedtuple("Parameter", "name type has_default", defaults=[False])
Routine = namedtuple("Routine", "name parameters result is_array", defaults=[False])
Component = namedtuple("Component", "name parameters services streams")
# `type` is a Component or the name of a standard type.
Part = namedtuple("Part", "name type is_array message")


class Scope:
    """The names of one level, and what code at that level may do."""

    def __init__(self, outer=None):
        self.outer = outer
        self.symbols = {}
        self.mentioned = set()  # declaring one of these here would change what it meant
        self.in_component = bool(outer and outer.in_component)
        self.streams = outer.streams if outer else []
        self.services = outer.services if outer else []
        self.may_call = True
        self.may_hold = self.may_spend = False
        self.rituals = []  # ways to use a standard type that give back what they take

    def visible(self):
        return {**(self.outer.visible() if self.outer else {}), **self.symbols}

    def mention(self, name):
        self.mentioned.add(name)
        if self.outer:
            self.outer.mention(name)
        return name


def indented(lines):
    return ["  " + line for line in lines]


class Generator:
    def __init__(self, seed):
        self.random = random.Random(seed)
        self.pick = self.random.choice
        self.top = Scope()
        self.plain = Scope()  # only what no inner name can hide
        self.records = []
        self.components = []
        self.type_names = set()
        self.part_names = set()
        self.shared = []  # parts of the model, with their declarations, that others may enclose

    def chance(self, probability):
        return self.random.random() < probability

    def some(self, least, most):
        return range(self.random.randint(least, most))

    def fresh(self, taken):
        name = self.pick([name for name in NAMES if name not in taken] or [f"n{len(taken)}"])
        taken.add(name)
        return name

    # Types and data

    def datatype(self, depth=2):
        if depth and self.chance(0.25):
            return Array(self.datatype(depth - 1))
        return self.pick(self.records if self.records and self.chance(0.2) else SCALARS)

    def spelled(self, datatype, has_bounds=True):
        if isinstance(datatype, Array):
            first = self.random.randint(-1, 1)
            bounds = f"[{first}..{first + 2}] " if has_bounds else ""
            return f"ARRAY {bounds}OF {self.spelled(datatype.element, has_bounds)}"
        return datatype.name if isinstance(datatype, Record) else datatype

    def item(self, scope, is_writable=True, has_default=False, has_bounds=True, datatype=None):
        datatype = datatype or self.datatype()
        default = f" DEFAULT {self.stored(scope, datatype, 1)}" if has_default else ""
        name = self.fresh(scope.mentioned)
        scope.symbols[name] = Data(datatype, is_writable and has_bounds)
        return f"{name} : {self.spelled(datatype, has_bounds)}{default}"

    def variables(self, scope):
        return [f"VARIABLE {self.item(scope, has_default=self.chance(0.5))};"
                for _ in self.some(1, 3)]

    def formals(self, scope):
        items, parameters = [], []
        scope.may_call = False  # a call in a default would have to give every argument
        for _ in self.some(0, 3):
            has_default = self.chance(0.3)
            datatype = self.pick(SCALARS) if has_default else None
            items.append(self.item(scope, True, has_default, self.chance(0.5), datatype))
            name = items[-1].split()[0]
            parameters.append(Parameter(name, scope.symbols[name].type, has_default))
        scope.may_call = True
        return parameters, f" ({'; '.join(items)})" if items else ""

    def record(self):
        name, taken = self.fresh(self.type_names), set()
        fields = tuple((self.fresh(taken), self.datatype(1)) for _ in self.some(0, 3))
        self.records.append(Record(name, fields))
        # Records have no literals, so a constant stands in for one.
        constant = f"some_{len(self.records)}"
        self.top.symbols[constant] = self.plain.symbols[constant] = Data(self.records[-1], False)
        lines = [f"{field} : {self.spelled(datatype)}"
                 + (f" DEFAULT {self.literal(datatype)};" if datatype in SCALARS else ";")
                 for field, datatype in fields]
        return [f"TYPE {name} RECORD;", *indented(lines), "END TYPE;",
                f"CONSTANT {constant} : {name};"]

    # Expressions

    def literal(self, datatype):
        if datatype == "TEXT":
            return f'"{self.pick(TEXTS)}"'
        return self.pick({"INTEGER": ["0", "1", "2", "7", "-3"], "BOOLEAN": ["TRUE", "FALSE"],
                          "REAL": ["0.0", ".5", "2e-3", "-1.25", "3"]}[datatype])

    def steps_to(self, datatype, wanted):
        """Yields the lists of fields and indices (None) that lead to a wanted type."""
        if datatype == wanted:
            yield []
        elif isinstance(datatype, Array):
            yield from ([None, *rest] for rest in self.steps_to(datatype.element, wanted))
        elif isinstance(datatype, Record):
            for name, inner in datatype.fields:
                yield from ([name, *rest] for rest in self.steps_to(inner, wanted))

    def index(self, scope, array, depth):
        return f"{array}[lowerbound ({array}) + ({self.value(scope, 'INTEGER', depth)}) MOD 3]"

    def target(self, scope, datatype, depth, to_write=False):
        choices = [(name, steps) for name, it in scope.visible().items()
                   if isinstance(it, Data) and (it.is_writable or not to_write)
                   for steps in self.steps_to(it.type, datatype)
                   if depth >= 0 or None not in steps]
        if not choices:
            return None
        name, steps = self.pick(choices)
        text = scope.mention(name)
        for step in steps:
            text = f"{text}.{step}" if step else self.index(scope, text, depth - 1)
        return text

    def actuals(self, scope, parameters, depth, extra=()):
        given = [it for it in parameters if not it.has_default or self.chance(0.5)]
        in_order = 0
        while in_order < len(given) and given[in_order] == parameters[in_order]:
            in_order += 1
        in_order = self.random.randint(0, in_order)
        values = [self.stored(scope, it.type, depth) for it in given]
        named = [f"LET {it.name} := {value}" for it, value in zip(given, values)][in_order:]
        named += extra
        self.random.shuffle(named)
        return f" ({', '.join(values[:in_order] + named)})" if given or extra else ""

    def call(self, scope, routine, depth):
        name = scope.mention(routine.name)
        callee = self.index(scope, name, depth - 1) if routine.is_array else name
        return callee + self.actuals(scope, routine.parameters, depth - 1)

    def routines(self, scope):
        symbols = scope.visible().values() if scope.may_call else []
        return [it for it in symbols if isinstance(it, Routine)]

    def stored(self, scope, datatype, depth):
        value = self.value(scope, datatype, depth)
        if depth <= 0 or datatype not in ("INTEGER", "REAL"):
            return value
        return f"({value}) MOD 50" + ("" if datatype == "INTEGER" else ".5")

    def value(self, scope, datatype, depth):
        routines = [it for it in self.routines(scope) if it.result == datatype]
        if depth > 0 and routines and self.chance(0.4):
            return self.call(scope, self.pick(routines), depth)
        if depth > 0 and datatype in SCALARS and self.chance(0.7):
            return self.operation(scope, datatype, depth)
        if isinstance(datatype, Record) or self.chance(0.7):
            if target := self.target(scope, datatype, depth):
                return target
        if isinstance(datatype, Array):
            values = [self.stored(scope, datatype.element, depth - 1) for _ in range(3)]
            return f"[{', '.join(values)}]"
        return self.literal(datatype)

    def operation(self, scope, datatype, depth):
        """In the forms, I, R, B and T stand for operands of those types, and A for any one type."""
        forms = {
            "INTEGER": ["(I + I)", "(I - I)", "(I * I)", "(I // (abs (I) + 1))", "(-I)",
                        "min (I, I, I)", "entier (R)", "round (R)", "randint (-2, 2)",
                        "poisson (2)", "discrete ([1, 2, 1])"] + ["popul"] * scope.in_component,
            "REAL": ["(R + R)", "(R * I)", "(R / (abs (R) + 1))", "max (R, I)", "sqrt (abs (R))",
                     "sin (R)", "(cos (R) ** 2)", "arctan (R)", "(R // 0.75)", "time",
                     self.pick(RANDOM_REALS)],
            "BOOLEAN": ["(B AND B)", "(B OR B)", "(NOT B)", "(I < R)", "(T >= T)", "(A = A)",
                        "(A <> A)", "draw (0.5)"],
            "TEXT": ["(T & L)", "(L & T)"],
        }
        types = {"I": "INTEGER", "R": "REAL", "B": "BOOLEAN", "T": "TEXT", "A": self.datatype()}

        def operand(match):
            if match[0] == "L":
                return self.literal("TEXT")
            return self.pick(["", "", "", "\n"]) + self.value(scope, types[match[0]], depth - 1)

        return re.sub(r"\b[IRBTAL]\b", operand, self.pick(forms[datatype]))

    # Statements

    def block(self, scope, depth, least=1, most=2):
        return indented(line for _ in self.some(least, most)
                        for line in self.statement(scope, depth))

    def statement(self, scope, depth):
        if depth > 0 and self.chance(0.4):
            kinds = [self.choice, self.loop] + [self.concurrent] * scope.may_hold
            return self.pick(kinds)(scope, depth - 1)
        kinds = [self.assignment, self.writeln]
        kinds += [self.call_statement] * 2 * bool(self.routines(scope))
        kinds += [self.delay] * scope.may_hold + [self.update] * bool(scope.streams)
        kinds += [self.create] * bool(scope.services and scope.may_hold) + scope.rituals * 2
        return [self.pick(kinds)(scope) + ";"]

    def assignment(self, scope):
        datatype = self.datatype()
        target = self.target(scope, datatype, 1, to_write=True)
        return f"{target} := {self.stored(scope, datatype, 2)}" if target else self.writeln(scope)

    def writeln(self, scope):
        values = [self.value(scope, self.datatype(), 2) for _ in self.some(0, 2)]
        return f"writeln ({', '.join(values)})"

    def call_statement(self, scope):
        return self.call(scope, self.pick(self.routines(scope)), 2)

    def delay(self, scope):
        return f"{self.pick(['hold'] + ['spend'] * 2 * scope.may_spend)} ({self.pick(DELAYS)})"

    def update(self, scope):
        return f"UPDATE {self.pick(scope.streams)} BY {self.stored(scope, 'REAL', 1)}"

    def create(self, scope, service=None, when=None):
        service = service or self.pick(scope.services)
        delay = self.pick(DELAYS)
        when = when or self.pick(["", f" AFTER {delay}", f" AT entier (time) + 1 + {delay}"])
        return (f"CREATE {self.pick(['1', '1', '2', 'randint (0, 2)'])} PROCESS {service.name}"
                f"{self.actuals(scope, service.parameters, 1)}{when}")

    def choice(self, scope, depth):
        kind, datatype = self.pick(["IF", "CASE", "BRANCH"]), self.datatype()
        if kind == "IF":
            lines = []
            heads = [f"{word} {self.value(scope, 'BOOLEAN', 2)} THEN" for word in ("IF", "ELSIF")]
        elif kind == "CASE":
            lines = [f"CASE {self.value(scope, datatype, 1)}"]
            heads = [f"WHEN {self.value(scope, datatype, 1)}, {self.value(scope, datatype, 0)} :"]
        else:
            lines, heads = ["BRANCH"], ["PROB 0.25 :", "PROB 1 / 2 :"]
        for head in heads + ["ELSE"] * self.chance(0.5):
            lines += [head, *self.block(scope, depth, 0, 1)]
        return [*lines, f"END {kind};"]

    def loop(self, scope, depth):
        head = self.pick(["", "WHILE draw (0.5) ", "AVERAGE 1 TIMES ",
                          "FOR counter := 2 STEP -1 UNTIL 1 ", "FOR counter := 7, poisson (1) "])
        # All loops count with one variable, so another may put this one back: UNTIL ends it.
        return [f"{head}LOOP", *self.block(scope, depth), "END LOOP UNTIL draw (0.6);"]

    def concurrent(self, scope, depth):
        lines = ["CONCURRENT", *self.block(scope, depth)]
        for _ in self.some(1, 2):
            lines += ["TO", *self.block(scope, depth, 1, 1)]
        return [*lines, "END CONCURRENT;"]

    # Procedures and services

    def body(self, scope, result):
        lines = indented([*self.variables(scope), "VARIABLE counter : INTEGER;"])
        lines += ["BEGIN", *self.block(scope, 2 if scope.may_hold else 1, 2, 3)]
        return lines + ([f"  RESULT {self.stored(scope, result, 2)};"] if result else [])

    def signature(self, scope, name):
        parameters, formals = self.formals(scope)
        result = self.datatype() if self.chance(0.7) else None
        tail = f" RESULT {self.spelled(result, self.chance(0.5))}" if result else ""
        return Routine(name, parameters, result), formals + tail

    def procedure(self, outer):
        scope, name = Scope(outer), self.fresh(outer.mentioned)
        scope.symbols[name] = None  # it hides an outer name in its own body too
        scope.mentioned.add(name)
        scope.streams = []  # an initial value may call it, before the run
        routine, signature = self.signature(scope, name)
        lines = [f"PROCEDURE {name}{signature};", *self.body(scope, routine.result)]
        outer.symbols[name] = routine
        return [*lines, f"END PROCEDURE {name};"]

    def heading(self, service):
        formals = "; ".join(f"{it.name} : {self.spelled(it.type, False)}"
                            for it in service.parameters)
        result = f" RESULT {self.spelled(service.result, False)}" if service.result else ""
        return f"SERVICE {'ARRAY ' * service.is_array}{service.name} ({formals}){result};"

    def service(self, outer, name, parts):
        """Returns the service, its text and its bindings."""
        scope = Scope(outer)
        routine, signature = self.signature(scope, name)
        uses, bindings = [], []
        for part in self.random.sample(parts, min(2, len(parts))):
            for provided, use in self.uses(scope, part):
                uses.append(self.heading(use))
                index = "[1]" * (part.is_array and not use.is_array)
                bindings.append(f"{name}.{use.name} WITH {part.name}{index}.{provided};")
        scope.may_hold = scope.may_spend = True
        lines = [f"TYPE {name} SERVICE{signature};", "  USE", *indented(indented(uses)),
                 "  END USE;", *self.body(scope, routine.result), "END TYPE;"]
        return routine, lines, bindings

    def uses(self, scope, part):
        """Declares used services for a part. Returns each with the name of the provided one."""
        is_array = part.is_array and self.chance(0.7)
        if isinstance(part.type, Component):
            provided = self.pick(part.type.services)
            parameters = [Parameter(it.name, it.type) for it in provided.parameters]
            use = Routine(self.fresh(scope.mentioned), parameters, provided.result, is_array)
            scope.symbols[use.name] = use
            return [(provided.name, use)]
        services, ritual = self.standard_use(part)
        uses = [Routine(self.fresh(scope.mentioned), [*map(Parameter, "xy", types)], result,
                        is_array) for _, types, result in services]
        scope.symbols.update(dict.fromkeys(use.name for use in uses))
        scope.rituals.append(lambda scope: ritual.format(
            *(use.name + "[2]" * is_array for use in uses), delay=self.pick(DELAYS),
            prio=self.stored(scope, "INTEGER", 1), message=self.stored(scope, part.message, 1)))
        return [(service[0], use) for service, use in zip(services, uses)]

    def standard_use(self, part):
        """The services of a standard type with their types, and statements that call them."""
        tokens = self.pick([("allocate", "release"), ("destroy", "produce")])
        channel = ([("send", [part.message], None), ("receive", [], part.message)],
                   "CONCURRENT {0} ({message}); TO hold ({delay}); writeln ({1}); END CONCURRENT")
        return {
            "server": ([("request", ["REAL"], None)], "{0} ({delay})"),
            "prioserver": ([("request", ["REAL", "INTEGER"], None)], "{0} ({delay}, {prio})"),
            "semaphor": ([("p", [], None), ("v", [], None)], "{0}; hold ({delay}); {1}"),
            "tokenpool": ([(name, ["INTEGER"], None) for name in tokens],
                          "{0} (2); hold ({delay}); {1} (2)"),
            "counter": ([("change", [Array("INTEGER"), "INTEGER"], None)],
                        "{0} ([1, -1], {prio}); hold ({delay}); {0} ([-1, 1], 0)"),
        }.get(part.type, channel)

    # Components

    def controls(self, datatype):
        schedules = PRIORITY_SCHEDULES if datatype == "prioserver" else SCHEDULES
        choices = {"accept": ["always", "limited (3)"], "schedule": schedules,
                   "dispatch": DISPATCHES, "offer": ["all"]}
        return [f"LET {kind} := {self.pick(values)}" for kind, values in choices.items()
                if self.chance(0.7 if kind == "schedule" else 0.3)]

    def part(self, scope, name, datatype):
        """Returns the part, its type as ENCLOSE spells it, and its declaration."""
        part = Part(name, datatype, self.chance(0.4), self.datatype())
        controls = self.controls(datatype)
        if isinstance(datatype, Component):
            spelled = datatype.name
            actuals = self.actuals(scope, datatype.parameters, 1, controls)
        else:
            spelled = datatype
            if datatype.endswith("send"):
                spelled += f" OF {self.spelled(part.message, False)}"
            number = "index + 2" if part.is_array else "2"
            values = {"semaphor": [number], "tokenpool": [number], "nowaitsend": [number],
                      "counter": ["[0, 0]", "[2, 2]", "[0, 2]"]}.get(datatype, [])
            actuals = f" ({', '.join(values + controls)})"
        return (part, "ARRAY OF " * part.is_array + spelled,
                f"COMPONENT {name} : {'ARRAY [0..2] OF ' * part.is_array}{spelled}{actuals};")

    def share(self, datatype):
        taken = {part.name for part, _, _ in self.shared} | self.part_names
        self.shared.append(self.part(self.plain, self.fresh(taken), datatype))

    def component(self, is_model=False):
        scope, name = Scope(self.top), self.fresh(self.type_names)
        parameters, formals = self.formals(scope)
        scope.in_component = True
        lines = self.variables(scope) + self.procedure(scope)
        taken = set()
        scope.streams = [self.fresh(taken) for _ in self.some(0, 2)]
        lines += [f"STREAM {it} : {self.pick(['EVENT', 'STATE', 'COUNT'])};"
                  for it in scope.streams]
        parts, declarations = self.machine(scope, is_model)
        lines += declarations

        scope.services, taken, provides, bindings = [], set(), [], []
        for _ in range(2):
            routine, text, bound = self.service(scope, self.fresh(taken), parts)
            scope.services.append(routine)
            provides.append(self.heading(routine))
            lines += text
            bindings += bound
        lines += [f"REFER {', '.join(it.name for it in scope.services)} TO "
                  f"{', '.join(it.name for it in parts)} EQUATING", *indented(bindings),
                  "END REFER;"]
        self.components.append(Component(name, parameters, scope.services, scope.streams))
        head = [f"TYPE {name} {'MODEL' if is_model else 'COMPONENT'}{formals};"]
        if not is_model:
            head += indented(["PROVIDE", *indented(provides), "END PROVIDE;"])
        return [*head, *indented(lines), *self.begin(scope, is_model), "END TYPE;"], parts

    def machine(self, scope, is_model):
        taken = {part.name for part, _, _ in self.shared}
        own = [self.part(scope, self.fresh(taken), datatype)
               for datatype in [self.pick(STANDARD_TYPES), *self.components[-1:]]]
        self.part_names |= taken
        if is_model:
            return [it[0] for it in own + self.shared], [it[2] for it in own + self.shared]
        part, spelled, _ = self.pick(self.shared)
        return ([part, *(it[0] for it in own)],
                [f"ENCLOSE {part.name} : {spelled};", *(it[2] for it in own)])

    def begin(self, scope, is_model):
        scope.may_hold = True
        lines = [self.create(scope, service, f" EVERY {self.pick(['2', '3', 'negexp (0.5)'])}")
                 + ";" for service in scope.services if is_model or self.chance(0.3)]
        return ["BEGIN", *indented(lines), *self.block(scope, 0)]

    def experiment(self, model, parts):
        objects = {f"o{i}": part for i, part in enumerate(parts)}
        instance = model.name + self.actuals(Scope(self.top), model.parameters, 1)
        cause = self.pick(self.components)
        lines = [f"EVALUATE MODEL m : {instance};"]
        lines += [f"  EVALUATIONOBJECT {name} VIA m.{part.name}{'[2]' * part.is_array};"
                  for name, part in objects.items()]
        lines += ["BEGIN", *(f"  MEASURE {stream} AT m;" for stream in model.streams),
                  f"  MEASURE {STREAMS} AT m, {', '.join(objects)};",
                  f"  MEASURE TURNAROUNDTIME, POPULATION AT {', '.join(objects)}",
                  f"    DUE TO {cause.name}.{cause.services[0].name} ESTIMATOR BOUNDS, VARIANCE;",
                  "  CONTROL START MODELTIME 1 STOP MODELTIME 25 OR EVENTS 500 AT o0;",
                  "END EVALUATE;"]
        return ["EXPERIMENT trial METHOD SIMULATIVE;", "BEGIN", *indented(lines), "END EXPERIMENT;"]

    def program(self):
        lines = self.record() + self.record()
        lines += [f"CONSTANT {self.item(self.top, False, True, self.chance(0.5))};"
                  for _ in range(4)]
        lines += self.procedure(self.top) + self.procedure(self.top)
        self.share(self.pick(STANDARD_TYPES))
        types = [self.component()[0]]
        self.share(self.pick([*STANDARD_TYPES, *self.components * 4]))
        types.append(self.component()[0])
        model, parts = self.component(is_model=True)
        for text in self.random.sample([*types, model], 3):
            lines += text
        return "\n".join(lines + self.experiment(self.components[-1], parts)) + "\n"


def generate(seed):
    return Generator(seed).program()


if __name__ == "__main__":
    print(generate(int(sys.argv[1])), end="")
