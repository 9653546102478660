"""The rules' tables as users have them, and rules in instance and allocation files."""

import json
from decimal import Decimal

import networkx as nx
import pytest
from openpyxl import Workbook

import optext_exact as ox
from optext_exact.instance.allocation import objects_of
from optext_exact.io.allocation_reading import read_allocation
from optext_exact.io.allocations import write_allocation
from optext_exact.io.instance_file import write_instance
from tests.support import ROOT, optext_here

SHOP = {"whole milk": 9, "ice": 5, "bananas": 5, "salt": Decimal("1.5")}
PINS = {"1": "whole milk", "4": "ice"}
PLACES = {"whole milk": ["1"], "ice": ["2", "3"]}
WEIGHTS = {"1": Decimal("2.5"), "3": 4}


@pytest.fixture
def read(tmp_path):
    def read(rule, content, values=SHOP, format=None):
        path = tmp_path / "table"
        path.write_text(content, encoding="utf-8")
        instance = ox.load("path:6", values=values, rules=ox.Rules(**{rule: path}), format=format)
        return getattr(instance.rules, rule)

    return read


@pytest.mark.parametrize(
    ("rule", "content", "meant"),
    [
        ("pin", "1,whole milk\n4,ice\n", PINS),
        ("pin", "1 whole milk\n4 ice\n", PINS),
        ("pin", "Object;Place\nwhole milk;1\nice;4\n", PINS),
        ("pin", "Plan for May\n\nWare\tRegal\nwhole milk\t1\nice\t4\n", PINS),
        ("pin", ",shelf,product\n0,1,whole milk\n1,4,ice\n", PINS),
        ("pin", ",0\n1,whole milk\n4,ice\n", PINS),
        (
            "pin",
            "name,x,y,planted\n1,0,0,whole milk\n2,0,1,\n4,1,1,ice\n3,2,2\n5,3,3\n6,4,4\n",
            PINS,
        ),
        ("pin", "vertex,value,object\n1,9,whole milk\n4,5,ice\n", PINS),
        ("pin", '{"1": "whole milk", "4": "ice"}', PINS),
        ("pin", '[{"object": "whole milk", "place": 1}, {"object": "ice", "place": 4}]', PINS),
        ("pin", "value;tree\n5;1\n1,5;5\n", {"1": 5, "5": Decimal("1.5")}),
        ("allow", "whole milk,1\nice,2\nice,3\n", PLACES),
        ("allow", "whole milk,1\nice,2,3\n", PLACES),
        ("allow", 'product,shelves\nwhole milk,1\nice,"2, 3"\nsalt,\n', PLACES),
        ("forbid", "slot,item\n1,whole milk\n2,ice\n3,ice\n", PLACES),
        ("forbid", '{"whole milk": [1], "ice": [2, 3]}', PLACES),
        ("weights", "1,2.5\n2,1\n3,4\n", WEIGHTS),
        ("weights", "weight;id\n2,5;1\n4;3\n", WEIGHTS),
        ("weights", "footfall,bay\n2.5,1\n1,2\n4,3\n1,4\n1,5\n", WEIGHTS),
        ("weights", "name,x,y,weight\n1,0,0,2.5\n3,0,1,4\n", WEIGHTS),
    ],
)
def test_a_users_table(rule, content, meant, read):
    assert read(rule, content) == meant


@pytest.mark.parametrize(
    ("rule", "content", "message"),
    [
        ("pin", "place,object\n1,salt\n\n2,banana\n", "line 4: no object .* mean 'bananas'"),
        ("pin", "1,salt\n7,ice\n", "line 2: '7' is not a vertex"),
        ("pin", "F9,icecream\n1,salt\n", "line 1: 'F9' is not a vertex.* pin:header"),
        ("pin", "top,Salt\n1,ice\n", "line 1: 'top' is not a vertex"),
        ("pin", "ice,1\n", "line 1: .* without a header, each row maps place to object"),
        ("pin", "1,ice\n1,salt\n", "line 2: the place '1' is also on line 1"),
        ("pin", "0,1\n1,ice\n", "pandas' header"),
        ("pin", "place,object\n", "found no rule"),
        ("pin", "place,object\n1,ice\n2,\n", "line 3: '2' .* may be free or have to stay empty"),
        ("allow", "object,forbidden place\nice,1\n", "does not fit --allow"),
        ("pin", "1\n2\n", "line 1: expected two cells"),
        ("allow", "object,place,ok\nice,1,no\n", "line 1: expected the two columns"),
        ("allow", "object,place\nice,1\n,2\n", "line 3: '2' has no object"),
        ("allow", "object,place\nice,1;8\n", "line 2: '8' is not a vertex"),
        ("weights", "a,b\n1,2\n3,4\n", "either column may hold the places"),
        ("weights", "source,target\n1,2\n", "list of edges"),
        ("weights", "place,weight\n1,2\n2,\n", "line 3: '2' has no weight"),
        ("weights", "place,weight\n1,2,5\n", "line 2: 3 cells"),
        ("weights", "place,weight\n1,-2\n", "line 2: the weight -2 is negative"),
    ],
)
def test_a_doubtful_table_is_refused(rule, content, message, read):
    with pytest.raises(ox.InputError, match=message):
        read(rule, content)


def test_a_heading_tells_a_numeric_name_from_a_value(read):
    values = {"7": 8, "8": 7}
    assert read("pin", "place,object\n1,7\n", values) == {"1": "7"}
    assert read("pin", "place,value\n1,7\n", values) == {"1": 7}
    with pytest.raises(ox.InputError, match="one object's name and another's value"):
        read("pin", "1,7\n", values)


@pytest.mark.parametrize(
    ("name", "written"), [("cr\xe8me", "cre\u0300me"), ("cre\u0300me", "cr\xe8me")]
)
def test_an_accent_in_either_code(name, written, read):
    assert read("pin", f"1,{written}\n", {name: 1}) == {"1": name}


def test_a_header_that_is_meant_for_another_file_drops_no_rule(read):
    assert read("pin", "1,whole milk\n4,ice\n", format="header") == PINS
    assert read("pin", "Q1,Q2\n1,whole milk\n4,ice\n", format="pin:header") == PINS


def test_one_workbook_holds_several_rules(tmp_path):
    book = Workbook()
    for title, rows in {"Fixed": PINS.items(), "Busy": [("weight", "shelf"), (2.5, 1)]}.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(path := tmp_path / "shop.xlsx")
    rules = ox.Rules(pin=path, weights=path)
    instance = ox.load(
        "path:6", values=SHOP, rules=rules, format="pin:sheet=Fixed,weights:sheet=Busy"
    )
    assert instance.rules == ox.Rules(pin=PINS, weights={"1": Decimal("2.5")})
    with pytest.raises(ox.InputError, match="pin:sheet=NAME"):
        ox.load("path:6", values=SHOP, rules=rules)


@pytest.mark.parametrize("suffix", ["csv", "json", "graphml"])
@pytest.mark.parametrize(
    "rules", [None, ox.Rules(pin={"d": 5}, weights={"a": 2}, externality="sum")]
)
def test_equal_objects_keep_their_names_in_a_file(rules, suffix, tmp_path):
    instance = ox.Instance(nx.path_graph("abcde"), SHOP, rules=rules)
    for first, second in ("ice", "bananas"), ("bananas", "ice"):
        plan = {"a": first, "b": "whole milk", "c": "salt", "d": second}
        write_allocation(instance, plan, tmp_path / f"plan.{suffix}")
        assert objects_of(instance, read_allocation(instance, tmp_path / f"plan.{suffix}")) == plan


def test_a_saved_plan_follows_the_rules(tmp_path):
    rules = ox.Rules(pin={"a": 5}, weights={"b": 2}, externality=[3, 1])
    instance = ox.Instance(nx.DiGraph(["ab", "cb"]), [5, 4, 1], directed=True, rules=rules)
    for name in "plan.csv", "plan.graphml":
        write_allocation(instance, {"a": 5, "b": 1, "c": 4}, tmp_path / name)
    assert (tmp_path / "plan.csv").read_text().splitlines() == [
        "vertex,value,externality,from,weight,pinned",
        "a,5,0,,1,yes",
        "b,1,30,a; c,2,",
        "c,4,0,,1,",
    ]
    graph = nx.read_graphml(tmp_path / "plan.graphml")
    assert list(graph.edges(data="gain")) == [("n0", "n1", 24), ("n2", "n1", 6)]
    (tmp_path / "plan.csv").write_text("a,4\nb,1\nc,5\n")
    with pytest.raises(ox.InputError, match="pin: 'a' must hold an object of value 5"):
        read_allocation(instance, tmp_path / "plan.csv")


def test_version_2_of_the_instance_file_opens(tmp_path):
    sample = ROOT / "tests/samples/instance-v2.json"
    instance = ox.load(sample)
    assert list(instance.graph.edges) == [("a", "b"), ("b", (0, 1)), (3, "b")]
    assert instance.rules == ox.Rules(
        pin={"a": "film"},
        allow={Decimal("2.5"): ["b", 3]},
        forbid={"news": [3]},
        weights={"b": Decimal("0.5")},
        externality=[2, 1],
    )
    # b gains half of 2 * 8 + 1.5.
    assert ox.evaluate(instance, {"a": "film", "b": "news", 3: "quiz"}) == Decimal("8.75")
    write_instance(instance, tmp_path / "again.json")
    assert (tmp_path / "again.json").read_text() == sample.read_text()


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"directed": True}, '"directed" needs "version": 2'),
        ({"rules": {"externality": "sum"}}, '"rules" needs "version": 2'),
        ({"pin": {"a": 1}}, 'belongs inside "rules"'),
        ({"version": 2, "rule": {}}, "unknown field 'rule'"),
        ({"version": 2, "rules": {"pins": []}}, "unknown rule 'pins'"),
        ({"version": 2, "rules": {"pin": "pins.csv"}}, "list of pairs"),
        ({"version": 2, "rules": {"pin": [["a", 1], ["a", 0]]}}, "lists 'a' twice"),
        ({"version": 2, "directed": "no"}, "true or false"),
    ],
)
def test_no_part_of_an_instance_file_is_ignored(fields, message, tmp_path):
    document = {"format": "optext-instance", "version": 1, "vertices": ["a"], "edges": []}
    (tmp_path / "a.json").write_text(json.dumps(document | {"values": [1]} | fields))
    with pytest.raises(ox.InputError, match=message):
        ox.load(tmp_path / "a.json")


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("info SAMPLE --externality best", "give the rule in one place"),
        ("info SAMPLE --pin pins.csv", "give the rule in one place"),
        ("info SAMPLE --instance-text", "--instance-text cannot follow the rules --pin"),
        ("info SAMPLE --ones 1", "its rule --pin names objects"),
        ("info path:3 --pin pins.csv --pin pins.csv", "give --pin once"),
        ("instances write path:3 --pin pins.csv --out pins.csv", "it is also an input"),
    ],
)
def test_no_flag_is_ignored(words, message, tmp_path):
    (tmp_path / "pins.csv").write_text("a,film\n")
    sample = ROOT / "tests/samples/instance-v2.json"
    done = optext_here(*(sample if w == "SAMPLE" else w for w in words.split()), cwd=tmp_path)
    assert done.returncode == 2
    assert message in done.stderr


def test_a_pin_by_value_beside_a_column_of_names_is_not_lost(read):
    others = "".join(f"{place},,\n" for place in range(3, 7))
    with pytest.raises(ox.InputError, match="line 3: '2' has a value and no object"):
        read("pin", f"place,object,value\n1,ice,5\n2,,9\n{others}")
    assert read("pin", "place,pin\n1,ice\n2,9\n") == {"1": "ice", "2": 9}
