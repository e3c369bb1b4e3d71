"""Takes host arrays through the GPU in tiles.

Each of two lanes has its own stream and pinned buffers, so one lane's copies overlap the other's
kernel and the host's work on the tile before.
"""

import dataclasses
import importlib
import itertools
import math
from typing import Any

import numpy as np

from gpugreeks.backends.allocation import host_outputs
from gpugreeks.backends.cupy.launch import Launcher
from gpugreeks.backends.protocol import Job, named
from gpugreeks.backends.tiles import Array, Tile, Tiling

TILE_BYTES = 64 << 20
SMALLEST_TILE_CELLS = 1024
_LANES = 2


def run_on_host_arrays(launcher: Launcher, job: Job) -> tuple[dict[str, Any], bool]:
    cupy, outputs = launcher.cupy, host_outputs(job)
    if 0 in job.shape:
        return named(job, outputs), False
    inputs = [x.get() if isinstance(x, cupy.ndarray) else x for x in job.inputs]
    tiling = Tiling(dataclasses.replace(job, inputs=inputs), outputs)
    cells = min(TILE_BYTES // (len(tiling.views) * outputs[0].itemsize), math.prod(job.shape))
    while True:
        try:
            return named(job, outputs), _stream(launcher, tiling, cells)
        except cupy.cuda.memory.OutOfMemoryError as error:
            if cells <= SMALLEST_TILE_CELLS:
                raise MemoryError(
                    f"the GPU has no room even for a tile of {cells} options ({error}): "
                    "free some of its memory, or use backend='simd'"
                ) from None
        cells //= 4


def _stream(launcher: Launcher, tiling: Tiling, cells: int) -> bool:
    lanes = [_Lane(launcher, tiling) for _ in range(_LANES)]
    try:
        for block, lane in zip(tiling.blocks(cells), itertools.cycle(lanes)):
            lane.finish()
            lane.start(block)
    finally:
        for lane in lanes:
            lane.stream.synchronize()  # no copy may outlive its buffers
    for lane in lanes:
        lane.finish()
    return any(lane.flag_on_host[0] for lane in lanes)


class _Lane:
    def __init__(self, launcher: Launcher, tiling: Tiling) -> None:
        self.launcher, self.tiling, self.cupy = launcher, tiling, launcher.cupy
        self.empty_pinned = importlib.import_module("cupyx").empty_pinned
        self.stream = self.cupy.cuda.Stream(non_blocking=True)
        with self.stream:
            self.flag = self.cupy.zeros(1, "int32")
        self.flag_on_host = self.empty_pinned(1, "int32")
        self.flag_on_host[0] = 0
        self.buffers: dict[int, tuple[Array, Any]] = {}
        self.pending: tuple[Tile, list[Array], list[Array]] | None = None

    def _buffers(self, slot: int, shape: tuple[int, ...]) -> tuple[Array, Any]:
        """A pinned array and its twin on the device."""
        size, dtype = math.prod(shape), self.tiling.job.dtype
        if slot not in self.buffers or self.buffers[slot][0].size < size:
            self.buffers[slot] = self.empty_pinned(size, dtype), self.cupy.empty(size, dtype)
        pinned, device = self.buffers[slot]
        return pinned[:size].reshape(shape), device[:size].reshape(shape)

    def start(self, block: list[Array]) -> None:
        job, tile = self.tiling.job, self.tiling.tile(block)
        inputs = list(tile.inputs)
        with self.stream:
            for slot, value in enumerate(tile.inputs):
                if isinstance(value, np.ndarray):
                    pinned, inputs[slot] = self._buffers(slot, value.shape)
                    pinned[...] = value
                    inputs[slot].set(pinned)
            results = [self._buffers(len(inputs) + k, x.shape) for k, x in enumerate(tile.outputs)]
            self.launcher.launch(job.program, job.dtype, inputs, [x for _, x in results], self.flag)
            for pinned, device in [*results, (self.flag_on_host, self.flag)]:
                device.get(out=pinned, blocking=False)
        self.pending = tile, [x for x, _ in results], block[self.tiling.first_output :]

    def finish(self) -> None:
        if self.pending is not None:
            (tile, results, targets), self.pending = self.pending, None
            self.stream.synchronize()
            for output, pinned in zip(tile.outputs, results, strict=True):
                output[...] = pinned
            self.tiling.write_back(tile, targets)
