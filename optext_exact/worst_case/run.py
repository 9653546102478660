"""`ratio`: an algorithm's worst-case ratio, checked, and a graph that attains its upper end."""

import os
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from numbers import Integral
from typing import Any

from optext_exact.certificates import check_ratio
from optext_exact.certificates.check_ratio import RatioClaim
from optext_exact.errors import InputError, SolverError
from optext_exact.instance.instance import Instance, instance_of, problem_of
from optext_exact.io.atomic import atomic_write
from optext_exact.problem.core import Problem
from optext_exact.problem.graph import Digraph, Graph
from optext_exact.worst_case import swaps
from optext_exact.worst_case.construction import build, poor_matching

SWAPS = "greedy-swaps"
"""Its ratio comes from a written proof, and not from a linear program."""
ALGORITHMS = *check_ratio.ALGORITHMS, SWAPS
ON_DIGRAPHS = {"greedy": (Fraction(1, 2), Fraction(1, 2)), SWAPS: swaps.LIMIT}
"""The two ends that docs/proofs/digraphs.md proves."""


@dataclass(frozen=True)
class WorstRatio:
    """The least share of the optimum that an algorithm earns, over all values and ties.

    Attributes:
        algorithm: Its name.
        max_degree: The limit on the graphs' degrees, or `None` for all graphs.
        low: It never earns less than this share.
        high: It earns at most this share on `instance`. If `low == high`, that is the ratio.
        directed: Whether this is about digraphs. If not, it holds for undirected graphs only.

    Example:
        >>> import optext_exact as ox
        >>> worst = ox.ratio(max_degree=4)
        >>> print(worst)
        the worst ratio of greedy on graphs of maximum degree 4 is 3/5
        >>> ox.compare(worst.instance, ["greedy"]).algorithms["greedy"].ratio_high
        Fraction(3, 5)
    """

    algorithm: str
    max_degree: int | None
    low: Fraction
    high: Fraction
    directed: bool = False

    @property
    def instance(self) -> Instance:
        """Ones and zeros on a graph whose order of vertices makes the algorithm earn `high`.

        Raises:
            InputError: It would have over a million vertices. The message names the largest
                degree that works. Or it is asked of `greedy-swaps` on all graphs, whose ratio is
                a limit.
        """
        if self.algorithm == SWAPS:
            return _worst_for_swaps(self.max_degree)
        if self.directed:
            second_first = Digraph(4, [(1, 0), (0, 2), (2, 3)])
            return instance_of(Problem(second_first, [1, 1, 0, 0]), "worst-greedy-directed")
        return self._built[0]

    @property
    def choices(self) -> dict[str, Any] | None:
        """For `two-values`, the run of its matching half on `instance`, as `compare` takes it."""
        if self.algorithm != "two-values":
            return None
        instance, forest = self._built
        return poor_matching(problem_of(instance).graph, forest)._asdict()

    @cached_property
    def _built(self) -> tuple[Instance, list[tuple[int, int]]]:
        from optext_exact.worst_case.proof import check_size, worst_graph

        graph = worst_graph(self.algorithm, self.max_degree)
        check_size(self.algorithm, graph)
        problem, forest = build(graph.weights)
        return instance_of(problem, f"worst-{self.algorithm}-degree-{graph.types.top - 1}"), forest

    def __str__(self) -> str:
        claim = str(RatioClaim(self.algorithm, self.max_degree, self.low, self.high))
        if self.directed:
            claim = claim.replace("all graphs", "all digraphs")
        elif self.algorithm != SWAPS:
            return claim
        is_limit = self.algorithm == SWAPS and self.max_degree is None
        exactly = ": it is 1 - 1/e" if is_limit else ""
        return f"{claim}{exactly}, by a written proof that has no certificate"

    def to_dict(self) -> dict[str, Any]:
        """The fields of `optext ratio --json`."""
        fields = {
            "algorithm": self.algorithm,
            "max_degree": self.max_degree,
            "low": str(self.low),
            "high": str(self.high),
        }
        return {**fields, "directed": True} if self.directed else fields


def _worst_for_swaps(max_degree: int | None) -> Instance:
    if max_degree is None:
        raise InputError(
            f"no graph attains the worst ratio of {SWAPS}; bands:KxS approaches it, as in "
            "bands:30x3000"
        )
    if max_degree == 1:
        return instance_of(Problem(Graph(2, [(0, 1)]), [1, 0]), f"worst-{SWAPS}-degree-1")
    middle_first = Graph(5, [(3, 1), (1, 0), (0, 2), (2, 4)])
    return instance_of(Problem(middle_first, [1, 1, 0, 0, 0]), f"worst-{SWAPS}-degree-2")


def _on_digraphs(algorithm: str, max_degree: int | None, wants_certificate: bool) -> WorstRatio:
    if algorithm not in ON_DIGRAPHS:
        raise InputError(
            f"{algorithm} needs an undirected graph; on digraphs, choose {' or '.join(ON_DIGRAPHS)}"
        )
    if max_degree is not None:
        raise InputError("the ratios for a maximum degree are proven for undirected graphs only")
    if wants_certificate:
        raise InputError("the ratios on digraphs have a written proof, and no certificate")
    return WorstRatio(algorithm, None, *ON_DIGRAPHS[algorithm], directed=True)


def ratio(
    algorithm: str = "greedy",
    *,
    max_degree: int | None = None,
    directed: bool = False,
    certificate: str | os.PathLike[str] | None = None,
) -> WorstRatio:
    """Compute an algorithm's worst-case approximation ratio, in exact fractions.

    Both ends pass the certificate checker before they are returned. `greedy-swaps` and
    digraphs are the exceptions: their ends are those that the manual proves. For `greedy-swaps` on
    all graphs they enclose 1 − 1/e. No ratio here holds under rules.

    Args:
        algorithm: `greedy`, `greedy-matching`, `greedy-swaps`, `two-values` or
            `two-values-greedy`.
        max_degree: Only graphs of at most this degree count. Up to 13, the two ends meet. Above
            that, and for all graphs, they are less than 0.00001 apart. For `greedy-swaps` they
            meet only up to 3, and the upper one stays at 2/3.
        directed: Over all digraphs, for `greedy` or `greedy-swaps`. Without it, the ratio is that
            of undirected graphs.
        certificate: A file to write the proof of both ends to, for `verify`.

    Returns:
        The two ends, and on demand an instance that attains the upper one.

    Raises:
        InputError: The algorithm or the degree is none of these, the file cannot be written,
            or a certificate is asked of `greedy-swaps` or for digraphs.
        SolverError: The linear program's solution does not hold in exact arithmetic.

    Example:
        >>> import optext_exact as ox
        >>> [str(ox.ratio(max_degree=degree).low) for degree in (2, 3, 4)]
        ['2/3', '11/18', '3/5']
        >>> ox.ratio("greedy-matching", max_degree=4).low
        Fraction(5, 8)
    """
    from optext_exact.worst_case.proof import certificate_text, prove

    if not isinstance(algorithm, str) or algorithm not in ALGORITHMS:
        raise InputError(
            f"no worst-case ratio can be computed for {algorithm!r}; choose from "
            f"{', '.join(ALGORITHMS)}, or search for a bad instance with hunt"
        )
    if max_degree is not None:
        whole = isinstance(max_degree, Integral) and not isinstance(max_degree, bool)
        if not whole or not 1 <= max_degree <= check_ratio.MAX_DEGREE:
            raise InputError(
                f"the maximum degree must be a whole number from 1 to {check_ratio.MAX_DEGREE:,}, "
                f"not {max_degree!r}"
            )
        max_degree = int(max_degree)
    if not isinstance(certificate, str | os.PathLike | None):
        raise InputError(f"the certificate must be a path, not {certificate!r}")
    if directed not in (True, False):
        raise InputError(f"directed must be True or False, not {directed!r}")
    if directed:
        return _on_digraphs(algorithm, max_degree, certificate is not None)
    if algorithm == SWAPS:
        if certificate is not None:
            raise InputError(f"the ratio of {SWAPS} has a written proof, and no certificate")
        return WorstRatio(algorithm, max_degree, *swaps.ends(max_degree))

    text = certificate_text(prove(algorithm, max_degree)).encode()
    try:
        claim = check_ratio.check(text)
    except check_ratio.RefusalError as error:
        raise SolverError(f"solver fault: exact arithmetic refutes HiGHS: {error}") from None
    if certificate is not None:
        with atomic_write(certificate) as file:
            file.write(text)
    return WorstRatio(*claim)
