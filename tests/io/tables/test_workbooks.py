import datetime
import re
import zipfile
from decimal import Decimal

import pytest
from openpyxl import Workbook

import optext_exact as ox
from optext_exact.instance import limits
from optext_exact.shell import command_line

EDGES = [["from", "to"], ["#1", "b, c"], ["b, c", datetime.time(18)]]


@pytest.fixture
def saved(tmp_path):
    def save(merge=None, **sheets):
        book = Workbook()  # Its first sheet stays empty.
        for title, rows in sheets.items():
            sheet = book.create_sheet(title)
            for row in rows:
                sheet.append(row)
            if merge:
                sheet.merge_cells(merge)
        book.save(tmp_path / "book.xlsx")
        return tmp_path / "book.xlsx"

    return save


def test_a_table_may_stand_anywhere_on_its_sheet(saved):
    path = saved(Doors=[[None, "Our doors"], [], *([None, *row] for row in EDGES)])
    assert ox.load(path, ones=1).vertices == ("#1", "b, c", "18:00")


def test_one_workbook_may_hold_the_graph_and_the_values(saved):
    path = saved(**{"The doors": EDGES, "Shows": [["a", 1.125], ["b", "2,5"], ["c", 0.1 + 0.2]]})
    with pytest.raises(ox.InputError, match=r"'The doors', 'Shows'.*sheet="):
        ox.load(path)
    instance = ox.load(path, values=path, format="sheet=the doors,values:sheet=Shows")
    assert instance.values == (2.5, 1.125, Decimal("0.3"))


def test_cells_that_would_read_as_empty_are_refused(saved):
    with pytest.raises(ox.InputError, match="formula in A2 has no saved result"):
        ox.load("path:3", values=saved(Shows=[[9], ["=A1-1"], [4]]))
    with pytest.raises(ox.InputError, match="A2:A3 are merged"):
        ox.load(saved(merge="A2:A3", Doors=EDGES))


def test_the_unpacked_size_is_limited(saved, monkeypatch):
    path = saved(Doors=EDGES)
    with zipfile.ZipFile(path, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/padding.xml", " " * 2_000_000)
    monkeypatch.setattr(limits, "MAX_BYTES", 1_000_000)
    with pytest.raises(ox.InputError, match="unpacked, holds more than the limit of 1 MB"):
        ox.load(path)


def test_a_workbook_that_is_cut_short_is_refused(saved):
    path = saved(Doors=EDGES)
    path.write_bytes(path.read_bytes()[:-40])
    with pytest.raises(ox.InputError, match="damaged workbook"):
        ox.load(path)


def rewrite(path, old, new):
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    with zipfile.ZipFile(path, "w") as archive:
        for name, part in parts.items():
            archive.writestr(name, re.sub(old, new, part))
    return path


def test_results_that_were_never_worked_out_and_errors_are_refused(saved):
    path = rewrite(saved(Shows=[[9], ["=A1-1"]]), rb"<v ?/>|<v></v>", b"<v>0</v>")
    with pytest.raises(ox.InputError, match="formula in A2 has no saved result"):
        ox.load("path:3", values=path)
    assert ox.load("path:3", values=rewrite(path, b'fullCalcOnLoad="1"', b"")).values == (9, 0)
    with pytest.raises(ox.InputError, match="B4 holds the error #REF!"):
        ox.load(saved(Doors=[*EDGES, ["#1", "#REF!"]]))


def test_strict_open_xml_is_refused_by_name(saved):
    usual = rb"schemas.openxmlformats.org/spreadsheetml/2006"
    with pytest.raises(ox.InputError, match="Strict Open XML"):
        ox.load(rewrite(saved(Doors=EDGES), usual, b"purl.oclc.org/ooxml/spreadsheetml"))


def test_a_sheet_may_have_a_comma_in_its_name_and_hidden_rows(saved):
    path = rewrite(saved(**{"a, b": EDGES, "c": [[1]]}), b'<row r="2"', b'<row hidden="1" r="2"')
    with pytest.raises(ox.InputError, match=command_line(["--format", 'sheet="a, b"'])):
        ox.load(path)
    instance = ox.load(path, ones=1, format='sheet="a, b",header')
    assert len(instance.vertices) == 3
    assert "hidden rows" in instance.repairs[0]


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("bad", ["#DIV/0!", "#N/A", "=A1"])
@pytest.mark.parametrize("header", [[], [["from", "to", "km"]], [["town", "next", "km"]]])
def test_a_bad_cell_matters_only_in_a_column_that_is_read(bad, header, saved):
    rows = [[11, 12, bad], [12, 13, 2.5], [13, 11, bad], [13, 14, 7]]
    assert len(ox.load(saved(Roads=header + rows), ones=1).graph.edges) == 4
    for row, column in (0, 0), (0, 1), (2, 1), (3, 0):
        spoilt = [[u, v, 1.5] for u, v, _ in rows]
        spoilt[row][column] = bad
        with pytest.raises(ox.InputError, match=f"{'AB'[column]}{row + 1 + len(header)} h"):
            ox.load(saved(Roads=header + spoilt), ones=1)


def test_a_bad_cell_is_no_value_name_or_entry(saved):
    shows = [["name", "value", "share"], ["a", 9, "#DIV/0!"], ["b", 7, 0.5]]
    assert ox.load("path:3", values=saved(Shows=shows)).values == (9, 7)
    for row in ["#REF!", 4], ["c", "#REF!"]:
        with pytest.raises(ox.InputError, match="4 holds the error"):
            ox.load("path:3", values=saved(Shows=[*shows, row]))
    matrix = [[None, *"abc"], ["a", 0, 1, "#N/A"], ["b", 1, 0, 1], ["c", 0, 1, 0]]
    with pytest.raises(ox.InputError, match="D2 holds the error"):
        ox.load(saved(Doors=matrix))


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_merged_cells_may_be_in_a_dropped_column(saved):
    rows = [["floor", "from", "to"], ["first", "a", "b"], [None, "b", "c"]]
    assert ox.load(saved(merge="A2:A3", Doors=rows), ones=1).vertices == ("a", "b", "c")


def test_a_large_number_has_the_digits_that_the_sheet_shows(saved):
    path = saved(Shows=[[1e23], [1.23456789012345e17]])
    assert ox.load("path:3", values=path).values == (10**23, 123456789012345000)
