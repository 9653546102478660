"""A certified campaign: its proofs against its rows, and the folder for a referee."""

import csv
import gzip
import hashlib
import shutil
import subprocess
import sys

import networkx as nx
import pytest

import optext_exact as ox
from optext_exact.campaigns.proofs import verify_campaign
from tests.campaigns.support import query, rows
from tests.support import optext_here

pytestmark = pytest.mark.slow
NAME = "=1+1 é"


@pytest.fixture(scope="module")
def certified(tmp_path_factory):
    """The first two cases have the same size and optimum, so only the graph tells them apart."""
    folder = tmp_path_factory.mktemp("certified")
    triangle = nx.complete_graph("123")
    triangle.add_node("4")
    instances = [
        ox.load("path:4", values=[1, 0, 0, 0]),
        ox.Instance(triangle, [1, 0, 0, 0], name=NAME),
        ox.load("random:8x10", values=[9.5, 7, 4, 2, 1, 0]),
    ]
    suite = {"instances": instances, "solvers": "exhaustive", "certify": True}
    campaign = ox.bench(suite, folder / "campaign", jobs=1)
    campaign.supplement(folder / "supplement")
    return folder


@pytest.fixture
def copy(certified, tmp_path):
    shutil.copytree(certified, tmp_path, dirs_exist_ok=True)
    return tmp_path


def recheck(folder):
    """Without site-packages, and from another folder."""
    command = [sys.executable, "-I", "-S", folder / "recheck.py"]
    return subprocess.run(command, capture_output=True, text=True)


def table(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def edit(path, column, change, row=2):
    content = table(path)
    content[row][column] = change(content[row][column])
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.DictWriter(file, list(content[0]))
        writer.writeheader()
        writer.writerows(content)


def renew_digests(folder):
    manifest = folder / "SHA256SUMS"
    names = [line[66:] for line in manifest.read_text().splitlines()]
    digests = (hashlib.sha256((folder / name).read_bytes()).hexdigest() for name in names)
    manifest.write_text("".join(f"{d}  {n}\n" for d, n in zip(digests, names, strict=True)))


def swap(first, second):
    one, other = first.read_bytes(), second.read_bytes()
    first.write_bytes(other)
    second.write_bytes(one)


def more(cell):
    return str(float(cell) + 1).removesuffix(".0")


def less(cell):
    return str(float(cell) - 0.5)


def test_the_supplement_passes_with_python_alone(certified):
    folder = certified / "supplement"
    done = recheck(folder)
    assert (done.returncode, done.stderr) == (0, "")
    optimum = ox.solve(ox.load("random:8x10", values=[9.5, 7, 4, 2, 1, 0]), "exhaustive").value
    assert done.stdout.splitlines()[:3] == [
        "proofs/path-4_seed-0.cert.gz: the optimum is 2",
        "proofs/1-1_seed-0.cert.gz: the optimum is 2",
        f"proofs/random-8x10_seed-0.cert.gz: the optimum is {optimum}",
    ]
    assert "3 of the 3 cases" in (folder / "README.md").read_text(encoding="utf-8")
    assert {row["host"] for row in rows(folder)} == {""}
    assert not (folder / "__pycache__").exists()


@pytest.mark.parametrize(
    ("file", "column", "change"),
    [
        *(("optima.csv", name, more) for name in ("value", "bound", "vertices", "edges", "seed")),
        ("optima.csv", "graph", lambda _: "directed"),
        *(("results.csv", name, more) for name in ("value", "bound", "objects", "greedy_value")),
        *(("results.csv", name, less) for name in ("value", "bound", "greedy_ratio_high")),
        ("results.csv", "greedy_value", less),
        ("results.csv", "instance", lambda _: "karate"),
        ("results.csv", "value", lambda _: "many"),
        ("results.csv", "certificate", lambda _: "proofs/path-4_seed-0.cert.gz"),
    ],
)
def test_a_changed_figure_fails_even_with_new_digests(copy, file, column, change):
    edit(copy / "supplement" / file, column, change)
    renew_digests(copy / "supplement")
    done = recheck(copy / "supplement")
    assert (done.returncode, done.stderr) == (1, "")
    assert "FAILED" in done.stdout
    assert "has changed" not in done.stdout


def test_a_swapped_damaged_or_missing_proof_fails(copy):
    folder = copy / "supplement"
    first, second, third = (folder / row["proof"] for row in table(folder / "optima.csv"))
    swap(first, second)
    third.write_bytes(gzip.compress(gzip.decompress(third.read_bytes()).splitlines()[0] + b"\n"))
    assert "path-4_seed-0.cert.gz has changed" in recheck(folder).stdout
    renew_digests(folder)
    said = recheck(folder).stdout
    assert (said.count("about another instance"), said.count("did not accept")) == (2, 1)
    third.unlink()
    assert "is missing" in recheck(folder).stdout


def test_the_supplement_replaces_only_a_supplement(copy):
    stale = copy / "supplement" / "proofs" / "old.cert.gz"
    stale.touch()
    with (copy / "supplement" / "SHA256SUMS").open("a") as manifest:
        manifest.write("0  proofs/old.cert.gz\n")
    assert optext_here("report", "campaign", "--supplement", "supplement", cwd=copy).returncode == 0
    assert not stale.exists()
    refused = optext_here("report", "campaign", "--supplement", "campaign", cwd=copy)
    assert (refused.returncode, "holds other files" in refused.stderr) == (2, True)


def refusals(folder):
    return [verdict.reason for _, verdict in verify_campaign(folder) if not verdict]


def test_a_campaign_s_proofs_pass(certified):
    verdicts = dict(verify_campaign(certified / "campaign"))
    assert list(verdicts) == ["path:4, seed 0", f"{NAME}, seed 0", "random:8x10, seed 0"]
    assert {verdict.status for verdict in verdicts.values()} == {"optimal"}


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        ("value = '3', bound = '3' WHERE kind = 'certificate'", "the store has optimal with 3"),
        ("value = '1', bound = '1' WHERE kind = 'solver'", "solver exhaustive has the bound 1"),
        ("value = '999' WHERE kind = 'algorithm'", "algorithm greedy has the value 999"),
        ("value = '0' WHERE kind = 'solver'", "is called optimal"),
        ("bound = NULL, status = 'timeout' WHERE kind = 'certificate'", "calls it certified"),
    ],
)
def test_a_stored_run_that_disagrees_is_refused(copy, change, reason):
    query(copy / "campaign", f"UPDATE runs SET {change}")
    found = refusals(copy / "campaign")
    assert len(found) == 3
    assert all(reason in each for each in found)


def test_a_row_or_a_proof_that_disagrees_gives_no_supplement(copy):
    folder = copy / "campaign"
    first, second, third = (folder / row["certificate"] for row in rows(folder))
    edit(folder / "results.csv", "value", more)
    swap(first, second)
    *swapped, edited = refusals(folder)
    assert all("other edges" in reason for reason in swapped) and len(swapped) == 2
    assert "above the proven bound" in edited
    third.unlink()
    assert "is missing" in refusals(folder)[-1]
    refused = optext_here("report", folder, "--supplement", copy / "new")
    assert (refused.returncode, (copy / "new").exists()) == (1, False)


def test_a_campaign_without_proofs_is_refused(tmp_path):
    campaign = ox.bench({"instances": "path:3", "solvers": "exhaustive"}, tmp_path / "c", jobs=1)
    with pytest.raises(ox.InputError, match=r"holds no proofs; .* --certify"):
        campaign.supplement(tmp_path / "s")


def test_the_report_goes_elsewhere_and_counts_the_certified(copy):
    def content():
        return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}

    folder = copy / "campaign"
    before = content()
    assert optext_here("report", folder, "--out", copy / "a" / "b").returncode == 0
    assert content() == before
    page = (copy / "a" / "b" / "report.html").read_text(encoding="utf-8")
    assert "3 of 3 optima proven, 3 certified." in page
