"""Solvers with arguments, and the figures that a comparison of formulations needs."""

import random

import pytest

from optext_exact.campaigns.course import Step, primal_integral, seconds_to_best
from optext_exact.campaigns.runs import Kind
from optext_exact.report.findings import read_findings
from tests.campaigns.support import campaign, rows

pytestmark = pytest.mark.usefixtures("warm_workers")


@pytest.mark.parametrize("seed", range(10))
def test_the_primal_integral_is_the_sum_over_small_steps(seed):
    rng = random.Random(seed)
    times, values = (sorted(rng.sample(range(1, 120), 5)) for _ in "tv")
    course = [Step(0, None, 200), *(Step(t, v, 150) for t, v in zip(times, values, strict=True))]
    held = [max(s.value or 0 for s in course if s.seconds <= second) for second in range(100)]
    assert primal_integral(course, 125, 100) == pytest.approx(sum(1 - v / 125 for v in held))
    assert seconds_to_best([*course, Step(500, values[-1], 130)]) == times[-1]


@pytest.mark.slow
def test_each_solver_has_its_own_arguments_and_figures(tmp_path):
    solvers = ["cold=milp-assignment(start=False)", "milp-levels", "plain=search(annealing=False)"]
    keys = {"instances": "random:8x10", "solvers": [*solvers, "exhaustive"]}
    campaign(tmp_path, **keys)
    cold, levels, search, exhaustive = rows(tmp_path / "out")
    assert {row["value"] for row in (cold, levels, search)} == {exhaustive["value"]}
    assert int(cold["variables"]) > int(levels["variables"]) > 0
    assert int(cold["root_bound"]) >= int(levels["root_bound"]) >= int(levels["value"])
    assert (search["variables"], search["root_bound"], exhaustive["nodes"]) == ("", "", "")
    [case] = read_findings(tmp_path / "out").cases
    course = case.outcome(Kind.SOLVER, "cold").course
    assert (course[0].value, course[0].bound) == (None, None)
    assert course[-1][1:] == (int(cold["value"]),) * 2
    assert 0 < float(cold["primal_integral"]) <= float(cold["seconds_to_best"]) + 1e-4
    assert "--solver 'plain=search(annealing=False)'" in case.replay(Kind.SOLVER, "plain").replace(
        '"', "'"
    )
    keys["solvers"] = ["milp-assignment( start = False )", "milp-levels()", "search(seed=2)"]
    assert campaign(tmp_path, **keys).new_runs == 1


@pytest.mark.slow
def test_a_cold_run_that_finds_nothing_is_not_scored_as_the_greedy(tmp_path):
    solvers = ["cold=milp-assignment(start=False)", "milp-assignment"]
    campaign(tmp_path, instances="random:30x45", solvers=solvers, time_limit=1e-6)
    cold, warm = rows(tmp_path / "out")
    assert (cold["status"], cold["value"], cold["seconds_to_best"]) == ("timeout", "", "")
    assert cold["message"].startswith("found no allocation")
    assert (warm["status"], warm["bound"]) == ("feasible", warm["U"])
