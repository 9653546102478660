import random
from decimal import Decimal

import pandas as pd
import pytest

from optext_exact.errors import InputError
from optext_exact.io.load import load
from optext_exact.io.tables.values import read_values
from optext_exact.io.text import Hints

HALF = Decimal("2.5")


@pytest.fixture
def read(tmp_path):
    def values_of(content, format=None):
        (tmp_path / "v.csv").write_text(content, encoding="utf-8")
        instance = load("path:9", values=tmp_path / "v.csv", format=format)
        names = instance.object_names
        return dict(zip(names, instance.values, strict=True)) if names else list(instance.values)

    return values_of


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("9\n\n2.50\n# a remark\n1e2\n", [100, 9, HALF]),
        ("9, 2.5, 1\n", [9, HALF, 1]),
        ("9 2.5 1\n", [9, HALF, 1]),
        ("9;2,50;1\n", [9, HALF, 1]),
        ("[9, 2.5]", [9, HALF]),
        ("value\n9\n2,50\n", [9, HALF]),
        ("0." + "1" * 60 + "\n", [Decimal("0." + "1" * 60)]),
        ('{"a": 2.5}', {"a": HALF}),
        ('name,value\n"Café, late",2.50\n#1,1\n', {"Café, late": HALF, "#1": 1}),
        ("Our schedule\n\nNAME;VALUE\na;2,50\n;\nb;1.200,5\n", {"a": HALF, "b": 1200.5}),
        ("Value (€)\tYear\tName\n2.5\t1999\ta\n", {"a": HALF}),
        ("id,value\n1,5\n2,7\n", {"1": 5, "2": 7}),
        ("late news 2.5\nquiz 1\n", {"late news": HALF, "quiz": 1}),
        ("points;id\n50;1\n60;2\n", {"1": 50, "2": 60}),
        ("Item 1 50\nItem 2 30\n", {"Item 1": 50, "Item 2": 30}),
        ("100,200,300\n", [300, 200, 100]),
        ("1984,2\nBrazil,1\n", {"1984": 2, "Brazil": 1}),
        ("a,1\nb,2\nc,3\n", {"a": 1, "b": 2, "c": 3}),
        ("0\n9\n7\n", [9, 7, 0]),
        ("ad,2\nad,1\n", {"ad": 2, "ad (2)": 1}),
        ("a,2\nb,1\nTotal,3\n", {"a": 2, "b": 1}),
        ('a,"1,200.50"\nb,"3,000"\n', {"a": 1200.5, "b": 3000}),
    ],
)
def test_values_as_people_keep_them(read, content, expected):
    assert read(content) == expected


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("1\n-2\n", "line 2: value -2 is negative"),
        ("1\nabc\n", "line 2: value 'abc' is not a number"),
        ("1O\n2\n", "line 1: value '1O' is not a number"),
        ("name,value\na,\nb,1\n", "line 2: 'a' has no value"),
        ("name,value\na,2,50\n", "line 2: 3 cells"),
        ("a,1,2\nb,3,4\n", "call one of them `value`"),
        ("value\n#DIV/0!\n2\n", "line 2: value '#DIV/0!' is not a number"),
        ("a,about 2\nb,1\n", "line 1: value 'about 2' is not a number"),
        ('{"ad": 1, "ad": 2}', "'ad' appears twice"),
        ("a,1.4\nb,1.4\nTotal,2.9\n", "line 3: the row 'Total' is not the sum"),
        ("no,show,share\n1,a,9%\n2,b,7%\n", "line 2: value '9%' is not a number"),
        ("1,a\n2,b\n3,c\n", "seem to number the rows"),
        ("show,year,cost\na,2020,$9\nb,2024,$7\n", "may be those such as '.9'"),
        ("viewers,pos\n9,1\n7,2\n", "may be those such as '9'"),
        ('"","x"\n"1",9\n"2",NA\n', "line 3: value 'NA'"),
        ('value\n9\n""\n7\n', "line 3: a value is missing"),
        ("0\n9.0\n7.5\n", "may be a title or an object"),
        ("[1] 9 7 4\n", "R's printed output"),
        ("show,viewers\na,\nb,7\n", "line 2: 'a' has no value"),
        ('[{"name": "a", "value": null}, {"name": "b", "value": 7}]', "'a' has no value"),
        ("1e999\n", "more than 100 digits"),
        ("name,value\n", "no values"),
        ("1\n" * 10, r"more objects \(10\) than vertices \(9\)"),
    ],
)
def test_bad_values_are_refused(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content)


@pytest.mark.parametrize(
    ("content", "format", "expected"),
    [
        ("2,50\n3,25\n", "decimal-comma", [3.25, 2.5]),
        ("1,000,000\n2,500,000\n900\n", "decimal-point", [2_500_000, 1_000_000, 900]),
        ("1 250 500\n2 125\n", "decimal-comma", [1_250_500, 2125]),
        ("1,000,000\n", "decimal-point", [1_000_000]),
        ("a;1.250\n", "decimal-comma", {"a": 1250}),
        ("a;1.250\n", "decimal-point", {"a": 1.25}),
    ],
)
def test_the_flag_settles_an_ambiguous_mark(read, content, format, expected):
    with pytest.raises(InputError, match=r"line 1: .*--format decimal-comma"):
        read(content)
    assert read(content, format) == expected


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("Values 2024\n5\n6\n", [6, 5]),
        ("Ratings for week 12\n5\n6\n", [6, 5]),
        ("name,12\nQuiz,5\nCup,6\n", {"Quiz": 5, "Cup": 6}),
        ("Show,2024\nQuiz,5\nCup,6\n", {"Quiz": 5, "Cup": 6}),
    ],
)
def test_a_number_in_a_title_does_not_become_an_object(read, content, expected):
    with pytest.raises(InputError, match=r"line 1: .* may be a title or an object"):
        read(content)
    assert read(content, "header") == expected
    assert len(read(content, "no-header")) == 3


@pytest.mark.parametrize("listed", ["1,000,2,500", "1 000;2 500", "7; 1 000"])
def test_a_list_with_thousands_set_off_is_refused(listed):
    with pytest.raises(InputError, match="write 1000, not 1,000"):
        load("path:9", values=listed)


def test_semicolons_set_off_no_thousands():
    assert read_values("5;050", Hints()) == ([5, 50], [])


def test_a_choice_among_columns_of_numbers_is_reported(tmp_path):
    (tmp_path / "v.csv").write_text("name,weight,profit\na,1,5\nb,2,6\n")
    _, notes = read_values(tmp_path / "v.csv", Hints())
    assert "from the column 'weight'" in " ".join(notes)


def test_fuzzing_gives_values_or_a_clear_error(read):
    rng = random.Random(0)
    pieces = [*'.,;"-ea[]{}:#² \t\n\n\n', "1", "25", "000", "value", "name"]
    readable = 0
    for _ in range(800):
        try:
            readable += bool(read("".join(rng.choices(pieces, k=rng.randint(1, 12)))))
        except InputError as error:
            assert "v.csv" in str(error)
            assert "\n" not in str(error)
    assert readable > 20


@pytest.mark.parametrize("name", ["", "Summe", "TOTAL:", "合计", "All"])
def test_a_total_that_is_called_one_is_skipped(name, read):
    assert read(f"name,value\na,9\nb,7\n{name},16\n") == {"a": 9, "b": 7}


@pytest.mark.parametrize(
    "content",
    [
        "name,value\na,9\nb,7\nKokku,16\n",
        "a,1\nb,4\nc,7\nWhole evening,12\n",
        "value\n9\n7\n4\n20\n",
        f"a,0.1\nb,0.2\nc,0.3\nd,{0.1 + 0.2 + 0.3}\n",
        '{"a": 9, "b": 7, "c": 4, "d": 20}',
    ],
)
def test_any_other_last_row_that_adds_up_needs_the_users_word(content, read):
    with pytest.raises(InputError, match="is the sum of the others; use --format total"):
        read(content)
    assert len(read(content, "no-total")) == len(read(content, "total")) + 1


@pytest.mark.parametrize(
    "content", ["1\n2\n3\n", "a,1\nb,2\nc,3\n", "a,5\nb,5\nc,10\n", "a,1\nb,0\nc,1\n", "3\n2\n5\n"]
)
def test_a_short_list_that_happens_to_add_up_is_read_whole(content, read):
    assert len(read(content)) == 3


def test_a_series_that_ends_in_its_total_is_refused():
    values = pd.Series({"a": 9, "b": 7, "All": 16})
    with pytest.raises(InputError, match="'All', is the sum"):
        load("path:9", values=values)
    assert load("path:9", values=values.to_dict()).values == (16, 9, 7)


@pytest.mark.parametrize("heading", ["count", "Quantity", "n", "number of votes"])
def test_a_count_beside_a_name_leaves_one_object_a_row(heading, tmp_path):
    frame = pd.DataFrame({"name": ["tea", "jam"], "value": [7, 4], heading: [30, 2]})
    frame.to_csv(path := tmp_path / "stock.csv", index=False)
    for values in (path, frame):
        instance = load("path:9", values=values)
        assert (instance.object_names, instance.values) == (("tea", "jam"), (7, 4))
    assert "--format copies" in load("path:9", values=path).repairs[-1]


def test_a_column_may_say_how_many_objects_a_row_is(read):
    content = "Variety,Value,Count\nmale,1,2\nrare,5,0\nfemale,0,1\n"
    with pytest.raises(InputError, match=r"'Count' may say how many.*--format copies"):
        read("Value,Count\n1,2\n0,5\n")
    with pytest.raises(InputError, match="'Count' may say how many"):
        load("path:9", values=pd.DataFrame({"Value": [1, 0], "Count": [2, 1]}))
    expanded = {"male": 1, "male (2)": 1, "female": 0}
    assert read(content, "copies") == read(content.replace("Count", "Copies")) == expanded
    assert read(content, "no-copies") == {"male": 1, "rare": 5, "female": 0}
    assert read("value,copies\n4,2\n1,1\n") == [4, 4, 1]
    with pytest.raises(InputError, match="line 2: the number of copies"):
        read("value,copies\n4,2.5\n")
    with pytest.raises(InputError, match="over the limit"):
        read("value,copies\n4,999999999999\n")
