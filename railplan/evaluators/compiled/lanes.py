"""Explicit SIMD for numba: 32-bit integers in registers.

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
LANES = BYTES // 4  # times in one vector
WIDE = 4 * LANES  # times in a wide one, which keeps several registers busy at once
BLOCK = 16  # numbers that `add_between` and `most_between` work on at once


class Lanes(types.Type):  # type: ignore[misc]
    def __init__(self, count: int) -> None:
        self.vector = ir.VectorType(ir.IntType(32), count)
        super().__init__(f"Lanes({count})")

    def __reduce__(self) -> tuple[Any, ...]:
        return Lanes, (self.vector.count,)


register_model(Lanes)(lambda manager, lanes: models.PrimitiveModel(manager, lanes, lanes.vector))


def _operation(definition: Callable[..., Any]) -> Callable[..., Any]:
    return cast(Callable[..., Any], intrinsic(definition))


def _address(context: Any, builder: Any, signature: Any, arguments: Any, lanes: Lanes) -> Any:
    matrix_type = signature.args[0]
    matrix = context.make_array(matrix_type)(context, builder, arguments[0])
    cell = [context.cast(builder, arguments[axis], signature.args[axis], types.intp) for axis in (1, 2)]
    pointer = cgutils.get_item_pointer(context, builder, matrix_type, matrix, cell)
    return builder.bitcast(pointer, lanes.vector.as_pointer())


def _loader(lanes: Lanes) -> Callable[..., Any]:
    def load(_: Any, matrix: Any, row: Any, column: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            return builder.load(_address(context, builder, signature, arguments, lanes), align=1)

        return lanes(matrix, row, column), generate

    return _operation(load)


load, load_wide = _loader(Lanes(LANES)), _loader(Lanes(WIDE))


@_operation
def store(_: Any, matrix: Any, row: Any, column: Any, lanes: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        builder.store(arguments[3], _address(context, builder, signature, arguments, lanes), align=1)

    return types.none(matrix, row, column, lanes), generate


@_operation
def like(_: Any, lanes: Any, number: Any) -> Any:
    """The number in every lane."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return _spread(builder, context.cast(builder, arguments[1], number, types.int32), lanes.vector.count)

    return lanes(lanes, number), generate


@_operation
def add(_: Any, left: Any, right: Any) -> Any:
    return left(left, right), lambda context, builder, signature, arguments: builder.add(*arguments)


@_operation
def minimum(_: Any, left: Any, right: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.select(builder.icmp_signed("<", *arguments), *arguments)

    return left(left, right), generate


@_operation
def where_equal(_: Any, left: Any, right: Any, then: Any, otherwise: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.select(builder.icmp_signed("==", *arguments[:2]), *arguments[2:])

    return then(left, right, then, otherwise), generate


@_operation
def least(_: Any, lanes: Any) -> Any:
    """The smallest lane, as a number."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        name = f"llvm.vector.reduce.smin.v{lanes.vector.count}i32"
        function = cgutils.get_or_insert_function(
            builder.module, ir.FunctionType(lanes.vector.element, [lanes.vector]), name
        )
        return builder.sext(builder.call(function, arguments), ir.IntType(64))

    return types.int64(lanes), generate


def _comparison(operator: str) -> Callable[..., Any]:
    """An operation that gives a bit for each lane in which the comparison holds."""

    def compare(_: Any, left: Any, right: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            bits = builder.bitcast(builder.icmp_signed(operator, *arguments), ir.IntType(left.vector.count))
            return builder.zext(bits, ir.IntType(64))

        return types.uint64(left, right), generate

    return _operation(compare)


less_bits, equal_bits = _comparison("<"), _comparison("==")


@_operation
def count_bits(_: Any, bits: Any) -> Any:
    return types.int64(bits), lambda context, builder, signature, arguments: builder.ctpop(arguments[0])


@_operation
def lowest_bit(_: Any, bits: Any) -> Any:
    """The position of the lowest bit that is set; some bit must be."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.cttz(arguments[0], cgutils.true_bit)

    return types.int64(bits), generate


@_operation
def without_lowest_bit(_: Any, bits: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.and_(arguments[0], builder.sub(arguments[0], ir.IntType(64)(1)))

    return types.uint64(bits), generate


def _block(context: Any, builder: Any, signature: Any, arguments: Any) -> tuple[Any, Any]:
    """From a row of doubles, a beginning, a first and a last place: the block's address, and the lanes between."""
    row_type, whole = signature.args[0], ir.VectorType(ir.IntType(32), BLOCK)
    row = context.make_array(row_type)(context, builder, arguments[0])
    begin, first, last = (context.cast(builder, arguments[n], signature.args[n], types.intp) for n in (1, 2, 3))
    pointer = cgutils.get_item_pointer(context, builder, row_type, row, [begin])
    low, high = (_spread(builder, builder.trunc(builder.sub(end, begin), whole.element)) for end in (first, last))
    places = whole(list(range(BLOCK)))
    between = builder.and_(builder.icmp_signed(">=", places, low), builder.icmp_signed("<", places, high))
    return builder.bitcast(pointer, ir.VectorType(ir.DoubleType(), BLOCK).as_pointer()), between


def _spread(builder: Any, value: Any, count: int = BLOCK) -> Any:
    first = builder.insert_element(ir.VectorType(value.type, count)(ir.Undefined), value, ir.IntType(32)(0))
    return builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), count)(None))


@_operation
def add_between(_: Any, row: Any, begin: Any, first: Any, last: Any, amount: Any) -> Any:
    """Add to the places from `first` to before `last`, as far as they lie in the block at `begin`."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        address, between = _block(context, builder, signature, arguments)
        amounts = _spread(builder, arguments[4])
        added = builder.select(between, amounts, amounts.type(None))
        builder.store(builder.fadd(builder.load(address, align=8), added), address, align=8)

    return types.none(row, begin, first, last, types.float64), generate


@_operation
def most_between(_: Any, row: Any, begin: Any, first: Any, last: Any) -> Any:
    """The largest of the same places, or 0."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        address, between = _block(context, builder, signature, arguments)
        numbers = builder.load(address, align=8)
        function_type = ir.FunctionType(ir.DoubleType(), [numbers.type])
        largest = cgutils.get_or_insert_function(builder.module, function_type, f"llvm.vector.reduce.fmax.v{BLOCK}f64")
        return builder.call(largest, [builder.select(between, numbers, numbers.type(None))], fastmath=("nnan", "nsz"))

    return types.float64(row, begin, first, last), generate


@_operation
def excess_between(_: Any, row: Any, begin: Any, first: Any, last: Any, limit: Any) -> Any:
    """Of the same places, by how much they exceed a limit in all, and how many do."""
    pair = types.Tuple([types.float64, types.int64])

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        address, between = _block(context, builder, signature, arguments)
        excess = builder.fsub(builder.load(address, align=8), _spread(builder, arguments[4]))
        counted = builder.and_(between, builder.fcmp_ordered(">", excess, excess.type(None)))
        function_type = ir.FunctionType(ir.DoubleType(), [ir.DoubleType(), excess.type])
        add_up = cgutils.get_or_insert_function(builder.module, function_type, f"llvm.vector.reduce.fadd.v{BLOCK}f64")
        terms = [ir.DoubleType()(0), builder.select(counted, excess, excess.type(None))]
        count = builder.ctpop(builder.zext(builder.bitcast(counted, ir.IntType(BLOCK)), ir.IntType(64)))
        return context.make_tuple(builder, pair, [builder.call(add_up, terms, fastmath=("reassoc", "nsz")), count])

    return pair(row, begin, first, last, types.float64), generate
