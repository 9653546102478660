import re

import highspy

from tests.support import optext_here


def test_an_outside_engine_finds_the_optimum_in_the_file(tmp_path):
    done = optext_here("export", "karate", "--ones", 3, "--out", tmp_path / "model.lp")
    constant, unit = map(int, re.search(r"externality = (\d+) - (\d+) \*", done.stderr).groups())
    highs = highspy.Highs()
    highs.silent()
    highs.readModel(str(tmp_path / "model.lp"))
    highs.run()
    assert constant - unit * round(highs.getObjectiveValue()) == 30


def test_a_solver_without_a_model(tmp_path):
    done = optext_here(
        "export", "karate", "--ones", 3, "--solver", "search", "--out", tmp_path / "m.lp"
    )
    assert done.returncode == 2
    assert "search has no model" in done.stderr
    assert not list(tmp_path.iterdir())


def test_large_values_get_a_caution(tmp_path):
    done = optext_here("export", "path:3", "--values", "10000000,1,0", "--out", tmp_path / "m.lp")
    assert done.returncode == 0
    assert "caution: many engines stop at a relative gap" in done.stderr
