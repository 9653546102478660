"""`partial-domination`: Proposition 3. It is here to test the proposition, and `auto` shuns it."""

from itertools import chain

import numpy as np

from optext_exact.algorithms import two_values
from optext_exact.arrays import Float64s
from optext_exact.errors import InputError
from optext_exact.ledger.isolation import isolate
from optext_exact.ledger.ledger import Ledger
from optext_exact.models.linear import LinearModel, check_size
from optext_exact.problem.graph import Digraph


def solve(ledger: Ledger) -> None:
    if reason := two_values.objection(ledger.problem):
        raise InputError(f"partial-domination does not apply: {reason}")
    isolate(ledger, _proposition_3)


def _proposition_3(ledger: Ledger) -> None:
    """Of the smallest sets Dₜ that dominate t vertices, the ones go on the best that they fill."""
    problem = ledger.problem
    k = two_values.count_ones(problem)
    most_others = 0  # |Hₜ|, the vertices that Dₜ dominates apart from its own
    if not ledger.has_allocation and not k:
        ledger.offer(range(problem.m))
    t = 1
    while t <= problem.n:
        smallest = _smallest_dominating(problem.digraph, t, ledger)
        if smallest is None:
            return
        if len(smallest) > k:  # and so is every later one
            break
        dominated = _dominated(problem.digraph, smallest)
        most_others = max(most_others, len(dominated) - len(smallest))
        # Spare ones go where they displace no useful zero, if there is such a place.
        spare = sorted(set(range(problem.n)).difference(smallest), key=dominated.__contains__)
        ledger.offer(two_values.place_ones(problem, [*smallest, *spare][:k]))
        t = len(dominated) + 1  # the same set is a smallest one for each t in between
    ledger.offer_bound(sum(problem.gaps) * min(most_others, problem.m - k))


def _smallest_dominating(graph: Digraph, t: int, ledger: Ledger) -> list[int] | None:
    """A smallest set that dominates at least t vertices; `None` if time ran out before a proof."""
    from optext_exact.solvers.engines.milp import run_milp

    feasible: list[list[int]] = []
    lower_bounds = [0]

    def keep_if_feasible(solution: Float64s) -> None:
        chosen = np.flatnonzero(solution[: graph.n] > 0.5).tolist()
        if len(_dominated(graph, chosen)) >= t:
            feasible.append(chosen)

    if not ledger.done:
        with ledger.building():
            model = _partial_dominating_set(graph, t)
        run_milp(model, ledger, keep_if_feasible, lower_bounds.append)
    return next((chosen for chosen in feasible if len(chosen) == max(lower_bounds)), None)


def _partial_dominating_set(graph: Digraph, t: int) -> LinearModel:
    check_size("partial domination", graph.size + 2 * graph.n)
    model = LinearModel()
    chosen = model.add_variables("chosen", graph.n, cost=1)
    dominated = model.add_variables("dominated", graph.n, integral=False)
    vertices = np.arange(graph.n)
    model.add_rows(
        "by_a_chosen_vertex",
        np.zeros(graph.n),
        (vertices, dominated, 1),
        (vertices, chosen, -1),
        (graph.targets, chosen[graph.sources], -1),
    )
    model.add_rows("at_least_t", [-t], (0, dominated, -1))
    return model


def _dominated(graph: Digraph, chosen: list[int]) -> set[int]:
    return set(chain.from_iterable(map(graph.closed_neighbourhood, chosen)))
