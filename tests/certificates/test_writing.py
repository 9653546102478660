"""The first line as our writer spells it, and the canonical text of an instance."""

import gzip
import io
import json
import random
import subprocess
import sys
from decimal import Decimal

import networkx as nx
import numpy as np
import pytest

from optext_exact.certificates import check, checking
from optext_exact.certificates.twin_claim import ArrayClaim
from optext_exact.certificates.writing import ClaimWriter, instance_text, pack
from optext_exact.errors import InputError
from optext_exact.instance.instance import Instance
from optext_exact.io.load import load
from optext_exact.ledger.spelling import spelled
from tests.support import ROOT

ODD = ["", "a b", 'q"', "back\\slash", "\\u0041", "A", "é", "😀", "\ud800", "\r\x1b[2J", "],["]


def file_about(instance):
    writer = ClaimWriter(instance)
    return writer.member(range(writer.problem.m), 10**120) + pack([b"extend\n"])


@pytest.mark.parametrize("top", [1, 1000, 1001, 10**6 + 1, 2**63])
def test_numbers_are_spelled_as_python_spells_them(top):
    rng = random.Random(0)
    numbers = [0, top - 1, *(rng.randrange(top) // 10 ** rng.randrange(19) for _ in range(2000))]
    numbers += [10**k for k in range(19) if 10**k < top]
    for some in numbers, numbers[:5], []:
        assert spelled(np.array(some, np.int64), b" ") == " ".join(map(str, some)).encode()


@pytest.mark.parametrize("directed", [False, True])
def test_the_twin_reads_our_first_line_as_the_checker_does(directed):
    graph = nx.gnm_random_graph(1200, 3000, seed=0, directed=directed)
    graph = nx.relabel_nodes(graph, dict(enumerate(ODD)))
    values = [10**17 * (i % 9) + i for i in range(1100)]  # their sum is beyond 64 bits
    instance = Instance(graph, values, name='a "name"\n', directed=directed)
    line = check.read_line(check.unpack(file_about(instance)))
    plain, arrays = check.Claim(line), ArrayClaim(line)
    assert {name: getattr(arrays, name) for name in vars(plain)} == vars(plain)
    assert arrays.largest_sets() == plain.largest_sets()
    assert (plain.value > 2**64, plain.labels[: len(ODD)]) == (True, ODD)
    named = {(plain.labels[u], plain.labels[v]) for u, v in plain.arcs()}
    assert named == {(str(u), str(v)) for u, v in graph.to_directed().edges}


def test_a_further_claim_does_not_depend_on_the_earlier_ones():
    writer = ClaimWriter(load("path:3", values=[10**30, 1, 0]))
    members = [writer.member(placement, 10**31) for placement in ([1, 0, 2], [0, 1, 2], [1, 0, 2])]
    values = [json.loads(gzip.decompress(member))["value"] for member in members]
    assert values == [2 * 10**30 - 1, 10**30, 2 * 10**30 - 1]
    assert members[0] == members[2]


def test_a_large_claim_goes_to_the_twin_and_a_false_one_gets_the_checkers_reason():
    text = check.unpack(file_about(load("path:60000", ones=1)))
    claim = checking.read_claim(text)
    assert checking.check_proof(claim, text, lambda *_: None, 1) == checking.COMPILED
    with pytest.raises(check.InvalidError, match="not worth the claimed value"):
        checking.read_claim(io.BytesIO(text.getvalue().replace(b'"value":1', b'"value":2')))


def test_an_instance_with_too_many_items_is_refused_before_it_is_solved(monkeypatch):
    monkeypatch.setattr(check, "MAX_ITEMS", 200)
    sizes = []
    for n in range(10, 40):
        try:
            sizes.append(check.check(file_about(load(f"path:{n}"))).n)
        except InputError as error:
            assert "at most 200 labels and numbers" in str(error)
    assert 10 < max(sizes) < 39


def test_the_canonical_text():
    graph = nx.DiGraph([("b", "a b"), ("b", "é😀"), ("", "b"), ("b", "")])
    values = [Decimal("2.50"), 10, 0, Decimal("0.001")]
    vertices = 'vertex ""\nvertex \\u00e9\\ud83d\\ude00\nvertex a\\u0020b\nvertex b\n'
    arcs = 'arc "" b\narc b ""\narc b \\u00e9\\ud83d\\ude00\narc b a\\u0020b\n'
    edges = 'edge "" b\nedge \\u00e9\\ud83d\\ude00 b\nedge a\\u0020b b\n'
    amounts = "value 10\nvalue 2.5\nvalue 0.001\nvalue 0\n"
    directed, undirected = Instance(graph, values, directed=True), Instance(nx.Graph(graph), values)
    assert "".join(instance_text(directed)) == "directed\n" + vertices + arcs + amounts
    assert "".join(instance_text(undirected)) == "undirected\n" + vertices + edges + amounts


@pytest.mark.parametrize("directed", [False, True])
def test_the_text_is_the_same_for_any_order_and_differs_for_any_other_instance(directed):
    rng, texts = random.Random(0), {}
    for _ in range(300):
        graph = nx.DiGraph() if directed else nx.Graph()
        graph.add_nodes_from(rng.sample(ODD, len(ODD)))
        graph.add_edge(*rng.sample(ODD, 2))
        instance = Instance(graph, [rng.choice([1, 0.1])], directed=directed)
        text = "".join(instance_text(instance))
        assert text == "".join(check.instance_text(check.check(file_about(instance))))
        assert text.isascii()
        assert all(line.isprintable() for line in text.split("\n"))
        meaning = frozenset(graph.to_directed().edges), instance.values
        assert texts.setdefault(meaning, text) == text
    assert len(set(texts.values())) == len(texts) > 50


def test_labels_that_are_the_same_as_text_have_no_canonical_text():
    with pytest.raises(InputError, match="same label"):
        instance_text(Instance(nx.path_graph([1, "1", 2]), [1, 0]))


def test_the_checker_prints_the_instance_by_itself(tmp_path):
    instance = Instance(nx.path_graph(ODD), [1.5, 0])
    (tmp_path / "proof").write_bytes(file_about(instance))
    command = [sys.executable, "-I", "-S", check.__file__, "--instance-text"]
    run = subprocess.run([*command, tmp_path / "proof"], capture_output=True, check=False)
    assert (run.returncode, run.stdout.decode()) == (0, "".join(instance_text(instance)))
    assert b"not checked" in run.stderr
    old = ROOT / "tests/samples/certificate-v1.gz"
    run = subprocess.run([*command, old], capture_output=True, check=False)
    assert run.stdout.startswith(b"undirected\nvertex ")
