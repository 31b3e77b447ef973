"""`Lanes`: one 32-bit number for each of 32 users, held in vector registers.

Kernels compute with lanes as with floats, and every operation is one vector instruction whatever
the loop around it looks like. LLVM splits the vectors to fit the processor. The functions here
exist only inside code compiled by `app.sim.numerics.jit`.
"""

import operator
from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
from llvmlite import ir
from numba import extending, types
from numba.core import cgutils
from numpy.typing import NDArray

WIDTH = 32

# Floats, 32-bit integers, and the results of comparing them. Only numba can check their use.
Lanes: TypeAlias = Any
LaneWords: TypeAlias = Any
Rows = NDArray[np.float32]
WordRows = NDArray[np.int32]

_numba: Any = extending
_helpers: Any = cgutils
_I32 = ir.IntType(32)
_ALIGNMENT = 64


class _LaneType(types.Type):
    def __init__(self, element: Any, scalar: Any) -> None:
        self.element, self.vector = element, ir.VectorType(scalar, WIDTH)
        super().__init__(f"lanes({element})")


_FLOATS = _LaneType(types.float32, ir.FloatType())
_WORDS = _LaneType(types.int32, _I32)
_MASK = _LaneType(types.boolean, ir.IntType(1))
_HOLDING = {types.float32: _FLOATS, types.int32: _WORDS}

_numba.register_model(_LaneType)(
    lambda manager, kind: _numba.models.PrimitiveModel(manager, kind, kind.vector)
)


def empty_rows(count: int, dtype: type = np.float32) -> NDArray[Any]:
    """(count, WIDTH), with no row across more cache lines than it needs."""
    memory: NDArray[Any] = np.empty(count * WIDTH + _ALIGNMENT, dtype)
    start = -memory.ctypes.data % _ALIGNMENT // memory.itemsize
    return memory[start : start + count * WIDTH].reshape(count, WIDTH)


def _widened(context: Any, builder: Any, value: Any, given: Any, kind: _LaneType) -> Any:
    """A scalar is repeated in every lane."""
    if isinstance(given, _LaneType):
        return value
    scalar = context.cast(builder, value, given, kind.element)
    first = builder.insert_element(kind.vector(ir.Undefined), scalar, _I32(0))
    return builder.shuffle_vector(first, first, ir.VectorType(_I32, WIDTH)(None))


def _kind_of(*given: Any) -> _LaneType:
    return next((kind for kind in given if isinstance(kind, _LaneType)), _FLOATS)


def _call(builder: Any, name: str, result: Any, *arguments: Any, flags: Any = ()) -> Any:
    signature = ir.FunctionType(result, [argument.type for argument in arguments])
    function = _helpers.get_or_insert_function(builder.module, signature, name)
    return builder.call(function, arguments, fastmath=flags)


def _define(symbol: Any, emit: Callable[..., Any], result: _LaneType | None = None) -> None:
    def typer(left: Any, right: Any) -> Any:
        is_ours = isinstance(left, _LaneType) or isinstance(right, _LaneType)
        return (result or _kind_of(left, right)) if is_ours else None

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        kind = _kind_of(*signature.args)
        pairs = zip(values, signature.args, strict=True)
        return emit(builder, kind, *(_widened(context, builder, *pair, kind) for pair in pairs))

    _numba.type_callable(symbol)(lambda _context: typer)
    for pair in (_LaneType, _LaneType), (_LaneType, types.Number), (types.Number, _LaneType):
        _numba.lower_builtin(symbol, *pair)(lower)


def _instruction(on_floats: str, on_words: str, *leading: str) -> Callable[..., Any]:
    def emit(builder: Any, kind: _LaneType, left: Any, right: Any) -> Any:
        return getattr(builder, on_floats if kind == _FLOATS else on_words)(*leading, left, right)

    return emit


for _name, _on_floats, _on_words in (
    ("add", "fadd", "add"),
    ("sub", "fsub", "sub"),
    ("mul", "fmul", "mul"),
    ("truediv", "fdiv", ""),
    ("and", "", "and_"),
    ("or", "", "or_"),
    ("lshift", "", "shl"),
    ("rshift", "", "ashr"),
):
    for _symbol in f"__{_name}__", f"__i{_name}__":
        _define(getattr(operator, _symbol), _instruction(_on_floats, _on_words))
for _name, _symbol in ("lt", "<"), ("gt", ">"), ("ge", ">="):
    _define(getattr(operator, _name), _instruction("fcmp_ordered", "icmp_signed", _symbol), _MASK)


def _unary(result: Any, emit: Callable[[Any, Any], Any]) -> Any:
    def typed(_context: Any, value: Any) -> Any:
        def generate(context: Any, builder: Any, _signature: Any, values: Any) -> Any:
            return emit(builder, _widened(context, builder, values[0], value, _FLOATS))

        return result(value), generate

    return _numba.intrinsic(typed)


def _of_floats(name: str, *flags: str) -> Any:
    full = f"llvm.{name}.v{WIDTH}f32"
    return _unary(_FLOATS, lambda builder, x: _call(builder, full, x.type, x, flags=flags))


def _total(builder: Any, x: Any) -> Any:
    name, single = f"llvm.vector.reduce.fadd.v{WIDTH}f32", ir.FloatType()
    return _call(builder, name, single, single(0), x, flags=("reassoc",))


spread = _unary(_FLOATS, lambda _builder, x: x)
total = _unary(types.float32, _total)
sqrt, absolute, rounded = _of_floats("sqrt"), _of_floats("fabs"), _of_floats("rint")
as_words = _unary(_WORDS, lambda builder, x: builder.bitcast(x, _WORDS.vector))
as_floats = _unary(_FLOATS, lambda builder, x: builder.bitcast(x, _FLOATS.vector))
to_floats = _unary(_FLOATS, lambda builder, x: builder.sitofp(x, _FLOATS.vector))


@_numba.intrinsic  # type: ignore[untyped-decorator]
def where(_context: Any, mask: Any, chosen: Any, otherwise: Any) -> Any:
    kind = _kind_of(chosen, otherwise)

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        pairs = zip(values, signature.args, strict=True)
        return builder.select(*(_widened(context, builder, *pair, kind) for pair in pairs))

    return kind(mask, chosen, otherwise), generate


def _extreme(comparison: str) -> Any:
    def typed(_context: Any, left: Any, right: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            pairs = zip(values, signature.args, strict=True)
            a, b = (_widened(context, builder, *pair, _FLOATS) for pair in pairs)
            return builder.select(builder.fcmp_ordered(comparison, a, b), a, b)

        return _FLOATS(left, right), generate

    return _numba.intrinsic(typed)


minimum, maximum = _extreme("<"), _extreme(">")


def _address(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    """Of row `values[1]` in the contiguous array `values[0]`. Nothing checks the bounds."""
    rows, row = signature.args[:2]
    data = context.make_array(rows)(context, builder, values[0]).data
    start = builder.bitcast(data, _HOLDING[rows.dtype].vector.as_pointer())
    return builder.gep(start, [context.cast(builder, values[1], row, types.intp)])


@_numba.intrinsic  # type: ignore[untyped-decorator]
def load(_context: Any, rows: Any, row: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.load(_address(context, builder, signature, values), align=4)

    return _HOLDING[rows.dtype](rows, row), generate


@_numba.intrinsic  # type: ignore[untyped-decorator]
def store(_context: Any, rows: Any, row: Any, value: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        lanes = _widened(context, builder, values[2], value, _HOLDING[rows.dtype])
        builder.store(lanes, _address(context, builder, signature, values), align=4)
        return context.get_dummy_value()

    return types.none(rows, row, value), generate


@_numba.intrinsic  # type: ignore[untyped-decorator]
def gather(_context: Any, rows: Any, chosen: Any) -> Any:
    """Each lane's own element of the row that it has chosen."""

    def generate(context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        data = context.make_array(rows)(context, builder, values[0]).data
        starts = builder.mul(values[1], _WORDS.vector([WIDTH] * WIDTH))
        offsets = builder.add(starts, _WORDS.vector(list(range(WIDTH))))
        addresses = builder.gep(data, [offsets], source_etype=ir.FloatType())
        # llvmlite does not know that a vector of offsets gives a vector of addresses.
        addresses.type = ir.VectorType(data.type, WIDTH)
        everywhere = _MASK.vector([True] * WIDTH)
        name, unused = f"llvm.masked.gather.v{WIDTH}f32.v{WIDTH}p0", _FLOATS.vector(ir.Undefined)
        return _call(builder, name, _FLOATS.vector, addresses, _I32(4), everywhere, unused)

    return _FLOATS(rows, chosen), generate
