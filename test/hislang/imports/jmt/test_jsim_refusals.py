"""What the import of JSIM files refuses or warns of, and that names stay data."""
import pytest

from jsim_files import Model, by_load, chances, exp, law, strategy, value


def simple(time=exp(1), **options):
    model = Model()
    model.source("in", "cpu", {"job": exp(0.5)})
    model.queue("cpu", "out", time, **options)
    model.expect("Response Time", "cpu", 2)
    return model


def changed(old, new):
    text = simple().text()
    assert old in text
    return text.replace(old, new, 1)


@pytest.mark.parametrize("text, culprit, message", [
    (changed("'Queue'", "'Storage'"), "Storage", "the place 'cpu' of a Petri net cannot be"),
    (changed("'Server'", "'Novel'"), "Novel", "the section 'Novel' cannot be imported"),
    (changed("</sim>", "<novel/></sim>"), "<novel", "the element <novel> cannot be imported"),
    (changed('target="out"', 'target="off"'), "off", "there is no station 'off'"),
    (changed("<value>0.5", "<value>0,5"), "0,5", '"0,5", which is not a number'),
    (changed('<node name="out"', '<node name="in" '), '"in" >', "there is a station 'in' already"),
    (simple(exp(-1)).text(), "'Server'", "is -1, but must be from"),
    (simple(law("Replayer")).text(), "Replayer", "the distribution 'Replayer' cannot be imported"),
    (simple(order="EDDStrategy").text(), "EDD", "the queue strategy 'EDDStrategy' cannot be"),
    (simple(routing=strategy("Novel")).text(), "Novel", "the routing strategy 'Novel' cannot be"),
    (simple(more=[value("setUp", 1)]).text(), "setUp", "the parameter 'setUp' cannot be imported"),
    (simple(servers=0).text(), "'Server'", "at least one server"),
    (simple(by_load((1, "n); crash; ("))).text(), "crash", "the formula"),
    (simple(by_load((1, "(" * 5000))).text(), "((", "at most 200 characters"),
    ("<model/>", "model", "this is no JSIM model"),
], ids=lambda text: text[-30:])
def test_a_refusal_names_the_cause_and_its_line(hitwarp, text, culprit, message):
    done = hitwarp("import", hitwarp.write(text, "bad.jsimg"))
    line = text[:text.index(culprit)].count("\n") + 1
    assert (done.returncode, done.stdout) == (1, "")
    assert f"bad.jsimg:{line}:" in done.stderr and message in done.stderr


def test_tasks_that_fork_without_end_are_refused(hitwarp):
    model = Model()
    model.source("in", "fork", {"job": exp(1)})
    model.fork("fork", ["fork", "out"])
    done = hitwarp("import", hitwarp.write(model.text(), "bad.jsimg"))
    assert done.returncode == 1 and "its tasks can come back to it" in done.stderr


def test_what_is_changed_or_left_out_is_warned_of(hitwarp):
    model = simple(routing=chances(out=0.5))
    model.expect("Tardiness", "cpu", None)
    model.sweep(Type="Seed", Steps=7)
    done = hitwarp("import", hitwarp.write(model.text(), "model.jsimg"))
    assert done.returncode == 0
    for words in "add up to 0.5", "'Tardiness' has no counterpart", "--replications 7":
        assert words in done.stderr


@pytest.mark.parametrize("name", ["END", "class", "m", "job", "work", "negexp", "at_in", "1 °",
                                  "", 'a"; crash; {', "%COPY \"x\"", "cpu_servers", "x" * 500])
def test_any_name_will_do(hitwarp, name):
    model = Model()
    model.source("in", name + " ", {name: exp(0.5)})
    model.queue(name + " ", "cpu", exp(1))
    model.queue("cpu", "out", exp(2), routing=chances(out=1))
    model.expect("Number of Customers", name + " ", 1, name)
    model.expect("Utilization", "cpu", 0.25)
    model.verify(hitwarp, "--method", "analytical", tolerance=1e-9)


def test_the_constants_have_the_names_of_the_file(hitwarp):
    settings = ["--set", "job_rate=2", "--set", "cpu_job_mean=0.5", "--set", "cpu_servers=2"]
    assert simple().results(hitwarp, "--method", "analytical", *settings) == [
        [pytest.approx(2 / 3)]]
