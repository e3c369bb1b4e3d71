"""The default CPU backend: one fused vector kernel, compiled through LLVM and run on threads."""

import functools
import math
import struct
from collections.abc import Sequence
from typing import Any

import numpy as np

from gpugreeks.backends.allocation import host_outputs
from gpugreeks.backends.jit import Processor
from gpugreeks.backends.protocol import Job, named
from gpugreeks.backends.tiles import Tile, run_on_threads
from gpugreeks.compiler.graph import lock
from gpugreeks.compiler.llvm import LINE_BYTES, print_kernel
from gpugreeks.compiler.program import CELL, SCALAR, Program

DIRECT_CELLS = 4096  # up to here, cutting tiles would cost as much as the work
STREAMING_BYTES = 32 << 20  # outputs that outgrow the caches are written past them
LARGE_PROGRAM = 1200
IN_FLIGHT = 2


class _Kernel:
    def __init__(
        self, processor: Processor, program: Program, dtype: str, axes: tuple[int, ...]
    ) -> None:
        self.function = processor.compile(source(processor, program, dtype, axes))
        inputs = "".join("dq" if axis == SCALAR else "Qq" for axis in axes)
        self.pack = struct.Struct(f"=qqq{inputs}{'Qq' * len(program.outputs)}").pack


def source(processor: Processor, program: Program, dtype: str, axes: tuple[int, ...]) -> str:
    """Several vectors in flight hide the latency of a short program; a long one has no need."""
    in_flight = IN_FLIGHT if any(axes) and program.cost < LARGE_PROGRAM else 1
    lanes = in_flight * processor.vectors[1] // np.dtype(dtype).itemsize
    return print_kernel(program, dtype, axes, lanes)


class SimdBackend:
    name = "simd"

    def __init__(self, processor: Processor | None = None) -> None:
        self.processor = processor or Processor.host()
        self.kernel = functools.lru_cache(512)(functools.partial(_Kernel, self.processor))

    def describe(self) -> str:
        return f"{self.processor.vectors[0]} on {self.processor.name}"

    def run(self, job: Job) -> tuple[dict[str, Any], bool]:
        size = math.prod(job.shape)
        if job.out is None and 0 < size <= DIRECT_CELLS and (done := self._run_directly(job, size)):
            return done
        outputs = host_outputs(job)
        streaming = job.out is not None and len(outputs) * outputs[0].nbytes > STREAMING_BYTES
        return named(job, outputs), run_on_threads(
            job, outputs, functools.partial(self._tile, job, streaming)
        )

    def _run_directly(self, job: Job, size: int) -> tuple[Any, bool] | None:
        """A small job whose arrays are dense and all alike is one call, with one allocation."""
        words, axes = [1, size, 0], []
        for value in job.inputs:
            if type(value) is float:
                words += (value, 0)
                axes.append(SCALAR)
            elif type(value) is np.ndarray and value.shape == job.shape and job.order == "C":
                if value.dtype != job.dtype or not value.flags.c_contiguous:
                    return None
                words += (value.ctypes.data, 0)
                axes.append(CELL)
            else:
                return None
        outputs = np.empty((len(job.program.outputs), *job.shape), job.dtype)
        first, step = outputs.ctypes.data, outputs.strides[0]
        for address in range(first, first + outputs.nbytes, step):
            words += (address, 0)
        kernel = self.kernel(job.program, job.dtype, tuple(axes))
        illegal = kernel.function(kernel.pack(*words)) != 0
        return named(job, outputs), illegal

    def _tile(self, job: Job, streaming: bool, tile: Tile) -> bool:
        with lock:  # one thread compiles while the others wait
            kernel = self.kernel(job.program, job.dtype, tile.axes)
        places = [(output.ctypes.data, output.strides[0]) for output in tile.outputs]
        in_step = len({(start % LINE_BYTES, pitch % LINE_BYTES) for start, pitch in places}) == 1
        words = [tile.rows, tile.columns, streaming and in_step]
        for axes, value in zip(tile.axes, tile.inputs, strict=True):
            pitch = 0 if axes == SCALAR or len(value) == 1 else value.strides[0]
            words += (value if axes == SCALAR else value.ctypes.data, pitch)
        return kernel.function(kernel.pack(*words, *(w for place in places for w in place))) != 0


load = SimdBackend
