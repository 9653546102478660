"""A system of whole numbers of any size as a CP-SAT model, whose sums must fit 64 bits."""

from typing import Any

from optext_exact.solvers.side_constraints.rows import ExactSystem

_BASE = 2**16
_LARGEST_SUM = 2**50  # leaves CP-SAT room to add rows up

_Term = tuple[int, Any, int]
"""A factor, CP-SAT's variable, and the largest absolute value that the variable can take."""


def to_cpsat(system: ExactSystem) -> Any:
    """The system's variables, which must be bounded integers, come first."""
    from ortools.sat.python.cp_model import CpModel

    program, variables = CpModel(), []
    for variable in system.variables:
        assert variable.lower is not None
        assert variable.upper is not None
        lower, upper = int(variable.lower), int(variable.upper)
        if lower > upper:  # CP-SAT would call the model invalid
            program.add(False)
            upper = lower
        variables.append((program.new_int_var(lower, upper, ""), max(abs(lower), abs(upper))))
    for row in system.rows:
        terms = [(factor, *variables[column]) for column, factor in row.factors.items()]
        _add_by_digits(program, terms, int(row.limit), equal=row.equal)
    return program


def _add_by_digits(program: Any, terms: list[_Term], limit: int, *, equal: bool) -> None:
    """As in long addition: a row for the lowest digits, and a carry into the row of the others."""
    terms = [(factor, variable, most) for factor, variable, most in terms if most]
    while _reach(terms) > _LARGEST_SUM and any(abs(factor) > _BASE for factor, _, _ in terms):
        low = [(factor % _BASE, variable, most) for factor, variable, most in terms]
        most_carried = _reach(low) // _BASE + 2
        carry = program.new_int_var(-most_carried, most_carried, "")
        _add(program, [*low, (-_BASE, carry, most_carried)], limit % _BASE, equal=equal)
        terms = [(factor // _BASE, variable, most) for factor, variable, most in terms]
        terms.append((1, carry, most_carried))
        limit //= _BASE
    _add(program, terms, limit, equal=equal)


def _reach(terms: list[_Term]) -> int:
    return sum(abs(factor) * most for factor, _, most in terms)


def _add(program: Any, terms: list[_Term], limit: int, *, equal: bool) -> None:
    from ortools.sat.python.cp_model import LinearExpr

    beyond = _reach(terms) + 1  # any limit that is further out says the same
    limit = max(-beyond, min(limit, beyond))
    total = LinearExpr.weighted_sum([term[1] for term in terms], [term[0] for term in terms])
    program.add(total == limit if equal else total <= limit)
