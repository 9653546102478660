"""The bytes of a certificate, and the canonical text of an instance."""

import json
import zlib
from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np

from optext_exact.arrays import Int64s
from optext_exact.certificates import check
from optext_exact.errors import InputError
from optext_exact.instance.instance import Instance, in_units, problem_of, refuse_rules
from optext_exact.instance.numbers import scale
from optext_exact.ledger.spelling import spelled
from optext_exact.problem.core import Placement, externality

_LONG = 2**21  # bytes


def _packer(length: int) -> "zlib._Compress":
    # A long text is mostly numbers, where a search for repeats takes long and finds few.
    strategy = zlib.Z_HUFFMAN_ONLY if length > _LONG else zlib.Z_DEFAULT_STRATEGY
    return zlib.compressobj(level=3, wbits=31, strategy=strategy)


def pack(pieces: Sequence[bytes]) -> bytes:
    """A gzip member, the same on every run. Members laid end to end are one gzip file."""
    packer = _packer(sum(map(len, pieces)))
    return b"".join([*map(packer.compress, pieces), packer.flush()])


def _json(item: object) -> bytes:
    return json.dumps(item, separators=(",", ":")).encode()


def _json_list(numbers: Sequence[int] | Int64s) -> bytes:
    try:
        return b"[%s]" % spelled(np.asarray(numbers, np.int64), b",")
    except OverflowError:
        return _json(numbers)


class ClaimWriter:
    """Writes the first line of any certificate about one instance.

    The instance's part of the line is written and packed once, so a further claim costs only its
    allocation. An instance that is too large is refused at once.
    """

    def __init__(self, instance: Instance) -> None:
        self.problem = problem = problem_of(instance)
        if problem.n > check.MAX_VERTICES:
            raise InputError(
                f"a certificate holds at most {check.MAX_VERTICES:,} vertices, "
                f"and {instance.name} has {problem.n:,}"
            )
        tails, heads = problem.digraph.edges.T
        fields = {
            b"format": _json(check.FORMAT),
            b"version": _json(check.VERSION),
            b"name": _json(str(instance.name)),
            b"directed": _json(problem.directed),
            b"vertices": _json(list(map(str, instance.vertices))),
            b"head_counts": _json_list(np.bincount(tails, minlength=problem.n)),
            b"heads": _json_list(heads),
            b"values": _json_list(problem.values),
            b"decimals": _json(_decimals(instance)),
        }
        # The twin reads a long line quickly only in this order, and with no spaces.
        self._start = b"{" + b",".join(b'"%s":%s' % field for field in fields.items())
        self._require_room()

    def _require_room(self) -> None:
        """For any allocation, value and bound."""
        longest_end = self.problem.m * (len(str(self.problem.n)) + 1) + 2 * check.MAX_DIGITS + 50
        length = len(self._start) + longest_end
        if length > check.MAX_LINE:
            raise InputError(
                f"a certificate holds an instance of at most {check.MAX_LINE // 2**20} MiB, "
                f"and this one takes {length / 2**20:.1f}"
            )
        items = check.json_items(self._start) + self.problem.m + 20
        if items > check.MAX_ITEMS:
            raise InputError(
                f"a certificate holds at most {check.MAX_ITEMS:,} labels and numbers, "
                f"and this instance has {items:,}"
            )

    def member(self, placement: Placement, bound: int, value: int | None = None) -> bytes:
        """The line as a gzip member. Give `value` if it is known, as the checker works it out."""
        if value is None:
            value = externality(self.problem, placement)
        end = b',"allocation":%s,"value":%d,"bound":%d}\n' % (_json_list(placement), value, bound)
        packed_start, packer = self._packed_start
        packer = packer.copy()
        return b"".join([packed_start, packer.compress(end), packer.flush()])

    @cached_property
    def _packed_start(self) -> tuple[bytes, "zlib._Compress"]:
        packer = _packer(len(self._start))
        return packer.compress(self._start), packer


def _decimals(instance: Instance) -> int:
    """Of the unit in which the problem counts."""
    return scale([in_units(instance, 1)])[1]


def instance_text(instance: Instance) -> Iterator[str]:
    """The lines that `check.py --instance-text` prints for any certificate about this instance."""
    refuse_rules(instance, "--instance-text")
    problem, labels = problem_of(instance), list(map(str, instance.vertices))
    tails, heads = problem.digraph.edges.T.tolist()
    edges, decimals = zip(tails, heads, strict=True), _decimals(instance)
    try:
        return check.canonical_lines(labels, problem.directed, edges, problem.values, decimals)
    except check.InvalidError as error:
        raise InputError(f"{instance.name} has no canonical text: {error}") from None
