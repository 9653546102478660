"""A user's own methods in a campaign: names, repeats, replays, and what makes a run stale."""

import json
import shutil
import subprocess
import sys

import pytest

import optext_exact as ox
from optext_exact.campaigns.runs import Kind
from optext_exact.campaigns.store import reading
from optext_exact.io.load import load_many
from optext_exact.user_code.shipping import pack
from optext_exact.workers.parent import reusing_workers
from tests.campaigns.support import query, rows, write_suite
from tests.shell import shell_words
from tests.solvers.test_users import LOOSE, on
from tests.support import ROOT
from tests.user_code.test_modules import write

pytestmark = pytest.mark.slow

RANDOM = """
import random, numpy as np
rng, other = np.random.default_rng(), random.Random()
def place(instance, turns=0):
    order = random.sample(instance.vertices, len(instance.vertices))
    for shuffle in [rng.shuffle, other.shuffle, random.Random().shuffle] * turns:
        shuffle(order)
    return dict(zip(order, instance.values))
"""
QUICK = {"solvers": ["exhaustive"], "algorithms": [], "jobs": 1}


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def one_pool(folder):
    """The test's campaigns share their workers."""
    with reusing_workers():
        yield


def cases(campaign):
    with reading(campaign.folder) as store:
        return list(store.cases())


def test_each_repeat_is_replayed_by_its_command(tmp_path, one_pool):
    write(tmp_path, {"my suite/heur.py": RANDOM, "my suite/two.g6": "EhCG\nEhEG\n"})
    algorithms = ["it's=heur:place(turns=1)", "greedy"]
    keys = {"instances": "two.g6", "values": "skewed", "seeds": [0, 7], "repeats": 3}
    suite = write_suite(tmp_path / "my suite", algorithms=algorithms, **keys)
    campaign = ox.bench(suite, "out", jobs=1)
    assert campaign.runs == 4 * (1 + 3 + 1)
    values = set()
    for case in cases(campaign):
        both = load_many(["my suite/two.g6"], values="skewed", seed=case.seed)
        [instance] = [each.instance for each in both if each.instance.name == case.name]
        mine = "my suite/heur.py:place(turns=1)"
        runs = case.repeats("it's")
        alone = ox.compare(instance, mine, seed=case.seed, solver="exhaustive").algorithms[mine]
        assert runs[0].value == alone.value
        assert case.score("it's").value * 3 == sum(run.value for run in runs)
        values |= {(case.key, run.value) for run in runs}
    assert len(values) > 8
    _, *words = shell_words(case.replay(Kind.ALGORITHM, "it's", 2))
    command = [sys.executable, "-m", "optext_exact", *words, "--solver", "exhaustive", "--json"]
    assert (
        json.loads(subprocess.check_output(command))["algorithms"]["it's"]["value"] == runs[2].value
    )
    renamed = {"new": "heur:place(turns=1)"}
    assert ox.bench(suite, "out", jobs=1, algorithms=renamed, repeats=4).new_runs == 4


def test_a_command_finds_the_modules_beside_a_suite(tmp_path):
    write(tmp_path, {"exp/pkg/__init__.py": "", "exp/pkg/heur.py": RANDOM})
    suite = write_suite(tmp_path / "exp", algorithms="pkg.heur:place", seeds=[3])
    [case] = cases(ox.bench(suite, "out", jobs=1))
    on_windows = sys.platform == "win32"
    path = 'set "PYTHONPATH=exp;%PYTHONPATH%" &&' if on_windows else "PYTHONPATH=exp:$PYTHONPATH"
    assert case.replay(Kind.ALGORITHM, "pkg.heur:place") == (
        f"{path} optext compare path:4 --seed 3 --algorithm pkg.heur:place"
    )


READER = """
import sys
sys.path.append("lib")
from deep import X
Y, Z = __import__("he" + "lp").Y, int(open("z.txt").read())
def f(instance):
    open("log").read(), open("log", "a").write(".")
    return {"1": 1, "2" if X + Y + Z else "3": 0}
"""


def test_a_changed_input_makes_runs_stale_and_a_log_does_not(tmp_path):
    inputs = {"lib/deep.py": "X = 0", "help.py": "Y = 0", "z.txt": "0"}
    write(tmp_path, {"own.py": READER, "log": "", **inputs})
    suite = {
        "instances": "path:3",
        "values": [1, 0],
        "algorithms": "own:f",
        "solvers": "exhaustive",
    }
    [case] = cases(ox.bench(suite, "out", jobs=1))
    assert case.score("own:f").value == 0
    read = query(tmp_path / "out", "SELECT path FROM reads WHERE digest IS NOT NULL")
    assert {path for (path,) in read} == set(inputs)
    assert ox.bench(suite, "out", jobs=1).new_runs == 0
    write(tmp_path, {"z.txt": "1"})
    again = ox.bench(suite, "out", jobs=1)
    assert (again.new_runs, cases(again)[0].score("own:f").value) == (1, 1)


def test_functions_and_instances_in_memory(one_pool):
    good, poor = on(LOOSE, 0, 3), on(LOOSE, 3, 4)
    keys = {"algorithms": {"=NA": lambda _: good}, "bounds": {"tight": lambda _: 2}, "jobs": 1}
    campaign = ox.bench({"instances": LOOSE}, "out", solvers={"NA": lambda *_: (poor, 2)}, **keys)
    [case] = cases(campaign)
    assert (campaign.proven, case.optimum, case.bound("tight")) == (0, (2, 3), 2)
    assert case.replay(Kind.ALGORITHM, "=NA") is None
    [row] = campaign.to_pandas().to_dict("records")
    assert (row["solver"], row["status"], row["=NA_value"]) == ("NA", "feasible", 2)
    campaign = ox.bench({"instances": LOOSE}, "out", solvers=lambda *_: (good, 2), **keys)
    assert (campaign.proven, campaign.new_runs) == (1, 1)


def test_false_claims_are_contradictions_and_a_hang_is_a_timeout(one_pool):
    poor = on(LOOSE, 3, 4)
    suite = {"instances": LOOSE, "algorithms": []}
    with pytest.warns(RuntimeWarning, match="CONTRADICTION.*bound low claims that 1"):
        campaign = ox.bench(suite, "a", bounds={"low": lambda _: 1}, **QUICK)
    assert campaign.proven == 1
    with pytest.warns(RuntimeWarning):
        campaign = ox.bench(suite, "b", solvers=lambda *_: (poor, 0), jobs=1)
    assert (campaign.proven, "the greedy allocation earns 2" in campaign.contradictions[0]) == (
        0,
        True,
    )
    campaign = ox.bench(suite, "c", solvers=lambda *_: sum(range(10**18)), time_limit=0.01, jobs=1)
    assert campaign.statuses == {"timeout": 1}


def test_two_methods_of_one_name_are_refused():
    with pytest.raises(ox.InputError, match="2 algorithms are called '<lambda>'"):
        ox.bench({"instances": "path:3", "algorithms": [lambda _: 1, lambda _: 2]}, "out")


CELL = """
import functools, numpy as np
WEIGHTS = np.array([1, 2])
class Move:
    size = 3
    @staticmethod
    def cost(): return 4
@functools.cache
def helper(): return 5
def place(instance, alpha=6):
    return [x in {"a", "b", "c"} for x in WEIGHTS], Move.cost(), helper(), place
"""


def digest(source, file="<cell 1>"):
    names = {"__name__": "__main__"}
    exec(compile(source, file, "exec"), names)
    return pack(names["place"]).digest


def test_a_notebooks_function_is_keyed_by_all_that_it_refers_to():
    assert digest(CELL) == digest(f"\n\nunused = 1{CELL}", "<cell 2>")
    assert len({digest(CELL.replace(digit, "0")) for digit in "0123456"}) == 7


@pytest.mark.parametrize("version", [1, 2])
def test_a_stored_campaign_reads_and_resumes(tmp_path, version):
    (tmp_path / "out").mkdir()
    shutil.copy(ROOT / f"tests/samples/campaign-v{version}.sqlite", "out/campaign.sqlite")
    with reading(tmp_path / "out") as store:
        before = [case.outcomes for case in store.cases()]
    suite = {"instances": "path:3", "values": "9,4,0.5", "solvers": ["auto", "exhaustive"]}
    campaign = ox.bench(suite, "out")
    assert (campaign.new_runs, [case.outcomes for case in cases(campaign)]) == (0, before)
    assert query(campaign.folder, "SELECT version FROM campaign") == [(4,)]


def test_the_graph_is_built_before_an_algorithm_is_timed(tmp_path, one_pool):
    def place(instance):
        assert "graph" in vars(instance)
        return dict(zip(instance.vertices, instance.values, strict=True))

    ox.bench(write_suite(tmp_path), "out", jobs=1, algorithms=[place])
    assert [row["place_status"] for row in rows(tmp_path / "out")] == ["done"]
