"""Launches a program's kernels on device arrays, on the current device and stream."""

import functools
import math
from collections.abc import Callable, Sequence
from typing import Any, TypeAlias

import numpy as np

from gpugreeks.arrays.library import Array
from gpugreeks.compiler.cuda.kernels import (
    Argument,
    Elementwise,
    SurfaceKernels,
    flat_kernel,
    staged_kernels,
)
from gpugreeks.compiler.program import Program
from gpugreeks.compiler.stages import CELL, COLUMN, ROW, SCALAR

Launch: TypeAlias = Callable[[Sequence[Array], Sequence[Array], Array], None]

# Only the formulas' own fma is fused, so the GPU rounds as the CPU backends do.
OPTIONS = ("--fmad=false",)
SHORTEST_STAGED_SIDE = 8  # below this the table of terms would rival the outputs in size
MOST_ROWS_PER_THREAD = 16
THREADS_PER_MULTIPROCESSOR = 512  # that a kernel of 128 registers can keep resident

_FLOAT32_OVERFLOW = 2.0**128 - 2.0**103


class Launcher:
    def __init__(self, cupy: Any) -> None:
        self.cupy = cupy
        self._threads_to_fill = functools.cache(self._count_threads)

    def kernel(self, text: Elementwise) -> Callable[..., None]:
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
        self,
        program: Program,
        dtype: str,
        inputs: Sequence[Array],
        outputs: Sequence[Array],
        flag: Array,
    ) -> None:
        """`inputs` are floats or arrays that broadcast to the outputs. `flag[0]` is raised to 1
        by an illegal one."""
        shape, strides = outputs[0].shape, outputs[0].strides
        if len(shape) > 1 and strides[0] < strides[-1] and outputs[0].flags.f_contiguous:
            # Threads run along the last axis, which must be the dense one for stores to coalesce.
            inputs = [x if type(x) is float else _transposed(x, len(shape)) for x in inputs]
            outputs, shape = [x.T for x in outputs], shape[::-1]
        may_stage = len(shape) == 2 and min(shape) >= SHORTEST_STAGED_SIDE
        values, forms = list(inputs), []
        for k, x in enumerate(inputs):
            if type(x) is not float:
                forms.append((k, x.dtype, _axes(x.shape) if may_stage else CELL))
            elif abs(x) >= _FLOAT32_OVERFLOW and dtype == "float32":
                values[k] = x * math.inf  # CuPy would warn; the kernel reports the infinity
        program.cached(self._compile, dtype, *forms)(values, outputs, flag)

    def _compile(self, program: Program, dtype: str, *forms: tuple[int, Any, int]) -> Launch:
        """`forms` has the place, dtype and axes of each input that is an array."""
        arguments = [Argument(dtype, None)] * len(program.inputs)
        for k, own_dtype, axes in forms:
            arguments[k] = Argument(own_dtype.name, axes)
        if any(argument.axes in (ROW, COLUMN) for argument in arguments):
            return self._staged(staged_kernels(program, dtype, arguments), dtype)
        kernel = self.kernel(flat_kernel(program, dtype, [each.dtype for each in arguments]))
        return lambda inputs, outputs, flag: kernel(*inputs, *outputs, flag)

    def _staged(self, text: SurfaceKernels, dtype: str) -> Launch:
        fill_table, price_cells = self.kernel(text.terms), self.kernel(text.cells)
        new_array, real = self.cupy.ndarray, np.dtype(dtype)

        def launch(inputs: Sequence[Array], outputs: Sequence[Array], flag: Array) -> None:
            rows, columns = outputs[0].shape
            table = new_array((text.row_terms * rows + text.column_terms * columns,), real)
            read = map(inputs.__getitem__, text.terms.reads)
            fill_table(*read, rows, table, size=rows + columns)
            bands = count_bands(rows, columns, self._threads_to_fill(table.data.device_id))
            read = map(inputs.__getitem__, text.cells.reads)
            price_cells(*read, bands, table, *outputs, flag, size=bands * columns)

        return launch

    def _count_threads(self, device: int) -> int:
        runtime = self.cupy.cuda.runtime
        count = runtime.deviceGetAttribute(runtime.cudaDevAttrMultiProcessorCount, device)
        return int(count) * THREADS_PER_MULTIPROCESSOR


def count_bands(rows: int, columns: int, threads_to_fill: int) -> int:
    """The threads for each column: few, to share its terms, but enough to fill the device."""
    rows_per_thread = min(max(rows * columns // threads_to_fill, 1), MOST_ROWS_PER_THREAD)
    return math.ceil(rows / rows_per_thread)


def _transposed(array: Any, ndim: int) -> Any:
    padding = (None,) * (ndim - array.ndim)
    return array[(*padding, ...)].T


@functools.lru_cache(256)
def _axes(shape: tuple[int, ...]) -> int:
    rows, columns = (1, 1, *shape)[-2:]
    if rows > 1:
        return CELL if columns > 1 else ROW
    return COLUMN if columns > 1 else SCALAR
