"""The twin's check of a proof with no tree, on a graph that is too large for plain Python.

It replays the reduction and finds the profits in compiled code. What is left is small, and
`check.py` judges that: the multipliers' lines and the counts.
"""

import io
from functools import partial
from itertools import accumulate, pairwise

import numpy as np

from optext_exact.arrays import Int64s
from optext_exact.certificates import check, twin_groups
from optext_exact.certificates.twin_claim import ArrayClaim
from optext_exact.certificates.twin_sets import Core, Sets, core_of, replay, sets_of
from optext_exact.certificates.twin_text import DeclinedError, decline_unless, numbers_in

_STEPS_IN_A_SLICE = 2**16


def check_proof(claim: ArrayClaim, text: io.BytesIO, tick: check.Tick) -> None:
    """As `check.check_proof`, but it declines a false proof too."""
    reader, floor = check.reader_for(claim, text, tick), check.floor_of(claim)
    if reader.is_at(b"extend\n"):
        text.readline()
        decline_unless(floor <= check.loss_if_disjoint(claim.values, claim.largest_sets()))
    else:
        try:
            _check_search(claim, floor, reader)
        except check.NotCheckedError:
            raise
        except check.InvalidError:
            raise DeclinedError from None
    decline_unless(not text.read(1))


def _check_search(claim: ArrayClaim, floor: int, reader: check.Reader) -> None:
    sets = _reduced_sets(claim, reader)
    numbers = _read_line(b"search ", reader)
    decline_unless(len(numbers) > 2 and numbers[1] <= 1)
    cuts, centres = numbers[1], numbers[2:]
    core = core_of(sets, centres)
    if not cuts:  # the counting lemma must then settle the root
        sizes = np.sort(sets.sizes[centres])[::-1].tolist()
        decline_unless(floor <= check.loss_if_disjoint(claim.values, sizes))
        return
    # `Contested` requires centre 0 to have a largest set. So no centre outranks it, and this cut
    # leaves no branch. The count lemma reads only the values from the empty prefix.
    prefix = check.Prefix(0, [], claim.values)
    decline_unless(reader.text.readline(6) == b"cut 0\n" and not prefix.is_complete())
    system = check.Contested(_stars(core), core.own.tolist(), claim.n, len(claim.values))
    core = core._replace(members=np.searchsorted(system.vertices, core.members))
    inequalities: check.Inequalities = {b"contested": partial(_read_contested, core, system)}
    check.check_counts(prefix, floor, inequalities, reader)


def _read_line(word: bytes, reader: check.Reader) -> Int64s:
    decline_unless(reader.is_at(word))
    line = check.read_line(reader.text)
    decline_unless(line.endswith(b"\n"))
    reader.child().afford_line(line)
    return numbers_in(line, len(word), len(line) - 1, b" ")


def _reduced_sets(claim: ArrayClaim, reader: check.Reader) -> Sets:
    sets, size = sets_of(claim), len(reader.text.getvalue())
    shared = np.empty(sets.sizes.max(), np.int64)
    while reader.is_at(b"reduce "):
        pairs = _read_line(b"reduce ", reader)
        decline_unless(len(pairs) % 2 == 0 and pairs.max() < claim.n)
        for at in range(0, len(pairs), 2 * _STEPS_IN_A_SLICE):
            reader.tick("bytes", reader.text.tell(), size)
            decline_unless(replay(sets, pairs[at : at + 2 * _STEPS_IN_A_SLICE], shared))
    return sets


def _stars(core: Core) -> list[set[int]]:
    stars: list[set[int]] = [set()] * len(core.own)  # the empty ones are never changed
    members, sizes = core.members.tolist(), np.diff(core.starts)
    open_centres = np.flatnonzero(sizes)
    rows = pairwise(accumulate(sizes[open_centres].tolist(), initial=0))
    for u, (start, end) in zip(open_centres.tolist(), rows, strict=True):
        stars[u] = set(members[start:end])
    return stars


def _read_contested(
    core: Core, system: check.Contested, numbers: list[int], reader: check.Reader
) -> check.SizeBound:
    start, spare = reader.text.tell(), reader.child()
    given = check.contested_multipliers(system, numbers, reader)
    earnings = check.contested_earnings(system, given, reader.tick)
    try:
        earned = twin_groups.total_profit(core, given, earnings, reader)
    except DeclinedError:  # such as multipliers beyond 64 bits
        reader.text.seek(start)
        return check.read_contested(system, numbers, spare)
    return check.contested_bound(system, given, earned)


def compile_now() -> None:
    """On a ring of five vertices, with a leaf."""
    line = (
        b'{"format":"optext-certificate","version":4,"name":"","directed":false,'
        b'"vertices":["a","b","c","d","e","f"],"head_counts":[3,1,1,1,0,0],"heads":[1,4,5,2,3,4],'
        b'"values":[1,0],"decimals":0,"allocation":[0,1],"value":1,"bound":9}\n'
    )
    steps = (
        b"reduce 5 0\nsearch 0 1 0 1 2 3 4\ncut 0\ncount 1 1\n"
        b"contested 1 1 1 1 0 1 4 0 0 0 0 0 0\ncomponent 0 1 2 3 4\n"
        b"contested 1 1 1 3 0 1 4 0 0 0 0 0 0 1\ntriple 0 1 2\nlink 0 0\nlink 1 0\njoin\n"
    )
    check_proof(ArrayClaim(line), io.BytesIO(steps), lambda *_: None)
