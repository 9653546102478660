"""The verified checker reads what check.py reads, and answers every other file in one line."""

import gzip
import io
import json
import random
import subprocess
import zlib

import pytest

from optext_exact.certificates import check
from optext_exact.ledger.proof import proof_line
from optext_exact.problem.core import Problem
from optext_exact.problem.graph import Graph
from tests.certificates.support import header, one_cut, packed
from tests.certificates.test_check import OLD_PATH, PATH, REFUSALS, file
from tests.support import ROOT

pytestmark = pytest.mark.slow

SAMPLES = sorted(ROOT.glob("tests/samples/certificate-*.gz"))


def without(fields, field):
    return packed({key: fields[key] for key in fields if key != field}, b"extend\n")


TEXT = gzip.decompress(without(PATH, "name"))


def test_the_files_that_each_check_refuses(agreed):
    """Under the real limits, so those that only break a small one may pass."""
    statuses = [agreed(bad) for _, bad in REFUSALS]
    assert statuses.count(1) > 70


@pytest.mark.parametrize("sample", SAMPLES, ids=lambda path: path.stem)
def test_garbled_and_shortened_text(sample, agreed):
    text, rng = gzip.decompress(sample.read_bytes()), random.Random(0)
    scraps = [
        b"[",
        b"]",
        b"{",
        b'"',
        b"\n",
        b" ",
        b"-",
        b".5",
        b"e9",
        b"null",
        b"\xff",
        b"\0",
        b",",
    ]
    scraps += [b"9" * 200, b"9" * 5000, b"0", b"1", b"2", b"", b"relax\n", b"\\ud800", b"\\", b"\r"]
    statuses = []
    for _ in range(400):
        start = rng.randrange(len(text))
        statuses.append(
            agreed(text[:start] + rng.choice(scraps) + text[start + rng.randint(0, 1) :])
        )
    assert {0, 1} <= set(statuses)
    assert all(agreed(text[:length]) == 1 for length in rng.sample(range(len(text)), 50))


@pytest.mark.parametrize("sample", SAMPLES, ids=lambda path: path.stem)
def test_damaged_and_shortened_gzip(sample, agreed):
    whole, rng = sample.read_bytes(), random.Random(0)
    for position in [*range(30), *rng.sample(range(len(whole)), 100), *range(-8, 0)]:
        damaged = bytearray(whole)
        damaged[position] ^= 1 << rng.randrange(8)
        assert agreed(damaged) == 1 or gzip.decompress(damaged) == gzip.decompress(whole)
        assert agreed(whole[:position]) == 1


@pytest.mark.parametrize("level", [0, 1, 9])
@pytest.mark.parametrize("strategy", range(zlib.Z_FIXED + 1))
def test_every_way_to_pack(level, strategy, agreed):
    rng = random.Random(0)
    name = "".join(rng.choice("aé😀x") * rng.choice([1, 2, 7, 300]) for _ in range(900))
    name += "".join(chr(35 + min(50, int(rng.expovariate(0.7)))) for _ in range(30_000)) * 3
    text = json.dumps(PATH | {"name": name}, ensure_ascii=False).encode() + b"\nextend\n"
    packer = zlib.compressobj(level, wbits=31, strategy=strategy)
    first = packer.compress(text[:99]) + packer.flush(zlib.Z_SYNC_FLUSH)
    first += packer.compress(text[99:-5]) + packer.flush()
    second = io.BytesIO()
    with gzip.GzipFile("a name", "wb", fileobj=second) as member:
        member.write(text[-5:])
    assert agreed(first + second.getvalue()) == 0


@pytest.mark.parametrize(
    ("field", "status"),
    [
        (rb'"n\u0061me" : "\"\/\t\r\u202e"', 0),
        ('"name": "é😀\u00a0\u2027\u202f"'.encode(), 0),
        (rb'"x": [{"a": -1.5E+3, "b": [true, false, null, NaN, -Infinity]}, {}, [ ], "\"\/\t"]', 1),
        (b'"name": {"edges": []}', 1),
        (b'"name":\t""', 1),
        (b'"name":\r""', 1),
        (rb'"\u0062ound": 9', 1),
        ('"😀": 1, "\\ud83d\\uDE00": 2'.encode(), 1),
        (b'"x": {"a": 1, "a": 1}', 1),
        *[(b'"x": ' + bad, 1) for bad in (b"01", b"1.", b"-", b"[1,]", b"[,]", b'"\t"', b'"\\x"')],
        *[(b'"x": ' + bad, 1) for bad in (b'"\xed\xa0\x80"', b'"\\u12g4"', b"tru", b"{1: 2}")],
        (b'"x": ' + b"[" * 1_000_000, 1),
    ],
    ids=lambda value: repr(value)[:30],
)
def test_json(field, status, agreed):
    assert agreed(b"{ " + field + b" , " + TEXT[1:], same_reason=True) == status


def test_the_same_characters_count_as_control_characters(agreed):
    ends = [0x20, 0x7E, 0x7F, 0x9F, 0x61C, 0x200E, 0x200F, 0x2028, 0x202E, 0x2066, 0x2069]
    for code in {end + side for end in ends for side in (-1, 0, 1)}:
        name = f'{{"name": "{chr(code)}", '.encode()
        assert agreed(name + TEXT[1:], same_reason=True) == bool(check.CONTROL.match(chr(code)))


def test_a_file_that_shows_one_graph_and_proves_another_is_refused(agreed):
    """On a terminal, the text after the carriage return covers the true edges."""
    true = json.dumps(OLD_PATH).encode().removesuffix(b"}")
    for decoy in (b',\r"name": "edges: [[0, 1]]"}', ', "\u0435dges": [[0, 1]]}'.encode()):
        assert agreed(true + decoy + b"\nextend\n", same_reason=True) == 1
    assert agreed(true + b"}\nextend\n") == 0


@pytest.mark.parametrize(
    ("fields", "field"),
    [
        pytest.param(fields, field, id=f"{fields['version']}-{field}")
        for fields in (OLD_PATH, PATH)
        for field in fields
        if field != "name"
    ],
)
def test_a_field_of_the_wrong_type_or_absent(fields, field, agreed):
    for wrong in [None, True, 2.0, "2", {}, [[[]]], [None], -1]:
        assert agreed(packed(fields | {field: wrong}, b"extend\n"), same_reason=True) == 1
    assert agreed(without(fields, field)) == 1


@pytest.mark.parametrize("decimals", [0, 1, 2, 5, 249])
@pytest.mark.parametrize("bound", [200, 250, 10**250 - 1])
def test_amounts_are_printed_alike(decimals, bound, agreed):
    proof = file(values=[100, 0, 0, 0], value=200, bound=bound, decimals=decimals)
    assert agreed(proof) == (0 if bound == 200 else 3)


def _leaf(*lines, n=12):
    return one_cut(
        Problem(Graph(n), [1, 0]),
        proof_line("sizes", [1, 1, 1, len(lines)] + [0] * (n + 1)),
        *lines,
    )


BEYOND_THE_LIMITS = {
    "line": (1, lambda: file(name="x" * check.MAX_LINE)),
    "items": (4, lambda: file(name="[" * (check.MAX_ITEMS // 3))),
    "vertices": (1, lambda: file(vertices=[""] * (check.MAX_VERTICES + 1))),
    "text": (1, lambda: gzip.compress(bytes(check.MAX_BYTES + 1), compresslevel=1)),
    "splits": (
        1,
        lambda: file(b"relax\n" + b"".join(proof_line("split", [v, 1]) for v in range(9999))),
    ),
    "counts": (
        1,
        lambda: one_cut(
            Problem(Graph(2), [1, 0]),
            *(proof_line("count", [k, 1]) for k in range(1500)),
            *[b"sizes 1 1 1 0 0 0 0\n"] * 1501,
        ),
    ),
    "bundles": (1, lambda: _leaf(proof_line("link", [0, *range(21)]))),
    "component": (1, lambda: _leaf(proof_line("component", range(33)), n=33)),
    "stack": (4, lambda: _leaf(*(proof_line("link", [v, *range(20)]) for v in range(9)))),
    "memory": (4, lambda: file((b"extend" + b" 0" * 7_000_000 + b"\n") * 2)),
    "orderings": (4, lambda: _leaf(proof_line("component", range(21)), n=21)),
}


@pytest.mark.parametrize("limit", BEYOND_THE_LIMITS)
def test_beyond_a_limit(limit, by_lean):
    status, make = BEYOND_THE_LIMITS[limit]
    found, printed = by_lean(make())
    assert (found, printed.partition(":")[0]) == (status, {1: "refused", 4: "not checked"}[status])
    assert printed.count("\n") == 1


def test_no_file_to_read(program, tmp_path):
    for arguments, said in ([], "FILE"), (["-h"], "FILE"), (["absent"], "cannot read absent: "):
        done = subprocess.run([program, *arguments], capture_output=True, text=True, cwd=tmp_path)
        assert (done.returncode, done.stdout) == (2, "")
        assert said in done.stderr


def test_a_hub_that_is_reduced_and_priced_takes_no_square_of_the_vertices(agreed):
    """Each leg has a knee and a foot, and the hub has one leaf. A step that read the hub's set, or
    an `again` that read each size, would make 10⁸ steps or more."""
    legs = 30_000
    knees, feet, leaf = range(1, legs + 1), range(legs + 1, 2 * legs + 1), 2 * legs + 1
    edges = [(0, v) for v in [*knees, leaf]] + list(zip(knees, feet, strict=True))
    spider = Problem(Graph(leaf + 1, edges), [1] + [0] * leaf)
    steps = [
        proof_line("reduce", [leaf, 0]),
        *(proof_line("reduce", [foot, foot - legs]) for foot in feet),
    ]
    steps += [proof_line("reduce", [knee, 0]) for knee in knees]
    search = proof_line("search", [0, 1, 0, *knees]) + b"cut 0\n"
    counts = [proof_line("count", [1, t]) + b"again 1 1 0 0\n" for t in range(1, 3000)]
    contested = proof_line("contested", [1, 1, 1, 0, 1, 1, legs + 2, 1])
    proof = b"".join([*steps, search, b"count 1 0\n", contested, *counts, b"again 1 1 0 0\n"])
    assert agreed(packed(header(spider, legs + 1), proof)) == 0
    assert agreed(packed(header(spider, legs, [1, 0, *range(2, spider.n)]), proof)) == 1


def test_a_hub_and_a_long_path_take_no_square_of_the_vertices(agreed):
    """Either square would be 10¹⁰ steps or bytes."""
    n = 100_000
    hubs = Problem(Graph(n, [(hub, v) for hub in (0, 1) for v in range(hub + 1, n)]), [1, 0, 0])
    assert agreed(packed(header(hubs, 2), b"search 0 0 0 1\n")) == 0
    assert agreed(packed(header(hubs, 2), b"relax\nprices 1 0\n")) == 0
    apart = Problem(Graph(n), range(n))
    cut = proof_line("cut", range(n - 2)) + b"sizes 1 1 1 0 0 0 0 0\n"
    bound = n * (n - 1) // 2
    assert agreed(packed(header(apart, bound), proof_line("search", [0, 1, *range(n)]) + cut)) == 3
