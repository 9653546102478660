import pytest

from optext_exact.campaigns.plan import methods_of
from optext_exact.campaigns.runs import Kind
from optext_exact.campaigns.suite import BUILT_IN, read_suite
from optext_exact.errors import InputError
from optext_exact.io.catalogue import PAPER_GRAPHS, find_entry
from optext_exact.io.load import load
from optext_exact.solvers.registry import SOLVERS, our_solver
from tests.campaigns.support import write_suite


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"time_limt": 5}, "unknown key 'time_limt' .did you mean 'time_limit'"),
        ({"solver": "auto"}, "did you mean 'solvers'"),
        ({"solvers": ["milp-level"]}, "did you mean 'milp-levels'"),
        ({"solvers": []}, "solvers must be a list of one or more"),
        ({"bounds": ["V"]}, "unknown bound 'V'"),
        ({"instances": []}, "instances must be"),
        ({"instances": [3]}, "instances must be"),
        ({"seeds": [0, -1]}, "seeds must be"),
        ({"seeds": 0}, "seeds must be"),
        ({"seeds": [2**63]}, "seeds must be"),
        ({"seeds": 10**12}, "seeds is over the limit"),
        ({"format": "haeder"}, "did you mean 'header'"),
        ({"seeds": True}, "seeds must be"),
        ({"time_limit": "60"}, "time_limit must be a positive number of seconds, not '60'"),
        ({"memory_limit": 0}, "memory_limit must be"),
        ({"threads": 1.5}, "threads must be"),
        ({"certify": "yes"}, "certify must be true or false"),
    ],
)
def test_a_wrong_key_or_value_is_named(tmp_path, keys, message):
    with pytest.raises(InputError, match=f"suite.toml: .*{message}"):
        read_suite(str(write_suite(tmp_path, **keys)))


@pytest.mark.parametrize(
    ("content", "message"),
    [(b"", "instances is missing"), (b"instances = [", "suite.toml: "), (b"\xe9", "not UTF-8")],
)
def test_a_file_that_is_no_suite(tmp_path, content, message):
    (tmp_path / "suite.toml").write_bytes(content)
    with pytest.raises(InputError, match=message):
        read_suite(str(tmp_path / "suite.toml"))


def test_a_suite_that_does_not_exist():
    with pytest.raises(InputError, match="did you mean 'paper-table'"):
        read_suite("paper_table")
    with pytest.raises(InputError, match=r"cannot read absent\.toml"):
        read_suite("absent.toml")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_short_forms_and_windows_files(tmp_path, encoding):
    text = 'instances = "é.gml"\r\nseeds = 3\r\nvalues = [9, 0.5]\r\nones = [2, 2]\r\n'
    (tmp_path / "s.toml").write_bytes(text.encode(encoding))
    suite = read_suite(str(tmp_path / "s.toml"))
    assert (suite.instances, suite.seeds) == (["é.gml"], [0, 1, 2])
    assert (suite.values, suite.ones) == (["9,0.5"], [2])


def test_overrides_are_checked_like_keys():
    suite = read_suite("smoke", {"seeds": [7], "time_limit": None})
    assert (suite.seeds, suite.time_limit) == ([7], read_suite("smoke").time_limit)
    with pytest.raises(InputError, match="time_limit must be"):
        read_suite("smoke", {"time_limit": float("nan")})


@pytest.mark.parametrize("name", BUILT_IN)
def test_built_in_suites_name_only_what_exists(name):
    suite = read_suite(name)
    methods = [method for method in methods_of(suite) if method.kind != Kind.CERTIFICATE]
    assert len(methods) == len(suite.solvers) + len(suite.algorithms)
    for source in suite.instances:
        assert find_entry(source) or len(load(source).vertices) >= max(suite.ones, default=1)


def test_built_in_suites_cover_what_they_promise():
    table = read_suite("paper-table")
    assert table.instances == [graph.name for graph in PAPER_GRAPHS]
    assert len(table.seeds) == 30
    solvers = [our_solver(each) for each in read_suite("solvers").solvers]
    assert sorted(solver.method for solver in solvers if solver.start) == sorted(SOLVERS)
    cold = {solver.method for solver in solvers if not solver.start}
    assert cold == {name for name in SOLVERS if name.startswith(("milp-", "cpsat-"))}
