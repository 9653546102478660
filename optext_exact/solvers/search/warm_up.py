"""Run each kernel once on a path of four vertices, so that any compile is off the clock."""

from functools import cache
from math import inf

import numpy as np

from optext_exact.solvers.ledger import Ledger, Settings
from optext_exact.solvers.search.activities import Search
from optext_exact.solvers.search.circuit import circuit_of, core_of, room_for_core
from optext_exact.solvers.search.components import component_of_centres, listing_menus
from optext_exact.solvers.search.grouping import Plan
from optext_exact.solvers.search.layout import lay_out
from optext_exact.solvers.search.opening import PATH
from optext_exact.solvers.search.separation import Separator


@cache
def warm_up() -> None:
    search, (layout, *_) = Search(Ledger(PATH, Settings(time_limit=inf))), lay_out(PATH)
    next(search.annealing(first_seed=0))
    next(search.bounding())
    next(listing_menus(layout, component_of_centres(layout)))
    list(Separator(layout).renewing(np.zeros((0, 3), np.int64), np.zeros(0), np.zeros(4)))
    circuit, _ = circuit_of(layout, Plan())
    core_of(circuit, np.zeros(len(circuit.cases), np.int64), 1, room_for_core(circuit))
