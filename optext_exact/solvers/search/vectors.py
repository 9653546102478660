"""Sixteen 32-bit integers as one value in a kernel, which LLVM keeps in vector registers."""

from typing import TYPE_CHECKING, Any

import numba
from llvmlite import ir
from numba.extending import intrinsic, models, register_model

from optext_exact.arrays import Int32s

WIDTH = 16

if TYPE_CHECKING:
    Vector = Any

    def load(array: Int32s, row: int) -> Vector: ...

    def store(array: Int32s, row: int, vector: Vector) -> None: ...

    def filled(number: Any) -> Vector: ...

    def plus(left: Vector, right: Vector) -> Vector: ...

    def minus(left: Vector, right: Vector) -> Vector: ...

    def shifted_right(left: Vector, right: Vector) -> Vector: ...

    def if_greater(left: Vector, right: Vector, then: Vector, otherwise: Vector) -> Vector: ...

else:
    _LLVM_VECTOR = ir.VectorType(ir.IntType(32), WIDTH)

    class _VectorType(numba.types.Type):
        pass

    _VECTOR = _VectorType("int32x16")
    register_model(_VectorType)(
        lambda kinds, kind: models.PrimitiveModel(kinds, kind, _LLVM_VECTOR)
    )

    def _lane_by_lane(instruction):
        def typer(_typing_context, _left, _right):
            def generate(_context, builder, _signature, args):
                return getattr(builder, instruction)(*args)

            return _VECTOR(_VECTOR, _VECTOR), generate

        return intrinsic(typer)

    plus, minus, shifted_right = map(_lane_by_lane, ["add", "sub", "ashr"])

    def _address(context, builder, signature, args):
        array = context.make_array(signature.args[0])(context, builder, args[0])
        return builder.gep(builder.bitcast(array.data, _LLVM_VECTOR.as_pointer()), [args[1]])

    @intrinsic
    def load(_typing_context, array, _row):
        """`array[16 * row : 16 * row + 16]`."""

        def generate(context, builder, signature, args):
            return builder.load(_address(context, builder, signature, args), align=4)

        return _VECTOR(array, numba.int64), generate

    @intrinsic
    def store(_typing_context, array, _row, _vector):
        def generate(context, builder, signature, args):
            builder.store(args[2], _address(context, builder, signature, args), align=4)

        return numba.void(array, numba.int64, _VECTOR), generate

    @intrinsic
    def filled(_typing_context, _number):
        def generate(_context, builder, _signature, args):
            in_first = builder.insert_element(_LLVM_VECTOR(None), args[0], ir.IntType(32)(0))
            return builder.shuffle_vector(in_first, in_first, _LLVM_VECTOR(None))

        return _VECTOR(numba.int32), generate

    @intrinsic
    def if_greater(_typing_context, _left, _right, _then, _otherwise):
        """In each lane, `then if left > right else otherwise`."""

        def generate(_context, builder, _signature, args):
            return builder.select(builder.icmp_signed(">", args[0], args[1]), args[2], args[3])

        return _VECTOR(_VECTOR, _VECTOR, _VECTOR, _VECTOR), generate
