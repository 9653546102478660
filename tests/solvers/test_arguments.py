"""Our solvers with arguments of their own: an engine, the search's parameters, a cold start."""

import json
import re

import pytest

import optext_exact as ox
from optext_exact.instance.instance import any_problem_of
from optext_exact.ledger.ledger import Ledger
from optext_exact.ledger.settings import Settings
from optext_exact.solvers.result import figures_of
from optext_exact.solvers.run import open_ledger, run_solver
from tests.support import optext_here

PATH = ox.load("path:3", values=[9, 1, 0])
COLD = "cold=milp-assignment(start=False)"


def test_a_solvers_own_arguments_come_before_the_shared_ones():
    shared = Settings.of(5, 1, "GLPK", params={"seed": 7, "groups": "on", "tree": "off"})
    problem = any_problem_of(PATH)
    searching = open_ledger("plain=search(groups=False, engine=False)", problem, shared).settings
    changed = {"seed": 7, "groups": False, "tree": False, "engine": False}
    assert searching.switches.changed() == changed
    assert open_ledger("milp-levels(engine='CBC')", problem, shared).settings.engine == "CBC"
    assert open_ledger("milp-levels", problem, shared).settings == shared
    with pytest.raises(ValueError, match="open_ledger"):
        run_solver(COLD, Ledger(problem, shared))


@pytest.mark.parametrize(
    ("solver", "cause"),
    [
        ("search(group=False)", "unknown argument 'group' (did you mean 'groups'?)"),
        ("auto(engine='CBC')", "engine must be on or off"),
        ("auto(start=False)", "it runs the greedy itself"),
        ("cpsat-levels(engine='CBC')", "unknown argument 'engine'"),
        ("milp-levels(groups=False)", "unknown argument 'groups'"),
        ("milp-levels(start='no')", "start must be True or False"),
        ("milp-levels(engine=None)", "engine must be a name"),
        ("milp-levels(engine='abacus')", "cannot reach the engine 'abacus'"),
        ("milp-level(start=False)", "unknown solver 'milp-level'"),
    ],
)
def test_an_argument_that_would_be_ignored_is_refused(solver, cause):
    with pytest.raises(ox.InputError, match=re.escape(cause)):
        ox.solve(PATH, solver)


def test_a_level_model_takes_the_reduction_and_no_other_parameter():
    ledger = open_ledger("milp-levels(reduction=False)", any_problem_of(PATH), Settings())
    assert ledger.settings.switches.changed() == {"reduction": False}
    assert ox.solve(PATH, "cpsat-levels", params={"reduction": "off"}).value == 17
    with pytest.raises(ox.InputError, match="cpsat-levels, which has no groups"):
        ox.solve(PATH, "cpsat-levels", params={"groups": "off"})
    with pytest.raises(ox.InputError, match="only auto and search take parameters"):
        ox.solve(PATH, "milp-assignment", params={"reduction": "off"})


def test_a_named_search_still_takes_a_work_limit():
    result = ox.solve(PATH, "plain=search(groups=False)", work_limit=10)
    assert (result.solver, result.value) == ("plain", 17)


def test_a_cold_run_does_its_own_work_where_the_greedy_would_close():
    ledger = open_ledger(COLD, any_problem_of(PATH), Settings(threads=1, lp_seconds=30))
    assert figures_of(PATH, ledger)[:2] == (None, None)
    run_solver(COLD, ledger)
    figures = figures_of(PATH, ledger)
    assert (figures.value, figures.bound) == (17, 17)
    assert figures.variables == 18
    assert figures.root_bound >= 17
    assert [figures.course[0][1:], figures.course[-1][1:]] == [(None, None), (17, 17)]


def test_a_cold_run_that_finds_nothing_is_not_scored_as_the_greedy():
    seen = []
    with pytest.raises(ox.SolverError, match="solver cold found no allocation"):
        ox.solve(PATH, COLD, time_limit=0, progress=seen.append)
    assert seen == []
    with pytest.raises(ox.InputError, match="cannot be given an allocation"):
        ox.solve(PATH, COLD, allocation={"1": 1, "2": 9, "3": 0})

    result = ox.compare(PATH, "greedy", solver=COLD, time_limit=0).result
    assert result.solver == "starting allocation and U (cold found nothing)"

    ended = optext_here("solve", "path:3", "--solver", COLD, "--time-limit", 0, "--json")
    printed = json.loads(ended.stdout)
    assert ended.returncode == 3
    assert (printed["status"], printed["value"], printed["bound"]) == ("unsolved", None, None)
    assert "found no allocation" in ended.stderr
