import json

from tests.support import optext

PATH_OF_FIVE = "DhC\n"


def test_a_stream_on_stdin(tmp_path):
    arguments = "--graphs", "-", "--claim", "theorem-1,theorem-2", "--json"
    done = optext("validate", *arguments, input=PATH_OF_FIVE, cwd=tmp_path)
    rows = [json.loads(line) for line in done.stdout.splitlines()]
    assert [(row["claim"], row["holds"], row["checked"], row["worst_ratio"]) for row in rows] == [
        ("theorem-1", True, 1, "2/3"),
        ("theorem-2", True, 1, "1"),
    ]
    assert done.returncode == 0
    assert not list(tmp_path.iterdir())


def test_refutations_are_saved_and_overwrite_nothing(tmp_path):
    (tmp_path / "mine.py").write_text("def nothing(instance):\n    print('noise')\n    return 0\n")
    earlier = tmp_path / "counter-example-greedy.json"
    earlier.write_text("kept")
    arguments = "--algorithm greedy --ratio 3/4 --bound mine:nothing --max-vertices 5 --json"
    done = optext("validate", *arguments.split(), cwd=tmp_path)
    assert done.returncode == 1
    assert [json.loads(line)["holds"] for line in done.stdout.splitlines()] == [False, False]
    assert earlier.read_text() == "kept"
    assert (tmp_path / "counter-example-mine-nothing.json").exists()
    replayed = optext("compare", tmp_path / "counter-example-greedy-2.json", "--json")
    row = json.loads(replayed.stdout)
    assert (row["algorithms"]["greedy"]["value"], row["value"]) == (2, 3)


def test_a_bad_stream_is_bad_input():
    done = optext("validate", "--graphs", "-", input=PATH_OF_FIVE + "1 2\n")
    assert done.returncode == 2
    assert "error: stdin, line 2" in done.stderr


def test_a_folder_that_cannot_be_made_is_refused_before_the_sweep(tmp_path):
    (tmp_path / "file").touch()
    done = optext("validate", "--graphs", "-", "--out", tmp_path / "file", input=PATH_OF_FIVE)
    assert (done.returncode, done.stdout) == (2, "")
    assert "cannot write in" in done.stderr
