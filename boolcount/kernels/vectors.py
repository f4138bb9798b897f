"""A Numba type over LLVM vectors: one source gives AVX-512, AVX2, NEON or plain words.

Vectors support & | ^ ~ << >> + - *, with a vector or a scalar on the right. `load` and `store` take
a flat index into a buffer or a C-contiguous array. Lane counts must be constants.
"""

from __future__ import annotations

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

from boolcount.kernels.buffers import address


class Vector(types.Type):
    def __init__(self, dtype: Any, lanes: int) -> None:
        self.dtype, self.lanes = dtype, lanes
        super().__init__(f"Vector({dtype}, {lanes})")


@register_model(Vector)
class _Model(models.PrimitiveModel):
    def __init__(self, manager: Any, vector: Vector) -> None:
        lane = manager.lookup(vector.dtype).get_value_type()
        super().__init__(manager, vector, ir.VectorType(lane, vector.lanes))


def _operation(typing: Callable[..., Any]) -> Any:
    return intrinsic(prefer_literal=True)(typing)


def _broadcast(builder: Any, scalar: Any, lanes: int) -> Any:
    empty = ir.Constant(ir.VectorType(scalar.type, lanes), None)
    first = builder.insert_element(empty, scalar, ir.IntType(32)(0))
    return builder.shuffle_vector(first, empty, ir.VectorType(ir.IntType(32), lanes)(None))


def _call(builder: Any, name: str, result: Any, *args: Any) -> Any:
    """An LLVM intrinsic, overloaded on the type of its first argument."""
    first = args[0].type
    is_vector = isinstance(first, ir.VectorType)
    suffix = f"v{first.count}{first.element.intrinsic_name}" if is_vector else first.intrinsic_name
    signature = ir.FunctionType(result, [arg.type for arg in args])
    function = cgutils.get_or_insert_function(builder.module, signature, f"llvm.{name}.{suffix}")
    return builder.call(function, args)


def _address(context: Any, builder: Any, signature: Any, args: Any, vector: Any) -> Any:
    first = address(context, builder, signature, args, vector.count)
    return builder.bitcast(first, vector.as_pointer())


def _define(op: Any, on_integers: str, on_floats: str = "") -> None:
    @type_callable(op)
    def typing(context: Any) -> Any:
        def result(left: Any, right: Any) -> Any:
            fits = isinstance(left, Vector) and (right == left or isinstance(right, types.Number))
            return left if fits else None

        return result

    @lower_builtin(op, Vector, Vector)
    @lower_builtin(op, Vector, types.Number)
    def lowering(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        (vector, other), (left, right) = signature.args, args
        if other != vector:
            scalar = context.cast(builder, right, other, vector.dtype)
            right = _broadcast(builder, scalar, vector.lanes)
        if isinstance(vector.dtype, types.Float):
            return getattr(builder, on_floats)(left, right, flags=("contract",))  # allows FMA
        return getattr(builder, on_integers)(left, right)


for _name, *_instructions in (
    ("and", "and_"),
    ("or", "or_"),
    ("xor", "xor"),
    ("lshift", "shl"),
    ("rshift", "lshr"),
    ("add", "add", "fadd"),
    ("sub", "sub", "fsub"),
    ("mul", "mul", "fmul"),
):
    _define(getattr(operator, f"__{_name}__"), *_instructions)
    _define(getattr(operator, f"__i{_name}__"), *_instructions)


@type_callable(operator.invert)
def _invert_typing(context: Any) -> Any:
    return lambda vector: vector if isinstance(vector, Vector) else None


@lower_builtin(operator.invert, Vector)
def _invert(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    return builder.not_(args[0])


@_operation
def load(_: Any, array: Any, index: Any, lanes: Any) -> Any:
    if not isinstance(lanes, types.IntegerLiteral) or array.layout != "C":
        return None

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        vector = context.get_value_type(signature.return_type)
        return builder.load(_address(context, builder, signature, args, vector), align=1)

    return Vector(array.dtype, lanes.literal_value)(array, index, lanes), generate


@_operation
def store(_: Any, array: Any, index: Any, vector: Any) -> Any:
    if array.dtype != vector.dtype or array.layout != "C":
        return None

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        builder.store(args[2], _address(context, builder, signature, args, args[2].type), align=1)
        return context.get_dummy_value()

    return types.void(array, index, vector), generate


@_operation
def splat(_: Any, scalar: Any, lanes: Any) -> Any:
    if not isinstance(lanes, types.IntegerLiteral):
        return None

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return _broadcast(builder, args[0], lanes.literal_value)

    return Vector(types.unliteral(scalar), lanes.literal_value)(scalar, lanes), generate


@_operation
def product_less(_: Any, a: Any, b: Any, c: Any) -> Any:
    """a * b - c, rounded only once, also on a processor that has no instruction for that."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return _call(builder, "fma", args[0].type, args[0], args[1], builder.fneg(args[2]))

    return a(a, a, a), generate


@_operation
def widened(_: Any, vector: Any) -> Any:
    """Unsigned lanes as 64-bit lanes."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.zext(args[0], context.get_value_type(signature.return_type))

    return Vector(types.uint64, vector.lanes)(vector), generate


@_operation
def any_set(_: Any, vector: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        union = _call(builder, "vector.reduce.or", args[0].type.element, args[0])
        return builder.icmp_unsigned("!=", union, union.type(0))

    return types.boolean(vector), generate


@_operation
def lane_sum(_: Any, vector: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return _call(builder, "vector.reduce.add", args[0].type.element, args[0])

    return types.int64(vector), generate


@_operation
def popcount(_: Any, value: Any) -> Any:
    """Of each lane, or of one 64-bit word as a signed integer."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return _call(builder, "ctpop", args[0].type, args[0])

    return (value if isinstance(value, Vector) else types.int64)(value), generate


@_operation
def lowest_bit(_: Any, word: Any) -> Any:
    """The position of the lowest set bit of a 64-bit word."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return _call(builder, "cttz", args[0].type, args[0], ir.IntType(1)(0))

    return types.int64(word), generate
