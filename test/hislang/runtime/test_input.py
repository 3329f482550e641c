"""Measured input: columns of files, and draws from samples."""
import pytest

MODEL = """CONSTANT times : ARRAY OF REAL DEFAULT column ("data/times.csv", "time");
TYPE top MODEL;
  TYPE job SERVICE; BEGIN hold (empirical (times)); END TYPE;
BEGIN CREATE 1 PROCESS job EVERY negexp (1); END TYPE;
EXPERIMENT e METHOD SIMULATIVE; BEGIN
  writeln (times);
  EVALUATE MODEL m : top; BEGIN MEASURE TURNAROUNDTIME AT m; CONTROL STOP MODELTIME 50000;
  END EVALUATE;
END EXPERIMENT;"""


@pytest.mark.parametrize("options", [[], ["--nodes=2"], ["--method=analytical"]])
def test_a_path_starts_from_the_models_folder(hitwarp, options):
    hitwarp.write("Time;Note\n1;a\n1;b\n5,5;c\n", "study/data/times.csv")
    report = hitwarp.simulate(hitwarp.write(MODEL, "study/model.hit"), *options)
    assert report["lines"] == ["[1, 1, 5.5]"]
    assert report["results"][0]["measures"][0]["mean"] == pytest.approx(2.5, rel=0.02)


def test_the_command_line_names_another_file_and_so_do_the_results(hitwarp):
    hitwarp.write("a,b\n1,2\n3,4\n", "other.csv")
    report = hitwarp.simulate(hitwarp.write(MODEL), "--set", "times=@other.csv:b")
    assert report["lines"] == ["[2, 4]"]
    assert report["results"][0]["parameters"] == {"times": "@other.csv:b"}


def test_a_bad_cell_is_named_with_the_line_of_the_model(hitwarp):
    hitwarp.write("time\n1\nlate\n", "data/times.csv")
    done = hitwarp("run", hitwarp.write(MODEL))
    assert done.returncode == 2
    assert "model.hit:1:" in done.stderr and "times.csv, line 3: column 1" in done.stderr
