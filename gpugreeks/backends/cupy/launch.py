"""Launches a program's kernels on device arrays, on the current stream."""

import functools
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from gpugreeks.compiler.cuda_kernels import Elementwise, flat_kernel, staged_kernels
from gpugreeks.compiler.program import COLUMN, ROW, SCALAR, Program

# Only the formulas' own fma is fused, so the GPU rounds as the host-checked text does.
OPTIONS = ("--fmad=false",)
SHORTEST_STAGED_SIDE = 8  # below this the tables of terms would rival the outputs in size

_flat_kernel = functools.lru_cache(256)(flat_kernel)
_staged_kernels = functools.lru_cache(256)(staged_kernels)


class Launcher:
    def __init__(self, cupy: Any) -> None:
        self.cupy = cupy
        self.kernel = functools.lru_cache(1024)(self._kernel)

    def _kernel(self, text: Elementwise) -> Callable[..., None]:
        kernel: Callable[..., None] = self.cupy.ElementwiseKernel(
            text.in_params,
            text.out_params,
            text.operation,
            text.name,
            preamble=text.preamble,
            no_return=True,
            options=OPTIONS,
        )
        return kernel

    def launch(
        self, program: Program, dtype: str, inputs: Sequence[Any], outputs: Sequence[Any], flag: Any
    ) -> None:
        """`inputs` are floats or arrays that broadcast to the outputs. `flag[0]` is raised to 1
        by an illegal one."""
        ndim = outputs[0].ndim
        with np.errstate(over="ignore"):
            inputs = [
                np.dtype(dtype).type(x)
                if isinstance(x, float)
                else x[(*[None] * (ndim - x.ndim), ...)]
                for x in inputs
            ]
        if outputs[0].flags.f_contiguous and not outputs[0].flags.c_contiguous:
            # Threads run along the last axis, which must be the dense one for stores to coalesce.
            inputs, outputs = [x.T for x in inputs], [x.T for x in outputs]
        types = tuple(x.dtype.name for x in inputs)
        axes = tuple(_axes(x) for x in inputs) if ndim == 2 else ()
        if {ROW, COLUMN} & set(axes) and min(outputs[0].shape) >= SHORTEST_STAGED_SIDE:
            self._launch_staged(program, dtype, types, axes, inputs, [*outputs, flag])
        else:
            self.kernel(_flat_kernel(program, dtype, types))(*inputs, *outputs, flag)

    def _launch_staged(
        self,
        program: Program,
        dtype: str,
        types: tuple[str, ...],
        axes: tuple[int, ...],
        inputs: list[Any],
        outputs: list[Any],
    ) -> None:
        staged = _staged_kernels(program, dtype, types, axes)
        rows, columns = outputs[0].shape
        tables = []
        for text, terms, length, line in (
            (staged.rows, staged.row_terms, rows, np.s_[:, 0]),
            (staged.columns, staged.column_terms, columns, np.s_[0, :]),
        ):
            table = self.cupy.empty(max(terms, 1) * length, dtype)
            read = [inputs[k][line] if inputs[k].ndim else inputs[k] for k in text.reads]
            if terms:
                self.kernel(text)(*read, table[:length], table)
            tables.append(table)
        read = [inputs[k] for k in staged.cells.reads]
        self.kernel(staged.cells)(*read, *tables, np.int64(columns), *outputs)


def _axes(value: Any) -> int:
    return ROW * (value.shape[0] > 1) | COLUMN * (value.shape[1] > 1) if value.ndim else SCALAR
