"""Eight float32 values in one vector register, for kernels whose recursions the compiler cannot vectorise.

These work only inside a kernel. LLVM lowers them to what the processor has: one AVX register, or two of SSE or NEON.
numba's cache does not see a change here: after one, save the kernel's own file again.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba.core import cgutils, config, extending, types
from numba.core.datamodel import models
from numba.core.datamodel.registry import register_default

WIDTH = 8
_VECTOR, _INDEX = ir.VectorType(ir.FloatType(), WIDTH), ir.IntType(32)
_ROWS = types.Array(types.float32, 2, "C")


class _Lanes(types.Type):
    pass


@register_default(_Lanes)
class _Register(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, _VECTOR)  # type: ignore[no-untyped-call]


_LANES = _Lanes("lanes")


def _intrinsic(plain: Callable[..., Any]) -> Any:
    """Return numba's decorator, or with its compiler off, one that puts `plain` in the function's place."""
    return (lambda _: plain) if vars(config)["DISABLE_JIT"] else extending.intrinsic


def _shuffled(builder: Any, first: Any, second: Any, order: list[int]) -> Any:
    return builder.shuffle_vector(first, second, ir.Constant(ir.VectorType(_INDEX, WIDTH), order))


def _vectors(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    """Yield each argument as a vector. A number stands for itself in every lane."""
    for kind, value in zip(signature.args, values, strict=True):
        if kind != _LANES:
            number = context.cast(builder, value, kind, types.float32)
            value = builder.insert_element(_VECTOR(None), number, _INDEX(0))
            value = _shuffled(builder, value, value, [0] * WIDTH)
        yield value


def _address(context: Any, builder: Any, rows: Any, row: Any) -> Any:
    data = context.make_array(_ROWS)(context, builder, rows).data
    return builder.gep(builder.bitcast(data, _VECTOR.as_pointer()), [row], source_etype=_VECTOR)


@_intrinsic(lambda rows, row: rows[row].copy())
def load(_: Any, rows: Any, row: Any) -> Any:
    """Return a row of a contiguous (row, WIDTH) array."""

    def code(context: Any, builder: Any, _: Any, values: Any) -> Any:
        return builder.load(_address(context, builder, *values), align=4, typ=_VECTOR)

    return _LANES(_ROWS, types.intp), code


@_intrinsic(np.ndarray.__setitem__)
def store(_: Any, rows: Any, row: Any, lanes: Any) -> Any:
    def code(context: Any, builder: Any, _: Any, values: Any) -> Any:
        builder.store(values[2], _address(context, builder, *values[:2]), align=4)
        return context.get_dummy_value()

    return types.none(_ROWS, types.intp, _LANES), code


@_intrinsic(lambda a, b, c: a * b + c)
def fused(_: Any, a: Any, b: Any, c: Any) -> Any:
    """Return a · b + c, for any mixture of lanes and numbers."""

    def code(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        kind = ir.FunctionType(_VECTOR, [_VECTOR] * 3)
        function = cgutils.get_or_insert_function(builder.module, kind, f"llvm.fmuladd.v{WIDTH}f32")
        return builder.call(function, list(_vectors(context, builder, signature, values)))

    return _LANES(a, b, c), code


@_intrinsic(np.dot)
def dot(_: Any, a: Any, b: Any) -> Any:
    """Return the sum of a · b over the lanes."""

    def code(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        sums = builder.fmul(*_vectors(context, builder, signature, values))
        for distance in (4, 2, 1):
            sums = builder.fadd(sums, _shuffled(builder, sums, sums, [lane ^ distance for lane in range(WIDTH)]))
        return builder.extract_element(sums, _INDEX(0))

    return types.float32(a, b), code


@_intrinsic(lambda first, lanes: np.append(np.float32(first), lanes[:-1]))
def shifted(_: Any, first: Any, lanes: Any) -> Any:
    """Return the number `first`, followed by all the lanes but the last."""

    def code(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        number, rest = _vectors(context, builder, signature, values)
        return _shuffled(builder, number, rest, [0, *range(WIDTH, 2 * WIDTH - 1)])

    return _LANES(first, lanes), code
