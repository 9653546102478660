"""Vector instructions on a row of 16-bit numbers, 64 at a time, with a bit for each in a mask.

LLVM turns these into what the CPU has: AVX-512, AVX2 or NEON. Its own vectoriser, left with plain
loops, sums lanes where counting a mask's bits will do. A row must be contiguous.
"""

import sys
from typing import TYPE_CHECKING, Any

import numba
from llvmlite import ir
from numba.extending import intrinsic

from optext_exact.errors import OptextError

if sys.byteorder != "little":  # the bits of a mask would stand for other lanes
    raise OptextError("the search needs a little-endian CPU; choose --solver milp-levels")

if TYPE_CHECKING:

    def mask_above(row: Any, block: int, threshold: int) -> Any: ...

    def subtract_mask(row: Any, block: int, mask: Any) -> None: ...

else:

    def _lanes(bits: int) -> ir.VectorType:
        return ir.VectorType(ir.IntType(bits), 64)

    def _address(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        row = context.make_array(signature.args[0])(context, builder, args[0])
        return builder.gep(builder.bitcast(row.data, _lanes(16).as_pointer()), [args[1]])

    @intrinsic
    def mask_above(_typing_context, row, _block, _threshold):
        """Bit i tells whether `row[64 * block + i] > threshold`."""

        def generate(context, builder, signature, args):
            numbers = builder.load(_address(context, builder, signature, args), align=2)
            threshold = builder.trunc(args[2], ir.IntType(16))
            in_first = builder.insert_element(_lanes(16)(None), threshold, ir.IntType(32)(0))
            in_all = builder.shuffle_vector(in_first, in_first, _lanes(32)(None))
            return builder.bitcast(builder.icmp_signed(">", numbers, in_all), ir.IntType(64))

        return numba.uint64(row, numba.int64, numba.int64), generate

    @intrinsic
    def subtract_mask(_typing_context, row, _block, _mask):
        """Take 1 from `row[64 * block + i]` wherever bit i is set."""

        def generate(context, builder, signature, args):
            address = _address(context, builder, signature, args)
            ones = builder.zext(builder.bitcast(args[2], _lanes(1)), _lanes(16))
            builder.store(builder.sub(builder.load(address, align=2), ones), address, align=2)

        return numba.void(row, numba.int64, numba.uint64), generate
