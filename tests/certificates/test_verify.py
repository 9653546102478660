from decimal import Decimal

import networkx as nx
import pytest

from optext_exact.certificates.certify import certify
from optext_exact.certificates.verify import Verdict, verify
from optext_exact.errors import InputError
from optext_exact.problem.instance import Instance

VALUES = [2.5, 1, 0]


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    path = tmp_path_factory.mktemp("certificates") / "proof.gz"
    certify(Instance(nx.path_graph([1, 2, 3]), VALUES), path, time_limit=0)
    return path


@pytest.mark.parametrize(
    "instance",
    [
        None,
        Instance(nx.path_graph([1, 2, 3]), VALUES, name="another name"),
        Instance(nx.Graph([("2", "3"), ("1", "2")]), [0, Decimal("2.500"), 1]),
    ],
)
def test_the_same_instance_however_it_is_written(instance, path):
    # 2.5 in the middle gives 1.5 + 2.5.
    assert verify(path, instance) == Verdict(True, 4, 4)


@pytest.mark.parametrize(
    ("graph", "values", "reason"),
    [
        (nx.path_graph([1, 2, 3, 4]), VALUES, "3 vertices, not 4"),
        (nx.path_graph([0, 1, 2]), VALUES, "other vertex labels"),
        (nx.path_graph([1, "1", 2]), VALUES, "other vertex labels"),
        (nx.path_graph([2, 1, 3]), VALUES, "other edges"),
        (nx.cycle_graph([1, 2, 3]), VALUES, "other edges"),
        (nx.path_graph([1, 2, 3]), [25, 10, 0], "other values"),
        (nx.path_graph([1, 2, 3]), [2.5, 1], "other values"),
    ],
)
def test_another_instance(graph, values, reason, path):
    verdict = verify(path, Instance(graph, values))
    assert not verdict
    assert (verdict.status, verdict.value, verdict.bound) == (None, None, None)
    assert reason in verdict.reason


def test_a_file_that_cannot_be_opened_is_bad_input(tmp_path):
    for path in tmp_path, tmp_path / "absent":
        with pytest.raises(InputError, match="cannot read"):
            verify(path)
