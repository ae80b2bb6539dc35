"""Explicit SIMD for numba: 64 bytes of integers in registers.

The rows of a network's matrices are too short for loops that LLVM vectorises by itself. It lowers these vectors to
whatever the processor has.
"""

from collections.abc import Callable
from typing import Any, cast

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, register_model

BYTES = 64


class Lanes(types.Type):  # type: ignore[misc]
    def __init__(self, dtype: Any) -> None:
        self.dtype = dtype
        self.vector = ir.VectorType(ir.IntType(dtype.bitwidth), BYTES * 8 // dtype.bitwidth)
        super().__init__(f"Lanes({dtype})")

    def __reduce__(self) -> tuple[Any, ...]:
        return Lanes, (self.dtype,)


register_model(Lanes)(lambda manager, lanes: models.PrimitiveModel(manager, lanes, lanes.vector))


def _operation(definition: Callable[..., Any]) -> Callable[..., Any]:
    return cast(Callable[..., Any], intrinsic(definition))


def _address(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    matrix_type = signature.args[0]
    matrix = context.make_array(matrix_type)(context, builder, arguments[0])
    cell = [context.cast(builder, arguments[axis], signature.args[axis], types.intp) for axis in (1, 2)]
    pointer = cgutils.get_item_pointer(context, builder, matrix_type, matrix, cell)
    return builder.bitcast(pointer, Lanes(matrix_type.dtype).vector.as_pointer())


@_operation
def load(_: Any, matrix: Any, row: Any, column: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(_address(context, builder, signature, arguments), align=1)

    return Lanes(matrix.dtype)(matrix, row, column), generate


class _PlainStore(ir.StoreInstr):  # type: ignore[misc]
    """Volatile, or LLVM turns a blend and a store into a masked store, which is very slow on AMD processors."""

    def descr(self, text: list[str]) -> None:
        super().descr(text)
        text[-1] = text[-1].replace("store", "store volatile", 1)


@_operation
def store(_: Any, matrix: Any, row: Any, column: Any, lanes: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        builder.store(arguments[3], _address(context, builder, signature, arguments), align=1).__class__ = _PlainStore

    return types.none(matrix, row, column, lanes), generate


@_operation
def like(_: Any, lanes: Any, number: Any) -> Any:
    """The number in every lane."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        value = context.cast(builder, arguments[1], number, lanes.dtype)
        first = builder.insert_element(lanes.vector(ir.Undefined), value, ir.IntType(32)(0))
        return builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), lanes.vector.count)(None))

    return lanes(lanes, number), generate


@_operation
def add(_: Any, left: Any, right: Any) -> Any:
    return left(left, right), lambda context, builder, signature, arguments: builder.add(*arguments)


@_operation
def where_less(_: Any, left: Any, right: Any, then: Any, otherwise: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.select(builder.icmp_signed("<", *arguments[:2]), *arguments[2:])

    return then(left, right, then, otherwise), generate


@_operation
def differ(_: Any, left: Any, right: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        mask = ir.IntType(left.vector.count)
        return builder.icmp_unsigned("!=", builder.bitcast(builder.icmp_signed("!=", *arguments), mask), mask(0))

    return types.boolean(left, right), generate
