"""Tables of points, against every pair's distance in fractions."""

import random
from decimal import Decimal
from fractions import Fraction
from itertools import combinations, product

import numpy as np
import pandas as pd
import pytest

from optext_exact.errors import InputError
from optext_exact.instance import proximity
from optext_exact.io.formats.registry import parse_hints
from optext_exact.io.tables.points import read_points
from tests.io.samples import described

NEAR = ["a-b", "c"]


@pytest.fixture
def points(tmp_path):
    def read(content, radius="1", words=None):
        (tmp_path / "spots").write_text(content, encoding="utf-8")
        return read_points(tmp_path / "spots", radius, parse_hints(words)).graph

    return read


@pytest.mark.parametrize("seed", range(60))
def test_the_pairs_are_those_within_the_radius(seed, points):
    rng = random.Random(seed)
    exponent, axes = rng.choice([-40, -3, -1, 0, 30]), "xyz"[: rng.choice([2, 3])]
    offset = rng.choice([0, -(10**9), 10**25])
    # Few distinct coordinates put many pairs exactly on the radius, as 3, 4, 5 are.
    whole = [[offset + rng.randint(-6, 6) for _ in axes] for _ in range(40)]
    whole[0][0] += rng.choice([0, 10**40])
    cells = [[f"{x}e{exponent}" for x in point] for point in whole]
    radius = f"{rng.choice([0, 1, 3, 5, 7, 100])}e{exponent}"
    rows = [["name", *axes], *([f"p{i}", *row] for i, row in enumerate(cells))]
    graph = points("\n".join(map(",".join, rows)), radius).graph
    exact = [list(map(Fraction, row)) for row in cells]
    assert graph.edges.tolist() == [
        [u, v]
        for u, v in combinations(range(40), 2)
        if sum((a - b) ** 2 for a, b in zip(exact[u], exact[v], strict=True))
        <= Fraction(radius) ** 2
    ]


@pytest.mark.parametrize("radius", ["0.1", 0.1, Decimal("0.1"), np.float32(0.1), Fraction(1, 10)])
@pytest.mark.parametrize("kind", ["csv", "xlsx", "json", "float64", "float32"])
def test_a_grid_of_tenths_has_its_edges(kind, radius, tmp_path):
    grid = [(f"{i}/{j}", i / 10, j / 10) for i, j in product(range(-4, 4), repeat=2)]
    frame, source = pd.DataFrame(grid, columns=["spot", "x", "y"]), tmp_path / f"grid.{kind}"
    if kind.startswith("float"):
        source = frame.set_index("spot").astype(kind)
    else:
        {"csv": frame.to_csv, "xlsx": frame.to_excel, "json": frame.to_json}[kind](source)
    graph = read_points(source, radius, parse_hints(None)).graph
    assert (graph.graph.edge_count, graph.repairs) == (2 * 8 * 7, ())
    assert (graph.labels[1], graph.positions[1]) == ("-4/-3", (-0.4, -0.3))


def test_a_miss_by_a_rounding_error_is_pointed_out(points):
    graph = points(f"name,x,y\na,0.2,0\nb,{3 * 0.1},0\n", "0.1")
    assert graph.graph.edge_count == 0
    assert "rounding" in graph.repairs[0]


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("a 0 0\nb 0 1\nc 1 2\n", None),
        ("a 0 0 0\nb 0 0 1\nc 0 0 3\n", None),
        ("# name x y size\na 0 0 9\nb 0 1 1\nc 1 2 1\n", None),
        ("Orchard\n\nY (m);Tree;X (m)\n0,5;a;0\n1,5;b;0\n−1,5;c;0\n", None),
        ("id,name,easting,northing,lat,lon\n1,a,0,0,5,5\n2,b,1,0,6,6\n3,c,3,0,7,7\n", None),
        ("kind,seat,pos_x,pos_y\nbox,a,0,0\nbox,b,1,0\nbox,c,3,0\n", None),
        ("seat,row,col\na,1,1\nb,1,2\nc,2,3\n", None),
        (",0,1\na,0,0\nb,0,1\nc,1,2\n", None),
        ('"x" "y"\n"a" 0 0\n"b" 0 1\n"c" 1 2\n', None),
        ("name,x,y,height\na,0,0,9\nb,0,1,1\nc,1,2,1\n", "coordinates=x+y"),
        ("name,x,y,height\na,0,0,1\nb,0,1,1\nc,0,1,3\n", "coordinates=x+y+height"),
    ],
)
def test_the_columns_are_found(content, words, points):
    assert described(points(content, words=words)) == NEAR


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("name,lat,lon\na,48.1,11.5\n", "project them"),
        ("Longitude (deg),Latitude (deg),x_id\n48.1,11.5,1\n", "project them"),
        ("stop_name,stop_lat,stop_lon\na,48.1,11.5\n", "project them"),
        ("a,48.1°N,11.5°E\nb,48.2°N,11.6°E\n", "project them"),
        ("# latitude and longitude\na 48.1 11.5\n", "project them"),
        ("name,x,y\na,0,0\na,1,1\n", "line 3: the point 'a' is also on line 2"),
        ("name,x,y\na,0,0\n,1,1\n", "line 3: a point has no name"),
        ("name,x,y\na,,\nb,1,1\n", "line 2: the point 'a' lacks a coordinate"),
        ("a,NA,0\nb,1,1\nc,2,2\n", "line 1: the point 'a' lacks a coordinate"),
        ("name,x,y\na,0,0\nb,inf,1\n", "line 3: the coordinate 'inf'"),
        ("name,x,y\na,0,0\nb,1,5,2\n", "line 3: 4 cells"),
        ("name,x,y\na,1,0\nTotal,1,0\n", "line 3: the row 'Total'"),
        ("name,x,y\n", "found no points"),
        ("from,to\n1,2\n", "names the ends of edges"),
        ("name,size\na,1\n", "two or three coordinates"),
        ("1 0 0\n2 0 1\n", r"coordinates=2\+3 or --format coordinates=1\+2\+3"),
        ("name,x,y,height\na,0,0,9\n", "may be a third coordinate"),
        ("name,u,v,size\na,0,0,9\n", "several columns hold numbers"),
    ],
)
def test_what_is_unclear_is_refused(content, message, points):
    with pytest.raises(InputError, match=message):
        points(content)


@pytest.mark.parametrize("radius", ["-1", "far", float("nan"), float("inf"), True, "1,5"])
def test_a_radius_is_a_number_of_0_or_more(radius, points):
    with pytest.raises(InputError, match="the radius must be"):
        points("a 0 0\n", radius)


def test_a_frame_keeps_its_labels_and_refuses_angles():
    frame = pd.DataFrame({"id": [7, 8, 9], "x": [0, 1, 3], "y": 0})
    assert read_points(frame, 1, parse_hints(None)).graph.labels == (7, 8, 9)
    with pytest.raises(InputError, match="project them"):
        read_points(frame.set_axis(["id", "lat", "lng"], axis=1), 1, parse_hints(None))


def test_too_many_pairs_are_refused_before_they_are_listed(points, monkeypatch):
    monkeypatch.setattr(proximity, "MAX_EDGES", 2)
    with pytest.raises(InputError, match="joins about 3 pairs"):
        points("a 0 0\nb 0 1\nc 1 0\n", 2)
