"""The checker counts at least the memory that it takes, wherever a short text can take much."""

import io
import tracemalloc
from itertools import combinations
from unittest.mock import patch

import pytest

from optext_exact.certificates import check, twin
from optext_exact.ledger.proof import proof_line
from optext_exact.problem.bounds import trivial_bound
from optext_exact.problem.core import Problem
from optext_exact.problem.graph import Graph
from tests.certificates.support import GREEDY, header, one_cut, packed

LONG = 10**240
ROOM = 2_000_000


def apart(n, values=(1, 0)):
    return Problem(Graph(n), values)


def true(problem, *lines):
    return packed(header(problem, trivial_bound(problem)), b"".join(lines))


def tables(k):
    links = [proof_line("link", [v, *range(9)]) for v in range(k)]
    return one_cut(apart(k), proof_line("sizes", [LONG, 1, LONG, k, 0, *[LONG] * k]), *links)


def bundles(k):
    links = [proof_line("link", [v, *range(v // 2 * 6, v // 2 * 6 + 6)]) for v in range(k)]
    clique = Problem(Graph(k, list(combinations(range(k), 2))), [1, 0])
    return one_cut(clique, proof_line("sizes", [1, 1, 1, k, *[0] * 2 * k]), *links)


def numerators(k):
    n = 30 * k
    return one_cut(apart(n, [LONG, 0]), proof_line("sizes", [LONG, 1, LONG, 0, *[1] * (n + 1)]))


def costs(k):
    n = 30 * k
    return one_cut(
        apart(n, [LONG] + [0] * (n - 1)), proof_line("sizes", [1, LONG, 1, 0, *[0] * (n + 1)])
    )


def penalised_hub(k):
    n = 20 * k
    hub = Problem(Graph(n, [(0, v) for v in range(1, n)]), [1, 0])
    sizes = proof_line("sizes", [LONG, 1, LONG, 0, *[0] * n, *[1] * n, 1])
    return true(hub, b"search 0 1 0\ncut 0\n", sizes, b"triple 1 2 3\n")


def reduction(k):
    n = 10 * k
    return true(
        apart(n),
        proof_line("reduce", [n - 1, n - 2] * 200 * k),
        proof_line("search", [0, 0, *range(n)]),
    )


def contested_hub(k):
    n = 40 * k
    hub = Problem(Graph(n, [(0, v) for v in range(1, n)]), [1, 0])
    runs = [number for size in range(n) for number in (1, LONG - size)]
    line = proof_line("contested", [1, 1, 1, 0, LONG, n, *runs, *[LONG] * n])
    return true(hub, proof_line("search", [0, 1, *range(n)]), b"cut 0\n", line)


def contested_tables(k):
    ring = Problem(Graph(k, [(v, (v + 1) % k) for v in range(k)]), [1, 0])
    links = [proof_line("link", [v, *range(9)]) for v in range(k)]
    return one_cut(ring, proof_line("contested", [1, 1, 1, k, LONG, 1, 3, 0, *[LONG] * k]), *links)


def triples(k):
    sizes = proof_line("sizes", [1, 1, 1, 0, *[0] * 5, *[1] * 100 * k])
    return one_cut(apart(4), sizes, b"triple 1 2 3\n" * 100 * k)


def group_lines(k):
    return one_cut(apart(k), proof_line("sizes", [1, 1, 1, k, *[0] * (k + 1)]), WIDE % b"link" * k)


def branches(k):
    return true(apart(k + 2, range(k + 2)), WIDE % b"extend" * k)


def levels(k):
    n = 4 * k
    lines = [proof_line("level", [t, 0, LONG, *[300] * n]) for t in range(1, n)]
    return true(apart(n, range(n)), b"relax\n", proof_line("prices", [1, n - 1]), *lines)


def windows(k):
    return true(apart(2), b"relax\n", *(proof_line("split", [v, 1]) for v in range(6 * k)))


WIDE = b"%s 0" + b" 300" * 1000 + b"\n"


def outcome_and_peak(file, room):
    """With `room` bytes for all but the text."""
    text = check.unpack(file)
    tracemalloc.start()
    try:
        claim = check.Claim(check.read_line(text))
        with patch.object(check, "memory_beside", lambda instance: room - instance):
            check.check_proof(claim, text)
        outcome = None
    except check.InvalidError as error:
        outcome = type(error)
    finally:
        _, peak = tracemalloc.get_traced_memory()
        tracemalloc.stop()
    return outcome, peak


@pytest.mark.parametrize(
    ("shape", "size"),
    [
        (tables, 40),
        (bundles, 100),
        (numerators, 150),
        (costs, 100),
        (penalised_hub, 150),
        (reduction, 100),
        (contested_hub, 100),
        (contested_tables, 40),
        (triples, 100),
        (group_lines, 100),
        (branches, 100),
        (levels, 60),
        (windows, 100),
    ],
)
@pytest.mark.slow
def test_with_less_room_than_a_check_takes_it_stops_within_that_room(shape, size):
    file = shape(size)
    outcome, peak = outcome_and_peak(file, check.MAX_MEMORY)
    assert outcome is not check.NotCheckedError
    assert peak > ROOM
    outcome, stopped_at = outcome_and_peak(file, peak * 9 // 10)
    assert outcome is check.NotCheckedError
    assert stopped_at < peak * 9 // 10


def test_tables_that_would_take_gigabytes_are_never_begun():
    outcome, peak = outcome_and_peak(GREEDY, check.MAX_MEMORY)
    assert outcome is check.NotCheckedError
    assert peak < ROOM


def test_the_twin_keeps_to_its_room_on_any_number_of_threads(monkeypatch):
    twin.compile_now()
    n, room = 1000, 12_000_000
    text = check.unpack(true(apart(n, range(n)), proof_line("search", [0, 0, *range(n)])))
    claim, steps = check.Claim(check.read_line(text)), text.read()
    monkeypatch.setattr(check, "MAX_MEMORY", room)
    tracemalloc.start()
    twin.check_search(claim, io.BytesIO(steps), lambda *_: None, threads=64)
    for declared in b" 0 0 ", b" 0 1000000 ":
        blank = steps.replace(b" 0 0 ", declared, 1) + b"\n" * 2_000_000
        with pytest.raises(twin.DeclinedError):
            twin.check_search(claim, io.BytesIO(blank), lambda *_: None, threads=1)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak < room
