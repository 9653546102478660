import re

import pytest
import typer

import optext_exact as ox
from optext_exact.cli import solve
from optext_exact.drawing.figure import algorithm_panel
from optext_exact.io.load import load_many
from tests.support import ROOT, optext_here


def test_a_heuristic_and_a_file_are_drawn_beside_the_optimum(tmp_path):
    (tmp_path / "mine.csv").write_text("vertex,value\n1,5\n2,1\n3,0\n")
    (tmp_path / "mine.py").write_text("def apart(_):\n    return {'1': 5, '3': 1, '4': 0}\n")
    command = "plot path:4 --values 5,1,0 --algorithm mine:apart --allocation mine.csv --out p.svg"
    done = optext_here(*command.split(), cwd=tmp_path)
    assert done.returncode == 0, done.stderr
    totals = re.findall(r"total externality (\d+)", (tmp_path / "p.svg").read_text("utf-8"))
    assert totals == ["9", "1", "5"]


def test_recorded_choices_are_drawn_as_compare_scores_them():
    [loaded] = load_many([str(ROOT / "instances" / "smallest-below-two-thirds.json")])
    instance, choices = loaded.instance, loaded.choices
    name = "two-values-matching"
    scored = ox.compare(instance, name, choices=choices, time_limit=0).algorithms[name]
    drawn = [algorithm_panel(instance, name, 0, given)[1] for given in (choices, None)]
    assert scored.value == ox.evaluate(instance, drawn[0]) < ox.evaluate(instance, drawn[1])


def test_solve_prints_its_result_before_it_draws(tmp_path, monkeypatch, capsys):
    printed = []
    monkeypatch.setattr(solve, "draw", lambda *_: printed.append(capsys.readouterr().out))
    with pytest.raises(typer.Exit):
        solve.command(source="path:3", values="9,1,0", solver="exhaustive", plot=tmp_path / "p.png")
    assert "optimal" in printed[0]
