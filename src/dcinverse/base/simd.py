"""Vector primitives for Numba kernels: 16 lanes of float32 or uint32, with ordinary operators.

They are written as generic LLVM vectors, which the compiler maps onto whatever the processor has
(AVX-512, AVX2, SSE or NEON). Numba's own vectoriser does not find these loops.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import extending, types
from numba.core import cgutils
from numba.extending import models, overload, register_model

LANES = 16

# An intrinsic is called without its first parameter, which type checkers cannot know.
intrinsic: Any = extending.intrinsic


class Vector(types.Type):
    def __init__(self, dtype: types.Type) -> None:
        self.dtype = dtype
        super().__init__(f"Vector({dtype})")


@register_model(Vector)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, vector: Vector) -> None:
        element = manager.lookup(vector.dtype).get_value_type()
        super().__init__(manager, vector, ir.VectorType(element, LANES))


_FLOATS, _BITS = Vector(types.float32), Vector(types.uint32)
_IR_FLOATS, _IR_BITS = ir.VectorType(ir.FloatType(), LANES), ir.VectorType(ir.IntType(32), LANES)


def _primitive(result: Any, operands: tuple[Any, ...], emit: Callable[..., Any]) -> Any:
    """An intrinsic that runs `emit(builder, *vectors)`, with scalars spread over the lanes."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        kind = next(operand for operand in operands if isinstance(operand, Vector))
        typed = zip(values, operands, strict=True)
        return emit(builder, *(_spread(context, builder, *pair, kind) for pair in typed))

    return result(*operands), generate


def _spread(context: Any, builder: Any, value: Any, given: Any, kind: Vector) -> Any:
    if isinstance(given, Vector):
        return value
    empty = ir.Constant(context.get_value_type(kind), ir.Undefined)
    scalar = context.cast(builder, value, given, kind.dtype)
    first = builder.insert_element(empty, scalar, ir.IntType(32)(0))
    return builder.shuffle_vector(first, empty, ir.Constant(_IR_BITS, None))


def _address(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    array = context.make_array(signature.args[0])(context, builder, values[0])
    row = context.cast(builder, values[1], signature.args[1], types.intp)
    vector = context.get_value_type(Vector(signature.args[0].dtype))
    first = builder.gep(array.data, [builder.mul(row, row.type(LANES))])
    return builder.bitcast(first, vector.as_pointer())


@intrinsic
def load(_: Any, array: Any, row: Any) -> Any:
    """A row of a C-ordered array of shape (rows, LANES). Bounds are not checked."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.load(_address(context, builder, signature, values), align=4)

    return Vector(array.dtype)(array, row), generate


@intrinsic
def store(_: Any, array: Any, row: Any, vector: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> None:
        builder.store(values[2], _address(context, builder, signature, values), align=4)

    return types.none(array, row, vector), generate


@intrinsic
def multiply_add(_: Any, a: Any, b: Any, c: Any) -> Any:
    """a * b + c, fused where the processor can."""

    def emit(builder: Any, *vectors: Any) -> Any:
        signature = ir.FunctionType(_IR_FLOATS, [_IR_FLOATS] * 3)
        name = f"llvm.fmuladd.v{LANES}f32"
        fused = cgutils.get_or_insert_function(builder.module, signature, name)
        return builder.call(fused, vectors)

    return _primitive(_FLOATS, (a, b, c), emit)


@intrinsic
def where_less(_: Any, a: Any, b: Any, then: Any, otherwise: Any) -> Any:
    """`then` in the lanes where a < b, `otherwise` in the rest."""

    def emit(builder: Any, a: Any, b: Any, then: Any, otherwise: Any) -> Any:
        return builder.select(builder.fcmp_ordered("<", a, b), then, otherwise)

    return _primitive(_FLOATS, (a, b, then, otherwise), emit)


@intrinsic
def any_negative(_: Any, floats: Any) -> Any:
    """Whether any lane has its sign bit set."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        bits = builder.bitcast(values[0], _IR_BITS)
        signs = builder.icmp_signed("<", bits, ir.Constant(_IR_BITS, None))
        mask = builder.bitcast(signs, ir.IntType(LANES))
        return builder.icmp_unsigned("!=", mask, mask.type(0))

    return types.boolean(floats), generate


@intrinsic
def to_floats(_: Any, bits: Any) -> Any:
    """The value of each lane, read as a signed integer."""
    return _primitive(_FLOATS, (bits,), lambda builder, x: builder.sitofp(x, _IR_FLOATS))


@intrinsic
def as_floats(_: Any, bits: Any) -> Any:
    """The same bits, read as floats."""
    return _primitive(_FLOATS, (bits,), lambda builder, x: builder.bitcast(x, _IR_FLOATS))


@intrinsic
def as_bits(_: Any, floats: Any) -> Any:
    return _primitive(_BITS, (floats,), lambda builder, x: builder.bitcast(x, _IR_BITS))


def _define(function: Any, instructions: dict[Vector, str]) -> None:
    @intrinsic
    def apply(_: Any, a: Any, b: Any) -> Any:
        kind = a if isinstance(a, Vector) else b
        emit = getattr(ir.IRBuilder, instructions[kind])
        return _primitive(kind, (a, b), emit)

    @overload(function)
    def choose(a, b):  # type: ignore[no-untyped-def]  # Numba wants the lambda's very signature.
        if isinstance(a, Vector) or isinstance(b, Vector):
            return lambda a, b: apply(a, b)
        return None


_define(operator.add, {_FLOATS: "fadd", _BITS: "add"})
_define(operator.sub, {_FLOATS: "fsub", _BITS: "sub"})
_define(operator.mul, {_FLOATS: "fmul", _BITS: "mul"})
_define(operator.truediv, {_FLOATS: "fdiv"})
_define(operator.and_, {_BITS: "and_"})
_define(operator.or_, {_BITS: "or_"})
_define(operator.xor, {_BITS: "xor"})
_define(operator.lshift, {_BITS: "shl"})
_define(operator.rshift, {_BITS: "lshr"})
