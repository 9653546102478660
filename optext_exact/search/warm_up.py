"""Call each of the search's kernels once, as the search does, which compiles or loads it."""

from collections import deque
from functools import cache
from itertools import islice, pairwise

import numpy as np

from optext_exact.ledger.ledger import Ledger
from optext_exact.ledger.settings import Settings
from optext_exact.ledger.switches import Switches
from optext_exact.problem.core import Problem
from optext_exact.problem.graph import Graph
from optext_exact.problem.large_greedy import greedy_compiled
from optext_exact.problem.large_reduction import reduce_compiled
from optext_exact.problem.set_system import SetSystem
from optext_exact.search.params import TUNED
from optext_exact.search.presolve import presolve
from optext_exact.search.primal.annealing import Annealer
from optext_exact.search.primal.incumbent import Incumbent
from optext_exact.search.root.bound import Root
from optext_exact.search.root.components import component_of_centres, enumerating
from optext_exact.search.root.counts import Losses
from optext_exact.search.root.elimination import Plan
from optext_exact.search.root.layout import lay_out
from optext_exact.search.root.relaxation import keep_near_best, new_relaxed
from optext_exact.search.root.separation import Separator
from optext_exact.search.root.sizes import OpenSizes
from optext_exact.search.root.tables import core_of, room_for_core, tables_of
from optext_exact.search.root.triples import triples_of
from optext_exact.search.tree.layout import tree_model
from optext_exact.search.tree.sweep import Branch, Sweep, Walker
from optext_exact.search.tree.transcript import CUTS, new_buffer

_PROBLEM = Problem(Graph(12, [*pairwise(range(12)), (0, 11), (0, 5)]), range(12))
_MODEL = presolve(_PROBLEM, TUNED.presolve)


def _walk(share: float) -> Sweep:
    model = tree_model(_MODEL, TUNED.presolve)
    sweep = Sweep(model, 1, model.greedy_prices(), share)
    walker, root = Walker(model.layout, TUNED.node_bound, recording=False), sweep.take()
    assert root
    walker.start(Branch(np.array([0, -1]), root.gains.repeat(2), root.multipliers))
    walker.walk(sweep, limit=1, budget=1)
    return sweep


@cache
def opening() -> None:
    cuts = new_buffer(0)
    cuts.counts[CUTS] = 1
    _walk(share=0.0).transcript.spell(cuts)


@cache
def node_bounds() -> None:
    _walk(share=1.0)


@cache
def large_graphs() -> None:
    reduce_compiled(SetSystem.of_graph(_PROBLEM.digraph), only_containment=False)
    greedy_compiled(_PROBLEM.digraph, np.zeros(0, np.int64))


@cache
def primal() -> None:
    ledger = Ledger(_PROBLEM, Settings())
    incumbent = Incumbent(ledger, _MODEL, TUNED.crossover)
    incumbent.take(_MODEL.greedy, "greedy")
    deque(islice(Annealer(ledger, _MODEL, incumbent, TUNED.annealing, thread=0).runs(), 2))


@cache
def subgradient() -> None:
    ledger = Ledger(_PROBLEM, Settings(switches=Switches(crossover=False)))
    root = Root(ledger, _MODEL, Incumbent(ledger, _MODEL, TUNED.crossover), TUNED)
    next(root.bounding(None))


@cache
def tightening() -> None:
    """Components, groups, short lists and triples."""
    remainder, no_triples = _MODEL.remainder, np.zeros((0, 3), np.int64)
    sizes = OpenSizes(remainder, _PROBLEM.m)
    layout = lay_out(remainder, sizes, Losses(_PROBLEM, sizes, _MODEL.entries), spare=0)
    deque(enumerating(layout, component_of_centres(layout), remainder.centres))
    tables, _ = tables_of(layout, Plan())
    keep_near_best(layout, new_relaxed(layout, tables, triples_of(layout, no_triples)), 1)
    core_of(tables, np.zeros(len(tables.cases), np.int64), 1, room_for_core(tables))
    rewards = np.zeros(len(remainder.vertices))
    deque(Separator(layout, TUNED.triples, 0).renewing(no_triples, np.zeros(0), rewards))


PARTS = subgradient, node_bounds, primal, tightening, large_graphs, opening
"""They share little, so that processes can compile them side by side. The slowest come first."""
