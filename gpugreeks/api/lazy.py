"""Lazy evaluation on Dask: one task for all the outputs of a tile."""

import dataclasses
import itertools
import math
import operator
from typing import Any

import numpy as np

from gpugreeks.api.arrays import home, is_a, to_host
from gpugreeks.api.diagnosis import public_name
from gpugreeks.api.evaluation import Call, evaluate, prepare
from gpugreeks.backends import registry
from gpugreeks.errors import IllegalValue, InputError, require
from gpugreeks.models.definition import Definition

TILE_CELLS = 1 << 19  # with 13 float64 outputs, 55 MB
_LARGEST_INHERITED_BYTES = 1 << 30


@dataclasses.dataclass(frozen=True)
class TileWork:
    """Prices one tile, wherever Dask runs it."""

    definition: Definition
    options: dict[str, Any]
    order: str = "C"

    def __call__(self, inputs: dict[str, Any], corner: tuple[int, ...]) -> dict[str, Any]:
        """`corner` is the tile's place in the whole, for error messages."""
        call = prepare(self.definition, inputs)
        # Dask gives each task one thread of its worker.
        options = self.options | {"threads": self.options.get("threads") or 1}
        if options.get("backend") in (None, "auto") and registry.find_gpu():
            options["backend"] = "cupy"
        try:
            values, _ = evaluate(call, options, self.order)
        except IllegalValue as error:
            raise _moved(error, call, corner) from None
        return {name: x if call.home == "cupy" else to_host(x) for name, x in values.items()}


def _moved(error: IllegalValue, call: Call, corner: tuple[int, ...]) -> IllegalValue:
    shapes = {public_name(name): np.shape(value) for name, value in call.numbers.items()}
    places = zip(error.index[::-1], shapes[error.argument][::-1], call.shape[::-1], corner[::-1])  # noqa: B905
    index = [place + start * (length == whole) for place, length, whole, start in places]
    return IllegalValue(error.argument, tuple(index[::-1]), error.value, error.rule)


def evaluate_lazily(call: Call, options: dict[str, Any], order: str) -> dict[str, Any]:
    da = require("dask.array", "scale")
    if options.get("out") is not None:
        raise InputError("out cannot be used with a lazy result: store it with dask.array.store")
    if options.get("errors", "raise") == "raise":
        call.raise_if_illegal(options["dtype"])
    chunks = tile_chunks(
        call, options.pop("chunks", None), options["dtype"], len(options["outputs"])
    )
    arrays = {name: _chunked(da, value, chunks) for name, value in call.arrays.items()}
    scalars = {name: value for name, value in call.numbers.items() if name not in arrays}
    starts = [(0, *itertools.accumulate(0 if n != n else n for n in sizes)) for sizes in chunks]
    work = TileWork(call.definition, options, order)

    def price_tile(*blocks: Any, block_id: tuple[int, ...]) -> dict[str, Any]:
        given = scalars | dict(zip(names, blocks, strict=True))
        corner = tuple(start[k] for start, k in zip(starts, block_id, strict=True))
        return work({name: given[name] for name in ordered}, corner)

    names, ordered = tuple(arrays), tuple(call.numbers)
    on_gpu = [x._meta for x in arrays.values() if is_a(x._meta, "cupy", "ndarray")]
    meta = da.utils.meta_from_array(
        on_gpu[0] if on_gpu else np.empty(0), len(chunks), options["dtype"]
    )
    tiles = da.map_blocks(price_tile, *arrays.values(), chunks=chunks, meta=meta)
    return {
        name: da.map_blocks(operator.getitem, tiles, name, meta=meta, token=name)
        for name in options["outputs"]
    }


def tile_chunks(call: Call, asked: Any, dtype: str, outputs: int) -> tuple[tuple[int, ...], ...]:
    """The chunks asked for; or else those of the Dask inputs, unless they multiply to a giant."""
    da, ndim = require("dask.array", "scale"), len(call.shape)
    if asked is None:
        asked = ["auto"] * ndim
        for value in (x for x in call.arrays.values() if home(x) == "dask"):
            for axis, sizes in enumerate(value.chunks, ndim - value.ndim):
                if sum(sizes) != 1 and (asked[axis] == "auto" or len(sizes) > len(asked[axis])):
                    asked[axis] = sizes
        if any(math.isnan(length) for length in call.shape):
            return tuple((1,) if sizes == "auto" else sizes for sizes in asked)
        cells = math.prod(max(sizes) for sizes in asked if sizes != "auto")
        too_large = cells * outputs * np.dtype(dtype).itemsize > _LARGEST_INHERITED_BYTES
        asked = "auto" if too_large else tuple(asked)
    if 0 in call.shape:
        return tuple((length,) for length in call.shape)
    try:
        chunks = da.core.normalize_chunks(asked, call.shape, limit=8 * TILE_CELLS, dtype="f8")
        if min(map(min, chunks), default=1) < 0:
            raise ValueError("a size is negative")
    except (ValueError, TypeError, ZeroDivisionError) as error:
        raise InputError(f"chunks = {asked!r} does not fit shape {call.shape}: {error}") from None
    return tuple(chunks)


def _chunked(da: Any, value: Any, chunks: tuple[tuple[int, ...], ...]) -> Any:
    """`value` in the tiles' chunks, but not expanded along the axes on which it broadcasts."""
    spans = zip(value.shape[::-1], chunks[::-1], strict=False)
    own = tuple((1,) if length == 1 else sizes for length, sizes in spans)[::-1]
    if home(value) != "dask":
        return da.from_array(value, own, asarray=False)
    return value if value.chunks == own else value.rechunk(own)
