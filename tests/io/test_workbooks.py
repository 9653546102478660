import datetime
import zipfile
from decimal import Decimal

import pytest
from openpyxl import Workbook

import optext_exact as ox
from optext_exact.problem import limits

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
