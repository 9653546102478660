import random

import networkx as nx
import pytest

import optext_exact as ox
from optext_exact.user_code.generators import is_generator, run_generator
from optext_exact.user_code.references import reference_of


def test_a_generator_gets_the_seed_and_its_keywords():
    name, graph = run_generator("networkx:barabasi_albert_graph(n=12, m=2)", seed=5)
    assert name == "networkx:barabasi_albert_graph(n=12, m=2)"
    assert list(graph.edges) == list(nx.barabasi_albert_graph(12, 2, seed=5).edges)


def test_one_without_a_seed_parameter_still_follows_the_seed():
    def drawn():
        return nx.path_graph(random.randint(2, 1000))

    assert len(run_generator(drawn, seed=7).made) == random.Random(7).randint(2, 1000)


@pytest.mark.parametrize(
    ("source", "error", "message"),
    [
        ("networkx:random_regular_graph(d=2, n=6, seed=1)", ox.InputError, "leave out seed="),
        ("networkx:path_graph(n=-1)", ox.AlgorithmError, "generator networkx:path_graph"),
        ("no_such_module:ba(n=3)", ox.InputError, "cannot load generator"),
        (lambda seed: None, ox.AlgorithmError, "returned None, not a graph"),
    ],
)
def test_a_generator_s_faults_are_named(source, error, message):
    with pytest.raises(error, match=message):
        run_generator(source, seed=0)


@pytest.mark.parametrize("word", ["gird:10x10", "karate", r"C:\graphs\a.txt", "http://a/b", ":f"])
def test_a_mistyped_name_or_path_is_no_generator(word):
    assert not is_generator(word)


@pytest.mark.parametrize(
    ("text", "name", "target"),
    [
        ("search( seed = 1,groups=False )", None, "search(groups=False, seed=1)"),
        ('a=b = milp-levels(engine="CBC")', "a=b", "milp-levels(engine='CBC')"),
        ("auto(seed = 1)=auto(seed=1)", "auto(seed = 1)", "auto(seed=1)"),
        ("auto()", None, "auto"),
    ],
)
def test_a_built_in_solver_s_arguments_have_one_spelling(text, name, target):
    reference = reference_of(text, "solver")
    assert (reference.name, reference.target) == (name or text, target)
    with pytest.raises(ox.InputError, match="cannot read"):
        reference_of(text, "algorithm")
