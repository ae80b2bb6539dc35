"""Sixteen floats in a register, for the shifts of a move or the destinations of a sweep, with +, −, * and /."""

import operator
from collections.abc import Callable
from typing import Any, cast

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, overload, register_model

LANES = 16
_VECTOR, _INDEX = ir.VectorType(ir.FloatType(), LANES), ir.IntType(32)

Lanes = Any  # for annotations, since numba's types are no classes


class _LanesType(types.Type):  # type: ignore[misc]
    def __init__(self) -> None:
        super().__init__("FloatLanes")


_LANES = _LanesType()
register_model(_LanesType)(lambda manager, lanes: models.PrimitiveModel(manager, lanes, _VECTOR))


def _operation(definition: Callable[..., Any]) -> Callable[..., Any]:
    return cast(Callable[..., Any], intrinsic(definition))


def _vectors(context: Any, builder: Any, signature: Any, arguments: Any) -> list[Any]:
    """A plain number stands for itself in every lane."""
    vectors = []
    for value, kind in zip(arguments, signature.args, strict=True):
        if kind != _LANES:
            number = context.cast(builder, value, kind, types.float32)
            value = _first_everywhere(builder, builder.insert_element(_VECTOR(ir.Undefined), number, _INDEX(0)))
        vectors.append(value)
    return vectors


def _first_everywhere(builder: Any, vector: Any) -> Any:
    return builder.shuffle_vector(vector, vector, ir.VectorType(_INDEX, LANES)(None))


def _on_vectors(build: Callable[..., Any]) -> Callable[..., Any]:
    return lambda context, builder, *rest: build(builder, *_vectors(context, builder, *rest))


def _binary(build: Callable[..., Any]) -> Callable[..., Any]:
    return _operation(lambda _, left, right: (_LANES(left, right), _on_vectors(build)))


def _define_operator(symbol: Callable[..., Any], instruction: str) -> None:
    operation = _binary(lambda builder, left, right: getattr(builder, instruction)(left, right, flags=("contract",)))

    def choose(left: Any, right: Any) -> Any:
        return (lambda left, right: operation(left, right)) if _LANES in (left, right) else None

    overload(symbol, strict=False, jit_options={"forceinline": True, "_nrt": False})(choose)


for _symbol, _instruction in (
    (operator.add, "fadd"),
    (operator.sub, "fsub"),
    (operator.mul, "fmul"),
    (operator.truediv, "fdiv"),
):
    _define_operator(_symbol, _instruction)


def _where_less(builder: Any, left: Any, right: Any, then: Any, otherwise: Any) -> Any:
    return builder.select(builder.fcmp_ordered("<", left, right), then, otherwise)


def _floor(builder: Any, vector: Any) -> Any:
    name = f"llvm.floor.v{LANES}f32"
    return builder.call(
        cgutils.get_or_insert_function(builder.module, ir.FunctionType(_VECTOR, [_VECTOR]), name), [vector]
    )


def _any_less(builder: Any, left: Any, right: Any) -> Any:
    bits = builder.bitcast(builder.fcmp_ordered("<", left, right), ir.IntType(LANES))
    return builder.icmp_unsigned("!=", bits, bits.type(0))


minimum = _binary(lambda builder, left, right: _where_less(builder, left, right, left, right))
everywhere = _operation(lambda _, number: (_LANES(number), _on_vectors(lambda builder, vector: vector)))
first_lane = _operation(lambda _, lanes: (_LANES(lanes), _on_vectors(_first_everywhere)))
floor = _operation(lambda _, lanes: (_LANES(lanes), _on_vectors(_floor)))
any_less = _operation(lambda _, left, right: (types.boolean(left, right), _on_vectors(_any_less)))
where_less = _operation(
    lambda _, left, right, then, otherwise: (_LANES(left, right, then, otherwise), _on_vectors(_where_less))
)


def _row_address(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    matrix = context.make_array(signature.args[0])(context, builder, arguments[0])
    row = context.cast(builder, arguments[1], signature.args[1], types.intp)
    return builder.gep(builder.bitcast(matrix.data, _VECTOR.as_pointer()), [row])


@_operation
def load(_: Any, matrix: Any, row: Any) -> Any:
    """A row of a matrix of 32-bit floats that has `LANES` columns."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(_row_address(context, builder, signature, arguments), align=4)

    return _LANES(matrix, row), generate


@_operation
def store(_: Any, matrix: Any, row: Any, lanes: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        builder.store(arguments[2], _row_address(context, builder, signature, arguments), align=4)

    return types.none(matrix, row, lanes), generate
