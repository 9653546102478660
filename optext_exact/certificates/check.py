"""Check an OPT-EXT certificate with the standard library and integers:  python check.py FILE

Exit status: 0 optimal, 3 a proven interval, 1 refused, 2 no file to read or a Python too old,
4 not checked, as that would take too much memory or work.

`python check.py --instance-text FILE` checks no proof. It prints the instance that the file is
about, in a canonical form, to compare with `diff`.

Values a[1] >= ... >= a[m] have gaps g[t] = a[t] - a[t + 1]. An *ordering* is a sequence of
vertices, its *centres*. A centre covers its *set*: itself and the vertices that may gain from it.
If the first t centres cover c[t] vertices in all, the ordering's *loss* is the sum of
g[t] * max(0, m - c[t]). No allocation is worth more than T less the least loss, where T is the sum
of a[1] - a[i] (the level identity). A proof is a tree that shows the least loss to be at least T
less the claimed bound. In optext-exact, docs/certificates.md has the format, and
docs/proofs/checker.md the lemmas.

The parts of this file:
1. The claim: the instance, and the allocation's value.
2. The lemmas: the mathematics alone.
3. The proof: which lemma each line calls on.
4. Reading the lines, within limits on memory and work. The limits can stop a check, but have no
   part in what is accepted as true.
5. The file and the command.
"""

import sys

if sys.version_info < (3, 11):  # noqa: UP036 (older Pythons must be able to parse this whole file)
    print("check.py needs Python 3.11 or later", file=sys.stderr)
    sys.exit(2)

import gc
import io
import json
import re
import zlib
from array import array
from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Callable, Container, Iterable, Iterator
from contextlib import suppress
from functools import cache, partial
from itertools import accumulate, chain, compress, islice, pairwise, product, repeat, starmap
from math import gcd, isqrt
from operator import add, ge, lt, ne, neg, sub
from pathlib import Path
from typing import Any, NamedTuple

FORMAT = "optext-certificate"
VERSION = 4
MERELY_U = ", which is no better than U(G)"
TOO_HARD = "the triples take too much work"
NO_MEMORY = "there is not enough memory"

MAX_BYTES = 2**29  # of the file, and again of its text
MAX_MEMORY = 940_000_000  # beside those two; the rest of 1 GB is for small things, uncounted
MAX_LINE = 2**28
MAX_ITEMS = 2**25  # of the first line's JSON, which takes up to 64 bytes for each
MAX_VERTICES = 2_000_000
MAX_PRICES = 10_000_000  # in one leaf
MAX_DEPTH = 2_000  # of a tree that is written out
MAX_DIGITS = 250
MAX_CASES = 2**20  # of one table
MAX_TRIPLES = 2**18
MAX_SUBSETS = 2**23  # vertices and triples that the search for one star may read
MAX_COMPONENT = 32  # vertices
NEVER = MAX_VERTICES + 1  # a slot beyond all levels


class InvalidError(Exception):
    """Why a file proves nothing."""


class NotCheckedError(InvalidError):
    """Why a file is too hard to check. Its proof may well be true."""


def require(condition: object, reason: str) -> None:
    if not condition:
        raise InvalidError(reason)


def afford(condition: object, reason: str) -> None:
    if not condition:
        raise NotCheckedError(reason)


# 1. The claim: the first line of the file.

FIELDS = {"format", "version", "name", "vertices", "values", "decimals"}
FIELDS |= {"allocation", "value", "bound"}
PRINTABLE = bytes(range(ord(" "), ord("~") + 1))
CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f\u061c\u200e\u200f\u2028-\u202e\u2066-\u2069]")
"""The characters that move the cursor or reorder a line, so that it shows other text."""


def naturals(items: Any, below: int = 10**MAX_DIGITS) -> bool:
    """Whether this is a list of integers in range. JSON's true and 1.0 are not integers."""
    are_integers = type(items) is list and set(map(type, items)) <= {int}
    return are_integers and min(items, default=0) >= 0 and max(items, default=-1) < below


def fields(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """A JSON object. With a field given twice, a person might read one and we check the other."""
    require(len(dict(pairs)) == len(pairs), "a field appears twice")
    return dict(pairs)


def read_header(line: bytes) -> dict[str, Any]:
    """The fields. Nothing else may stand there, as a person could mistake it for the claim."""
    afford(json_items(line) <= MAX_ITEMS, "the first line has too many items")
    try:
        header: Any = json.loads(line.decode(), object_pairs_hook=fields)
    except (ValueError, RecursionError):
        header = None
    require(type(header) is dict, "the first line is not a JSON object")
    require(header.get("format") == FORMAT, f"the format is not {FORMAT}")
    version = header.get("version")
    require(naturals([version], 10**9), "the version is not a number")
    is_known = 1 <= version <= VERSION
    require(is_known, f"this checker reads versions 1 to {VERSION}, not version {version}")
    unusual = line.removesuffix(b"\n").translate(None, PRINTABLE).decode()
    is_plain = not CONTROL.search(unusual)
    require(is_plain, "the first line has a control character other than a bare line feed")
    of_the_graph = {"directed", "head_counts", "heads"} if version >= 4 else {"edges"}
    require(header.keys() <= FIELDS | of_the_graph, "the first line has an unknown field")
    require(type(header.get("name", "")) is str, "the name is not text")
    return dict(header)


def read_edges(header: dict[str, Any], n: int) -> tuple[list[int], list[int]]:
    """The tail of each edge, and the head of each."""
    if header["version"] < 4:
        edges: Any = header.get("edges")
        require(type(edges) is list, "the edges are not a list")
        are_pairs = all(type(edge) is list and len(edge) == 2 for edge in edges)
        are_pairs = are_pairs and naturals(list(chain.from_iterable(edges)), n)
        require(are_pairs, "an edge is not two vertex numbers")
        return [u for u, _ in edges], [v for _, v in edges]
    counts: Any = header.get("head_counts")
    heads: Any = header.get("heads")
    require(naturals(heads, n), "the heads are not a list of vertex numbers")
    is_whole = naturals(counts) and len(counts) == n and sum(counts) == len(heads)
    require(is_whole, "the head counts do not match the vertices and heads")
    return list(chain.from_iterable(map(repeat, range(n), counts))), heads


class Claim:
    """An instance, an allocation worth `value` (checked here), and a `bound` (still to prove)."""

    def __init__(self, line: bytes) -> None:
        header: Any = read_header(line)
        self.version: int = header["version"]
        self.length = len(line)

        self.labels: list[str] = header.get("vertices")
        require(type(self.labels) is list, "the vertices are not a list")
        require(set(map(type, self.labels)) <= {str}, "a vertex label is not text")
        self.n = n = len(self.labels)
        require(n <= MAX_VERTICES, f"more than {MAX_VERTICES} vertices")

        self.directed: bool = header.get("directed") if self.version >= 4 else False
        require(type(self.directed) is bool, "directed is neither true nor false")
        self.tails, self.heads = read_edges(header, n)
        self.edge_count = len(self.heads)
        if self.directed:
            require(all(starmap(ne, self.edges())), "an arc is a loop")
        else:
            are_rising = all(starmap(lt, self.edges()))
            require(are_rising, "an edge does not go from a lower to a higher vertex")
        require(all(starmap(lt, pairwise(self.edges()))), "the edges do not strictly ascend")

        self.values: list[int] = header.get("values")
        require(naturals(self.values), "the values are not natural numbers")
        require(all(starmap(ge, pairwise(self.values))), "the values do not descend")
        self.decimals: int = header.get("decimals")
        require(naturals([self.decimals], MAX_DIGITS), "the decimal places are out of range")

        allocation = header.get("allocation")
        require(naturals(allocation, n), "the allocation is not a list of vertex numbers")
        require(len(allocation) == len(self.values), "the allocation and values differ in length")
        require(len(set(allocation)) == len(allocation), "two objects share a vertex")

        self.value: int = header.get("value")
        self.bound: int = header.get("bound")
        require(naturals([self.value, self.bound]), "the value or bound is not a natural number")
        is_true = self.value == self.worth(allocation)
        require(is_true, "the allocation is not worth the claimed value")
        require(self.value <= self.bound, "the bound is below the allocation's value")

    def edges(self) -> Iterator[tuple[int, int]]:
        return zip(self.tails, self.heads, strict=True)

    def arcs(self) -> Iterator[tuple[int, int]]:
        """Each pair (u, v) in which v may gain from u. An undirected edge is two arcs."""
        if self.directed:
            return self.edges()
        return chain(self.edges(), zip(self.heads, self.tails, strict=True))

    def worth(self, allocation: list[int]) -> int:
        """The definition: each occupied vertex gains the lead of the best object that it sees."""
        held = [0] * self.n  # an empty vertex, like a 0, gives nobody anything
        for v, value in zip(allocation, self.values, strict=True):
            held[v] = value
        best = held.copy()
        for u, v in self.arcs():
            if held[u] > best[v]:
                best[v] = held[u]
        return sum(best[v] - held[v] for v in allocation)

    def sets(self) -> list[set[int]]:
        """What each vertex covers as a centre."""
        sets = [{v} for v in range(self.n)]
        for u, v in self.arcs():
            sets[u].add(v)
        return sets

    def largest_sets(self) -> list[int]:
        """Their sizes, largest first."""
        degrees = Counter(u for u, _ in self.arcs())
        return sorted((1 + degrees[v] for v in range(self.n)), reverse=True)


def floor_of(claim: Claim) -> int:
    """The loss that the proof must show: T less the bound."""
    return len(claim.values) * max(claim.values, default=0) - sum(claim.values) - claim.bound


# 2. The lemmas.


class Slot(NamedTuple):
    """The state of an ordering after one more centre."""

    rank: tuple[int, int]  # (vertices newly covered, -centre)
    missing: int  # m less the number of covered vertices
    loss: int  # at the levels so far


Windows = dict[int, tuple[int, int]]
"""v: (after, by) says that v is none of the first `after` centres, but one of the first `by`."""
Counts = dict[int, tuple[int, int]]
"""k: (fewest, most) says how many further stars have k or more vertices."""
OPEN = (0, NEVER)
Tick = Callable[[str, int, int], None]
"""Hears what is being checked, how much of it is done, and how much there may be."""
Steps = list[tuple[bytes, list[int]]]
Triples = list[tuple[set[int], int]]
"""Three vertices, and the penalty on a star that holds two or more of them."""


class Level(NamedTuple):
    """The prices at level t, as numerators."""

    t: int
    theta: int
    mu: int
    lambdas: list[int]  # one for each vertex


class Stretch(NamedTuple):
    """The sizes k from `first` to `last`: their one charge, and the range of each n[k]."""

    first: int
    last: int
    charge: int
    fewest: int = 0
    most: int = NEVER


class SizeBound(NamedTuple):
    """If n[k] stars have k or more vertices, the sum of k's charge times n[k] reaches `least`."""

    stretches: list[Stretch]  # from size 1 to the largest
    least: int
    denominator: int


class Groups(NamedTuple):
    """The lines that put centres into tables and components."""

    lines: Steps
    centres: set[int]
    bundles: dict[int, set[int]]  # by name: the vertices that all of its linked centres cover


class Replay:
    """The sets, as the steps of a reduction shrink them."""

    def __init__(self, sets: list[set[int]]) -> None:
        self.sets = sets
        self.holder_count = [0] * len(sets)
        self.holder_sum = [0] * len(sets)  # of their numbers, which names a vertex's only holder
        for u, held in enumerate(sets):
            for w in held:
                self.holder_count[w] += 1
                self.holder_sum[w] += u
        self.own = [0] * len(sets)  # how many vertices have this one as their only holder
        for count, holder in zip(self.holder_count, self.holder_sum, strict=True):
            if count == 1:
                self.own[holder] += 1

    def step(self, v: int, u: int) -> None:
        """Reduction lemma: v loses what it shares with u, if the rest is at most own[u]."""
        shared = self.sets[v] & self.sets[u]
        is_outweighed = u != v and len(self.sets[v]) - len(shared) <= self.own[u]
        require(is_outweighed, "a step of the reduction does not hold")
        self.sets[v] -= shared
        for w in shared:
            self.holder_count[w] -= 1
            self.holder_sum[w] -= v
            if self.holder_count[w] == 1:
                self.own[self.holder_sum[w]] += 1


class Prefix:
    """The first centres of an ordering, and what can be said about the rest of it.

    Centre v covers the vertices `stars[v]`.
    """

    def __init__(self, n: int, stars: list[set[int]], values: list[int]) -> None:
        self.stars = stars
        self.coverers: list[list[int]] = [[] for _ in range(n)]
        for v, star in enumerate(stars):
            for w in star:
                self.coverers[w].append(v)
        self.values, self.value_sums = values, list(accumulate(values, initial=0))
        self.gaps = list(starmap(sub, pairwise(values)))  # gaps[t - 1] is g[t]
        while self.gaps and not self.gaps[-1]:
            self.gaps.pop()
        self.unit = gcd(*self.gaps) or 1  # every loss is a multiple of it

        self.length = 0
        self.slots = [Slot((n, 0), len(values), 0)]  # slots[t] follows the first t centres
        self.covered_at = [NEVER] * n  # the first slot that covers each vertex
        self.gains = [len(star) for star in stars]  # what each centre would newly cover
        self.widest = max(self.gains, default=0)

    def push(self, v: int) -> None:
        missing = self.slots[-1].missing - self.gains[v]
        loss = self.slots[-1].loss + self.gaps[self.length] * max(0, missing)
        self.slots.append(Slot((self.gains[v], -v), missing, loss))
        self.length += 1
        self.move(v, NEVER, self.length, -1)

    def pop(self) -> None:
        self.move(-self.slots.pop().rank[1], self.length, NEVER, +1)
        self.length -= 1

    def move(self, v: int, old_slot: int, new_slot: int, change: int) -> None:
        for w in self.stars[v]:
            if self.covered_at[w] == old_slot:
                self.covered_at[w] = new_slot
                for u in self.coverers[w]:
                    self.gains[u] += change

    def key(self) -> bytes:
        """Its centres, packed tightly."""
        return array("i", [-slot.rank[1] for slot in self.slots[1:]]).tobytes()

    def is_complete(self) -> bool:
        """Whether the loss is final, whatever follows."""
        return self.slots[-1].missing <= 0 or self.length == len(self.gaps)

    def uncovered(self) -> list[int]:
        return [w for w, slot in enumerate(self.covered_at) if slot == NEVER]

    def is_contained(self, v: int) -> bool:
        """Containment lemma: a centre of higher rank newly covers all that v would (not none)."""
        new = [w for w in self.stars[v] if self.covered_at[w] == NEVER]
        rank = (len(new), -v)
        rivals = min((self.coverers[w] for w in new), key=len)
        return any((self.gains[u], -u) > rank and self.stars[u].issuperset(new) for u in rivals)

    def belongs_earlier(self, v: int) -> bool:
        """Insertion lemma: moving v forward saves loss, or costs none and raises a slot's rank."""
        covered_at = sorted([self.covered_at[w] for w in self.stars[v]])
        saved = 0
        for t in range(self.length, 0, -1):
            gain = len(covered_at) - bisect_left(covered_at, t)
            before, after = self.slots[t - 1], self.slots[t]
            saved += self.gaps[t - 1] * (after.missing - max(0, before.missing - gain))
            if saved > 0 or (saved == 0 and (gain, -v) > after.rank):
                return True
        return False

    def loses_by_gains(self, v: int, floor: int) -> bool:
        """Counting lemma: if no further centre outranks v, even disjoint stars lose `floor`."""
        _, missing, loss = self.slots[-1]
        cap, ties = self.gains[v], self.gains[v:].count(self.gains[v])
        largest = [*sorted(self.gains, reverse=True), 0]
        for i, t in enumerate(range(self.length, len(self.gaps))):
            gain = min(largest[i], cap if i < ties else cap - 1)
            missing -= gain
            if missing <= 0 or loss >= floor:
                break
            loss += self.gaps[t] * missing if gain else floor
        return loss >= floor

    def branches(self, floor: int) -> Iterator[int]:
        """By falling rank, the next centres that the ordering rules leave to lose below `floor`."""
        if self.slots[-1].loss >= floor:
            return
        require(not self.is_complete(), "an ordering is worth more than the bound")
        for gain in sorted(set(self.gains) - {0}, reverse=True):
            v = -1
            for tie in range(self.gains.count(gain) if gain <= self.slots[-1].rank[0] else 0):
                v = self.gains.index(gain, v + 1)
                is_open = not (self.belongs_earlier(v) or self.is_contained(v))
                if (is_open or not tie) and self.loses_by_gains(v, floor):
                    return  # and a lower rank can only lose more
                if is_open:
                    yield v

    def candidates(self) -> list[int]:
        """Candidate lemma: the only centres needed to continue."""
        return [v for v, gain in enumerate(self.gains) if gain and not self.is_contained(v)]

    def loss_by_prices(
        self, candidates: list[int], windows: Windows, denominator: int, levels: list[Level]
    ) -> int:
        """Price lemma: the least loss of a continuation by candidates that keeps to the windows."""
        ts = [level.t for level in levels]
        steps = pairwise([self.length, *ts, len(self.gaps) + 1])
        require(all(a < b for a, b in steps), "the priced levels do not ascend within range")
        _, missing, loss = self.slots[-1]
        total = denominator * loss
        uncovered = self.uncovered()
        for t, theta, mu, lambdas in levels:
            require(theta <= denominator * self.gaps[t - 1], "a price theta exceeds its gap")
            require(len(lambdas) == len(self.covered_at), "a level does not price every vertex")
            unpaid = sum(max(0, theta - lambdas[w]) for w in uncovered)
            total += theta * missing - unpaid - mu * (t - self.length)
        for v in candidates:
            new = [w for w in self.stars[v] if self.covered_at[w] == NEVER]
            profits = [sum([lambdas[w] for w in new]) - mu for _, _, mu, lambdas in levels]
            # from_level[k] is what v earns if it is a centre from the k-th priced level on.
            from_level = list(accumulate(reversed(profits), initial=0))[::-1]
            after, by = windows.get(v, OPEN)
            total -= max(from_level[bisect_right(ts, after) : bisect_left(ts, by) + 1])
        return self.rounded_up(total, denominator)

    def loss_by_counts(
        self, counts: Counts, known: SizeBound, times: int = 1, over: int = 1, shift: int = 0
    ) -> int:
        """Count lemma: the least loss within `counts`, by a multiple of what is known."""
        _, missing, loss = self.slots[-1]
        done, denominator = self.length, over * known.denominator
        require(denominator > 0, "the denominator is 0")
        slots, dearest = min(missing, len(self.values) - done), self.values[done]
        total = denominator * loss + times * known.least + shift * missing
        for first, last, own_charge, fewest, most in within(counts, known.stretches):
            charge = times * own_charge + shift
            # A slot costs `dearest` less its value. The sum is least if it takes every slot that
            # costs less than the charge, as far as the range allows.
            count, end = min(fewest, slots), min(most, missing // first, slots)
            if count < end:
                too_low = dearest + -charge // denominator
                count = bisect_left(self.values, -too_low, done + count, done + end, key=neg) - done
            cost = count * dearest - (self.value_sums[done + count] - self.value_sums[done])
            total += (last - first + 1) * (denominator * cost - count * charge)
        return self.rounded_up(total, denominator)

    def rounded_up(self, total: int, denominator: int) -> int:
        require(denominator > 0, "the denominator is 0")
        return -(-total // (denominator * self.unit)) * self.unit


def within(counts: Counts, stretches: list[Stretch]) -> Iterable[tuple[int, int, int, int, int]]:
    """The stretches, narrowed to the counts. A size that `counts` names is a stretch of its own."""
    if not (counts and stretches):
        return stretches
    end = stretches[-1].last + 1
    named = [k for k in counts if 1 <= k < end]
    starts = [stretch.first for stretch in stretches]
    firsts = sorted({*starts, *named, *[k + 1 for k in named], end})
    ranges = [counts.get(k, OPEN) for k in firsts[:-1]]
    # The counts fall. So a lower limit binds the earlier ones too, and an upper limit the later.
    lows = list(accumulate([low for low, _ in reversed(ranges)], max))[::-1]
    highs = accumulate([high for _, high in ranges], min)
    narrowed = []
    for (first, after), low, high in zip(pairwise(firsts), lows, highs, strict=True):
        _, _, charge, fewest, most = stretches[bisect_right(starts, first) - 1]
        narrowed.append((first, after - 1, charge, max(fewest, low), min(most, high)))
    return narrowed


class Contested:
    """The centres' sets before any is chosen, with each centre's private vertices as one number.

    Centre v holds `own[v]` private vertices, and the contested vertices `stars[v]`.
    """

    def __init__(self, stars: list[set[int]], own: list[int], n: int, m: int) -> None:
        self.stars, self.own, self.m = stars, own, m
        self.open_centres = [v for v, star in enumerate(stars) if star]
        self.coverers: dict[int, list[int]] = {}
        for v in self.open_centres:
            for w in stars[v]:
                self.coverers.setdefault(w, []).append(v)
        self.vertices = sorted(self.coverers)
        self.with_own = Counter(own)  # how many centres have so many private vertices
        with_size = Counter(map(add, own, map(len, stars)))
        self.widest = max(with_size)
        require(own[0] + len(stars[0]) == self.widest, "centre 0 does not have a largest set")
        self.ranges = ranges_of_counts(with_size, self.with_own, n, m)


def contested_of(prefix: Prefix) -> Contested:
    stars = [{w for w in star if len(prefix.coverers[w]) > 1} for star in prefix.stars]
    own = [len(whole) - len(star) for whole, star in zip(prefix.stars, stars, strict=True)]
    return Contested(stars, own, len(prefix.coverers), len(prefix.values))


def ranges_of_counts(with_size: Counter[int], with_own: Counter[int], n: int, m: int) -> Counts:
    """Range lemma: the range of n[k], at size 1 and at each size k at which it changes."""
    ranges: Counts = {}
    large = entries = rich = 0  # the sets of k or more vertices; the centres with k private ones
    for k in range(max(with_size), 0, -1):
        large += with_size.get(k, 0)
        entries += k * with_size.get(k, 0)
        rich += with_own.get(k, 0)
        is_uncut = m == n or entries <= m
        ranges[k] = (rich if is_uncut else 0, min(large, m // k))
        if ranges.get(k + 1) == ranges[k]:
            del ranges[k + 1]
    return ranges


class Earnings:
    """What each centre's star can earn under one set of multipliers.

    Centre u takes some vertices of `stars[u]`: at most one for each of `charges(u)`, which they pay
    in turn. It may have `own(u)` further, private vertices, on which it earns `base(u)`.
    """

    def __init__(
        self,
        centres: Prefix | Contested,
        rewards: dict[int, int],
        triples: Triples,
        charges: Callable[[int], list[int]],
        tick: Tick,
        own: Callable[[int], int] = lambda _: 0,
        base: Callable[[int], int] = lambda _: 0,
    ) -> None:
        self.stars, self.coverers, self.rewards = centres.stars, centres.coverers, rewards
        self.charges, self.own, self.base, self.tick = charges, own, base, tick
        self.penalties = sum(penalty for _, penalty in triples)
        self.beside: dict[int, Triples] = {}  # the triples that may cost each centre something
        self.searched: set[int] = set()
        for pair in triples:
            triple, penalty = pair
            for u in {u for w in triple for u in self.coverers[w]}:
                if penalty and len(triple & self.stars[u]) > 1:
                    self.beside.setdefault(u, []).append(pair)

    def profit(self, u: int, vertices: set[int]) -> int:
        """The most that centre u earns on some of these vertices."""
        charges = self.charges(u)
        rewards = sorted(map(self.rewards.get, vertices, repeat(0)), reverse=True)
        by_size = list(accumulate(map(sub, rewards, charges), initial=0))
        if u not in self.beside:
            return max(by_size)
        # Triple lemma. A size is worth a search only if it would be best without the penalties.
        self.searched.add(u)
        self.tick("penalised centres", len(self.searched), len(self.beside))
        best = 0
        for size in sorted(range(1, len(by_size)), key=lambda size: -by_size[size]):
            if by_size[size] <= best:
                break
            price = charges[size - 1]
            margins = {w: self.rewards.get(w, 0) - price for w in vertices}
            rebate = size * price - sum(charges[:size])
            best = rebate + best_subset(margins, self.beside[u], best - rebate)
        return min(best, max(by_size))


class MultiplierLine(NamedTuple):
    """Of one `sizes` or `contested` line."""

    denominator: int
    charges: list[int]  # one for each size
    rewards: dict[int, int]
    triples: Triples
    group_lines: int  # how many follow
    private_reward: int = 0


def size_bound(
    prefix: Prefix, v: int, given: MultiplierLine, groups: Groups, tick: Tick
) -> SizeBound:
    """Size lemma: what the stars are charged at least, if no further centre outranks v."""
    all_but_the_last = given.charges[:-1]

    def charges(u: int) -> list[int]:
        is_tied = u >= v and prefix.gains[u] == prefix.gains[v]
        return given.charges if is_tied else all_but_the_last

    earnings = Earnings(prefix, given.rewards, given.triples, charges, tick)
    earned = total_profit(earnings, range(len(prefix.stars)), groups)
    least = sum(sorted(given.rewards.values())[: prefix.slots[-1].missing]) - earned
    stretches = [Stretch(k, k, charge) for k, charge in enumerate(given.charges, 1)]
    return SizeBound(stretches, least, given.denominator)


def contested_earnings(system: Contested, given: MultiplierLine, tick: Tick) -> Earnings:
    """Private lemma: some best star has all its centre's private vertices. They pay first."""
    charged = list(accumulate(given.charges, initial=0))

    def charges(u: int) -> list[int]:
        return given.charges[system.own[u] : system.own[u] + len(system.stars[u])]

    def base(u: int) -> int:
        return system.own[u] * given.private_reward - charged[system.own[u]]

    own = system.own.__getitem__
    return Earnings(system, given.rewards, given.triples, charges, tick, own, base)


def contested_bound(system: Contested, given: MultiplierLine, beyond_bases: int) -> SizeBound:
    """The size lemma and the range lemma, if the stars earn at most so much beyond their bases."""
    charged = list(accumulate(given.charges, initial=0))
    earned = beyond_bases
    for own, centres in system.with_own.items():
        earned += centres * (own * given.private_reward - charged[own])
    smallest = sorted(given.rewards.values())[: system.m]
    least = sum(smallest) + (system.m - len(smallest)) * given.private_reward - earned
    return SizeBound(stretches_of(system, given.charges), least, given.denominator)


def stretches_of(system: Contested, charges: list[int]) -> list[Stretch]:
    """A new one starts wherever the charge or the range changes."""
    changes = compress(range(2, len(charges) + 1), starmap(ne, pairwise(charges)))
    stretches, limits = [], OPEN
    for first, after in pairwise(sorted({*system.ranges, *changes, len(charges) + 1})):
        limits = system.ranges.get(first, limits)
        stretches.append(Stretch(first, after - 1, charges[first - 1], *limits))
    return stretches


def best_subset(margins: dict[int, int], triples: Triples, best: int) -> int:
    """Penalty lemma: the most that a subset's margins exceed its penalties by, or `best`."""
    # A node has what it has paid, its taken and its free vertices, and its open triples.
    # Ties go to the lowest vertex, so that the work does not depend on the order within a set.
    pending: list[tuple[int, list[int], list[int], Triples]] = []
    pending.append((0, [], sorted(w for w in margins if margins[w] > 0), triples))
    work = 0
    while pending:
        paid, taken_list, free_list, triples = pending.pop()
        taken, free = set(taken_list), set(free_list)
        work += len(taken) + len(free) + len(triples)
        afford(work <= MAX_SUBSETS, TOO_HARD)
        spare = {w: margins[w] for w in free}  # what is left of each margin for shares
        least, most = dict(spare), dict(spare)  # what taking a vertex can add
        bound, still_open = sum([margins[w] for w in taken | free]), []
        for pair in triples:
            triple, penalty = pair
            held, left = len(triple & taken), triple & free
            if held >= 2:
                paid += penalty
            elif held + len(left) >= 2:
                still_open.append(pair)
                by_spare, shared = sorted(sorted(left), key=spare.__getitem__), 0
                for payers in [[w] for w in by_spare] if held else [by_spare[-2:]]:
                    share = min(penalty - shared, spare[payers[0]])
                    bound, shared = bound - share, shared + share
                    for w in payers:
                        spare[w] -= share
                for w in left:
                    least[w] -= penalty
                    if len(left) == 1:
                        most[w] -= penalty
        if bound - paid <= best:
            continue
        sure, never = {w for w in free if least[w] > 0}, {w for w in free if most[w] <= 0}
        if sure or never:
            pending.append((paid, [*taken, *sure], sorted(free - sure - never), still_open))
        elif free:
            w = max(free_list, key=lambda w: most[w] - least[w])
            others = sorted(free - {w})
            pending.append((paid, taken_list, others, still_open))
            pending.append((paid, [*taken, w], others, still_open))
        else:
            best = bound - paid
    return best


class Table(NamedTuple):
    """The most that some centres earn together, for each subset of `bundles` that is theirs."""

    bundles: list[int]
    profits: list[int]  # bit i of the index is set if bundles[i] is theirs


def total_profit(earnings: Earnings, centres: Iterable[int], groups: Groups) -> int:
    """E, less the bases: the most that the centres earn, alone or in groups, and the penalties."""
    total = earnings.penalties
    total += sum(earnings.profit(u, earnings.stars[u]) for u in centres if u not in groups.centres)
    stack: list[Table] = []
    for done, (word, numbers) in enumerate(groups.lines):
        earnings.tick("tables", done, len(groups.lines))
        if word == b"component":
            total += component_profit(earnings, set(numbers))
            continue
        if word == b"link":
            u, *names = numbers
            choices = product(*[(groups.bundles[name], ()) for name in reversed(names)])
            star = earnings.stars[u]
            table = Table(names, [earnings.profit(u, star.difference(*lost)) for lost in choices])
        else:
            table = joined(stack.pop(), stack.pop(), numbers)
        if table.bundles:
            stack.append(table)
        else:
            total += table.profits[0]
    return total + sum(table.profits[-1] for table in stack)


def joined(first: Table, second: Table, kept: list[int]) -> Table:
    """Group lemma: try every way to share out two tables' bundles, and remember those `kept`."""
    require(set(kept) <= {*first.bundles, *second.bundles}, "a join keeps a bundle that it lacks")
    few = many = [(0, 0, 0)]  # a case is the sum of one of each: an index into the three tables
    for name in {*first.bundles, *second.bundles}:
        x, y, z = bit_of(name, first.bundles), bit_of(name, second.bundles), bit_of(name, kept)
        takers = []
        if x:
            takers.append((x, 0, z))
        if y:
            takers.append((0, y, z))
        if z:
            takers.append((0, 0, 0))  # a kept bundle may go to neither
        few = [(i + x, j + y, k + z) for i, j, k in few for x, y, z in takers]
        if len(few) > len(many):
            few, many = many, few
    profits, left, right = [0] * 2 ** len(kept), first.profits, second.profits
    for x, y, z in few:
        for i, j, k in many:
            if left[i + x] + right[j + y] > profits[k + z]:  # three times as quick as `max`
                profits[k + z] = left[i + x] + right[j + y]
    return Table(kept, profits)


def bit_of(name: int, bundles: list[int]) -> int:
    return 1 << bundles.index(name) if name in bundles else 0


def component_profit(earnings: Earnings, centres: set[int]) -> int:
    """Component lemma: the most that a component's centres earn in any order, less their bases."""
    vertices = set().union(*(earnings.stars[u] for u in centres))
    size = len(vertices) + sum(map(earnings.own, centres))
    require(size <= MAX_COMPONENT, "a component is too large")
    is_whole = all(centres.issuperset(earnings.coverers[w]) for w in vertices)
    require(is_whole, "a component is not whole")
    # A negative number stands in for each private vertex that has no number here.
    stand_ins = iter(range(-size, 0))
    stars = {u: earnings.stars[u].union(islice(stand_ins, earnings.own(u))) for u in centres}
    best, nodes = 0, 0
    pending = [(0, {w for w in vertices if w not in earnings.rewards}, (NEVER, 0))]
    while pending:
        earned, covered, last = pending.pop()
        best, nodes = max(best, earned), nodes + 1
        afford(nodes <= MAX_CASES, "a component has too many orderings")
        ranked = [((len(new), -u), new) for u in centres for new in [stars[u] - covered]]
        for rank, new in ranked:
            if new and rank < last and not any(r > rank and new <= other for r, other in ranked):
                u = -rank[1]
                more = earnings.base(u) + earnings.profit(u, new & vertices)
                pending.append((earned + more, covered | new, rank))
    return best - sum(map(earnings.base, centres))


# 3. The proof: the other lines.


def walk(root: Iterator[Any], deepest: int, most: int, tick: Tick) -> None:
    """Each node is a generator of its children, so nothing recurses."""
    path, nodes = [root], 0
    while path:
        require(len(path) <= deepest, f"the tree is more than {deepest} deep")
        child = next(path[-1], None)
        if child:
            path.append(child)
            nodes += 1
            require(nodes <= most, "the tree has more nodes than it declares")
            tick("nodes", nodes, most)
        else:
            path.pop()


def check_tree(prefix: Prefix, floor: int, reader: "Reader") -> None:
    """A tree that is written out, one node after another, depth first."""

    def ordering_node(reader: Reader) -> Iterator[Any]:
        word, numbers = reader.step()
        if word == b"extend":
            reader.afford_branches(prefix, numbers)
            is_whole = set(numbers).issuperset(list(prefix.branches(floor)))
            require(is_whole, "a branch is left out that no rule excludes")
            for v in numbers:
                require(not prefix.is_complete(), "a complete ordering is extended")
                require(v < len(prefix.stars), "a branch is not a vertex")
                prefix.push(v)
                yield ordering_node(reader.child())
                prefix.pop()
        else:
            require(word == b"relax" and not numbers, "expected: extend VERTICES, or relax")
            reader.afford_candidates(prefix)
            yield price_node(prefix.candidates(), {}, reader)

    def price_node(candidates: list[int], windows: Windows, reader: Reader) -> Iterator[Any]:
        reader.afford_windows(windows)
        word, numbers = reader.step()
        known = word in (b"split", b"prices") and len(numbers) == 2
        require(known, "expected: split VERTEX T, or prices DENOMINATOR COUNT")
        if word == b"split":
            v, t = numbers
            after, by = windows.get(v, OPEN)
            require(after < t < by, "a split is outside its vertex's window")
            yield price_node(candidates, windows | {v: (after, t)}, reader.child())
            yield price_node(candidates, windows | {v: (t, by)}, reader.child())
        else:
            levels = reader.levels(numbers[1])
            loss = prefix.loss_by_prices(candidates, windows, numbers[0], levels)
            require(loss >= floor, "the prices do not prove the bound")

    size = len(reader.text.getvalue())
    root = ordering_node(reader)
    walk(root, MAX_DEPTH, size, lambda *_: reader.tick("bytes", reader.text.tell(), size))


def reduced_sets(claim: Claim, reader: "Reader") -> list[set[int]]:
    """What the `reduce` lines leave of each set."""
    if not reader.is_at(b"reduce "):
        return claim.sets()
    reduction, size = Replay(claim.sets()), len(reader.text.getvalue())
    while reader.is_at(b"reduce "):
        _, numbers = reader.child().step()
        are_pairs = len(numbers) % 2 == 0 and max(numbers) < claim.n
        require(are_pairs, "expected: reduce, and pairs of vertices")
        for at in range(0, len(numbers), 2):
            if at % 2**12 == 0:
                reader.tick("bytes", reader.text.tell(), size)
            reduction.step(numbers[at], numbers[at + 1])
    return reduction.sets


def read_search(claim: Claim, reader: "Reader") -> tuple[int, int, Prefix]:
    """How many nodes and cuts a search declares, and the empty ordering of its centres."""
    sets = reduced_sets(claim, reader)
    word, numbers = reader.child().step()
    require(word == b"search" and len(numbers) >= 2, "expected: search NODES CUTS CENTRES")
    nodes, cuts, *centres = numbers
    listed = set(centres)
    require(naturals(centres, claim.n) and len(listed) == len(centres), "the centres are not a set")
    prefix = Prefix(claim.n, [sets[v] for v in centres], claim.values)
    for u, star in enumerate(sets):
        if star and u not in listed:
            rivals = min((prefix.coverers[w] for w in star), key=len)
            is_within = any(star <= prefix.stars[v] for v in rivals)
            require(is_within, "no centre stands in for a vertex")
    return nodes, cuts, prefix


def read_groups(stars: list[set[int]], count: int, reader: "Reader") -> Groups:
    require(count <= 2 * len(stars), "there are more group lines than centres allow")
    groups = Groups([reader.step() for _ in range(count)], set(), {})
    for word, numbers in groups.lines:
        centres = {b"link": numbers[:1], b"component": numbers}.get(word, [])
        require(centres or word == b"join", "expected: link, join or component")
        are_new = max(centres, default=0) < len(stars) and groups.centres.isdisjoint(centres)
        require(are_new, "a group's centre is unknown, or in another group")
        groups.centres.update(centres)
        names = {b"link": numbers[1:], b"join": numbers}.get(word, [])
        are_fit = len(set(names)) == len(names) < MAX_CASES.bit_length()
        require(are_fit, "a table's bundles are unfit")
        if word == b"link":
            star = stars[numbers[0]]
            for name in names:
                bundle = star & groups.bundles[name] if name in groups.bundles else star
                reader.afford_bundle(bundle, is_new=bundle is not star)
                groups.bundles[name] = bundle
    reader.afford_tables(most_entries(stars, groups.lines))
    return groups


def read_sizes(prefix: Prefix, v: int, numbers: list[int], reader: "Reader") -> SizeBound:
    """sizes U D G L charges rewards penalties"""
    _, denominator, _, group_lines, *multipliers = numbers
    uncovered, sizes = prefix.uncovered(), prefix.gains[v]
    require(len(multipliers) >= sizes + len(uncovered), "the multipliers are too few")
    triples = reader.triples(multipliers[sizes + len(uncovered) :], range(len(prefix.coverers)))
    reader.afford_profits(prefix, multipliers, triples)
    rewards = dict(zip(uncovered, multipliers[sizes:], strict=False))
    given = MultiplierLine(denominator, multipliers[:sizes], rewards, triples, group_lines)
    return size_bound(prefix, v, given, read_groups(prefix.stars, group_lines, reader), reader.tick)


def contested_multipliers(
    system: Contested, numbers: list[int], reader: "Reader"
) -> MultiplierLine:
    """contested U D G L lam K w1 s1 ... wK sK rewards penalties"""
    is_whole = len(numbers) >= 6 and len(numbers) >= 6 + 2 * numbers[5] + len(system.vertices)
    require(is_whole, "the multipliers are too few")
    _, denominator, _, group_lines, private_reward, runs = numbers[:6]
    first_reward = 6 + 2 * runs
    first_penalty = first_reward + len(system.vertices)
    widths, run_charges = numbers[6:first_reward:2], numbers[7:first_reward:2]
    are_sizes = all(widths) and sum(widths) == system.widest
    require(are_sizes, "the runs of charges do not cover the sizes")
    highest = max(run_charges + numbers[first_reward:first_penalty])
    require(highest <= private_reward, "a charge or reward is above the private reward")
    triples = reader.triples(numbers[first_penalty:], system.coverers)
    reader.afford_profits(system, numbers[4:], triples)
    charges = list(chain.from_iterable(map(repeat, run_charges, widths)))
    rewards = dict(zip(system.vertices, numbers[first_reward:first_penalty], strict=True))
    return MultiplierLine(denominator, charges, rewards, triples, group_lines, private_reward)


def read_contested(system: Contested, numbers: list[int], reader: "Reader") -> SizeBound:
    given = contested_multipliers(system, numbers, reader)
    groups = read_groups(system.stars, given.group_lines, reader)
    earnings = contested_earnings(system, given, reader.tick)
    return contested_bound(system, given, total_profit(earnings, system.open_centres, groups))


Inequalities = dict[bytes, Callable[[list[int], "Reader"], SizeBound]]
"""For each word that may start an inequality, what the line's numbers prove."""


def check_counts(prefix: Prefix, floor: int, inequalities: Inequalities, reader: "Reader") -> None:
    """A tree of `count` lines. At each leaf, an inequality must show a loss of `floor`."""
    known: SizeBound | None = None  # by the last inequality
    scale = 0  # the unit of its multipliers, by which the count lemma multiplies it
    leaves = 0
    pending: list[Counts] = [{}]
    while pending:
        counts, line = pending.pop(), reader.child()
        line.afford_known(known)
        word, numbers = line.step()
        if word == b"count" and len(numbers) == 2:
            k, t = numbers
            fewest, most = counts.get(k, OPEN)
            require(fewest <= t < most, "a count is outside its range")
            depth = len(pending) + 2 + len(counts)
            require(depth <= MAX_DEPTH, f"the counts are more than {MAX_DEPTH} deep")
            pending += [counts | {k: (t + 1, most)}, counts | {k: (fewest, t)}]
            continue
        if word == b"again" and len(numbers) == 4 and known and reader.version >= 3:
            times, over, up, down = numbers
            loss = prefix.loss_by_counts(counts, known, scale * times, over, scale * (up - down))
        else:
            is_inequality = word in inequalities and len(numbers) >= 4
            require(is_inequality, "expected: count K T, sizes or again")
            known, scale = inequalities[word](numbers, line), prefix.unit * numbers[0] * numbers[2]
            loss = prefix.loss_by_counts(counts, known, scale)
        require(loss >= floor, "the multipliers do not prove the bound")
        leaves += 1
        if pending:
            reader.tick("leaves", leaves, leaves + len(pending))


def check_cut(
    prefix: Prefix, contested: Callable[[], Contested], floor: int, reader: "Reader"
) -> tuple[bytes, tuple[int, int]]:
    """A prefix and a rank: with a next centre of no higher rank, the loss is `floor` or more."""
    word, path = reader.step()
    require(word == b"cut" and path and max(path) < len(prefix.stars), "expected: cut CENTRES")
    reader.afford_slots(len(path))
    for slot, v in enumerate(path, start=1):
        require(not prefix.is_complete(), "a cut follows a complete ordering")
        if slot < len(path):
            prefix.push(v)

    inequalities: Inequalities = {b"sizes": partial(read_sizes, prefix, v)}
    if path == [0] and reader.version >= 4:
        inequalities[b"contested"] = lambda numbers, line: read_contested(
            contested(), numbers, line
        )
    check_counts(prefix, floor, inequalities, reader)
    cut = prefix.key(), (prefix.gains[v], -v)
    while prefix.length:
        prefix.pop()
    return cut


def check_search(claim: Claim, floor: int, reader: "Reader") -> None:
    """A tree of which only the cuts are written. The rules work out its branches."""
    nodes, count, prefix = read_search(claim, reader)
    contested = cache(partial(contested_of, prefix))
    cuts: dict[bytes, tuple[int, int]] = {}
    for done in range(count):
        reader.tick("cuts", done, count)
        key, rank = check_cut(prefix, contested, floor, reader.child())
        if key not in cuts:
            reader.afford_key(key)
        cuts[key] = max(rank, cuts.get(key, rank))
    afford_node = reader.nodes_of(prefix)

    def node() -> Iterator[Any]:
        afford_node()
        cut = cuts.get(prefix.key(), (0, 0))
        for v in prefix.branches(floor):
            if (prefix.gains[v], -v) <= cut:
                return
            prefix.push(v)
            yield node()
            prefix.pop()

    walk(node(), NEVER, nodes, reader.tick)


def is_search(version: int, text: io.BytesIO) -> bool:
    def is_at(word: bytes) -> bool:
        return text.getvalue().startswith(word, text.tell())

    return (version >= 2 and is_at(b"search ")) or (version >= 4 and is_at(b"reduce "))


def check_proof(claim: Claim, text: io.BytesIO, tick: Tick = lambda *_: None) -> None:
    reader = reader_for(claim, text, tick)
    if is_search(claim.version, text):
        check_search(claim, floor_of(claim), reader)
    else:
        check_tree(Prefix(claim.n, claim.sets(), claim.values), floor_of(claim), reader)
    require(not text.read(1), "there is text after the proof")


# 4. Reading the lines, within the limits. Bytes are counted on the high side, before they are used.

STEP = re.compile(rb"([a-z]+)((?: [0-9]{1,%d})*+)\n" % MAX_DIGITS)


def size_of(item: object) -> int:
    """With its padding and its place in a list, but without its members."""
    return sys.getsizeof(item, 256) + 24


def read_line(text: io.BytesIO) -> bytes:
    line = text.readline(MAX_LINE + 1)
    require(line, "the certificate ends early")
    require(len(line) <= MAX_LINE, f"a line is longer than {MAX_LINE} bytes")
    return line


def json_items(line: bytes) -> int:
    """A list, an object or a field counts as three more numbers or labels."""
    return line.count(b",") + 3 * sum(map(line.count, [b"[", b"{", b":"]))


def instance_bytes(n: int, edges: int, line_length: int) -> int:
    """What the claim, its sets and one `Prefix` take, with their `Replay` or `Contested`."""
    return 800 * n + 300 * edges + 4 * line_length


def memory_beside(instance: int) -> int:
    """The limit is MAX_MEMORY in all, or twice what the instance takes if that is more."""
    return max(MAX_MEMORY - instance, instance)


def reader_for(claim: Claim, text: io.BytesIO, tick: Tick) -> "Reader":
    instance = instance_bytes(claim.n, claim.edge_count, claim.length)
    return Reader(text, claim.version, tick, memory_beside(instance))


class Reader:
    """The lines of a proof, and the bytes of memory that are left for checking them."""

    def __init__(self, text: io.BytesIO, version: int, tick: Tick, left: int) -> None:
        self.text, self.version, self.tick, self.left = text, version, tick, left
        self.sum_bytes = 0  # of a sum of the multipliers that were read last

    def child(self) -> "Reader":
        """For a part of the proof that keeps no memory once it is checked."""
        return Reader(self.text, self.version, self.tick, self.left)

    def take(self, held: int, briefly: int = 0) -> None:
        self.left -= held
        afford(briefly <= self.left, "the check may need more than 1 GB of memory")

    def is_at(self, word: bytes) -> bool:
        return self.text.getvalue().startswith(word, self.text.tell())

    def step(self) -> tuple[bytes, list[int]]:
        line = read_line(self.text)
        self.afford_line(line)
        step: Any = STEP.fullmatch(line)
        require(step, "a step is not a word followed by natural numbers and a bare line feed")
        return step[1], list(map(int, step[2].split()))

    def levels(self, count: int) -> list[Level]:
        levels, prices = [], 0
        for _ in range(count):
            word, numbers = self.step()
            require(word == b"level" and len(numbers) >= 3, "expected: level T THETA MU LAMBDAS")
            prices += len(numbers)
            afford(prices <= MAX_PRICES, f"a leaf has more than {MAX_PRICES} prices")
            levels.append(Level(numbers[0], numbers[1], numbers[2], numbers[3:]))
        return levels

    def triples(self, penalties: list[int], vertices: Container[int]) -> Triples:
        """A `triple` line for each penalty. It may name only these vertices."""
        afford(len(penalties) <= MAX_TRIPLES, TOO_HARD)
        triples = []
        for penalty in penalties:
            word, numbers = self.step()
            known = word == b"triple" and len(numbers) == 3 and all(w in vertices for w in numbers)
            require(known, "expected, for each multiplier after the rewards: triple A B C")
            triples.append((set(numbers), penalty))
        return triples

    def afford_line(self, line: bytes) -> None:
        count = line.count(b" ")
        self.take(250 + 42 * count + len(line) // 2, briefly=56 * count + 3 * len(line))

    def afford_bundle(self, bundle: set[int], is_new: bool) -> None:
        self.take(200 + size_of(bundle) if is_new else 200)

    def afford_profits(
        self, centres: Prefix | Contested, multipliers: list[int], triples: Triples
    ) -> None:
        """The rewards, one centre's profit at a time, and the stretches."""
        self.sum_bytes = size_of(max(multipliers, default=0) << 32)  # above any sum of them
        number, widest = self.sum_bytes, centres.widest
        self.take(150 * len(centres.coverers) + widest * (400 + 2 * number))
        if triples:
            work = sum(len(centres.coverers[w]) for triple, _ in triples for w in triple)
            afford(work <= MAX_PRICES, TOO_HARD)
            self.take(5 * work + 300 * min(work, len(centres.stars)))  # each centre's triples
            self.take(widest * (800 + 6 * number))  # the node that `best_subset` is at
            # Its other nodes hold lists, each made from a node whose length counted as work.
            depth = min(widest, 3 * len(triples)) + 3
            self.take(10 * min(depth * (widest + len(triples)), MAX_SUBSETS))

    def afford_tables(self, entries: int) -> None:
        self.take(entries * self.sum_bytes)

    def afford_known(self, known: SizeBound | None) -> None:
        """The last inequality, and its stretches within the counts."""
        if known:
            self.take(len(known.stretches) * (500 + size_of(10**MAX_DIGITS)))

    def afford_branches(self, prefix: Prefix, branches: list[int]) -> None:
        self.take(0, briefly=150 * (len(branches) + len(prefix.stars)))

    def afford_candidates(self, prefix: Prefix) -> None:
        self.take(100 * len(prefix.stars))

    def afford_windows(self, windows: Windows) -> None:
        self.take(1000 + size_of(windows))

    def afford_slots(self, count: int) -> None:
        self.take(400 * count)

    def afford_key(self, key: bytes) -> None:
        self.take(240 + size_of(key))

    def nodes_of(self, prefix: Prefix) -> Callable[[], None]:
        """A check for each node of a search. The nodes on its path each list the distinct gains."""
        each = 2000 + 40 * min(prefix.widest, isqrt(2 * sum(prefix.gains)))
        return lambda: self.take(0, briefly=prefix.length * each)


def most_entries(stars: list[set[int]], lines: Steps) -> int:
    """That the tables hold at once, by a dry run. A table itself counts as ten more."""
    stack: list[set[int]] = []  # each table's bundles
    below, most = [0], 0  # the entries up to each height of the stack
    for word, numbers in lines:
        if word == b"component":
            continue
        names = set(numbers[1:] if word == b"link" else numbers)
        entries = 2 ** len(names)
        most = max(most, below[-1] + entries + 10 * len(below))
        if word == b"link":
            work = entries * len(stars[numbers[0]])
            afford(work <= 8 * MAX_CASES, "a centre's table takes too much work")
        else:
            require(len(stack) >= 2, "a join lacks its two tables")
            first, second = stack.pop(), stack.pop()
            del below[-2:]
            # A bundle has a case for each table that has it, and one more if it is kept.
            both = first & second
            cases = 3 ** len(both & names) * 2 ** len(both ^ names)
            afford(cases <= MAX_CASES, "a join has too many cases")
        if names:
            stack.append(names)
            below.append(below[-1] + entries)
            afford(below[-1] <= 8 * MAX_CASES, "the tables are too large")
    return most


# 5. The file and the command.


def gunzip(file: bytes) -> io.BytesIO:
    """In pieces, so that the text is never held twice."""
    packed, text = io.BytesIO(file), io.BytesIO()
    for _ in range(2):  # gzip members: the claim and the steps may be packed apart
        member = zlib.decompressobj(wbits=31)
        with suppress(zlib.error):
            while not member.eof and packed.tell() < len(file):
                text.write(member.decompress(packed.read(2**14)))  # at most 1,032 times as much
                require(
                    text.tell() <= MAX_BYTES, f"the file unpacks to more than {MAX_BYTES} bytes"
                )
        require(member.eof, "the file is empty, cut short, damaged, or neither gzip nor its text")
        if packed.seek(-len(member.unused_data), io.SEEK_CUR) == len(file):
            break
    require(packed.tell() == len(file), "there are bytes after the second gzip member")
    text.seek(0)
    return text


def is_about_a_ratio(file: bytes) -> bool:
    is_text = not file.startswith(b"\x1f\x8b")
    return is_text and b"optext-ratio-certificate" in file and FORMAT.encode() not in file


def unpack(file: bytes) -> io.BytesIO:
    """All the text at once, so that a damaged file is refused before any long check."""
    require(len(file) <= MAX_BYTES, f"the file is larger than {MAX_BYTES} bytes")
    require(not is_about_a_ratio(file), "this is a ratio certificate, which check_ratio.py checks")
    return io.BytesIO(file) if file.startswith(b"{") else gunzip(file)


def check(file: bytes, tick: Tick = lambda *_: None) -> Claim:
    """The claim that the file proves. Raises InvalidError if it does not."""
    text = unpack(file)
    claim = Claim(read_line(text))
    check_proof(claim, text, tick)
    return claim


def is_degree_bound(claim: Claim) -> bool:
    """Whether it leaves an interval up to U(G), which the degrees alone give."""
    if claim.value == claim.bound:
        return False
    return floor_of(claim) <= loss_if_disjoint(claim.values, claim.largest_sets())


def loss_if_disjoint(values: list[int], sizes: list[int]) -> int:
    """Of sets with these falling sizes, which together have a vertex for each value."""
    loss, missing = 0, len(values)
    for (value, next_value), size in zip(pairwise(values), sizes, strict=False):
        missing -= size
        if missing <= 0:
            break
        loss += (value - next_value) * missing
    return loss


def in_units(amount: int, decimals: int) -> str:
    whole, part = divmod(amount, 10**decimals)
    return f"{whole}.{part:0{decimals}}".rstrip("0").rstrip(".")


def escaped(label: str) -> str:
    """Printable ASCII with no space. Any other UTF-16 unit is written as in JSON."""

    def as_units(found: re.Match[str]) -> str:
        digits = found[0].encode("utf-16-be", "surrogatepass").hex(" ", 2)
        return "".join("\\u" + unit for unit in digits.split())

    return re.sub(r'[^!-~]|["\\]', as_units, label) or '""'


def canonical_lines(
    labels: list[str],
    directed: bool,
    edges: Iterable[tuple[int, int]],
    values: Iterable[int],
    decimals: int,
) -> Iterator[str]:
    """An instance as text that does not depend on the order of its vertices and edges."""
    names = list(map(escaped, labels))
    require(len(set(names)) == len(names), "two vertices have the same label")
    if directed:
        joins = [f"arc {names[u]} {names[v]}\n" for u, v in edges]
    else:
        joins = [f"edge {min(names[u], names[v])} {max(names[u], names[v])}\n" for u, v in edges]
    return chain(
        ["directed\n" if directed else "undirected\n"],
        (f"vertex {name}\n" for name in sorted(names)),
        sorted(joins),
        (f"value {in_units(value, decimals)}\n" for value in values),
    )


def instance_text(claim: Claim) -> Iterator[str]:
    edges = claim.edges()
    return canonical_lines(claim.labels, claim.directed, edges, claim.values, claim.decimals)


def read_file(path: Path) -> bytes:
    file = io.BytesIO()  # in pieces, as one `read` would set all of MAX_BYTES aside
    with path.open("rb") as stream:
        while file.tell() <= MAX_BYTES and file.write(stream.read(2**22)):
            pass
    return file.getvalue()


def show_progress(unit: str, done: int, most: int) -> None:
    if unit != "bytes" and done and done % (2**17 if unit == "nodes" else 2**13) == 0:
        print(f"{done:,} of at most {most:,} {unit}", file=sys.stderr)


def print_instance(file: bytes) -> int:
    lines = instance_text(Claim(read_line(unpack(file))))
    print("this is the instance only; the proof was not checked", file=sys.stderr)
    with suppress(BrokenPipeError), open(sys.stdout.fileno(), "wb", closefd=False) as out:
        out.writelines(map(str.encode, lines))  # as bytes, for the same line ends everywhere
    return 0


def print_verdict(file: bytes) -> int:
    claim = check(file, show_progress)
    remark = MERELY_U if is_degree_bound(claim) else ""
    edges = f"{claim.edge_count} {'arcs' if claim.directed else 'edges'}"
    print(f"{claim.n} vertices, {edges}, {len(claim.values)} objects")
    value, bound = in_units(claim.value, claim.decimals), in_units(claim.bound, claim.decimals)
    if claim.value == claim.bound:
        print(f"checked: the optimum is {value}")
        return 0
    print(f"checked: the optimum is between {value} and {bound}{remark}")
    return 3


def main(arguments: list[str]) -> int:
    paths = [argument for argument in arguments if argument != "--instance-text"]
    if len(paths) != 1 or paths[0] in ("-h", "--help"):
        print(__doc__, file=sys.stderr)
        return 2
    command = print_instance if "--instance-text" in arguments else print_verdict
    try:
        return command(read_file(Path(paths[0])))
    except OSError as error:
        failed = f"read {paths[0]}" if error.filename else "read the file or write the answer"
        print(f"cannot {failed}: {error.strerror}", file=sys.stderr)
        return 2
    except (NotCheckedError, MemoryError) as error:
        error.__traceback__ = None  # which frees what the check held
        print(f"not checked: {NO_MEMORY if isinstance(error, MemoryError) else error}")
        return 4
    except InvalidError as error:
        print(f"refused: {error}")
        return 1


if __name__ == "__main__":
    gc.disable()  # a check leaves no cycles, and looking for them in a large graph takes long
    sys.exit(main(sys.argv[1:]))
