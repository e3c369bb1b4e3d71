"""Loops and tables, for formulas that sum, iterate, or work on a vector of unknowns.

An index is a value like any other, and whatever is written with it lies inside its loop. `total`,
`tabulate` and `iterate` close the loop. Those that close the same index run as one loop where
they can, and a derivative runs beside the value that it belongs to.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from gpugreeks.compiler.graph import ZERO, Expr, Operand, as_number, leaf, node


@dataclass(frozen=True, eq=False)
class Table:
    """Numbers in row-major order, read at the indices of loops or at fixed places."""

    flat: Expr
    shape: tuple[int, ...]

    def __getitem__(self, places: Expr | int | tuple[Expr | int, ...]) -> Expr:
        places = places if isinstance(places, tuple) else (places,)
        assert len(places) == len(self.shape), "a table is read one number at a time"
        offset, strides, indices = 0, [], []
        for axis, place in enumerate(places):
            stride = math.prod(self.shape[axis + 1 :])
            if isinstance(place, int):
                offset += range(self.shape[axis])[place] * stride
            else:
                assert 0 < turns_of(place) <= self.shape[axis], "the index would leave the table"
                strides.append(stride)
                indices.append(place)
        return node("element", self.flat, *indices, detail=(offset, *strides))


State = TypeVar("State", Expr, Table)


def index(name: str, count: Operand) -> Expr:
    """0, 1, 2, ... while below `count`, which may differ from contract to contract.

    Loops inside one another must have indices of different names.
    """
    return node("index", count, detail=name)


def turns_of(index: Expr) -> int:
    """0 if that is known only as the loop runs."""
    count = index.args[0]
    return int(count.detail) if count.op == "const" else 0


def constants(name: str, values: ArrayLike) -> Table:
    array = np.asarray(values, float)
    return Table(leaf("constants", Constants(name, array.tobytes())), array.shape)


@dataclass(frozen=True)
class Constants:
    name: str
    data: bytes  # so that equal tables are one node

    @property
    def values(self) -> Any:
        return np.frombuffer(self.data)


def look_up(table: Table, place: Expr) -> Expr:
    """A constant at a whole `place` in row-major order, which differs from element to element.
    One that is outside the table, or NaN, reads an end of it."""
    last = size_of(table.flat) - 1
    return node("look_up", table.flat, node("select", place > 0, node("min", last, place), 0))


def tabulate(index: Expr, term: Expr | Table) -> Table:
    assert turns_of(index), "a table has a fixed size"
    inner = term.shape if isinstance(term, Table) else ()
    return Table(node("tabulate", index, _flat(term)), (turns_of(index), *inner))


def recurrence(name: str, index: Expr, start: State, step: Callable[[State], State]) -> State:
    """A value as each turn begins: `start`, and then `step` of the one before."""
    carried = leaf("carried", (name, size_of(_flat(start))))
    update = step(_like(start, carried))
    return _like(start, node("recurrence", index, _flat(start), _flat(update), carried))


def iterate(name: str, index: Expr, start: State, step: Callable[[State], State]) -> State:
    """`start`, after `step` has been applied to it on every turn."""
    return _like(start, node("last", index, _flat(recurrence(name, index, start, step))))


def total(index: Expr, term: Operand) -> Expr:
    return iterate("sum", index, ZERO, lambda so_far: so_far + term)


def dot(index: Expr, a: Operand, b: Operand) -> Expr:
    return iterate("sum", index, ZERO, lambda so_far: node("fma", a, b, so_far))


def packed(values: Sequence[Operand]) -> Table:
    """A table of these values, so that one loop can carry them all."""
    place, chosen = index("place", len(values)), as_number(values[0])
    for k, value in enumerate(values[1:], 1):
        chosen = node("select", place == k, value, chosen)
    return tabulate(place, chosen)


def root_of(
    name: str,
    value: State,
    residual: Callable[[State], State],
    correction: Callable[[State, State], State],
) -> State:
    """`value`, known to be a zero of `residual`, and differentiated implicitly as such.

    `correction(x, miss)` is Newton's step at x: `miss` over the residual's slope, or its Jacobian.
    """
    size = size_of(_flat(value))
    unknown, miss = leaf("unknown", (name, size)), leaf("unknown", (f"miss of {name}", size))
    found = residual(_like(value, unknown)), correction(_like(value, unknown), _like(value, miss))
    return _like(value, node("root", _flat(value), *map(_flat, found), unknown, miss))


def size_of(expr: Expr) -> int:
    """How many numbers a table holds; 0 for a single number."""
    match expr.op:
        case "constants":
            return len(expr.detail.values)
        case "carried" | "unknown":
            return int(expr.detail[1])
        case "tabulate":
            return turns_of(expr.args[0]) * max(size_of(expr.args[1]), 1)
        case "recurrence" | "last" | "root":
            return size_of(expr.args[-1])
    return 0


def filled_like(model: Expr, value: Expr) -> Expr:
    """`value`, or a table of zeros where it is the zero that stands for one like `model`."""
    size = size_of(model)
    return tabulate(index("place", size), ZERO).flat if size and value is ZERO else value


def _flat(value: Expr | float | Table) -> Expr:
    return value.flat if isinstance(value, Table) else as_number(value)


def _like(model: State, flat: Expr) -> State:
    like: Any = Table(flat, model.shape) if isinstance(model, Table) else flat
    return like  # type: ignore[no-any-return]
