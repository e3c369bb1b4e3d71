"""The backend that needs only NumPy: one ufunc call per operation, on blocks that fit in cache."""

import functools
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from gpugreeks.backends.allocation import host_outputs
from gpugreeks.backends.protocol import Job, named
from gpugreeks.backends.tiles import Array, Tile, run_on_threads
from gpugreeks.compiler.graph import Expr
from gpugreeks.compiler.program import (
    CELL,
    COLUMN,
    ROW,
    SCALAR,
    Loop,
    Program,
    Stages,
    Step,
    lower,
    results,
)

BLOCK_CELLS = 1 << 15
BYTES_PER_THREAD = 8 << 20
MOST_THREADS = 4  # the interpreter lock is taken between calls, so more would only queue


def _select(condition: Any, a: Any, b: Any, out: Array | None = None) -> Any:
    if out is None:
        return np.where(condition, a, b)
    if out is a:
        condition, a, b = ~condition, b, a
    if out is not b:
        out[...] = b
    if condition.any():
        np.copyto(out, a, where=condition)
    return out


def _poison(condition: Any, value: Any, out: Array | None = None) -> Any:
    return _select(condition, value.dtype.type(np.nan), value, out)


def _fma(a: Any, b: Any, c: Any, out: Array | None = None) -> Any:
    return np.add(np.multiply(a, b, out=None if out is c else out), c, out=out)


def _exp_decay(x: Any, out: Array | None = None) -> Any:
    """Stops short of the subnormals, where exp is many times slower."""
    lowest = -705 if x.dtype == np.float64 else -85
    kept = ~(x < lowest)
    return np.multiply(np.exp(np.maximum(x, lowest, out=out), out=out), kept, out=out)


def _pow2(k: Any, out: Array | None = None) -> Any:
    return np.ldexp(k.dtype.type(1), k.astype(np.int32), out=out)


OPERATIONS: dict[str, Callable[..., Any]] = {
    "add": np.add,
    "sub": np.subtract,
    "mul": np.multiply,
    "div": np.divide,
    "neg": np.negative,
    "abs": np.absolute,
    "sqrt": np.sqrt,
    "max": np.maximum,
    "min": np.minimum,
    "lt": np.less,
    "le": np.less_equal,
    "eq": np.equal,
    "isnan": np.isnan,
    "and": np.bitwise_and,
    "or": np.bitwise_or,
    "xor": np.bitwise_xor,
    "not": np.invert,
    "exp": np.exp,
    "expm1": np.expm1,
    "log": np.log,
    "log1p": np.log1p,
    "exp_decay": _exp_decay,
    "select": _select,
    "poison": _poison,
    "fma": _fma,
    "pow2": _pow2,
    "mantissa": lambda x, out=None: np.frexp(x, out=(out, None))[0],
    "exponent": lambda x, out=None: np.positive(np.frexp(x)[1], dtype=x.dtype, out=out),
}


def _compute(steps: Sequence[Step], values: dict[Expr, Any], buffers: dict[Expr, Array]) -> None:
    for step in steps:
        if isinstance(step, Loop):
            _loop(step, values, buffers)
        elif step.args:
            arguments = [values[arg] for arg in step.args]
            values[step] = OPERATIONS[step.op](*arguments, out=buffers.get(step))


def _loop(loop: Loop, values: dict[Expr, Any], buffers: dict[Expr, Array]) -> None:
    limit = values[loop.index.args[0]]
    number = limit.dtype.type
    values |= dict.fromkeys(loop.sums, number(0)) | dict.fromkeys(loop.products, number(1))
    for index in range(int(np.ceil(np.fmax.reduce(limit, axis=None, initial=1)))):
        values[loop.index] = number(index)
        for expr in loop.body:
            if expr.op == "running_product":
                values[expr] = values[expr] * values[expr.args[1]]
            else:
                _compute([expr], values, buffers)
        for expr in loop.sums:
            values[expr] = values[expr] + np.where(index < limit, values[expr.args[1]], 0)


def _assign_buffers(steps: Sequence[Step], kept: Sequence[Expr]) -> dict[Expr, tuple[bool, int]]:
    """Gives each value a buffer that no living value holds: its kind and its number."""
    order: list[tuple[Expr | None, Sequence[Expr]]] = []
    for step in steps:
        if isinstance(step, Loop):
            order += [(e if e.op in OPERATIONS else None, e.args) for e in step.body]
            order.append((None, [*step.args, *(e.args[1] for e in step.sums)]))
        else:
            order.append((step if step.args else None, step.args))
    last_use = {arg: k for k, (_, args) in enumerate([*order, (None, kept)]) for arg in args}
    assigned: dict[Expr, tuple[bool, int]] = {}
    free: dict[bool, list[tuple[bool, int]]] = {False: [], True: []}
    for k, (expr, args) in enumerate(order):
        for arg in reversed(dict.fromkeys(args)):
            if last_use[arg] == k and arg in assigned:
                free[arg.is_condition].append(assigned[arg])
        if expr is not None:
            spare = free[expr.is_condition]
            assigned[expr] = spare.pop() if spare else (expr.is_condition, k)
    return assigned


class _Kernel:
    def __init__(self, program: Program, dtype: str, axes: tuple[int, ...]) -> None:
        self.inputs, self.dtype = program.inputs, np.dtype(dtype)
        self.lowered = lower(program, dtype, OPERATIONS)
        stages = Stages(self.lowered.roots, dict(zip(program.inputs, axes, strict=True)))
        self.steps, self.axes = stages.steps, stages.axes
        self.leaves = [s for steps in self.steps.values() for s in steps if not s.args]
        self.buffers = _assign_buffers(self.steps[CELL], self.lowered.roots)
        self.by_row = stages.handed_to_cells(ROW)
        # Hoisted terms keep all their temporaries, so their spans are bounded too.
        budget = BYTES_PER_THREAD // (3 * self.dtype.itemsize)
        self.cells = min(BLOCK_CELLS, budget // (len(set(self.buffers.values())) + 1))
        self.span = {axis: budget // (self._count(axis) + 1) for axis in (ROW, COLUMN)}

    def _count(self, axes: int) -> int:
        return sum(
            len(s.body) if isinstance(s, Loop) else len(results(s)) for s in self.steps[axes]
        )

    def __call__(self, tile: Tile) -> bool:
        width = min(tile.columns, self.cells, self.span[COLUMN])
        height = min(tile.rows, self.cells // width)
        band = max(self.span[ROW] // height, 1) * height
        pool = {
            key: np.empty(height * width, bool if key[0] else self.dtype)
            for key in set(self.buffers.values())
        }

        @functools.cache
        def buffers(shape: tuple[int, int]) -> dict[Expr, Array]:
            views = {key: flat[: shape[0] * shape[1]].reshape(shape) for key, flat in pool.items()}
            return {expr: views[key] for expr, key in self.buffers.items()}

        values: dict[Expr, Any] = {}
        illegal = False
        with np.errstate(all="ignore"):
            self._stage(SCALAR, tile, (), values, {})
            for top in range(0, tile.rows, band):
                self._stage(ROW, tile, slice(top, top + band), values, {})
                by_row = {expr: values[expr] for expr in self.by_row}
                for left in range(0, tile.columns, width):
                    columns = slice(left, left + width)
                    self._stage(COLUMN, tile, (..., columns), values, {})
                    for row in range(0, min(band, tile.rows - top), height):
                        values |= {expr: x[row : row + height] for expr, x in by_row.items()}
                        block = (slice(top + row, top + row + height), columns)
                        self._stage(
                            CELL, tile, block, values, buffers(tile.outputs[0][block].shape)
                        )
                        for output, expr in zip(tile.outputs, self.lowered.roots[1:], strict=True):
                            output[block] = values[expr]
                        illegal |= bool(values[self.lowered.illegal].any())
        return illegal

    def _stage(
        self, axes: int, tile: Tile, part: Any, values: dict[Expr, Any], buffers: dict[Expr, Array]
    ) -> None:
        for leaf in self.leaves:
            if isinstance(leaf, Expr) and self.axes[leaf] == axes:
                given = leaf.op == "input"
                value = tile.inputs[self.inputs.index(leaf.detail)] if given else leaf.detail
                values[leaf] = self.dtype.type(value) if axes == SCALAR else value[part]
        _compute(self.steps[axes], values, buffers)


_kernel = functools.lru_cache(maxsize=256)(_Kernel)


class NumpyBackend:
    name = "numpy"

    def describe(self) -> str:
        return f"NumPy {np.__version__}"

    def run(self, job: Job) -> tuple[dict[str, Any], bool]:
        def kernel(tile: Tile) -> bool:
            return _kernel(job.program, job.dtype, tile.axes)(tile)

        outputs = host_outputs(job)
        illegal = run_on_threads(job, outputs, kernel, slowness=2, most_threads=MOST_THREADS)
        return named(job, outputs), illegal


load = NumpyBackend
