"""Sums a program over rows of host arrays, on threads and in bounded memory."""

import functools
import itertools
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from gpugreeks.arrays.layout import dense
from gpugreeks.arrays.library import HostArray
from gpugreeks.backends import threads
from gpugreeks.backends.protocol import SumJob
from gpugreeks.backends.slices import SLICE_ROWS, Slices, spans, starts_of_runs
from gpugreeks.backends.tiles import WORK_PER_THREAD, WORK_PER_TILE, Tile, TileKernel
from gpugreeks.compiler.stages import CELL, COLUMN, ROW, SCALAR
from gpugreeks.system import machine

_WAVE_NUMBERS = 3 << 20  # slices' sums that wait to be added up
_BUFFERED_NUMBERS = 3 << 20  # over all threads
_MOST_BATCH_ROWS = 1 << 16


class Batch(NamedTuple):
    """Some slices in some columns. Its arrays are dense, one-dimensional, of the job's dtype."""

    inputs: list[float | HostArray]
    bounds: HostArray  # of the slices, among its rows
    sums: HostArray  # to be filled, by output, slice and column


class Summer(NamedTuple):
    fill: Callable[[Batch], bool]  # it says whether an input was illegal
    holds_cells: bool  # whether it has every cell in memory for a moment


def sum_on_threads(
    job: SumJob, summer: Summer, most_threads: int = 1024
) -> tuple[list[HostArray], bool]:
    """For each output an array by group and column, and whether an input was illegal."""
    totals = np.zeros((len(job.program.outputs), job.groups, job.columns), job.dtype)
    if 0 in (job.rows, job.columns):
        return list(totals), False
    plan, illegal = _Plan(job, summer, most_threads), False
    widest = max(_WAVE_NUMBERS // (len(totals) * len(plan.slices.groups)), 8)
    for wave in spans(0, job.columns, _even_width(job.columns, widest)):
        illegal |= plan.run(wave, totals[:, :, wave])
        if illegal and job.check:
            break
    return list(totals), illegal


def _even_width(columns: int, widest: int) -> int:
    """In whole vectors, and with no narrow remainder."""
    width = -(-columns // -(-columns // max(widest, 1)))
    return -(-width // 8) * 8


class _Plan:
    def __init__(self, job: SumJob, summer: Summer, most_threads: int) -> None:
        self.job, self.summer, self.slices = job, summer, Slices.of(job.codes)
        work = job.program.work(job.axes)
        cost = 50 + work[CELL] + work[ROW] // job.columns + work[COLUMN] // job.rows
        size, wanted = job.rows * job.columns, job.threads or machine.usable_cores()
        self.workers = max(min(wanted, most_threads, size * cost // WORK_PER_THREAD), 1)
        self.cells = max(min(WORK_PER_TILE // cost, size // (4 * self.workers)), 64)
        self.buffered = max(
            _BUFFERED_NUMBERS // (3 * self.workers * len(job.program.outputs)), 4096
        )
        if summer.holds_cells:
            self.cells = min(self.cells, self.buffered)

    def run(self, wave: slice, totals: HostArray) -> bool:
        job, slices, columns = self.job, self.slices, wave.stop - wave.start
        partial = np.empty((len(totals), len(slices.groups), columns))
        width = _even_width(columns, min(self.cells // min(job.rows, SLICE_ROWS), self.buffered))
        batches = slices.batches(
            min(max(self.cells // min(width, columns), 1), _MOST_BATCH_ROWS),
            max(self.buffered // min(width, columns), 1),
            by_group=job.columns_differ_by_group,
        )

        def sum_slices(task: tuple[slice, slice]) -> bool:
            batch, part = task
            bounds, sums = slices.bounds_within(batch), partial[:, batch, part]
            chosen = slice(wave.start + part.start, wave.start + part.stop)
            inputs = job.part(slices.rows(batch), slices.groups[batch.start], chosen)
            plain = [x if type(x) is float else dense(x, job.dtype) for x in inputs]
            with np.errstate(all="ignore"):
                illegal = self.summer.fill(Batch(plain, bounds, sums))
            job.advance(int(bounds[-1]) * (part.stop - part.start))
            return illegal

        firsts = starts_of_runs(slices.groups)

        def add_slices(part: slice) -> bool:
            sums = partial[:, :, part]
            with np.errstate(all="ignore"):
                if len(firsts) < len(slices.groups):
                    sums = np.add.reduceat(sums, firsts, axis=1)  # pairwise
                totals[:, slices.groups[firsts], part] = sums
            return False

        parts = spans(0, columns, width)
        illegal = threads.any_of(sum_slices, itertools.product(batches, parts), self.workers)
        parts = spans(0, columns, max(self.buffered // len(slices.groups), 1))
        threads.any_of(add_slices, iter(parts), min(self.workers, len(parts)))
        return illegal


def through_cells(job: SumJob, kernel: TileKernel) -> Summer:
    """Has a plain kernel compute a batch's cells, with the rows side by side in its vectors."""
    return Summer(functools.partial(_sum_cells, job, kernel), holds_cells=True)


def _sum_cells(job: SumJob, kernel: TileKernel, batch: Batch) -> bool:
    outputs, _, columns = batch.sums.shape
    turned = {SCALAR: SCALAR, ROW: COLUMN if COLUMN in job.axes else CELL, COLUMN: ROW}
    inputs = [
        x if isinstance(x, float) else x[None, :] if axes == ROW else x[:, None]
        for x, axes in zip(batch.inputs, job.axes, strict=True)
    ]
    cells = np.empty((outputs, columns, batch.bounds[-1]), job.dtype)
    axes = tuple(turned[own] for own in job.axes)
    illegal = kernel(Tile(columns, cells.shape[2], axes, inputs, list(cells)))
    batch.sums[...] = np.add.reduceat(cells, batch.bounds[:-1], 2, float).transpose(0, 2, 1)
    return illegal
