"""The rules that `validate` and `hunt` put on the instances that they generate.

An instance's rules follow from the seed, its number of vertices and its values. So sampling,
walking and shrinking need only move graphs and values, and a check can be repeated.
"""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.random import Generator

from optext_exact.errors import InputError, unknown_name
from optext_exact.instance.instance import Instance
from optext_exact.instance.labelled import LabelledGraph
from optext_exact.instance.rules import TABLES, Rules, stated
from optext_exact.problem.core import Problem
from optext_exact.theory.claims.claim import MAX_ENUMERATED, Conjecture, Trial
from optext_exact.theory.claims.samples import seeded
from optext_exact.theory.claims.trials import UNNAMED

HUNTED_ORDERS = 8, MAX_ENUMERATED
"""An optimum under rules costs far more than a plain one."""
MOST_RESTRICTED = 1 / 3
"""The share of the objects that one random rule speaks of, at most. It always has one."""
WEIGHTS = 0, 1, 1, 2, 5
ONE_HEAVY_PLACE = 3
"""Keeps random weights from being all 1, which is no rule."""


@dataclass(frozen=True)
class GeneratedRules:
    fixed: Rules
    """These name no place and no object."""
    random: tuple[str, ...]
    """The names of the rules that are drawn for each instance."""
    seed: int

    def __bool__(self) -> bool:
        return bool(self.random or stated(self.fixed))

    def __str__(self) -> str:
        words = [f"random rules ({', '.join(self.random)})"] if self.random else []
        if (shares := self.fixed.externality) != "best":
            words.append(f"externality {shares if shares == 'sum' else ','.join(map(str, shares))}")
        return " and ".join(words)

    def instance(self, problem: Problem, name: str = UNNAMED) -> Instance:
        """The problem under these rules, which can always be met."""
        graph = LabelledGraph(tuple(range(problem.n)), problem.digraph)
        rng = np.random.default_rng([self.seed, problem.n, *problem.values])
        objects = {f"o{item}": value for item, value in enumerate(problem.values)}
        tables = _random_tables(rng, self.random, problem.n, list(objects)) if self.random else {}
        needs_names = bool(tables.keys() - {"weights"})
        values = objects if needs_names else problem.values
        return Instance(graph, values, name=name, rules=replace(self.fixed, **tables))

    def impose(self, claim: Conjecture) -> Conjecture:
        if not self:
            return claim

        def check(problem: Problem) -> Trial | None:
            assert claim.check_instance, "only a user's conjecture can be tried under rules"
            instance = self.instance(problem)
            # On one vertex no place can be denied, and the user's code expects rules.
            return claim.check_instance(instance) if instance.rules else None

        return replace(
            claim,
            statement=f"{claim.statement}, with {self}",
            check=check,
            hunted_orders=HUNTED_ORDERS,
        )


def find_rules(rules: Rules | None, random: str | Iterable[str], seed: int) -> GeneratedRules:
    seeded(seed)  # refuses a seed that makes no sense
    for rule in stated(rules):
        if rule in TABLES:
            raise InputError(
                f"--{rule} names places, and here the graphs and values are generated. Use "
                f"--random-rules {rule}, or validate --graphs with an instance file that has it"
            )
    names = random.split(",") if isinstance(random, str) else random
    if not isinstance(names, Iterable):
        raise InputError(f"random rules are given by name, such as 'pin,weights', not {random!r}")
    wanted = [str(name).strip() for name in names]
    for name in wanted:
        if name not in TABLES:
            raise unknown_name("random rule", name, TABLES)
    return GeneratedRules(rules or Rules(), tuple(name for name in TABLES if name in wanted), seed)


def _random_tables(
    rng: Generator, rules: tuple[str, ...], n: int, objects: list[str]
) -> dict[str, Any]:
    """Each object has a home that no rule denies it, so some allocation keeps them all."""
    home = dict(zip(objects, rng.permutation(n).tolist(), strict=False))

    def some_objects() -> list[str]:
        count = rng.integers(1, max(1, int(MOST_RESTRICTED * len(objects))) + 1)
        return [objects[item] for item in sorted(rng.permutation(len(objects))[:count])]

    def denied_to(name: str) -> list[int]:
        """At least one place, if there is another than its home."""
        others = [place for place in rng.permutation(n).tolist() if place != home[name]]
        return sorted(others[: rng.integers(1, max(2, n))])

    tables: dict[str, Any] = {}
    if "pin" in rules:
        tables["pin"] = {home[name]: name for name in some_objects()}
    if "allow" in rules:
        everywhere = set(range(n))
        tables["allow"] = {name: sorted(everywhere - {*denied_to(name)}) for name in some_objects()}
    if "forbid" in rules:
        tables["forbid"] = {name: denied_to(name) for name in some_objects()}
    if "weights" in rules:
        tables["weights"] = dict(enumerate(rng.choice(WEIGHTS, n).tolist()))
        tables["weights"][int(rng.integers(n))] = ONE_HEAVY_PLACE
    return tables
