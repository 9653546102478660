"""Vector instructions on a row of small numbers, 64 at a time.

LLVM turns these into what the CPU has: AVX-512, AVX2 or NEON. Its own vectoriser, left with plain
loops, sums lanes where counting a mask's bits will do. A row must be contiguous.
"""

import sys
from typing import TYPE_CHECKING, Any

import numba
from llvmlite import ir
from numba.core import cgutils
from numba.extending import intrinsic

from optext_exact.errors import OptextError

BYTE_MAX = 127

if sys.byteorder != "little":  # the bits of a mask would stand for other lanes
    raise OptextError("the search needs a little-endian CPU; choose --solver milp-levels")

if TYPE_CHECKING:

    def mask_above(row: Any, block: int, threshold: int) -> Any: ...

    def subtract_rows(rows: tuple[Any, Any, Any], block: int, matrix: Any, starts: Any) -> None: ...

else:

    def _lanes(bits: int) -> ir.VectorType:
        return ir.VectorType(ir.IntType(bits), 64)

    def _address(context: Any, builder: Any, kind: Any, array: Any, offset: Any) -> Any:
        first = builder.gep(context.make_array(kind)(context, builder, array).data, [offset])
        return builder.bitcast(first, _lanes(kind.dtype.bitwidth).as_pointer())

    @intrinsic
    def mask_above(_typing_context, row, _block, _threshold):
        """Bit i tells whether `row[64 * block + i] > threshold`, which must fit the row's type."""
        bits = row.dtype.bitwidth

        def generate(context, builder, _signature, args):
            offset = builder.mul(args[1], args[1].type(64))
            numbers = builder.load(_address(context, builder, row, args[0], offset), align=1)
            threshold = builder.trunc(args[2], ir.IntType(bits))
            in_first = builder.insert_element(_lanes(bits)(None), threshold, ir.IntType(32)(0))
            in_all = builder.shuffle_vector(in_first, in_first, _lanes(32)(None))
            return builder.bitcast(builder.icmp_signed(">", numbers, in_all), ir.IntType(64))

        return numba.uint64(row, numba.int64, numba.int64), generate

    @intrinsic
    def subtract_rows(_typing_context, rows, _block, matrix, starts):
        """In one block of `rows = (before, after, capped)`, of 16, 16 and 8 bits:

        after = before − Σ matrix[start:] over at most 127 `starts`, and capped = min(after, 127).
        """

        def generate(context, builder, _signature, args):
            offset = builder.mul(args[1], args[1].type(64))
            arrays = zip(rows, cgutils.unpack_tuple(builder, args[0]), strict=True)
            before, after, capped = (_address(context, builder, *pair, offset) for pair in arrays)
            listed = context.make_array(starts)(context, builder, args[3])
            total = cgutils.alloca_once(builder, _lanes(8))
            builder.store(_lanes(8)(None), total)
            with cgutils.for_range(builder, listed.nitems) as loop:
                start = builder.add(builder.load(builder.gep(listed.data, [loop.index])), offset)
                row = builder.load(_address(context, builder, matrix, args[2], start), align=1)
                builder.store(builder.add(builder.load(total), row), total)
            left = builder.sub(
                builder.load(before, align=1), builder.zext(builder.load(total), _lanes(16))
            )
            builder.store(left, after, align=1)
            most = _lanes(16)([BYTE_MAX] * 64)
            least = builder.select(builder.icmp_signed(">", left, most), most, left)
            builder.store(builder.trunc(least, _lanes(8)), capped, align=1)

        return numba.void(rows, numba.int64, matrix, starts), generate
