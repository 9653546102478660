"""Each check has a file that only it refuses, and the reader survives whatever it is given."""

import ast
import gzip
import random
import shutil
import subprocess
import sys
import traceback
import tracemalloc
from pathlib import Path

import pytest

from optext_exact.certificates import check, twin
from optext_exact.ledger.proof import proof_line
from optext_exact.problem.core import Problem
from optext_exact.problem.graph import Graph
from tests.certificates.support import by_root_twin, by_twin, header, packed, refusal
from tests.support import ROOT

SAMPLES = {name: ROOT / f"tests/samples/certificate-v{name}.gz" for name in (1, 2, "2-triples")}
SOURCE = Path(check.__file__).read_text(encoding="utf-8")

# A path 0-1-2-3 with one object worth 1. T = 3, and a centre misses one vertex at best: OPT = 2.
PATH = header(Problem(Graph(4, [(0, 1), (1, 2), (2, 3)]), [1, 0, 0, 0]), 2, [1, 0, 2, 3])
OLD_PATH = header(Problem(Graph(4, [(0, 1), (1, 2), (2, 3)]), [1, 0, 0, 0]), 2, [1, 0, 2, 3], 3)
# theta·m − unpaid − mu·t = 4 − 0 − 3, and neither candidate earns more than mu.
PRICES = b"prices 1 1\nlevel 1 1 3 1 1 1 1\n"


def file(steps=b"extend\n", **changes):
    return packed(PATH | changes, steps)


def old_file(steps=b"extend\n", **changes):
    return packed(OLD_PATH | changes, steps)


def priced(level, denominator=1):
    return file(b"relax\nprices %d 1\n%s\n" % (denominator, level))


def cut(lines=b"", path=b"0", **changes):
    """With the centres 1 and 2 of the path."""
    return file(b"search 0 1 1 2\ncut %s\n%s" % (path, lines), **changes)


# Four rewards of 1, less 1 for each of three charges above the first slot's cost. No star pays.
PENALISED = b"sizes 1 1 1 0 1 1 1 1 1 1 1 0\n"
SIZES = b"sizes 1 1 1 0 1 1 1 1 1 1 1\n"
CONTESTED = b"contested 1 1 1 0 1 1 3 1 1 1\n"  # the same: the vertices 0 and 3 are private


def grouped(*lines, problem=None):
    """Every vertex is a centre, and all multipliers are 0. The bound is T."""
    problem = problem or Problem(Graph(12), [1, 0])
    zeros = [0] * (len(problem.graph.closed_neighbourhood(0)) + problem.n)
    head = proof_line("search", [0, 1, *range(problem.n)]) + b"cut 0\n"
    steps = (
        head
        + proof_line("sizes", [1, 1, 1, len(lines), *zeros])
        + b"".join(line + b"\n" for line in lines)
    )
    return packed(header(problem, 1), steps)


HUB = Problem(Graph(9, [(0, v) for v in range(1, 9)]), [1, 0])
RING = Problem(Graph(7, [(v, (v + 1) % 7) for v in range(7)]), [1, 0])
SMALL_LIMITS = {
    "MAX_TRIPLES": 5,
    "MAX_SUBSETS": 4,
    "MAX_BYTES": 5000,
    "MAX_LINE": 500,
    "MAX_ITEMS": 250,
    "MAX_MEMORY": 40_000,
    "MAX_VERTICES": 20,
    "MAX_PRICES": 20,
    "MAX_DEPTH": 5,
    "MAX_CASES": 8,
    "MAX_COMPONENT": 7,
}
FALSE_BOUND = {"allocation": [0, 1, 2, 3], "value": 1, "bound": 1}
REFUSALS = [
    ("larger than 5000", file() + bytes(5000)),
    ("cut short", file()[:-1]),
    ("neither gzip nor its text", b"PK"),
    ("check_ratio.py", (ROOT / "tests/samples/ratio-certificate-v1.json").read_bytes()),
    ("bare line feed", gzip.decompress(file()).replace(b"\n", b"\r\n")),
    ("empty", b""),
    ("damaged", file() + bytes(100)),
    ("after the second gzip member", file() + gzip.compress(b"") * 2),
    ("unpacks to more than 5000", file(b"extend\n" * 1000)),
    ("line is longer", file(name="x" * 500)),
    ("not a JSON object", packed([], b"extend\n")),
    ("appears twice", gzip.compress(b'{"bound": 9, ' + gzip.decompress(file())[1:])),
    ("format is not", file(format="optext-instance")),
    ("version is not a number", file(version=True)),
    ("not version 5", file(version=5, unknown=0)),
    ("not version 0", file(version=0)),
    ("too many items", file(name="[" * 90)),
    ("unknown field", file(note="")),
    ("unknown field", file(edges=[[0, 1]])),
    ("unknown field", old_file(directed=True)),
    ("unknown field", packed(OLD_PATH | {"\u0435dges": [[0, 1]]}, b"extend\n")),
    ("name is not text", file(name={"edges": [[0, 1]]})),
    *[
        ("control character", gzip.decompress(old_file()).replace(b",", b"," + blank, 1))
        for blank in (b"\r", b"\t")
    ],
    *[
        ("control character", gzip.decompress(file(name="x?")).replace(b"?", control.encode()))
        for control in "\x7f\x85\x9b\u061c\u200f\u2028\u202e\u2066"
    ],
    *[("neither true nor false", file(directed=wrong)) for wrong in (0, 1, "true", None)],
    *[("heads are not", file(heads=[1, 2, wrong])) for wrong in (4, -1, 3.0, True)],
    *[
        ("counts do not match", file(head_counts=counts))
        for counts in ([1, 1, 1], [1, 1, 1, 1], [1, 1, 0, 0], [2, 2, -1, 0], [1, 1, True, 0])
    ],
    ("lower to a higher", file(heads=[1, 0, 3])),
    ("is a loop", file(directed=True, heads=[1, 1, 3])),
    ("strictly ascend", file(head_counts=[2, 0, 1, 0], heads=[2, 1, 3])),
    ("strictly ascend", file(directed=True, head_counts=[2, 0, 1, 0], heads=[1, 1, 3])),
    ("not worth", file(directed=True)),
    ("vertices are not a list", file(vertices="abcd")),
    ("label is not text", file(vertices=[0, 1, 2, 3])),
    ("more than 20 vertices", file(vertices=["v"] * 21)),
    ("edges are not a list", old_file(edges=None)),
    *[
        ("not two vertex numbers", old_file(edges=[edge]))
        for edge in ([0, 4], [-1, 2], [0, True], [0, 1.0], [0, 1, 2], "01")
    ],
    ("lower to a higher", old_file(edges=[[1, 1]])),
    ("strictly ascend", old_file(edges=[[0, 1], [0, 1], [1, 2]])),
    *[
        ("values are not natural", file(values=[first, 0, 0, 0]))
        for first in (True, 1.0, float("nan"), "1", -1, 10**250)
    ],
    ("do not descend", file(values=[0, 1, 0, 0], allocation=[0, 1, 2, 3])),
    ("decimal places", file(decimals=10**9)),
    ("not a list of vertex numbers", file(allocation=[1, 0, 2, 4])),
    ("differ in length", file(allocation=[1, 0, 2])),
    ("share a vertex", file(allocation=[1, 0, 2, 2])),
    ("not a natural number", file(bound=2.0)),
    ("not worth", file(allocation=[0, 1, 2, 3])),
    ("below the allocation", file(bound=1)),
    ("ends early", file(b"")),
    ("ends early", file(b"relax\nsplit 1 1\n" + PRICES)),
    ("after the proof", file(b"extend\nextend\n")),
    *[
        ("not a word followed by", file(steps))
        for steps in (b"extend", b"extend -1\n", b"extend 1.0\n", b"extend 1_0\n", b"extend\r\n")
    ],
    ("not a word followed by", file(b"extend " + b"1" * 251 + b"\n")),
    ("expected: extend", file(PRICES)),
    ("left out", file(**FALSE_BOUND)),
    ("worth more than the bound", file(b"extend 1 2\nextend\nextend\n", **FALSE_BOUND)),
    ("complete ordering is extended", file(b"extend 1\nextend 2\nextend\n")),
    ("not a vertex", file(b"extend 4\nextend\n")),
    # The ordering rules must not apply below a split: see the candidate lemma.
    ("expected: split", file(b"relax\nsplit 1 1\nextend\nextend\n")),
    ("outside its vertex's window", file(b"relax\nsplit 1 1\nsplit 1 1\n" + PRICES * 3)),
    ("more than 5 deep", file(b"relax\nsplit 0 1\nsplit 1 1\nsplit 2 1\nsplit 3 1\n" + PRICES * 5)),
    ("expected: level", priced(b"level 1 1")),
    ("more than 20 prices", priced(b"level" + b" 1" * 21)),
    ("denominator is 0", priced(b"level 1 0 0 0 0 0 0", denominator=0)),
    ("do not ascend", priced(b"level 0 1 3 1 1 1 1")),
    ("do not ascend", priced(b"level 2 1 3 1 1 1 1")),
    ("do not ascend", file(b"relax\nprices 1 2\n" + b"level 1 1 3 1 1 1 1\n" * 2, **FALSE_BOUND)),
    ("do not ascend", file(b"extend 1\nrelax\n" + PRICES)),
    ("exceeds its gap", file(b"relax\nprices 1 1\nlevel 1 2 6 2 2 2 2\n", **FALSE_BOUND)),
    ("price every vertex", priced(b"level 1 1 3 1 1 1")),
    ("do not prove", priced(b"level 1 1 4 1 1 1 1")),
    ("expected: extend", old_file(b"search 0 0 1 2\n", version=1)),
    ("expected: search", file(b"search 0\n")),
    ("not a set", file(b"search 0 0 1 1 2\n")),
    ("not a set", file(b"search 0 0 1 4\n")),
    ("no centre stands in", file(b"search 9 0 0 3\n", **FALSE_BOUND)),
    ("worth more than the bound", file(b"search 9 0 1 2\n", **FALSE_BOUND)),
    ("more nodes than it declares", file(b"search 0 0 1 2\n", **FALSE_BOUND)),
    ("after the proof", cut(SIZES * 2)),
    ("expected: cut", cut(SIZES, path=b"2")),
    ("follows a complete ordering", cut(SIZES, path=b"0 1")),
    ("expected: count", cut(b"sizes 1 1 1\n")),
    ("ends early", cut(b"count 1 1\n" + SIZES)),
    ("outside its range", cut(b"count 1 1\ncount 1 1\n" + SIZES * 3)),
    ("counts are more than 5 deep", cut(b"".join(b"count %d 1\n" % k for k in range(6)))),
    ("too few", cut(b"sizes 1 1 1 0 1 1 1 1 1 1\n")),
    ("ends early", cut(PENALISED)),
    ("triple A B C", cut(PENALISED + b"triple 0 1 2 3\n")),
    ("triple A B C", cut(PENALISED + b"triple 0 1 4\n")),
    ("triple A B C", cut(PENALISED + b"link 0 1 2\n")),
    ("triples take too much", cut(SIZES[:-1] + b" 0" * 5 + b"\n" + b"triple 0 1 2\n" * 5)),
    ("triples take too much", cut(SIZES[:-1] + b" 0" * 6 + b"\n")),
    ("triples take too much", cut(b"sizes 1 1 1 0 0 0 0 1 1 1 1 1\ntriple 0 1 2\n")),
    ("multipliers do not prove", cut(SIZES[:-1] + b" 1\ntriple 0 1 2\n")),
    ("denominator is 0", cut(b"sizes 1 0 1 0 1 1 1 1 1 1 1\n")),
    ("multipliers do not prove", cut(SIZES, **FALSE_BOUND)),
    ("multipliers do not prove", cut(b"sizes 1 1 1 0 1 1 1 1 2 1 1\n")),
    ("more group lines", cut(b"sizes 1 1 1 5 1 1 1 1 1 1 1\n")),
    ("expected: link", grouped(b"link")),
    ("expected: link", grouped(b"extend 1")),
    ("unknown, or in another group", grouped(b"link 12")),
    ("unknown, or in another group", grouped(b"link 0 1", b"component 0")),
    ("bundles are unfit", grouped(b"link 0 1 1")),
    ("bundles are unfit", grouped(b"link 0 1 2 3 4")),
    ("too much work", grouped(b"link 0 1 2 3", problem=HUB)),
    ("lacks its two tables", grouped(b"link 0 1", b"join")),
    ("bundle that it lacks", grouped(b"link 0 1", b"link 1 1", b"join 2")),
    ("too many cases", grouped(b"link 0 1 2", b"link 1 1 2", b"join 1 2")),
    ("tables are too large", grouped(*(b"link %d 1 2 3" % v for v in range(9)))),
    ("component is too large", grouped(b"component 0 1 2 3 4 5 6 7")),
    ("not whole", grouped(b"component 0 1", problem=RING)),
    ("too many orderings", grouped(b"component 0 1 2 3 4 5 6", problem=RING)),
    ("expected: extend", old_file(b"reduce 0 1\nsearch 0 0 1 2\n")),
    ("expected: search", file(b"reduce 0 1\nextend\n")),
    ("expected: search", file(b"reduce 0 1\nreduce\nsearch 0 0 1 2\n")),
    ("pairs of vertices", file(b"reduce 0 1 3\nsearch 0 0 1 2\n")),
    ("pairs of vertices", file(b"reduce 0 4\nsearch 0 0 1 2\n")),
    ("reduction does not hold", file(b"reduce 1 1\nsearch 0 0 1 2\n")),
    ("reduction does not hold", file(b"reduce 2 1\nsearch 0 0 1 2\n")),
    ("no centre stands in", file(b"reduce 0 1 2 1\nsearch 0 0 1\n")),
    ("expected: count", old_file(b"search 0 1 1 2\ncut 0\n" + CONTESTED)),
    ("expected: count", cut(CONTESTED, path=b"1")),
    ("largest set", file(b"search 0 1 0 1 2\ncut 0\n" + CONTESTED)),
    ("too few", cut(b"contested 1 1 1 0 1\n")),
    ("too few", cut(b"contested 1 1 1 0 1 1 3 1 1\n")),
    ("do not cover the sizes", cut(b"contested 1 1 1 0 1 1 2 1 1 1\n")),
    ("do not cover the sizes", cut(b"contested 1 1 1 0 1 2 3 1 0 1 1 1\n")),
    ("above the private reward", cut(b"contested 1 1 1 0 1 1 3 2 1 1\n")),
    ("above the private reward", cut(b"contested 1 1 1 0 1 1 3 1 1 2\n")),
    ("triple A B C", cut(CONTESTED[:-1] + b" 0\ntriple 0 1 2\n")),
    ("multipliers do not prove", cut(CONTESTED, **FALSE_BOUND)),
    ("more than 1 GB", file(b"extend" + b" 1" * 240 + b"\n")),
]


@pytest.fixture
def small_limits(monkeypatch):
    for name, limit in SMALL_LIMITS.items():
        monkeypatch.setattr(check, name, limit)


@pytest.mark.parametrize(
    "steps",
    [
        b"extend\n",
        b"extend 1\nextend\n",
        b"relax\n" + PRICES,
        b"relax\nsplit 1 1\n" + PRICES * 2,
        b"extend 1\nrelax\nprices 1 0\n",
        b"search 0 0 1 2\n",
        b"reduce 0 1 3 2\nreduce 2 1\nsearch 0 0 1 2\n",
        b"search 0 1 1 2\ncut 0\n" + CONTESTED,
        b"search 0 1 1 2\ncut 0\ncount 1 2\n" + CONTESTED + b"again 1 1 0 0\n",
        b"search 0 1 1 2\ncut 0\n" + SIZES,
        b"search 0 1 1 2\ncut 0\n" + PENALISED + b"triple 0 1 2\n",
        b"search 0 1 1 2\ncut 0\ncount 1 2\n" + SIZES * 2,
        b"search 0 1 1 2\ncut 0\nsizes 1 1 1 3 1 1 1 1 1 1 1\nlink 0 7\nlink 1 7\njoin\n",
        b"search 0 1 1 2\ncut 0\nsizes 1 1 1 1 1 1 1 1 1 1 1\ncomponent 0 1\n",
    ],
)
def test_true_proofs_pass(steps, small_limits):
    claim = check.check(file(steps))
    assert claim.value == claim.bound == 2


@pytest.mark.parametrize(("reason", "bad"), REFUSALS, ids=[reason for reason, _ in REFUSALS])
def test_refusal_names_the_cause(reason, bad, small_limits):
    assert reason in refusal(bad)


@pytest.mark.parametrize(
    ("reason", "n", "lines"),
    [
        ("expected: link", 7, b"link"),
        ("expected: link", 7, b"component"),
        ("unknown, or in another group", 7, b"link 7"),
        ("unknown, or in another group", 7, b"link 0 1,component 0 1 2 3 4 5 6"),
        ("bundles are unfit", 7, b"link 0 1 1"),
        ("bundles are unfit", 7, b"link 0 1 2 3 4"),
        ("lacks its two tables", 7, b"link 0 1,link 1,join"),
        ("bundle that it lacks", 7, b"link 0 1,link 1 1,join 2"),
        ("too many cases", 7, b"link 0 1 2,link 1 1 2,join 1 2"),
        ("tables are too large", 9, b",".join(b"link %d 1 2 3" % v for v in range(9))),
        ("component is too large", 8, b"component 0 1 2 3 4 5 6 7"),
        ("not whole", 7, b"component 0 1 2 3 4 5"),
        ("too many orderings", 7, b"component 0 1 2 3 4 5 6"),
    ],
)
def test_the_twin_passes_no_groups_that_the_checker_does_not(reason, n, lines, small_limits):
    """After a `contested` line on a ring. `refusal` compares the two."""

    def proof(groups):
        steps = proof_line("search", [0, 1, *range(n)]) + b"cut 0\n"
        steps += proof_line("contested", [1, 1, 1, len(groups), 0, 1, 3, 0, *[0] * n])
        ring = Problem(Graph(n, [(v, (v + 1) % n) for v in range(n)]), [1, 0])
        return packed(header(ring, 1), steps + b"".join(line + b"\n" for line in groups))

    assert by_root_twin(proof([b"link 0 1", b"link 1 1", b"join"]))
    assert reason in refusal(proof(lines.split(b",")))


def test_every_check_is_the_one_to_refuse_some_file(small_limits):
    """So removing any of them fails the test above."""
    calls = [node for node in ast.walk(ast.parse(SOURCE)) if isinstance(node, ast.Call)]
    names = "require", "afford"
    checks = {call.lineno for call in calls if getattr(call.func, "id", "") in names}
    fired = set()
    for _, bad in REFUSALS:
        with pytest.raises(check.InvalidError) as caught:
            check.check(bad)
        fired.add(traceback.extract_tb(caught.tb)[-2].lineno)
    with pytest.raises(check.InvalidError, match="same label") as caught:
        check.instance_text(check.check(file(vertices=list("abca"))))
    fired.add(traceback.extract_tb(caught.tb)[-2].lineno)
    assert fired == checks


def test_the_checker_uses_the_standard_library_and_no_float():
    for node in ast.walk(ast.parse(SOURCE)):
        if isinstance(node, ast.Import):
            assert {alias.name for alias in node.names} <= sys.stdlib_module_names
        if isinstance(node, ast.ImportFrom):
            assert node.module.split(".")[0] in sys.stdlib_module_names
        assert not isinstance(node, ast.Div)
        assert not isinstance(getattr(node, "value", None), float)


@pytest.mark.parametrize(
    ("content", "status", "said"),
    [
        (file(), 0, "checked: the optimum is 2\n"),
        (file(bound=30, decimals=1), 3, "checked: the optimum is between 0.2 and 3,"),
        (file(bound=100), 3, "between 2 and 100, which is no better than U(G)\n"),
        (file(**FALSE_BOUND), 1, "refused: a branch is left out"),
        (None, 2, "cannot read proof"),
        (gzip.decompress(file()), 0, "checked: the optimum is 2\n"),
        (
            grouped(*[proof_line("link", [v, *range(20)])[:-1] for v in range(9)]),
            4,
            "not checked: ",
        ),
    ],
    ids=["optimal", "decimals", "interval", "refused", "missing", "gunzipped", "too hard"],
)
def test_the_checker_runs_by_itself(content, status, said, tmp_path):
    shutil.copy(check.__file__, tmp_path)
    if content:
        (tmp_path / "proof").write_bytes(content)
    command = [sys.executable, "-I", "-S", "check.py", "proof"]
    run = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=False)
    assert run.returncode == status
    assert said in run.stdout + run.stderr


@pytest.mark.parametrize("minor", range(6, 11))
def test_an_older_python_can_parse_the_checker_and_is_told_so_in_one_line(minor):
    ast.parse(SOURCE, feature_version=(3, minor))
    pretend = f"import sys; sys.version_info = (3, {minor}); exec(sys.stdin.read())"
    run = subprocess.run(
        [sys.executable, "-c", pretend], input=SOURCE, capture_output=True, text=True, check=False
    )
    assert (run.returncode, run.stdout + run.stderr) == (2, "check.py needs Python 3.11 or later\n")


def test_memory_grows_with_the_edges_and_not_with_the_square_of_the_vertices():
    def peak(n):
        path = Problem(Graph(n, [(v, v + 1) for v in range(n - 1)]), [1, 0, 0, 0])
        proof = packed(header(path, 2), b"extend\n")
        tracemalloc.start()
        check.check(proof)
        _, most = tracemalloc.get_traced_memory()
        tracemalloc.stop()
        return most

    assert peak(20_000) < 5 * peak(5_000)


@pytest.mark.parametrize("number", [2**61, 2**63, 2**64 + 1, 10**18 - 1, 10**30])
@pytest.mark.parametrize("place", range(11))
def test_the_twin_declines_rather_than_overflows(number, place):
    numbers = [number if i == place else x for i, x in enumerate(map(int, SIZES.split()[1:]))]
    with pytest.raises(twin.DeclinedError):
        by_twin(cut(proof_line("sizes", numbers)))


def test_the_twin_declines_values_beyond_a_word():
    huge = header(Problem(Graph(3, [(0, 1)]), [2**64, 1, 0]), 2**64, [0, 2, 1])
    with pytest.raises(twin.DeclinedError):
        by_twin(packed(huge, b"search 9 0 0 2\n"))


@pytest.mark.parametrize(
    ("version", "expected"),
    [
        (1, b"extend relax split prices level"),
        (2, b"search cut count sizes link join component"),
        ("2-triples", b"search cut sizes triple"),
    ],
)
def test_the_stored_samples_use_every_step(version, expected):
    whole = SAMPLES[version].read_bytes()
    claim = check.check(whole)
    assert (claim.version, claim.value) == (int(str(version)[0]), claim.bound)
    assert {line.split()[0] for line in gzip.decompress(whole).splitlines()[1:]} == set(
        expected.split()
    )


@pytest.mark.parametrize("version", SAMPLES)
@pytest.mark.slow
def test_every_cut_of_the_file_or_its_text_is_refused(version):
    whole = SAMPLES[version].read_bytes()
    text = gzip.decompress(whole)
    assert all(refusal(whole[:length]) for length in range(len(whole)))
    assert all(refusal(gzip.compress(text[:length])) for length in range(len(text)))
    assert all(refusal(text[:length]) for length in range(len(text)))
    assert not refusal(text)


def test_a_flipped_bit_is_refused_unless_the_text_is_unchanged():
    whole = SAMPLES[1].read_bytes()
    rng = random.Random(0)
    for position in range(len(whole)):
        damaged = bytearray(whole)
        damaged[position] ^= 1 << rng.randrange(8)
        assert refusal(damaged) or gzip.decompress(damaged) == gzip.decompress(whole)


@pytest.mark.parametrize("version", SAMPLES)
@pytest.mark.slow
def test_garbled_text_gives_a_short_refusal_and_no_other_error(version):
    text = gzip.decompress(SAMPLES[version].read_bytes())
    scraps = [b"[", b"]", b"{", b'"', b"\n", b" ", b"-", b".5", b"e999", b"null", b"\xff", b"\0"]
    scraps += [b"9" * 200, b"9" * 5000, b"0", b"1", b"", b"relax\n", b"split 1 1\n", b"\\ud800"]
    rng = random.Random(0)
    reasons = []
    for _ in range(2000):
        garbled = bytearray(text)
        for _ in range(rng.randint(1, 3)):
            start = rng.randrange(len(garbled))
            garbled[start : start + rng.choice([0, 1, 1, 9])] = rng.choice(scraps)
        reasons.append(refusal(gzip.compress(garbled, compresslevel=1)))
    assert len(set(reasons)) > 15
    assert all(len(reason) < 100 and reason.isprintable() for reason in reasons if reason)


@pytest.mark.parametrize("field", [field for field in PATH if field != "name"])
def test_a_field_of_the_wrong_type_or_absent_is_refused(field):
    for wrong in [None, True, 2.0, "2", {}, {"0": 1}, [[[]]], [None], -1]:
        assert refusal(file(**{field: wrong}))
    assert refusal(packed({key: PATH[key] for key in PATH if key != field}, b"extend\n"))


def test_deep_nesting_is_refused():
    assert "not a JSON object" in refusal(gzip.compress(b"[" * 1_000_000))
    assert "not a JSON object" in refusal(gzip.compress(b'{"edges":' * 100_000))
    assert "deep" in refusal(file(b"relax\n" + b"".join(b"split %d 1\n" % v for v in range(9999))))


@pytest.mark.slow
def test_a_file_that_unpacks_past_the_real_limit_is_refused():
    assert "unpacks to more" in refusal(gzip.compress(bytes(check.MAX_BYTES + 1), compresslevel=1))
