"""Long code is translated and compiled in another way, and must do the same."""

LINES = 150


def test_a_timetable_keeps_its_times_and_values(hitwarp):
    lines = "".join(f"""
        CREATE 1 PROCESS tell (names [{n}], {n}) AT {n};
        CREATE 2 PROCESS tell ("late", base + {n}) AFTER {n}.5;
        CREATE 1 PROCESS tell ("again", {n}) EVERY {LINES + n}.25;""" for n in range(1, LINES + 1))
    names = ", ".join(f'"name {n}"' for n in range(1, 1001))
    model = hitwarp.write(f"""
        CONSTANT names : ARRAY OF TEXT DEFAULT [{names}];
        TYPE top MODEL;
          VARIABLE base : INTEGER DEFAULT 1000;
          TYPE tell SERVICE (what : TEXT; number : INTEGER);
          BEGIN writeln (time, " ", what, " ", number); END TYPE;
          TYPE long SERVICE (size : INTEGER); VARIABLE sum : INTEGER;
          BEGIN {"sum := sum + size; hold (1); " * LINES} writeln (time, " sum ", sum); END TYPE;
        BEGIN
          writeln ("0 begin"); CREATE 1 PROCESS long (3) AT 0.75; {lines} base := 2000;
        END TYPE;
        EXPERIMENT e METHOD SIMULATIVE; BEGIN
          EVALUATE MODEL m : top; BEGIN CONTROL STOP MODELTIME {2 * LINES + 1}; END EVALUATE;
        END EXPERIMENT;""")
    translation = hitwarp("translate", model).stdout
    assert all(word in translation for word in ("Timetable", "HITWARP_BULKY", "hs::texts"))

    expected = ["0 begin", f"{LINES}.75 sum {3 * LINES}"]
    for n in range(1, LINES + 1):
        expected += [f"{n} name {n} {n}", *2 * [f"{n}.5 late {2000 + n}"],
                     f"{LINES + n}.25 again {n}"]
    expected.sort(key=lambda line: float(line.split()[0]))
    assert hitwarp.simulate(model)["lines"] == expected
    assert hitwarp.simulate(model, "--verify-rollback")["lines"] == expected
