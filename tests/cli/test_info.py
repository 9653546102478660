import json

from optext_exact.cli.app import with_wildcards_expanded
from tests.support import optext_here


def test_repairs_are_on_stderr_and_in_the_result():
    done = optext_here("info", "-", "--values", "2.5,1", "--json", input="a b\nb a\nb b\nc\n")
    facts = json.loads(done.stdout)
    assert (facts["vertices"], facts["edges"], facts["isolated"]) == (3, 1, 1)
    assert facts["bounds"] == {"U": 1.5, "T": 1.5}
    assert facts["repairs"] == ["dropped 1 repeated edge", "dropped 1 loop"]
    assert done.stderr.splitlines() == [f"stdin: {repair}" for repair in facts["repairs"]]


def test_labels_are_not_markup():
    assert "[bold]a, :smile:" in optext_here("info", "-", input="[bold]a :smile:\n").stdout


def test_a_broken_file_gets_one_line():
    done = optext_here("info", "-", input="p ds 3 2\n1 2\n2 x\n")
    assert done.returncode == 2
    assert done.stderr == "error: stdin, line 3: expected a whole number, not 'x'\n"


def test_what_the_reduction_leaves():
    """A star is settled. On a cycle no vertex is private, and no neighbourhood lies in another."""
    for source, entries, left in ("stars:4", 13, 0), ("cycle:6", 18, 18):
        facts = json.loads(optext_here("info", source, "--json").stdout)
        assert (facts["entries"], facts["contested_entries"]) == (entries, left)


def test_a_digraph_under_rules():
    words = "info", "-", "--values", "2,1", "--directed", "--externality", "sum"
    facts = json.loads(optext_here(*words, "--json", input="a c\nb c\nc a\nd\n").stdout)
    assert (facts["directed"], facts["rules"], facts["bounds"]) == (True, ["externality"], {})
    counts = [facts[key] for key in ("edges", "isolated", "max_degree", "max_in_degree")]
    assert counts == [3, 1, 1, 2]
    assert "contested_entries" not in facts
    assert "arcs      2, at most 1 out" in optext_here(*words, input="a c\nb c\n").stdout


def test_the_instance_as_text():
    done = optext_here("info", "-", "--values", "1,2.50", "--instance-text", input="b a\n")
    assert done.stdout == "undirected\nvertex a\nvertex b\nedge a b\nvalue 2.5\nvalue 1\n"


def test_wildcards_for_the_shells_of_windows(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in "b[1].gr", "a[1].gr", "a1.gr":
        (tmp_path / name).touch()
    words = with_wildcards_expanded(["info", "*[1].gr", "*.gml", "a?.gr"])
    assert words == ["info", "a[1].gr", "b[1].gr", "*.gml", "a1.gr"]


def test_a_table_of_points():
    points = "name,x,y\na,0,0\nb,0.1,0\nc,0.2,0\nd,0.3,0\n"
    done = optext_here("info", "-", "--radius", "0.1", "--json", input=points)
    assert json.loads(done.stdout)["edges"] == 3
    assert "needs a table of points" in optext_here("info", "karate", "--radius", "1").stderr


def test_a_users_generator(tmp_path):
    (tmp_path / "own_instances.py").write_text(
        "import networkx as nx, optext_exact as ox\n"
        "def chain(n, seed): return nx.path_graph(n + seed, nx.DiGraph)\n"
        "def ruled(): return ox.Instance(nx.path_graph(3), [2], rules=ox.Rules(pin={0: 2}))\n"
    )

    def facts(*words):
        return json.loads(optext_here("info", *words, "--json", cwd=tmp_path).stdout)

    chain = facts("own_instances:chain(n=3)", "--seed", "2", "--directed")
    assert (chain["vertices"], chain["edges"], chain["directed"]) == (5, 4, True)
    assert "dropped edge directions" in facts("own_instances:chain(n=3)")["repairs"][0]
    assert facts("own_instances:ruled")["rules"] == ["pin"]
