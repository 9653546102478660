import shutil
from xml.etree import ElementTree

import networkx as nx

import optext_exact as ox
from optext_exact.campaigns.library import Campaign
from tests.support import ROOT

HOSTILE = "<script>alert(1)</script> $x$ & co"


def rows(thing):
    page = ElementTree.fromstring(f"<div>{thing._repr_html_()}</div>")
    assert page.find(".//script") is None
    return [[cell.text or "" for cell in row] for row in page.iter("tr")]


def test_a_result_shows_its_status_and_who_gains_from_whom():
    instance = ox.Instance(nx.path_graph(["a", HOSTILE, "c"]), {HOSTILE: 9, "b": 0.5}, name=HOSTILE)
    shown = rows(ox.solve(instance, "exhaustive", allocation={HOSTILE: 9, "c": 0.5}))
    assert ["instance", HOSTILE] in shown
    assert ["status", "optimal"] in shown
    assert shown[-2:] == [[HOSTILE, "9", "0", "", HOSTILE], ["c", "0.5", "8.5", HOSTILE, "b"]]


def test_what_is_unproven_is_shown_as_such():
    comparison = ox.compare(ox.load("grid:8x8"), ["greedy"], time_limit=0)
    assert ["status", "feasible, not proven optimal"] in rows(comparison.result)
    assert rows(comparison)[1][:2] == ["grid:8x8", "6312..6390"]
    assert ["greedy", "6312", "0.9877..1.0000", "0.9878"] in rows(comparison)


def test_findings_make_one_table():
    findings = ox.validate(algorithm="greedy", ratio="9/10", max_vertices=5)
    [finding] = findings
    assert rows(findings) == rows(finding)
    assert rows(finding)[1][1] == "REFUTED"
    assert "counter-example" in rows(finding)[1][4]


def test_a_campaign_of_the_first_version_shows_its_head_to_head(tmp_path):
    shutil.copy(ROOT / "tests" / "samples" / "campaign-v1.sqlite", tmp_path / "campaign.sqlite")
    campaign = Campaign(tmp_path, 3, 0, {}, 1, 1, 0, [])
    assert ["path:3 (9,4,0.5)", "1", "100.00"] in rows(campaign)
