import re

from tests.support import optext


def test_a_heuristic_and_a_file_are_drawn_beside_the_optimum(tmp_path):
    (tmp_path / "mine.csv").write_text("vertex,value\n1,5\n2,1\n3,0\n")
    (tmp_path / "mine.py").write_text("def apart(_):\n    return {'1': 5, '3': 1, '4': 0}\n")
    command = "plot path:4 --values 5,1,0 --algorithm mine:apart --allocation mine.csv --out p.svg"
    done = optext(*command.split(), cwd=tmp_path)
    assert done.returncode == 0, done.stderr
    totals = re.findall(r"total externality (\d+)", (tmp_path / "p.svg").read_text("utf-8"))
    assert totals == ["9", "1", "5"]
