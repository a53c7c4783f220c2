"""SIMD vectors of numbers ("lanes"), for writing the inner loops of numba kernels as plain Python.

Arithmetic on `Lanes` does not compute: it runs while numba compiles, and emits vector instructions. So
Python loops over lags unroll, and state stays in registers, which a loop vectoriser cannot do for a
recursion. Each lane does the same arithmetic, so no result depends on how many there are.
"""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from llvmlite import binding, ir
from numba.core import cgutils

MAX_WIDTH = 8
# One register's worth. A wider vector would take two, and leave too few for the state.
WIDTH = MAX_WIDTH if binding.get_host_cpu_features().get("avx512f") else 4
SINGLE_WIDTH = 2 * WIDTH
_VECTOR = ir.VectorType(ir.DoubleType(), WIDTH)
_SINGLES = ir.VectorType(ir.FloatType(), SINGLE_WIDTH)
_BITS = ir.VectorType(ir.IntType(64), WIDTH)
_LANE = ir.IntType(32)


@dataclass(frozen=True)
class Index:
    """A 64-bit integer of the compiled code."""

    builder: Any
    value: Any

    def _of(self, other: "Index | int") -> Any:
        return other.value if isinstance(other, Index) else self.value.type(other)

    def __add__(self, other: "Index | int") -> "Index":
        return Index(self.builder, self.builder.add(self.value, self._of(other)))

    def __sub__(self, other: "Index | int") -> "Index":
        return Index(self.builder, self.builder.sub(self.value, self._of(other)))

    def __mul__(self, other: int) -> "Index":
        return Index(self.builder, self.builder.mul(self.value, self._of(other)))

    @contextmanager
    def until(self, stop: "Index | int", step: int = 1) -> Iterator["Index"]:
        """A loop of the compiled code, from this value."""
        with cgutils.for_range_slice(self.builder, self.value, self._of(stop), self._of(step)) as (at, _):
            yield Index(self.builder, at)

    def if_zero(self) -> Any:
        return self.builder.if_then(self.builder.icmp_signed("==", self.value, self._of(0)))

    def counting_up(self) -> "Lanes":
        """This number in the first lane, and one more in each after it."""
        steps = Lanes(self.builder, ir.Constant(_VECTOR, [float(lane) for lane in range(WIDTH)]))
        return self.in_every_lane() + steps

    def in_every_lane(self, like: "Lanes | None" = None) -> "Lanes":
        """This number in double precision, or in that of `like`."""
        kind = _VECTOR if like is None else like.value.type
        return _in_every_lane(self.builder, self.builder.sitofp(self.value, kind.element), kind)


def _in_every_lane(builder: Any, number: Any, kind: Any = _VECTOR) -> "Lanes":
    first = builder.insert_element(ir.Constant(kind, None), number, _LANE(0))
    return Lanes(builder, first).shuffled([0] * kind.count)


def align_stack(builder: Any) -> None:
    """Make LLVM align the function's stack frame, by allocating an aligned slot in it.

    Otherwise the registers that it spills may straddle cache lines or pages, which costs up to half the speed,
    depending on the caller's depth.
    """
    slot = cgutils.alloca_once(builder, _VECTOR)
    slot.align = 8 * MAX_WIDTH
    builder.asm(ir.FunctionType(ir.VoidType(), [slot.type]), "", "r", [slot], side_effect=True)


class Lanes:
    def __init__(self, builder: Any, value: Any) -> None:
        self.builder, self.value = builder, value

    def _of(self, other: "Lanes | float") -> Any:
        return other.value if isinstance(other, Lanes) else self.constant(other).value

    def _emit(self, instruction: str, other: "Lanes | float") -> "Lanes":
        emit = getattr(self.builder, instruction)
        return Lanes(self.builder, emit(self.value, self._of(other), flags=("contract",)))

    def __add__(self, other: "Lanes | float") -> "Lanes":
        return self._emit("fadd", other)

    def __sub__(self, other: "Lanes | float") -> "Lanes":
        return self._emit("fsub", other)

    def __mul__(self, other: "Lanes | float") -> "Lanes":
        return self._emit("fmul", other)

    def __truediv__(self, other: "Lanes | float") -> "Lanes":
        return self._emit("fdiv", other)

    def _called(self, intrinsic: str, *others: "Lanes") -> "Lanes":
        kind, values = self.value.type, [each.value for each in (self, *others)]
        name = f"llvm.{intrinsic}.v{kind.count}{kind.element.intrinsic_name}"
        signature = ir.FunctionType(kind, [kind] * len(values))
        function = cgutils.get_or_insert_function(self.builder.module, signature, name)
        return Lanes(self.builder, self.builder.call(function, values))

    def __abs__(self) -> "Lanes":
        return self._called("fabs")

    def signed_root(self) -> "Lanes":
        """The square root of the size, with the sign. An infinity becomes NaN."""
        return abs(self)._called("sqrt")._called("copysign", self) + self * 0.0

    def constant(self, number: float) -> "Lanes":
        kind = self.value.type
        return Lanes(self.builder, ir.Constant(kind, [number] * kind.count))

    def if_above(self, bound: "Lanes | float", then: "Lanes | float", otherwise: "Lanes | float") -> "Lanes":
        """`then` in the lanes that exceed `bound`, and `otherwise` in the rest, NaN included."""
        above = self.builder.fcmp_ordered(">", self.value, self._of(bound))
        return Lanes(self.builder, self.builder.select(above, self._of(then), self._of(otherwise)))

    def if_all_zero(self) -> Any:
        """A branch of the compiled code, for lanes that are never negative."""
        return self._if_zero(Lanes.__add__)

    def if_any_zero(self) -> Any:
        """A branch of the compiled code, for lanes that are never negative."""
        return self._if_zero(Lanes.min)

    def _if_zero(self, combine: Any) -> Any:
        combined = self.builder.extract_element(self.across(combine).value, _LANE(0))
        return self.builder.if_then(self.builder.fcmp_ordered("==", combined, combined.type(0)))

    def earlier(self) -> "Lanes":
        """Return the value of these lanes in the previous iteration of the compiled loop, or zero in the first."""
        slot = cgutils.alloca_once(self.builder, self.value.type)
        before = self.builder.load(slot)
        self.builder.store(self.value, slot)
        return Lanes(self.builder, before)

    def max(self, other: "Lanes") -> "Lanes":
        """The larger in each lane; `other` where this is NaN."""
        return self.if_above(other, self, other)

    def min(self, other: "Lanes") -> "Lanes":
        return other.if_above(self, self, other)

    def log(self) -> "Lanes":
        """The logarithm of positive normal numbers, as exponent·log 2 + 2·atanh of the mantissa's ratio."""
        builder = self.builder
        bits, root_half = builder.bitcast(self.value, _BITS), self.constant(math.sqrt(0.5)).value
        mantissa_bits = ir.Constant(_BITS, [52] * WIDTH)
        exponent = builder.ashr(builder.sub(bits, builder.bitcast(root_half, _BITS)), mantissa_bits)
        mantissa = builder.bitcast(builder.sub(bits, builder.shl(exponent, mantissa_bits)), _VECTOR)
        ratio = (Lanes(builder, mantissa) - 1.0) / (Lanes(builder, mantissa) + 1.0)
        series = self.constant(0.0)
        for power in range(17, 0, -2):
            series = series * (ratio * ratio) + 2.0 / power
        return Lanes(builder, builder.sitofp(exponent, _VECTOR)) * math.log(2) + series * ratio

    def shuffled(self, order: list[int]) -> "Lanes":
        mask = ir.Constant(ir.VectorType(_LANE, len(order)), order)
        return Lanes(self.builder, self.builder.shuffle_vector(self.value, self.value, mask))

    def across(self, combine: Any) -> "Lanes":
        """All lanes combined, in every lane."""
        folded, width = self, self.value.type.count
        for distance in (2**power for power in range(int(math.log2(width)))):
            folded = combine(folded, folded.shuffled([lane ^ distance for lane in range(width)]))
        return folded


class Variable:
    """Lanes that carry over from one turn of a compiled loop to the next."""

    def __init__(self, initial: Lanes) -> None:
        self._builder = initial.builder
        self._slot = cgutils.alloca_once(self._builder, initial.value.type)
        self.value = initial

    @property
    def value(self) -> Lanes:
        return Lanes(self._builder, self._builder.load(self._slot))

    @value.setter
    def value(self, new: Lanes) -> None:
        self._builder.store(new.value, self._slot)


@dataclass(frozen=True, eq=False)
class Memory:
    """Contiguous doubles. Bounds are not checked."""

    builder: Any
    pointer: Any

    def _at(self, index: Index, kind: Any) -> Any:
        return self.builder.bitcast(self.builder.gep(self.pointer, [index.value]), kind.as_pointer())

    def __add__(self, offset: Index) -> "Memory":
        return Memory(self.builder, self._at(offset, ir.DoubleType()))

    def load(self, start: Index) -> Lanes:
        return Lanes(self.builder, self.builder.load(self._at(start, _VECTOR), align=8))

    def store(self, start: Index, lanes: Lanes) -> None:
        self.builder.store(lanes.value, self._at(start, _VECTOR), align=8)

    def __getitem__(self, index: Index) -> Lanes:
        """One number, in every lane."""
        return _in_every_lane(self.builder, self.builder.load(self._at(index, ir.DoubleType())))

    def at_each(self, positions: Lanes) -> Lanes:
        """The number at each lane's position, which is rounded down."""
        builder, found = self.builder, ir.Constant(_VECTOR, None)
        whole = builder.fptosi(positions.value, ir.VectorType(_LANE, WIDTH))
        for lane in map(_LANE, range(WIDTH)):
            number = builder.load(builder.gep(self.pointer, [builder.extract_element(whole, lane)]))
            found = builder.insert_element(found, number, lane)
        return Lanes(builder, found)

    def __setitem__(self, index: Index, lanes: Lanes) -> None:
        """Stores the first lane."""
        self.builder.store(
            self.builder.extract_element(lanes.value, _LANE(0)), self._at(index, ir.DoubleType())
        )


@dataclass(frozen=True, eq=False)
class Rows:
    """Rows of single-precision numbers, `stride` apart. It reads like `Memory`, with a lane for each column."""

    pointer: Any
    start: Index
    stride: Index

    def __add__(self, offset: Index) -> "Rows":
        steps = self.start.builder.mul(offset.value, self.stride.value)
        return Rows(self.pointer, self.start + Index(self.start.builder, steps), self.stride)

    def _at(self, row: Index) -> Any:
        first = row.builder.gep(self.pointer, [(self + row).start.value])
        return row.builder.bitcast(first, _SINGLES.as_pointer())

    def load(self, row: Index) -> Lanes:
        return Lanes(row.builder, row.builder.load(self._at(row), align=4))

    def store(self, row: Index, lanes: Lanes) -> None:
        row.builder.store(lanes.value, self._at(row), align=4)

    __getitem__, __setitem__ = load, store


def memory_of(context: Any, builder: Any, kinds: Any, arrays: Any) -> list[Memory]:
    """Return the memory of each array in an intrinsic's tuple, whose numba types are `kinds`."""
    return [
        Memory(builder, context.make_array(kind)(context, builder, builder.extract_value(arrays, i)).data)
        for i, kind in enumerate(kinds)
    ]
