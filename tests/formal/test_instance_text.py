"""`--instance-text` prints the same bytes as check.py's."""

import json
import random
import subprocess

import pytest

from optext_exact.certificates import check
from tests.certificates.support import header
from tests.certificates.test_check import file
from tests.support import ROOT, random_directed_problem, random_problem

pytestmark = pytest.mark.slow

LETTERS = ["a", "b", "!", "~", " ", '"', "\\", "\\u0020", "\n", "\x1b", "é", "😀", "\uffff"]


@pytest.fixture
def printed(program, tmp_path, capfdbinary):
    """The exit status and the output, on which both checkers must agree."""

    def run(content):
        path = tmp_path / "proof"
        path.write_bytes(content)
        done = subprocess.run([program, "--instance-text", path], capture_output=True, check=False)
        assert check.main(["--instance-text", str(path)]) == done.returncode
        assert tuple(capfdbinary.readouterr()) == (done.stdout, done.stderr)
        return done.returncode, done.stdout.decode("ascii")

    return run


def test_the_text_of_a_path(printed):
    fields = {"vertices": ["b c", "", "\ud800", "b"], "values": [250, 0, 0, 0], "decimals": 2}
    status, text = printed(file(b"no proof is read\n", **fields, value=500, bound=500))
    assert status == 0
    assert text.splitlines() == [
        "undirected",
        *['vertex ""', r"vertex \ud800", "vertex b", r"vertex b\u0020c"],
        *[r'edge "" \ud800', r'edge "" b\u0020c', r"edge \ud800 b"],
        *["value 2.5", "value 0", "value 0", "value 0"],
    ]


@pytest.mark.parametrize("problem_of", [random_problem, random_directed_problem])
def test_any_labels_however_they_are_escaped(problem_of, printed):
    rng = random.Random(0)
    for problem in (problem_of(seed, 1, 12) for seed in range(40)):
        labels = {}
        while len(labels) < problem.n:
            labels["".join(rng.choices(LETTERS, k=rng.randint(0, 3)))] = None
        fields = header(problem, 10**6) | {"vertices": list(labels), "decimals": rng.randint(0, 4)}
        for as_ascii in (True, False):
            assert printed(json.dumps(fields, ensure_ascii=as_ascii).encode() + b"\n")[0] == 0


def test_the_samples_of_every_version(printed):
    samples = sorted(ROOT.glob("tests/samples/certificate-*.gz"))
    assert {printed(sample.read_bytes())[0] for sample in samples} == {0}


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ({"vertices": ["a", "b", "c", "a"]}, "two vertices have the same label"),
        ({"edges": [[0, 1]]}, "the first line has an unknown field"),
        ({"value": 1}, "the allocation is not worth the claimed value"),
    ],
)
def test_a_bad_first_line_is_refused(changes, reason, printed):
    assert printed(file(**changes)) == (1, f"refused: {reason}\n")
