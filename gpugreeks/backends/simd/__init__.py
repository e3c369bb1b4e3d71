"""The default CPU backend: one fused vector kernel, compiled through LLVM and run on threads."""

import numpy as np

from gpugreeks.backends.allocation import host_outputs
from gpugreeks.backends.protocol import Backend, Direct, Job, Outcome
from gpugreeks.backends.simd.direct import direct
from gpugreeks.backends.simd.jit import Processor
from gpugreeks.backends.simd.kernel import Kernel
from gpugreeks.backends.tiles import Tile, run_on_threads
from gpugreeks.compiler.program import Program
from gpugreeks.compiler.stages import CELL, SCALAR


class SimdBackend(Backend):
    name = "simd"

    def __init__(self, processor: Processor | None = None) -> None:
        self.processor = processor or Processor.host()

    def _compile(self, program: Program, dtype: str, axes: tuple[int, ...]) -> Kernel:
        return Kernel(self.processor, program, dtype, axes)

    def kernel(self, program: Program, dtype: str, axes: tuple[int, ...]) -> Kernel:
        return program.cached(self._compile, dtype, axes)

    def direct(self, program: Program, dtype: str, axes: tuple[int, ...]) -> Direct:
        return program.cached(direct, dtype, axes, self.kernel)

    def describe(self) -> str:
        return f"{self.processor.vectors[0]} on {self.processor.name}"

    def run(self, job: Job) -> Outcome:
        arrays = [x for x in job.inputs if type(x) is not float]
        alike = all(type(x) is np.ndarray and x.shape == job.shape for x in arrays)
        if alike and job.out is None and job.order == "C":
            axes = tuple(SCALAR if type(x) is float else CELL for x in job.inputs)
            if done := self.direct(job.program, job.dtype, axes)(job.inputs):
                return Outcome(*done, self.name)

        def run_tile(tile: Tile) -> bool:
            return self.kernel(job.program, job.dtype, tile.axes).run(tile)

        outputs = host_outputs(job)
        return self.outcome(job, outputs, run_on_threads(job, outputs, run_tile))


load = SimdBackend
