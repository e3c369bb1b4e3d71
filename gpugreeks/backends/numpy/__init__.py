"""The backend that needs only NumPy: one ufunc call per operation, on blocks that fit in cache."""

import functools
import threading
from typing import Any

import numpy as np

from gpugreeks.backends.allocation import host_outputs
from gpugreeks.backends.numpy.kernel import BLOCK_CELLS, Kernel, Slot
from gpugreeks.backends.protocol import Job, named
from gpugreeks.backends.tiles import Array, Tile, run_on_threads

MOST_THREADS = 4  # the interpreter lock is taken between calls, so more would only queue

_kernel = functools.lru_cache(maxsize=256)(Kernel)


class NumpyBackend:
    name = "numpy"

    def describe(self) -> str:
        return f"NumPy {np.__version__}"

    def run(self, job: Job) -> tuple[dict[str, Any], bool]:
        pools: dict[int, dict[Slot, Array]] = {}

        def kernel(tile: Tile) -> bool:
            pool = pools.setdefault(threading.get_ident(), {})
            return _kernel(job.program, job.dtype, tile.axes)(tile, pool)

        outputs = host_outputs(job)
        illegal = run_on_threads(
            job, outputs, kernel, least_cells_per_thread=BLOCK_CELLS, most_threads=MOST_THREADS
        )
        return named(job, outputs), illegal


load = NumpyBackend
