"""`exhaustive`: try every allocation. It relies on the definition and nothing else."""

from collections.abc import Iterator
from itertools import combinations, groupby
from math import comb

from optext_exact.errors import InputError
from optext_exact.ledger.ledger import Ledger
from optext_exact.problem.core import Placement
from optext_exact.rules.either import AnyProblem
from optext_exact.rules.opening import most_received
from optext_exact.rules.problem import ObjectKind, RuledProblem

MAX_ALLOCATIONS = 4_000_000  # ten different values on ten vertices: about a minute


def solve(ledger: Ledger) -> None:
    if not is_small(ledger.any_problem, MAX_ALLOCATIONS):
        raise InputError(
            f"exhaustive tries at most {MAX_ALLOCATIONS:,} allocations, and this instance has "
            "more; use the solver auto"
        )
    problem = _with_rules(ledger.any_problem)
    if not ledger.has_bound:  # a cold run: no source leads by more than the range of the values
        ledger.offer_bound(sum(problem.gaps) * sum(most_received(problem)))
    for placement in _placements(problem):
        if not ledger.remaining:
            return
        ledger.offer(placement)
    ledger.offer_bound(ledger.value)


def is_small(problem: AnyProblem, most_allocations: int) -> bool:
    """Under rules the count may be too high, as it does not see every dead end."""
    allocations, free = 1, problem.n
    for copies, permitted in _copies_and_places(problem):
        places = min(free, permitted)
        # Past 64 of either kind the count is beyond any limit, and slow to work out.
        allocations *= comb(places, max(0, min(copies, places - copies, 64)))
        free -= copies
        if allocations > most_allocations:
            return False
    return True


def _copies_and_places(problem: AnyProblem) -> Iterator[tuple[int, int]]:
    """Of each kind. `auto` asks this of every plain problem, however large."""
    if isinstance(problem, RuledProblem):
        return ((len(kind.objects), kind.places.count(problem.n)) for kind in _kinds(problem))
    return ((len(list(equals)), problem.n) for _, equals in groupby(problem.values))


def _with_rules(problem: AnyProblem) -> RuledProblem:
    """A plain problem is one whose objects may go anywhere."""
    if isinstance(problem, RuledProblem):
        return problem
    return RuledProblem(problem.digraph, problem.values)


def _kinds(problem: RuledProblem) -> list[ObjectKind]:
    """Those with the fewest places come first, which leaves the fewest dead ends."""
    return sorted(problem.kinds, key=lambda kind: kind.places.count(problem.n))


def _placements(problem: RuledProblem) -> Iterator[Placement]:
    """Every permitted allocation once: objects of one kind are not told apart."""
    kinds, placement = _kinds(problem), [0] * problem.m
    if not kinds:
        yield ()
        return

    def choices(kind: ObjectKind, free: list[int]) -> Iterator[tuple[int, ...]]:
        return combinations([place for place in free if place in kind.places], len(kind.objects))

    # A stack, since with many pins there are more kinds than Python allows nested calls.
    everywhere = list(range(problem.n))
    stack = [(everywhere, choices(kinds[0], everywhere))]
    while stack:
        free, untried = stack[-1]
        chosen = next(untried, None)
        if chosen is None:
            stack.pop()
            continue
        for item, place in zip(kinds[len(stack) - 1].objects, chosen, strict=True):
            placement[item] = place
        if len(stack) == len(kinds):
            yield tuple(placement)
        else:
            rest = sorted(set(free).difference(chosen))
            stack.append((rest, choices(kinds[len(stack)], rest)))
