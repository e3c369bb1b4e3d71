"""Sums on a GPU, with no atomics: a thread takes a slice of rows in one column, and then the same
kind of kernel adds each group's slices in order."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from gpugreeks.arrays.layout import dense
from gpugreeks.arrays.library import Array
from gpugreeks.backends.cupy.launch import Launcher
from gpugreeks.backends.protocol import SumJob
from gpugreeks.backends.slices import Slices, spans
from gpugreeks.compiler.cuda.kernels import Argument, summing_kernels
from gpugreeks.compiler.program import Program
from gpugreeks.compiler.stages import CELL
from gpugreeks.compiler.sums import IDENTITY

_WAVE_NUMBERS = 4 << 20  # slices' sums that wait to be added up
_TABLE_NUMBERS = 4 << 20  # for the rows' terms, and again for the columns'
_WORK_PER_LAUNCH = 1 << 36  # operations; short enough for Ctrl-C, and for a display's watchdog


class _Kernels:
    def __init__(
        self, program: Program, launcher: Launcher, dtype: str, *arguments: Argument
    ) -> None:
        self.cupy, self.text = launcher.cupy, summing_kernels(program, dtype, arguments)
        self.fill_table, self.sum_slices = map(launcher.kernel, (self.text.terms, self.text.cells))

    def launch(self, inputs: Sequence[Array], bounds: Any, sums: Array, flag: Array) -> None:
        """`sums` is dense, by slice, output and column."""
        text, rows, columns = self.text, int(bounds[-1]), sums.shape[2]
        table = self.cupy.empty(1 + text.row_terms * rows + text.column_terms * columns, sums.dtype)
        self.fill_table(*(inputs[k] for k in text.terms.reads), rows, table, size=rows + columns)
        read, bounds = (inputs[k] for k in text.cells.reads), self.cupy.asarray(bounds, "int64")
        threads = len(sums) * columns
        self.sum_slices(*read, rows, columns, bounds, table, sums.ravel(), flag, size=threads)


def sum_on_device(job: SumJob, launcher: Launcher) -> tuple[list[Array], bool]:
    cupy, outputs = launcher.cupy, len(job.program.outputs)
    totals = (np if job.on_host else cupy).zeros((outputs, job.groups, job.columns), job.dtype)
    if 0 in (job.rows, job.columns):
        return list(totals), False

    def uploaded(value: Array) -> Array:
        if type(value) is float:
            with np.errstate(over="ignore"):  # the kernel reports the infinity
                return np.dtype(job.dtype).type(value)
        return cupy.asarray(dense(value, job.dtype)) if isinstance(value, np.ndarray) else value

    arguments = [
        Argument(
            x.dtype.name if isinstance(x, cupy.ndarray) else job.dtype,
            None if type(x) is float else axes,
        )
        for x, axes in zip(job.inputs, job.axes, strict=True)
    ]
    kernels = job.program.cached(_Kernels, launcher, job.dtype, *arguments)
    adder = IDENTITY.cached(_Kernels, launcher, job.dtype, Argument(job.dtype, CELL))
    slices, flag = Slices.of(job.codes), cupy.zeros(1, "int32")
    count = len(slices.groups)
    group_bounds = np.searchsorted(slices.groups, np.arange(job.groups + 1))
    widest = min(
        _WAVE_NUMBERS // (outputs * max(count, job.groups)),
        _TABLE_NUMBERS // max(kernels.text.column_terms, 1),
    )
    for wave in spans(0, job.columns, max(widest, 1)):
        width = wave.stop - wave.start
        partial = cupy.empty((count, outputs, width), job.dtype)
        rows = min(
            _TABLE_NUMBERS // max(kernels.text.row_terms, 1),
            _WORK_PER_LAUNCH // (width * job.program.work(job.axes)[CELL]),
        )
        for batch in slices.batches(max(rows, 1), count, by_group=job.columns_differ_by_group):
            inputs = job.part(slices.rows(batch), int(slices.groups[batch.start]), wave)
            bounds = slices.bounds_within(batch)
            kernels.launch(list(map(uploaded, inputs)), bounds, partial[batch], flag)
            if flag.get()[0] and job.check:
                return list(totals), True
            job.advance(int(bounds[-1]) * width)
        sums = cupy.empty((job.groups, 1, outputs * width), job.dtype)
        adder.launch([partial.ravel()], group_bounds, sums, flag)
        sums = (sums.get() if job.on_host else sums).reshape(job.groups, outputs, width)
        totals[:, :, wave] = sums.transpose(1, 0, 2)
    return list(totals), False
