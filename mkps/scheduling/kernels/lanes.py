"""Four floats that kernels work on at once. They add, subtract, multiply and divide, with each other or a number.

Numba turns long loops into such instructions by itself, but not a loop of four. Where the processor has none,
LLVM falls back on narrower ones.
"""

import operator
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

LANES = 4
_VECTOR = ir.VectorType(ir.DoubleType(), LANES)
_INDEX = ir.IntType(32)


class _Lanes(types.Type):
    pass


_LANES = _Lanes("lanes")
register_model(_Lanes)(lambda manager, kind: models.PrimitiveModel(manager, kind, _VECTOR))


def _shuffled(builder: Any, vector: Any, lanes: list[int]) -> Any:
    return builder.shuffle_vector(vector, vector, ir.Constant(ir.VectorType(_INDEX, LANES), lanes))


def _vectors(context: Any, builder: Any, signature: Any, values: Any) -> list[Any]:
    """The arguments as vectors, with a number in every lane."""
    vectors = []
    for kind, value in zip(signature.args, values, strict=True):
        if kind != _LANES:
            number = context.cast(builder, value, kind, types.float64)
            value = _shuffled(builder, builder.insert_element(_VECTOR(None), number, _INDEX(0)), [0] * LANES)
        vectors.append(value)
    return vectors


def _lanewise(result: Any, build: Any, *kinds: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return build(builder, *_vectors(context, builder, signature, values))

    return result(*kinds), generate


def _define(operation: Any, instruction: str) -> None:
    type_callable(operation)(lambda _: lambda left, right: _LANES if _LANES in (left, right) else None)
    generate = _lanewise(_LANES, lambda builder, left, right: getattr(builder, instruction)(left, right))[1]
    for kinds in (_Lanes, _Lanes), (_Lanes, types.Number), (types.Number, _Lanes):
        lower_builtin(operation, *kinds)(generate)


_define(operator.add, "fadd")
_define(operator.sub, "fsub")
_define(operator.mul, "fmul")
_define(operator.truediv, "fdiv")


def _where_above(builder: Any, left: Any, right: Any, then: Any, otherwise: Any) -> Any:
    return builder.select(builder.fcmp_ordered(">", left, right), then, otherwise)


def _larger(builder: Any, left: Any, right: Any) -> Any:
    return _where_above(builder, left, right, left, right)


@intrinsic
def spread(_: Any, number: Any) -> Any:
    """The number in every lane."""
    return _lanewise(_LANES, lambda builder, vector: vector, number)


@intrinsic
def counting(_: Any, first: Any) -> Any:
    """This number and the next ones."""
    return _lanewise(
        _LANES, lambda builder, vector: builder.fadd(vector, _VECTOR([*map(float, range(LANES))])), first
    )


@intrinsic
def larger(_: Any, left: Any, right: Any) -> Any:
    return _lanewise(_LANES, _larger, left, right)


@intrinsic
def where_above(_: Any, left: Any, right: Any, then: Any, otherwise: Any) -> Any:
    """``then`` in the lanes where ``left > right``, and ``otherwise`` in the others."""
    return _lanewise(_LANES, _where_above, left, right, then, otherwise)


@intrinsic
def any_above(_: Any, left: Any, right: Any) -> Any:
    def build(builder: Any, left: Any, right: Any) -> Any:
        bits = builder.bitcast(builder.fcmp_ordered(">", left, right), ir.IntType(LANES))
        return builder.icmp_unsigned("!=", bits, bits.type(0))

    return _lanewise(types.boolean, build, left, right)


@intrinsic
def rounded_up(_: Any, lanes: Any) -> Any:
    def build(builder: Any, vector: Any) -> Any:
        kind = ir.FunctionType(_VECTOR, [_VECTOR])
        return builder.call(
            cgutils.get_or_insert_function(builder.module, kind, f"llvm.ceil.v{LANES}f64"), [vector]
        )

    return _lanewise(_LANES, build, lanes)


@intrinsic
def running_largest(_: Any, lanes: Any) -> Any:
    """In each lane, the largest of it and the lanes before it."""

    def build(builder: Any, vector: Any) -> Any:
        for shift in range(LANES.bit_length() - 1):
            earlier = _shuffled(builder, vector, [max(0, lane - (1 << shift)) for lane in range(LANES)])
            vector = _larger(builder, vector, earlier)
        return vector

    return _lanewise(_LANES, build, lanes)


def _address(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    data = context.make_array(signature.args[0])(context, builder, values[0]).data
    return builder.bitcast(builder.gep(data, [values[1]]), _VECTOR.as_pointer())


@intrinsic
def load(_: Any, floats: Any, at: Any) -> Any:
    """``floats[at : at + LANES]`` of a contiguous array. The place is not checked."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.load(_address(context, builder, signature, values), align=8)

    return _LANES(floats, types.int64), generate


@intrinsic
def store(_: Any, floats: Any, at: Any, lanes: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        builder.store(values[2], _address(context, builder, signature, values), align=8)

    return types.void(floats, types.int64, lanes), generate
