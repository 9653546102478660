import pytest

from optext_exact.errors import InputError, SolverError
from optext_exact.ledger.figures import Moment, extend_course
from optext_exact.ledger.ledger import Ledger
from optext_exact.ledger.settings import Settings
from optext_exact.problem.core import Problem
from optext_exact.problem.graph import Graph
from optext_exact.rules.problem import ANYWHERE, Places, RuledProblem

PATH = Graph(3, [(0, 1), (1, 2)])


def test_a_cold_ledger_holds_only_what_it_is_offered():
    ledger = Ledger(Problem(PATH, [9, 1, 0]), Settings(start=False))
    assert not (ledger.has_allocation or ledger.has_bound or ledger.done)
    ledger.offer_bound(100)
    ledger.offer((0, 1, 2))
    assert ledger.has_allocation
    assert [moment[1:] for moment in ledger.course] == [(None, None), (None, 100), (9, 100)]


def test_a_ledger_keeps_the_rules_and_hides_them_from_no_solver():
    pinned = [Places(frozenset([0]), only=True), ANYWHERE, ANYWHERE]
    problem = RuledProblem(PATH, [9, 1, 0], permitted=pinned, weights=[1, 2, 1], rules=["pin"])
    ledger = Ledger(problem, Settings())
    assert ledger.offer((0, 2, 1)) == 18
    with pytest.raises(SolverError, match="breaks a rule"):
        ledger.offer((1, 0, 2))
    with pytest.raises(InputError, match=r"takes no rules.*pin"):
        _ = ledger.problem


def test_the_course_keeps_every_value_and_few_of_the_bounds():
    course = []
    for step in range(1, 100_001):
        extend_course(course, Moment(step / 1000, step // 10_000, 10**6 - step))
    assert len(course) < 1000
    assert course[-1] == (100, 10, 900_000)
    first_seen = {moment.value: moment.seconds for moment in reversed(course)}
    assert all(first_seen[value] == 10 * value for value in range(1, 11))
