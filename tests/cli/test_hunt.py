import json
from fractions import Fraction

from tests.support import optext_here


def test_the_saved_instance_reproduces_the_ratio(tmp_path):
    arguments = "--algorithm two-values --ratio 3/4 --max-vertices 8 --time-limit inf --json"
    done = optext_here("hunt", *arguments.split(), cwd=tmp_path)
    assert done.returncode == 1
    row = json.loads(optext_here("compare", tmp_path / "worst-two-values.json", "--json").stdout)
    replayed = Fraction(row["algorithms"]["two-values"]["value"], row["value"])
    assert replayed == Fraction(json.loads(done.stdout)["worst_ratio"]) < Fraction(3, 4)


def test_a_file_that_cannot_be_written_is_refused_at_once(tmp_path):
    done = optext_here("hunt", "--time-limit", 3600, "--out", tmp_path / "absent" / "worst.json")
    assert done.returncode == 2
    assert "cannot write" in done.stderr
