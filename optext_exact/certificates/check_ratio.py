"""Check a certificate of an algorithm's worst-case ratio:  python check_ratio.py FILE

It uses the standard library and exact fractions. Exit status: 0 checked, 1 refused, 2 no file to
read or a Python too old, 4 not checked for lack of memory. The lemmas and the format are in
docs/proofs/greedy.md of optext-exact.

The *gain* of a greedy pick is the number of vertices that it newly covers. The lower end is proven
for each gain that the last of k picks can have, and the upper end by the vertex types of a graph.
"""

import sys

if sys.version_info < (3, 10):  # noqa: UP036
    sys.stderr.write("this checker needs Python 3.10 or later\n")
    sys.exit(2)

import json
import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from math import lcm
from pathlib import Path
from typing import Any, NamedTuple

FORMAT = "optext-ratio-certificate"
VERSION = 1
ALGORITHMS = ("greedy", "greedy-matching", "two-values", "two-values-greedy")

MAX_BYTES = 2**21  # JSON takes up to 50 times its length, and nothing else takes much
MAX_DEGREE = 10**9
MAX_LEVEL = 16
MAX_ITEMS = 2_000  # in any one list
MAX_GAINS = 100  # the last gains, and the rows for one of them
MAX_DIGITS = 120

CONTROL = re.compile(rb"[\x00-\x09\x0b-\x1f]")  # a lone carriage return could hide a field

COVERAGE = Fraction(632, 1000)  # below 1 - 1/e
MATCHING_RATIO = Fraction(2, 3)  # of greedy-matching when the last gain is 1 (pair lemma)


class RefusalError(Exception):
    """Why a file proves nothing."""


def require(condition: object, reason: str) -> None:
    if not condition:
        raise RefusalError(reason)


# Vertex types.


class End(NamedTuple):
    """An edge, as one of its two vertices sees it."""

    level: int  # of the other vertex
    owns: int  # in the greedy's stars: 1 if this vertex owns the other, -1 if the reverse, or 0
    leads: int  # in the forest: 1 if the other is this vertex's leaf, -1 if its centre, or 0


Kind = tuple[int, int, int, int]
"""An edge, as (level, *end) from its owner, or from its centre if it has no owner."""


def kind_of(level: int, end: End) -> tuple[Kind, int]:
    """The kind of edge, and 1 or -1 for which of its two ends this is."""
    if (end.owns, end.leads) > (0, 0):
        return (level, *end), 1
    return (end.level, level, -end.owns, -end.leads), -1


class VertexType(NamedTuple):
    level: int
    ends: tuple[End, ...]

    @property
    def is_pick(self) -> bool:
        return any(end.owns == 1 for end in self.ends)

    @property
    def is_centre(self) -> bool:
        return any(end.leads == 1 for end in self.ends)

    @property
    def is_leaf(self) -> bool:
        return any(end.leads == -1 for end in self.ends)


class Types(NamedTuple):
    """The types with levels from `floor`, the last gain, to `top`.

    If `lumped`, level top + 1 stands for all the higher ones.
    """

    floor: int
    top: int
    lumped: bool = False

    @property
    def levels(self) -> range:
        return range(self.floor, self.top + 1 + self.lumped)

    def obeys_rule(self, level: int, ends: Sequence[End]) -> bool:
        """For each d up to `top`, at most d vertices of N[v] have a level of d or less."""
        around = sorted([level, *(end.level for end in ends)])
        return all(count <= d for count, d in enumerate(around, 1) if d <= self.top)

    def roles(self, level: int) -> Iterator[list[End]]:
        """The edges that a vertex of this level can have in the greedy's stars."""
        later = [[], *([End(gain, 1, 0)] * gain for gain in range(self.floor + 1, level))]
        if level == self.floor or level > self.top:  # it needs no owner
            yield from later
        else:
            yield [End(level, 1, 0)] * (level - 1)  # a pick that covers itself
            for owner in range(level, self.levels.stop):
                yield from ([End(owner, -1, 0), *owned] for owned in later)

    def allows(self, vertex: VertexType) -> bool:
        role = sorted(End(end.level, end.owns, 0) for end in vertex.ends if end.owns)
        forest = [end.leads for end in vertex.ends if end.leads]
        return (
            vertex.level in self.levels
            and all(end.level in self.levels and (end.owns or end.leads) for end in vertex.ends)
            and role in map(sorted, self.roles(vertex.level))
            and (forest == [-1] or set(forest) <= {1})
            and self.obeys_rule(*vertex)
        )

    def share(self, vertex: VertexType) -> Fraction:
        """Its part of what the greedy earns."""
        share = Fraction((self.floor - 1) * vertex.is_centre - self.floor * vertex.is_pick)
        if vertex.level > self.top:
            return share + 1 - Fraction(self.floor, self.top + 1)
        return share + (vertex.level > self.floor)

    def critical(self, prices: Mapping[Kind, Any]) -> Iterator[VertexType]:
        """Every type that is no centre, and the cheapest centre of each role (type lemma)."""
        for level in self.levels:
            for role in self.roles(level):
                if not self.obeys_rule(level, role):
                    continue
                yield VertexType(level, tuple(role))
                for end in dict.fromkeys(role):  # a leaf, by an edge that serves twice
                    others = list(role)
                    others.remove(end)
                    yield VertexType(level, (*others, end._replace(leads=-1)))
                for centre in self.levels:  # a leaf, by an edge of its own
                    if self.obeys_rule(level, [*role, End(centre, 0, -1)]):
                        yield VertexType(level, (*role, End(centre, 0, -1)))
                yield self.cheapest_centre(level, role, prices)

    def cheapest_centre(
        self, level: int, role: list[End], prices: Mapping[Kind, Any]
    ) -> VertexType:
        def cost(end: End) -> Any:
            return price(prices, level, end)

        ends = [min(end, end._replace(leads=1), key=cost) for end in role]
        for leaf in sorted((End(d, 0, 1) for d in range(self.floor, self.top + 1)), key=cost):
            while cost(leaf) < 0 and self.obeys_rule(level, [*ends, leaf]):
                ends.append(leaf)
        return VertexType(level, tuple(ends))


def price(prices: Mapping[Kind, Any], level: int, end: End) -> Any:
    """What one end of an edge receives, the other pays."""
    kind, sign = kind_of(level, end)
    return sign * prices.get(kind, 0)


# Reading. JSON's true and 1.0 are not integers here.


def unique(pairs: list[tuple[Any, Any]]) -> dict[Any, Any]:
    """With an entry given twice, a person might read one and we check the other."""
    require(len(dict(pairs)) == len(pairs), "a field or a price appears twice")
    return dict(pairs)


def record(item: Any, names: str, what: str) -> list[Any]:
    fields = names.split()
    require(type(item) is dict and set(item) == set(fields), f"{what} needs the fields {names}")
    return [item[name] for name in fields]


def listed(item: Any, what: str, length: int = 0) -> list[Any]:
    require(type(item) is list, f"{what}: expected a list")
    require(len(item) <= MAX_ITEMS, f"{what}: more than {MAX_ITEMS} entries")
    require(not length or len(item) == length, f"{what}: expected {length} entries")
    return list(item)


def whole(item: Any, least: int, most: int, what: str) -> int:
    require(type(item) is int and least <= item <= most, f"{what} is no whole number in range")
    return int(item)


def fraction(item: Any, what: str) -> Fraction:
    pattern = f"-?[0-9]{{1,{MAX_DIGITS}}}(/[1-9][0-9]{{0,{MAX_DIGITS - 1}}})?"
    reason = f'{what} is not a fraction such as "3/5", of at most {MAX_DIGITS} digits'
    require(type(item) is str and re.fullmatch(pattern, item), reason)
    return Fraction(item)


def fractions(items: list[Any], what: str) -> list[Fraction]:
    """Their common denominator is bounded, so that sums of them stay short."""
    numbers, common = [fraction(item, what) for item in items], 1
    for number in numbers:
        common = lcm(common, number.denominator)
        require(common < 10**MAX_DIGITS, f"a common denominator has over {MAX_DIGITS} digits")
    return numbers


def end_from(item: Any) -> End:
    level, owns, leads = listed(item, "an edge", 3)
    signs = [whole(sign, -1, 1, "the direction of an edge") for sign in (owns, leads)]
    return End(whole(level, 1, MAX_LEVEL + 1, "a level"), *signs)


# The proof.


class RatioClaim(NamedTuple):
    """The worst ratio of `algorithm` is from `low` to `high`, on graphs of up to `max_degree`."""

    algorithm: str
    max_degree: int | None
    low: Fraction
    high: Fraction

    def __str__(self) -> str:
        graphs = "all graphs"
        if self.max_degree is not None:
            graphs = f"graphs of maximum degree {self.max_degree}"
        subject = f"the worst ratio of {self.algorithm} on {graphs}"
        if self.low == self.high:
            return f"{subject} is {self.low}"
        down, up = self.low * 10**9 // 1, -(-self.high * 10**9 // 1)
        return f"{subject} is between {down / 10**9:.9f} and {up / 10**9:.9f}"

    def can_gain(self, gain: int) -> bool:
        return self.max_degree is None or gain <= self.max_degree + 1

    def holds_from(self, last_gain: int) -> bool:
        """Whether the degree or the coverage lemma settles this last gain and all larger ones."""
        return not self.can_gain(last_gain) or self.low / COVERAGE + (1 - self.low) / last_gain <= 1


def check_rows(claim: RatioClaim, last_gain: int, proof: Any) -> None:
    """Row lemma. There is a multiplier for each d from the last gain on."""
    (rows,) = record(proof, "rows", "a proof by rows")
    require(len(listed(rows, "the rows")) <= MAX_GAINS, f"more than {MAX_GAINS} rows")
    multipliers = fractions(rows, "a multiplier")
    require(min(multipliers, default=0) >= 0, "a multiplier is negative")
    require(claim.low <= sum(multipliers) <= 1, "the multipliers' sum is not from low to 1")
    charge = sum(multiplier * (d - 1) for d, multiplier in enumerate(multipliers, last_gain))
    below = Fraction(0)
    # Past the last row the left side grows by at most 1 with the gain, and the right side by 1.
    for gain, multiplier in enumerate([*multipliers, Fraction(0)], last_gain):
        if claim.can_gain(gain):
            require(gain * below + charge <= gain - 1, f"a pick of gain {gain} is overcharged")
        below += multiplier


def check_prices(claim: RatioClaim, last_gain: int, proof: Any) -> None:
    """Type lemma. Levels above the top are lumped, unless the degree rules them out."""
    top, entries = record(proof, "top prices", "a proof by prices")
    top = whole(top, last_gain, MAX_LEVEL, "the top level")
    types = Types(last_gain, top, lumped=claim.can_gain(top + 1))
    entries = [listed(entry, "a price", 3) for entry in listed(entries, "the prices")]
    amounts = fractions([amount for _, _, amount in entries], "a price")
    kinds = [(whole(level, 1, top + 1, "a level"), *end_from(end)) for level, end, _ in entries]
    require(all(kind[2:] > (0, 0) for kind in kinds), "a price is given from the wrong end")
    prices = unique(list(zip(kinds, amounts, strict=True)))
    if types.lumped:  # a centre can have any number of these leaves
        cheapest = min(price(prices, level, End(top + 1, 0, 1)) for level in types.levels)
        require(cheapest >= 0, "a centre pays for a lumped leaf")
    for vertex in types.critical(prices):
        held = types.share(vertex) + sum(price(prices, vertex.level, end) for end in vertex.ends)
        require(held >= claim.low * vertex.is_leaf, f"a type of level {vertex.level} is left short")


def check_low(claim: RatioClaim, proofs: list[Any]) -> None:
    """The proofs are for the last gains 1, 2, and so on. The coverage lemma takes the rest."""
    require(len(proofs) <= MAX_GAINS, f"more than {MAX_GAINS} last gains")
    rest = len(proofs) + 1
    require(claim.holds_from(rest), f"there is no proof for a last gain of {rest}")
    for last_gain, proof in enumerate(proofs, 1):
        try:
            if proof == "matching":
                applies = claim.algorithm == "greedy-matching" and last_gain == 1
                require(applies and claim.low <= MATCHING_RATIO, "no matching proves this")
            elif type(proof) is dict and "rows" in proof:
                check_rows(claim, last_gain, proof)
            else:
                check_prices(claim, last_gain, proof)
        except RefusalError as error:
            raise RefusalError(f"last gain {last_gain}: {error}") from None


def matching_share(types: Types, vertex: VertexType) -> int:
    """Poor-matching lemma: the most that a bad run of that half earns with this centre's one."""
    if not vertex.is_centre:
        return 0
    pendant_edge = len(vertex.ends) == 1 or End(types.floor, 0, 1) in vertex.ends
    return 1 if pendant_edge else types.top - 1


def check_high(claim: RatioClaim, graph: Any) -> None:
    """Graph lemma: whole numbers of types whose ends balance are a graph, and a run on it."""
    floor, top, entries = record(graph, "floor top weights", "the graph")
    top = whole(top, 1, MAX_LEVEL, "the top level")
    types = Types(whole(floor, 1, top, "the floor"), top)
    require(claim.can_gain(top), "the graph's levels exceed the maximum degree")
    unpaired: Counter[Kind] = Counter()
    earned, by_matching, leaves, levels = Fraction(0), 0, 0, set()
    for entry in listed(entries, "the weights"):
        weight, level, ends = listed(entry, "a weight", 3)
        weight = whole(weight, 1, 10**MAX_DIGITS, "a weight")
        ends = tuple(map(end_from, listed(ends, "the edges of a type")))
        vertex = VertexType(whole(level, 1, top, "a level"), ends)
        require(types.allows(vertex), f"a type of level {level} occurs in no run of the greedy")
        for end in ends:
            kind, sign = kind_of(level, end)
            unpaired[kind] += sign * weight
        earned += weight * types.share(vertex)
        by_matching += weight * matching_share(types, vertex)
        leaves += weight * vertex.is_leaf
        levels.add(level)
    require(not any(unpaired.values()), "the two ends of some kind of edge do not balance")
    if claim.algorithm == "greedy-matching":
        require(floor > 1 or 2 not in levels, "a matching may do better on the graph")
    if claim.algorithm == "two-values":
        earned = max(earned, Fraction(by_matching))
    require(leaves and earned <= claim.high * leaves, "the graph's ratio is above the upper end")


def check(file: bytes) -> RatioClaim:
    """The claim that the file proves. Raises RefusalError if it does not."""
    is_other = file.startswith(b"\x1f\x8b") or b'"optext-certificate"' in file
    require(not is_other, "this is packed or about an instance; check.py checks those")
    require(len(file) <= MAX_BYTES, f"the file has more than {MAX_BYTES} bytes")
    try:
        document = json.loads(file.decode("utf-8-sig"), object_pairs_hook=unique)
    except (ValueError, RecursionError):
        raise RefusalError("the file is cut short, damaged or not JSON") from None
    require(type(document) is dict and document.get("format") == FORMAT, f"it is no {FORMAT}")
    version = whole(document.get("version"), 0, 10**9, "the version")
    require(version == VERSION, f"this checker reads version {VERSION}, not version {version}")
    is_plain = not CONTROL.search(file.replace(b"\r\n", b"\n"))
    require(is_plain, "the file has a control character other than a line end")
    names = "format version algorithm max_degree low high last_gains graph"
    _, _, algorithm, max_degree, low, high, proofs, graph = record(document, names, "the file")
    require(algorithm in ALGORITHMS, f"the algorithm is none of {', '.join(ALGORITHMS)}")
    if max_degree is not None:
        whole(max_degree, 1, MAX_DEGREE, "the maximum degree")
    claim = RatioClaim(algorithm, max_degree, fraction(low, "low"), fraction(high, "high"))
    require(0 <= claim.low <= claim.high <= 1, "low and high are not in order from 0 to 1")
    check_high(claim, graph)
    check_low(claim, listed(proofs, "the last gains"))
    return claim


def main(arguments: list[str]) -> int:
    if len(arguments) != 1 or arguments[0] in ("-h", "--help"):
        print(__doc__, file=sys.stderr)
        return 2
    try:
        with Path(arguments[0]).open("rb") as file:
            claim = check(file.read(MAX_BYTES + 1))
    except OSError as error:
        print(f"cannot read {arguments[0]}: {error.strerror}", file=sys.stderr)
        return 2
    except MemoryError:
        print("not checked: there is not enough memory")
        return 4
    except RefusalError as error:
        print(f"refused: {error}")
        return 1
    print(f"checked: {claim}")
    return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
