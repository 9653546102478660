"""The twin's check of a large first line, in arrays.

It declines any spelling but our writer's, and any false claim, so that `check.py` gives the reason.
"""

import json
import re
from functools import cached_property

import numpy as np

from optext_exact.arrays import Int64s
from optext_exact.certificates import check
from optext_exact.certificates.twin_text import count_strings, decline_unless, numbers_in
from optext_exact.jit import kernel

_NATURAL = rb"(0|[1-9][0-9]{0,%d})" % (check.MAX_DIGITS - 1)
_NAME = rb'"(?:[ !#-\[\]-~]|\\["\\/bfnrt]|\\u[0-9a-fA-F]{4})*+"'


class _Cursor:
    def __init__(self, line: bytes) -> None:
        self.line, self.at = line, 0

    def match(self, pattern: bytes) -> tuple[bytes, ...]:
        found = re.compile(pattern).match(self.line, self.at)
        decline_unless(found)
        assert found
        self.at = found.end()
        return found.groups()

    def numbers(self, field: bytes) -> Int64s:
        self.match(rb',"%s":\[' % field)
        start, end = self.at, self.line.find(b"]", self.at)
        self.at = end + 1
        if start == end:
            return np.zeros(0, np.int64)
        return numbers_in(self.line, start, end, b",")


class ArrayClaim(check.Claim):
    """It makes the lists of a `check.Claim` only if they are asked for."""

    def __init__(self, line: bytes) -> None:
        decline_unless(check.json_items(line) <= check.MAX_ITEMS)
        self.version, self.length, cursor = 4, len(line), _Cursor(line)
        cursor.match(rb'\{"format":"optext-certificate","version":4,"name":' + _NAME)
        self.directed = cursor.match(rb',"directed":(true|false),"vertices":\[') == (b"true",)
        self.n, end = count_strings(np.frombuffer(line, np.uint8), cursor.at)
        decline_unless(0 < self.n <= check.MAX_VERTICES)
        self._labels, cursor.at = line[cursor.at - 1 : end + 1], end
        cursor.match(rb"\]")
        counts, self.head_array = cursor.numbers(b"head_counts"), cursor.numbers(b"heads")
        values = cursor.numbers(b"values")
        (self.decimals,) = map(int, cursor.match(rb',"decimals":' + _NATURAL))
        allocation = cursor.numbers(b"allocation")
        ending = rb',"value":%s,"bound":%s\}\n\Z' % (_NATURAL, _NATURAL)
        self.value, self.bound = map(int, cursor.match(ending))

        decline_unless(len(counts) == self.n and counts.max() < self.n)
        decline_unless(counts.sum() == len(self.head_array))
        self.tail_array = np.repeat(np.arange(self.n), counts)
        self.edge_count = len(self.head_array)
        self._require_a_simple_graph()
        decline_unless((values[:-1] >= values[1:]).all() and self.decimals < check.MAX_DIGITS)
        decline_unless(0 < len(allocation) == len(values) and allocation.max() < self.n)
        decline_unless(np.bincount(allocation).max() == 1)
        decline_unless(self._worth(allocation, values) == self.value <= self.bound)
        self.values = values.tolist()

    def _require_a_simple_graph(self) -> None:
        tails, heads = self.tail_array, self.head_array
        decline_unless(heads.max(initial=0) < self.n)
        decline_unless((tails != heads if self.directed else tails < heads).all())
        decline_unless((np.diff(tails * self.n + heads) > 0).all())

    def _worth(self, allocation: Int64s, values: Int64s) -> int:
        held = np.zeros(self.n, np.int64)
        held[allocation] = values
        best = held.copy()
        _see_across(self.tail_array, self.head_array, held, best)
        if not self.directed:
            _see_across(self.head_array, self.tail_array, held, best)
        high, low = np.divmod((best - held)[allocation], 2**32)  # so that no sum overflows
        return int(high.sum()) * 2**32 + int(low.sum())

    def set_sizes(self) -> Int64s:
        sizes = 1 + np.bincount(self.tail_array, minlength=self.n)
        if not self.directed:
            sizes += np.bincount(self.head_array, minlength=self.n)
        return sizes

    def largest_sets(self) -> list[int]:
        return np.sort(self.set_sizes())[::-1].tolist()  # type: ignore[no-any-return]

    @cached_property
    def labels(self) -> list[str]:  # type: ignore[override]
        return json.loads(self._labels)  # type: ignore[no-any-return]

    @cached_property
    def tails(self) -> list[int]:  # type: ignore[override]
        return self.tail_array.tolist()

    @cached_property
    def heads(self) -> list[int]:  # type: ignore[override]
        return self.head_array.tolist()  # type: ignore[no-any-return]


@kernel
def _see_across(tails: Int64s, heads: Int64s, held: Int64s, best: Int64s) -> None:
    for arc in range(len(tails)):
        best[heads[arc]] = max(best[heads[arc]], held[tails[arc]])
