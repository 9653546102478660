import json

from tests.support import optext_here


def test_repairs_are_on_stderr_and_in_the_result():
    done = optext_here("info", "-", "--values", "2.5,1", "--json", input="a b\nb a\nb b\nc\n")
    facts = json.loads(done.stdout)
    assert (facts["vertices"], facts["edges"], facts["isolated"]) == (3, 1, 1)
    assert facts["bounds"] == {"U": 1.5, "T": 1.5}
    assert facts["repairs"] == ["dropped 1 repeated edge", "dropped 1 loop"]
    assert done.stderr.splitlines() == [f"stdin: {repair}" for repair in facts["repairs"]]


def test_labels_are_not_markup():
    assert "[bold]a, :smile:" in optext_here("info", "-", input="[bold]a :smile:\n").stdout


def test_a_broken_file_gets_one_line():
    done = optext_here("info", "-", input="p ds 3 2\n1 2\n2 x\n")
    assert done.returncode == 2
    assert done.stderr == "error: stdin, line 3: expected a whole number, not 'x'\n"
