"""Check an OPT-EXT certificate with the standard library and integers:  python check.py FILE

Exit status: 0 optimal, 3 a proven interval, 1 refused, 2 no file to read.

Values a[1] >= ... >= a[m] have gaps g[t] = a[t] - a[t + 1]. An *ordering* is a sequence of
vertices, its *centres*. If its first t centres and their neighbours are c[t] vertices in all, its
*loss* is the sum of g[t] * max(0, m - c[t]). No allocation is worth more than T less the least
loss, where T is the sum of a[1] - a[i] (lemma 1). A proof is a tree that shows the least loss to be
at least T less the claimed bound. The format and the lemmas are in docs/certificates.md of
optext-exact.
"""

import io
import json
import re
import sys
import zlib
from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from contextlib import suppress
from itertools import accumulate, pairwise
from math import gcd
from pathlib import Path
from typing import Any, NamedTuple

FORMAT = "optext-certificate"
VERSION = 1

MAX_BYTES = 2**28  # of the file, and again of its text
MAX_LINE = 2**24
MAX_VERTICES = 50_000
MAX_PRICES = 10_000_000  # in one leaf
MAX_DEPTH = 2_000
MAX_DIGITS = 250


class InvalidError(Exception):
    """Why a file proves nothing."""


def require(condition: object, reason: str) -> None:
    if not condition:
        raise InvalidError(reason)


# The claim: the first line of the file.


def naturals(items: Any, below: int = 10**MAX_DIGITS) -> bool:
    """Whether this is a list of integers in range. JSON's true and 1.0 are not integers."""
    return type(items) is list and all(type(x) is int and 0 <= x < below for x in items)


def fields(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """A JSON object. With a field given twice, a person might read one and we check the other."""
    require(len(dict(pairs)) == len(pairs), "a field appears twice")
    return dict(pairs)


class Claim:
    """An instance, an allocation worth `value` (checked here), and a `bound` (still to prove)."""

    def __init__(self, line: bytes) -> None:
        try:
            header = json.loads(line.decode(), object_pairs_hook=fields)
        except (ValueError, RecursionError):
            header = None
        require(type(header) is dict, "the first line is not a JSON object")
        require(header.get("format") == FORMAT, f"the format is not {FORMAT}")
        version = header.get("version")
        require(naturals([version], 10**9), "the version is not a number")
        require(version == VERSION, f"this checker reads version {VERSION}, not version {version}")

        self.labels: list[str] = header.get("vertices")
        require(type(self.labels) is list, "the vertices are not a list")
        require(all(type(label) is str for label in self.labels), "a vertex label is not text")
        n = len(self.labels)
        require(n <= MAX_VERTICES, f"more than {MAX_VERTICES} vertices")

        self.edges: list[list[int]] = header.get("edges")
        require(type(self.edges) is list, "the edges are not a list")
        self.around = [[v] for v in range(n)]  # the closed neighbourhoods N[v], v first
        for edge in self.edges:
            require(naturals(edge, n) and len(edge) == 2, "an edge is not two vertex numbers")
            u, v = edge
            require(u < v, "an edge does not go from a lower to a higher vertex")
            self.around[u].append(v)
            self.around[v].append(u)
        require(all(a < b for a, b in pairwise(self.edges)), "the edges do not strictly ascend")

        self.values: list[int] = header.get("values")
        require(naturals(self.values), "the values are not natural numbers")
        require(all(a >= b for a, b in pairwise(self.values)), "the values do not descend")
        self.decimals: int = header.get("decimals")
        require(naturals([self.decimals], MAX_DIGITS), "the decimal places are out of range")

        allocation = header.get("allocation")
        require(naturals(allocation, n), "the allocation is not a list of vertex numbers")
        require(len(allocation) == len(self.values), "the allocation and values differ in length")
        held = dict(zip(allocation, self.values, strict=True))
        require(len(held) == len(allocation), "two objects share a vertex")

        self.value: int = header.get("value")
        self.bound: int = header.get("bound")
        require(naturals([self.value, self.bound]), "the value or bound is not a natural number")
        worth = sum(max(held.get(w, 0) for w in self.around[v]) - held[v] for v in held)
        require(self.value == worth, "the allocation is not worth the claimed value")
        require(self.value <= self.bound, "the bound is below the allocation's value")


# The rules.


class Prefix(NamedTuple):
    """The first centres of an ordering."""

    length: int
    uncovered: int  # bit w is set if w is neither one of them nor beside one
    missing: int  # m less the number of covered vertices
    loss: int  # at levels 1 to `length`
    rank: tuple[int, int]  # (vertices newly covered, -centre) of the last centre
    before: "Prefix | None"


Windows = dict[int, tuple[int, int]]
"""v: (after, by) says that v is none of the first `after` centres, but one of the first `by`."""
OPEN = (0, MAX_VERTICES)  # no level is this high, so this `by` demands nothing


class Level(NamedTuple):
    """The prices at level t, as numerators."""

    t: int
    theta: int
    mu: int
    lambdas: list[int]  # one for each vertex


class Rules:
    """What can be said about the orderings of one instance."""

    def __init__(self, around: list[list[int]], values: list[int]) -> None:
        n = len(around)
        self.around = around
        self.bits = [sum(1 << w for w in vertices) for vertices in around]
        self.trivial_bound = sum(values[0] - value for value in values)
        self.gaps = [a - b for a, b in pairwise(values)]  # gaps[t - 1] is g[t]
        while self.gaps and not self.gaps[-1]:
            self.gaps.pop()
        self.unit = gcd(*self.gaps) or 1  # every loss is a multiple of it
        self.root = Prefix(0, (1 << n) - 1, len(values), 0, (n, 0), None)

    def extended(self, prefix: Prefix, v: int) -> Prefix:
        new = self.bits[v] & prefix.uncovered
        gain = new.bit_count()
        missing = prefix.missing - gain
        loss = prefix.loss + self.gaps[prefix.length] * max(0, missing)
        return Prefix(prefix.length + 1, prefix.uncovered ^ new, missing, loss, (gain, -v), prefix)

    def is_complete(self, prefix: Prefix) -> bool:
        """Whether the loss is final, whatever follows."""
        return prefix.missing <= 0 or prefix.length == len(self.gaps)

    def gains(self, prefix: Prefix) -> list[int]:
        """How many vertices each vertex would newly cover."""
        uncovered = prefix.uncovered
        return [(bits & uncovered).bit_count() for bits in self.bits]

    def is_contained(self, prefix: Prefix, gains: list[int], v: int) -> bool:
        """Lemma 2: a vertex of higher rank newly covers all that v would, which is something."""
        new = self.bits[v] & prefix.uncovered
        one = next(w for w in self.around[v] if new >> w & 1)
        rank = (gains[v], -v)
        return any((gains[w], -w) > rank and new & self.bits[w] == new for w in self.around[one])

    def belongs_earlier(self, prefix: Prefix, v: int) -> bool:
        """Lemma 3: moving v forward saves loss, or costs none and raises that slot's rank."""
        saved = 0
        while before := prefix.before:
            gain = (self.bits[v] & before.uncovered).bit_count()
            saved += self.gaps[before.length] * (prefix.missing - max(0, before.missing - gain))
            if saved > 0 or (saved == 0 and (gain, -v) > prefix.rank):
                return True
            prefix = before
        return False

    def loss_by_gains(self, prefix: Prefix, largest: list[int], cap: int) -> int:
        """Lemma 4: the least loss if no further centre newly covers more than `cap` vertices."""
        loss, missing = prefix.loss, prefix.missing
        for t, gain in zip(range(prefix.length, len(self.gaps)), largest, strict=False):
            missing -= gain if gain < cap else cap
            if missing <= 0:
                break
            loss += self.gaps[t] * missing
        return loss

    def branches(self, prefix: Prefix, floor: int) -> list[int]:
        """Every next centre that lemmas 2 to 4 do not rule out, if the loss is below `floor`."""
        if prefix.loss >= floor:
            return []
        require(not self.is_complete(prefix), "an ordering is worth more than the bound")
        gains = self.gains(prefix)
        largest = sorted(gains, reverse=True)
        promising = set()
        for gain in sorted(set(gains), reverse=True):
            if 0 < gain <= prefix.rank[0]:
                if self.loss_by_gains(prefix, largest, gain) >= floor:
                    break  # and a smaller gain can only lose more
                promising.add(gain)
        return [
            v
            for v, gain in enumerate(gains)
            if gain in promising
            and not self.belongs_earlier(prefix, v)
            and not self.is_contained(prefix, gains, v)
        ]

    def candidates(self, prefix: Prefix) -> list[int]:
        """Lemma 5: the only vertices needed to continue a prefix."""
        gains = self.gains(prefix)
        return [v for v, g in enumerate(gains) if g and not self.is_contained(prefix, gains, v)]

    def loss_by_prices(
        self,
        prefix: Prefix,
        candidates: list[int],
        windows: Windows,
        denominator: int,
        levels: list[Level],
    ) -> int:
        """Lemma 6: the least loss of a continuation by candidates that keeps to the windows."""
        require(denominator > 0, "the denominator is 0")
        ts = [level.t for level in levels]
        steps = pairwise([prefix.length, *ts, len(self.gaps) + 1])
        require(all(a < b for a, b in steps), "the priced levels do not ascend within range")
        is_uncovered = [prefix.uncovered >> w & 1 for w in range(len(self.around))]
        total = denominator * prefix.loss
        profits = []  # by level, then by candidate
        for t, theta, mu, lambdas in levels:
            require(theta <= denominator * self.gaps[t - 1], "a price theta exceeds its gap")
            require(len(lambdas) == len(self.around), "a level does not price every vertex")
            price = [x * counts for x, counts in zip(lambdas, is_uncovered, strict=True)]
            unpaid = sum(max(0, theta - x) for x, c in zip(price, is_uncovered, strict=True) if c)
            total += theta * prefix.missing - unpaid - mu * (t - prefix.length)
            profits.append([sum([price[w] for w in self.around[v]]) - mu for v in candidates])
        for i, v in enumerate(candidates):
            # from_level[k] is what v earns if it is a centre from the k-th priced level on.
            from_level = list(accumulate((row[i] for row in reversed(profits)), initial=0))[::-1]
            after, by = windows.get(v, OPEN)
            total -= max(from_level[bisect_right(ts, after) : bisect_left(ts, by) + 1])
        return -(-total // (denominator * self.unit)) * self.unit  # rounded up


# The proof: the other lines, one node of the tree after another, depth first.

STEP = re.compile(rb"([a-z]+)((?: [0-9]{1,%d})*+)\n" % MAX_DIGITS)


def read_line(text: io.BytesIO) -> bytes:
    line = text.readline(MAX_LINE + 1)
    require(line, "the certificate ends early")
    require(len(line) <= MAX_LINE, f"a line is longer than {MAX_LINE} bytes")
    return line


def read_step(text: io.BytesIO) -> tuple[bytes, list[int]]:
    step: Any = STEP.fullmatch(read_line(text))
    require(step, "a step is not a word followed by natural numbers")
    return step[1], list(map(int, step[2].split()))


def read_levels(text: io.BytesIO, count: int) -> list[Level]:
    levels, prices = [], 0
    for _ in range(count):
        word, numbers = read_step(text)
        require(word == b"level" and len(numbers) >= 3, "expected: level T THETA MU LAMBDAS")
        prices += len(numbers)
        require(prices <= MAX_PRICES, f"a leaf has more than {MAX_PRICES} prices")
        levels.append(Level(numbers[0], numbers[1], numbers[2], numbers[3:]))
    return levels


def check_proof(claim: Claim, text: io.BytesIO) -> None:
    """Walk the tree. Each node is a generator of its children, so nothing recurses."""
    rules = Rules(claim.around, claim.values)
    floor = rules.trivial_bound - claim.bound

    def ordering_node(prefix: Prefix) -> Iterator[Any]:
        word, numbers = read_step(text)
        if word == b"extend":
            needed = rules.branches(prefix, floor)
            require(set(needed) <= set(numbers), "a branch is left out that no rule excludes")
            if numbers:
                require(not rules.is_complete(prefix), "a complete ordering is extended")
                require(max(numbers) < len(claim.around), "a branch is not a vertex")
            for v in numbers:
                yield ordering_node(rules.extended(prefix, v))
        else:
            require(word == b"relax" and not numbers, "expected: extend VERTICES, or relax")
            yield price_node(prefix, rules.candidates(prefix), {})

    def price_node(prefix: Prefix, candidates: list[int], windows: Windows) -> Iterator[Any]:
        word, numbers = read_step(text)
        known = word in (b"split", b"prices") and len(numbers) == 2
        require(known, "expected: split VERTEX T, or prices DENOMINATOR COUNT")
        if word == b"split":
            v, t = numbers
            after, by = windows.get(v, OPEN)
            require(after < t < by, "a split is outside its vertex's window")
            yield price_node(prefix, candidates, windows | {v: (after, t)})
            yield price_node(prefix, candidates, windows | {v: (t, by)})
        else:
            levels = read_levels(text, numbers[1])
            loss = rules.loss_by_prices(prefix, candidates, windows, numbers[0], levels)
            require(loss >= floor, "the prices do not prove the bound")

    path = [ordering_node(rules.root)]
    while path:
        require(len(path) <= MAX_DEPTH, f"the tree is more than {MAX_DEPTH} deep")
        if child := next(path[-1], None):
            path.append(child)
        else:
            path.pop()
    require(not text.read(1), "there is text after the proof")


def unpack(file: bytes) -> io.BytesIO:
    """All the text at once, so that a damaged file is refused before any long check."""
    require(len(file) <= MAX_BYTES, f"the file is larger than {MAX_BYTES} bytes")
    text = b""
    for _ in range(2):  # gzip members: the claim and the steps may be packed apart
        member = zlib.decompressobj(wbits=31)
        with suppress(zlib.error):
            text += member.decompress(file, MAX_BYTES + 1 - len(text))
        require(len(text) <= MAX_BYTES, f"the file unpacks to more than {MAX_BYTES} bytes")
        require(member.eof, "the file is empty, cut short, damaged or not gzip")
        if not (file := member.unused_data):
            break
    require(not file, "there are bytes after the second gzip member")
    return io.BytesIO(text)


def check(file: bytes) -> Claim:
    """The claim that the file proves. Raises InvalidError if it does not."""
    text = unpack(file)
    claim = Claim(read_line(text))
    check_proof(claim, text)
    return claim


def read_file(path: Path) -> bytes:
    with path.open("rb") as file:
        return file.read(MAX_BYTES + 1)


def main(arguments: list[str]) -> int:
    if len(arguments) != 1 or arguments[0] in ("-h", "--help"):
        print(__doc__, file=sys.stderr)
        return 2
    try:
        claim = check(read_file(Path(arguments[0])))
    except OSError as error:
        print(f"cannot read {arguments[0]}: {error.strerror}", file=sys.stderr)
        return 2
    except InvalidError as error:
        print(f"refused: {error}")
        return 1

    def in_units(amount: int) -> str:
        whole, part = divmod(amount, 10**claim.decimals)
        return f"{whole}.{part:0{claim.decimals}}".rstrip("0").rstrip(".")

    print(f"{len(claim.labels)} vertices, {len(claim.edges)} edges, {len(claim.values)} objects")
    if claim.value == claim.bound:
        print(f"checked: the optimum is {in_units(claim.value)}")
        return 0
    print(f"checked: the optimum is between {in_units(claim.value)} and {in_units(claim.bound)}")
    return 3


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
