"""Output arrays in host memory."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpugreeks.backends import machine
from gpugreeks.backends.protocol import Job

_SMALL_BYTES = 1 << 16
_CHECKED_BYTES = 1 << 26  # asking the system costs more than a smaller result does
_PAGE, _LINE = 4096, 64


def too_large(job: Job, size: float, free: float, where: str = "memory") -> MemoryError:
    room = f", and {machine.readable_size(free)} is free" if size > free else ""
    return MemoryError(
        f"the result, {len(job.program.outputs)} {job.dtype} arrays of shape {job.shape}, needs "
        f"{machine.readable_size(size)} of {where}{room}. Ask for fewer with outputs=, halve it "
        "with dtype='float32', or write it to disk with write_surface or `-o FILE.zarr`"
    )


def refuse_if_too_large(job: Job, arrays: int) -> int:
    size = arrays * job.output_bytes
    if size > _CHECKED_BYTES and size > (free := machine.free_memory()):
        raise too_large(job, size, free)
    return size


def host_outputs(job: Job) -> list[NDArray[Any]]:
    """The caller's arrays, and new ones for the other outputs."""
    given = job.out or [None] * len(job.program.outputs)
    size = refuse_if_too_large(job, sum(array is None for array in given))
    try:
        return [_empty(job, k) if array is None else array for k, array in enumerate(given)]
    except MemoryError:
        raise too_large(job, size, math.inf) from None


def _empty(job: Job, position: int) -> NDArray[Any]:
    """Starts on a cache line, and not the same one of its page as its siblings, with which it
    would otherwise fight for one cache set."""
    size = job.output_bytes
    order: Any = job.order
    if size < _SMALL_BYTES:
        return np.empty(job.shape, job.dtype, order)
    raw = np.empty(size + _PAGE, np.uint8)
    start = (position * 5 * _LINE - raw.ctypes.data) % _PAGE
    return raw[start : start + size].view(job.dtype).reshape(job.shape, order=order)
