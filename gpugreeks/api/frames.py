"""Results as pandas, Polars and xarray objects."""

from typing import Any

import numpy as np

from gpugreeks.api.arrays import to_host
from gpugreeks.api.labels import Labels
from gpugreeks.errors import require


def _shape(values: dict[str, Any]) -> tuple[int, ...]:
    return tuple(np.shape(next(iter(values.values()))))


def _index(values: dict[str, Any], labels: Labels) -> Any:
    fits = labels.index is not None and _shape(values) == (len(labels.index),)
    return labels.index if fits else None


def _dims(values: dict[str, Any], labels: Labels) -> tuple[Any, ...]:
    return labels.dims or tuple(f"dim_{axis}" for axis in range(len(_shape(values))))


def long_columns(values: dict[str, Any], labels: Labels) -> dict[str, Any]:
    """A row per element. Where there are axes to tell, their coordinates come first."""
    shape, columns = _shape(values), {}
    if labels.dims or len(shape) > 1:
        for axis, dim in enumerate(_dims(values, labels)):
            ticks = to_host(labels.coords[dim]) if dim in labels.coords else np.arange(shape[axis])
            ticks = ticks.reshape(-1, *[1] * (len(shape) - axis - 1))
            columns[str(dim)] = np.broadcast_to(ticks, shape)
    return {name: np.ravel(column) for name, column in (columns | values).items()}


def to_pandas(values: dict[str, Any], labels: Labels) -> Any:
    pandas = require("pandas", "tables")
    return pandas.DataFrame(long_columns(values, labels), index=_index(values, labels))


def to_polars(values: dict[str, Any], labels: Labels) -> Any:
    return require("polars", "tables").DataFrame(long_columns(values, labels))


def to_xarray(values: dict[str, Any], labels: Labels) -> Any:
    xarray = require("xarray", "tables")
    if _index(values, labels) is not None:
        return xarray.Dataset(to_pandas(values, labels))
    coords = labels.coords
    if not any(hasattr(ticks, "dims") for ticks in coords.values()):
        coords = {dim: to_host(ticks) for dim, ticks in coords.items()}
    return xarray.Dataset({name: (_dims(values, labels), x) for name, x in values.items()}, coords)
