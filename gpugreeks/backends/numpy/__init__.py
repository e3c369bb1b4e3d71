"""The backend that needs only NumPy: one ufunc call per operation, on blocks that fit in cache."""

import threading

import numpy as np

from gpugreeks.arrays.library import HostArray
from gpugreeks.backends.allocation import host_outputs
from gpugreeks.backends.numpy.kernel import BLOCK_CELLS, Kernel, Slot
from gpugreeks.backends.protocol import Backend, Job, Outcome
from gpugreeks.backends.tiles import Tile, run_on_threads

MOST_THREADS = 4  # the interpreter lock is taken between calls, so more would only queue


class NumpyBackend(Backend):
    name = "numpy"

    def describe(self) -> str:
        return f"NumPy {np.__version__}"

    def run(self, job: Job) -> Outcome:
        pools: dict[int, dict[Slot, HostArray]] = {}

        def kernel(tile: Tile) -> bool:
            pool = pools.setdefault(threading.get_ident(), {})
            return job.program.cached(Kernel, job.dtype, tile.axes)(tile, pool)

        outputs = host_outputs(job)
        illegal = run_on_threads(
            job, outputs, kernel, least_cells_per_thread=BLOCK_CELLS, most_threads=MOST_THREADS
        )
        return self.outcome(job, outputs, illegal)


load = NumpyBackend
