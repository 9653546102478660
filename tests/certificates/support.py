"""Certificates written without the package's writer, so that tests can make them lie."""

import gzip
import json

from optext_exact.certificates import check
from optext_exact.certificates.goal import Goal
from optext_exact.problem.core import externality


def header(problem, bound, placement=None):
    placement = list(range(problem.m) if placement is None else placement)
    return {
        "format": "optext-certificate",
        "version": 1,
        "vertices": [str(v) for v in range(problem.n)],
        "edges": problem.graph.edges.tolist(),
        "values": list(problem.values),
        "decimals": 0,
        "allocation": placement,
        "value": externality(problem, placement),
        "bound": bound,
    }


def packed(fields, steps):
    return gzip.compress(json.dumps(fields).encode() + b"\n" + steps, compresslevel=1, mtime=0)


def refusal(file):
    """Why the checker refuses a file; None if it accepts it."""
    try:
        check.check(file)
    except check.InvalidError as error:
        return str(error)
    return None


def cold_goal(problem, seconds=60):
    """From a poor incumbent, so that the prover has to find the optimum itself."""
    return Goal(problem, range(problem.m), seconds)
