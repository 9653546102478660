"""The root's first multipliers, and its later ones in the form that the tree takes."""

import numpy as np

from optext_exact.search.multipliers import Multipliers
from optext_exact.search.presolve import Presolved
from optext_exact.search.root.counts import Losses
from optext_exact.search.root.layout import Layout
from optext_exact.search.root.sizes import OpenSizes
from optext_exact.search.tree.layout import Prices


def greedy_multipliers(model: Presolved, sizes: OpenSizes, layout: Layout) -> Multipliers:
    """At which each star of the greedy just pays for the contested vertices that it holds."""
    remainder = model.remainder
    counts = remainder.at_least(model.greedy)[sizes.sizes]
    charges = (layout.slot_loss[(counts - 1).clip(0)] + layout.slot_loss[counts]) / 2
    owner = remainder.system.first_holders(remainder.largest - model.greedy)
    taken, first = (model.greedy - remainder.own)[owner].clip(1), layout.first_charge[owner]
    sums = np.append(0, charges.cumsum())
    rewards = (sums[first + taken] - sums[first]) / taken
    ceiling = max(1, layout.slot_loss[model.picks - 1])
    if layout.spare:
        rewards = rewards.clip(max=ceiling)
    return Multipliers.of(rewards, ceiling, charges)


def all_prices(model: Presolved, sizes: OpenSizes, losses: Losses, own: Multipliers) -> Prices:
    """With a reward for each private vertex too, and a charge for each fixed size."""
    problem, ceiling = model.problem, own.ceiling[0]
    charges = np.zeros(sizes.largest)
    charges[sizes.is_open] = own.charges
    charges[~sizes.is_open] = losses.slot_loss[sizes.fixed_counts]
    if problem.m == problem.n:  # the ceiling is free
        ceiling = max(ceiling, charges.max())
    rewards = np.full(problem.n, ceiling)
    rewards[model.remainder.vertices] = own.rewards
    unit = losses.coarseness / losses.scale
    return Prices(unit * rewards, unit * charges.clip(max=ceiling))
