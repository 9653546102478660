import gzip
import re
from decimal import Decimal

import networkx as nx
import pytest

from optext_exact.certificates import check, check_ratio
from optext_exact.certificates.certify import certify
from optext_exact.certificates.verify import Verdict, verify
from optext_exact.certificates.writing import ClaimWriter, pack
from optext_exact.errors import InputError
from optext_exact.instance.instance import Instance
from optext_exact.instance.rules import Rules
from tests.certificates.support import ENDLESS
from tests.support import ROOT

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


@pytest.mark.slow
def test_a_time_limit_changes_no_verdict_that_comes_within_it(path):
    other = Instance(nx.cycle_graph([1, 2, 3]), VALUES)
    for case in [path], [path, other], [ROOT / "tests/samples/ratio-certificate-v1.json"]:
        assert verify(*case, time_limit=3600, threads=1).to_dict() == verify(*case).to_dict()


def test_progress_comes_from_a_check_with_a_time_limit():
    heard = []
    sample = ROOT / "tests/samples/certificate-v2.gz"
    assert verify(sample, time_limit=3600, progress=lambda *of: heard.append(of))
    assert heard
    assert all(0 <= done <= most for done, most in heard)


def test_a_check_of_hours_stops_at_the_time_limit(tmp_path):
    (tmp_path / "proof").write_bytes(ENDLESS)
    verdict = verify(tmp_path / "proof", time_limit=0.5)
    assert (bool(verdict), verdict.status, verdict.bound) == (False, "unchecked", None)
    assert str(verdict) == "not checked: the time limit of 0.5 s ran out"


@pytest.mark.parametrize("limit", [{"time_limit": -1}, {"time_limit": "1"}, {"threads": 0}])
def test_a_limit_that_cannot_be_used(limit, path):
    with pytest.raises(InputError, match="must be"):
        verify(path, **limit)


def test_running_out_of_memory_is_no_refusal(path, monkeypatch, capsys):
    def run_out(*_, **__):
        raise MemoryError

    monkeypatch.setattr("json.loads", run_out)
    ratio = ROOT / "tests/samples/ratio-certificate-v1.json"
    assert verify(path).status == verify(ratio).status == "unchecked"
    assert check.main([str(path)]) == check_ratio.main([str(ratio)]) == 4
    assert capsys.readouterr().out == "not checked: there is not enough memory\n" * 2


def test_an_unpacked_certificate_is_read_even_if_it_speaks_of_ratios(path, tmp_path):
    text = gzip.decompress(path.read_bytes())
    (tmp_path / "text").write_bytes(text.replace(b'"instance"', b'"optext-ratio-certificate"'))
    assert verify(tmp_path / "text") == Verdict(True, 4, 4)


def test_the_checker_of_ratios_names_the_other_one(path):
    for file in path.read_bytes(), gzip.decompress(path.read_bytes()):
        with pytest.raises(check_ratio.RefusalError, match=r"check\.py"):
            check_ratio.check(file)


def test_a_file_that_cannot_be_opened_is_bad_input(tmp_path):
    for path in tmp_path, tmp_path / "absent":
        with pytest.raises(InputError, match="cannot read"):
            verify(path)


def test_the_sample_of_version_3_needs_its_version_and_each_of_its_combinations():
    text = gzip.decompress((ROOT / "tests/samples/certificate-v3.gz").read_bytes())
    assert check.check(text).bound == 102
    forged = [
        text.replace(b'"version":3', b'"version":2'),
        text.replace(b"again 0 1 ", b"again 0 0 "),
    ]
    combinations = set(re.findall(rb"again [\d ]+", text)) - {b"again 1 1 0 0"}
    forged += [text.replace(line, b"again 1 1 0 0") for line in combinations]
    forged.append(re.sub(rb"sizes [\d ]+", b"again 1 1 0 0", text))
    assert len(forged) == 5
    for each in forged:
        with pytest.raises(check.InvalidError):
            check.check(each)


def test_the_direction_is_part_of_the_instance(path, tmp_path):
    def arcs(*pairs):
        return Instance(nx.DiGraph(pairs), VALUES, directed=True)

    proof, chain = tmp_path / "proof", arcs((1, 2), (2, 3))
    proof.write_bytes(ClaimWriter(chain).member([0, 1, 2], 50) + pack([b"extend\n"]))
    assert verify(proof, chain) == verify(proof, arcs((2, 3), (1, 2))) == Verdict(True, 2.5, 5)
    assert "other arcs" in verify(proof, arcs((2, 1), (3, 2))).reason
    assert "about a directed" in verify(proof, Instance(nx.path_graph([1, 2, 3]), VALUES)).reason
    assert "about an undirected" in verify(path, chain).reason


def test_a_proof_says_nothing_of_an_instance_with_rules(path):
    ruled = Instance(nx.path_graph([1, 2, 3]), VALUES, rules=Rules(externality="sum"))
    with pytest.raises(InputError, match="--externality"):
        verify(path, ruled)


def test_a_ratio_certificate_may_hide_no_field():
    file = (ROOT / "tests/samples/ratio-certificate-v1.json").read_bytes()
    assert check_ratio.check(file.replace(b"\n", b"\r\n")) == check_ratio.check(file)
    for blank in b"\r", b"\t":
        with pytest.raises(check_ratio.RefusalError, match="control character"):
            check_ratio.check(file.replace(b",\n", b"," + blank, 1))
    for at in [found.end() for found in re.finditer(b"{", file)]:
        with pytest.raises(check_ratio.RefusalError, match="needs the fields"):
            check_ratio.check(file[:at] + b'"low ": "2/3", ' + file[at:])
