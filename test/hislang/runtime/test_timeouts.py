"""A timeout that does not fire leaves nothing behind."""
import pytest

MODEL = """CONSTANT calls : INTEGER; shape : INTEGER;
TYPE top MODEL;
  TYPE client SERVICE; VARIABLE i : INTEGER;
  BEGIN
    FOR i := 1 UNTIL calls LOOP
      CONCURRENT hold (1);
      TO
        CASE shape WHEN 0 : hold (1e12); WHEN 1 : hold (1e12 - 2 * time);
        ELSE hold (2 + negexp (1e-9) * randint (0, 1)); END CASE;
      END CONCURRENT UNTIL TRUE;
    END LOOP;
  END TYPE;
BEGIN CREATE 1 PROCESS client; END TYPE;
EXPERIMENT e METHOD SIMULATIVE; BEGIN EVALUATE MODEL m : top; BEGIN END EVALUATE; END EXPERIMENT;"""


@pytest.mark.parametrize("shape", range(3))
def test_neither_memory_nor_model_time_grows_with_it(hitwarp, shape):
    short, long = (hitwarp.simulate(hitwarp.write(MODEL), f"--set=calls={calls}",
                                    f"--set=shape={shape}") for calls in (1000, 1_000_000))
    assert long["results"][0]["model_time"] == 1_000_000
    assert long["run"]["peak_memory_bytes"] < short["run"]["peak_memory_bytes"] + 4 * 2**20
