"""A call as tiles, each to be run later and perhaps elsewhere."""

import dataclasses

import numpy as np

from gpugreeks.api.call import Call, prepare
from gpugreeks.api.options import Settings, Values
from gpugreeks.api.running import Computed, Whole, run
from gpugreeks.arrays.dask import DASK, Chunks
from gpugreeks.arrays.library import Array, Shape
from gpugreeks.errors import IllegalValue, InputError
from gpugreeks.modelling.definition import Definition, public_name


@dataclasses.dataclass(frozen=True)
class TileWork:
    """Prices one tile. It holds none of the call's arrays, so it is cheap to send."""

    definition: Definition
    settings: Settings
    scalars: dict[str, float | None]  # every input in order, with None for an array
    whole: Whole

    @classmethod
    def of(cls, call: Call, settings: Settings) -> "TileWork":
        scalars = call.numbers | dict.fromkeys(call.arrays)
        one_thread = settings._replace(threads=settings.threads or 1)  # tiles run side by side
        return cls(call.definition, one_thread, scalars, Whole(call.repays_gpu(settings)))

    def __call__(self, arrays: dict[str, Values], corner: Shape) -> dict[str, Array]:
        """`corner` is the tile's place in the whole, for error messages."""
        call = prepare(self.definition, self.scalars | arrays)
        try:
            values = run(call, self.settings, self.whole).values
        except IllegalValue as error:
            raise _in_the_whole(error, call, corner) from None
        return dict(values.items())


def _in_the_whole(error: IllegalValue, tile: Call, corner: Shape) -> IllegalValue:
    shapes = {public_name(name): np.shape(value) for name, value in tile.numbers.items()}
    own, index = shapes[error.argument], list(error.index)
    for axis in range(-len(index), 0):
        if own[axis] == tile.shape[axis]:  # else it is broadcast, and the same in every tile
            index[axis] += corner[axis]
    return IllegalValue(error.argument, tuple(index), error.value, error.rule)


def plan_tiles(call: Call, settings: Settings, asked: object) -> Chunks:
    bytes_per_cell = len(settings.outputs) * np.dtype(settings.dtype).itemsize
    return DASK.plan_tiles(call.arrays.values(), call.shape, asked, bytes_per_cell)


def run_lazily(call: Call, settings: Settings, chunks: object) -> Computed:
    if settings.out is not None:
        raise InputError("out cannot be used with a lazy result: store it with dask.array.store")
    tiles = plan_tiles(call, settings, chunks)
    if settings.raising:
        call.raise_if_illegal(settings.dtype)
    work = TileWork.of(call, settings)
    values = DASK.map_tiles(work, call.arrays, tiles, settings.outputs, settings.dtype)
    return Computed(values, DASK.backend)
