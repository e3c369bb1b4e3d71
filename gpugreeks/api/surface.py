"""Strike × expiry surfaces."""

from collections.abc import Callable
from typing import Any

import numpy as np

from gpugreeks.api.arrays import home, is_a, own_precision
from gpugreeks.api.conversion import convert
from gpugreeks.api.diagnosis import public_name
from gpugreeks.api.evaluation import Call, evaluate, gather, prepare
from gpugreeks.api.labels import Labels, along
from gpugreeks.api.model import definition_of, split_options
from gpugreeks.api.options import Kind, check_word
from gpugreeks.api.results import Greeks
from gpugreeks.errors import InputError
from gpugreeks.models.definition import Definition


def surface(
    model: Callable[..., Greeks],
    kind: Kind,
    *,
    order: str = "C",
    chunks: Any = None,
    **keywords: Any,
) -> Greeks:
    """A model's outputs for every pair of m strikes and n expiries, as m × n arrays.

    `strike` and `expiry` are one-dimensional; for a lookback, `extreme` takes the strike's place.
    Every other input is a scalar or broadcasts to (m, n). `order` is "C" for row-major outputs or
    "F" for column-major ones. With `chunks`, as Dask spells them, the outputs are lazy.
    """
    check_word("order", order, ("C", "F"))
    options = split_options(keywords)
    call = prepare_surface(definition_of(model), kind, keywords)
    if chunks is not None:
        call.home, options["chunks"] = "dask", chunks
    return Greeks(*evaluate(call, options, order), call.labels)


def prepare_surface(definition: Definition, kind: Kind, inputs: dict[str, Any]) -> Call:
    given = gather(definition, kind, inputs)
    dims = (definition.first_axis, "expiry")
    axes = {name: _axis(name, given[name], definition) for name in dims}
    shape = tuple(len(axis) for axis in axes.values())
    others = {name: _on_grid(name, x, axes) for name, x in given.items() if name not in dims}
    for name, value in others.items():
        _require_fit(name, value, shape, dims)
    with own_precision(*axes.values()):
        grid = {dims[0]: axes[dims[0]][:, None], "expiry": axes["expiry"][None, :]}
    call = prepare(definition, given | others | grid)
    call.given = call.given | axes
    # Copies, so that the labels outlast any change to the caller's arrays.
    ticks = {name: x.copy() if home(x) == "host" else x for name, x in axes.items()}
    call.labels = Labels(dims, ticks)
    return call


def _axis(name: str, value: Any, definition: Definition) -> Any:
    plain = value.data if is_a(value, "xarray", "DataArray") else value
    axis = convert(name, plain, definition.rule(name))
    if np.ndim(axis) != 1:
        raise InputError(
            f"{name} must be one-dimensional on a surface, not of shape {np.shape(axis)}"
        )
    return axis


def _on_grid(name: str, value: Any, axes: dict[str, Any]) -> Any:
    """A DataArray goes by the names of its dimensions; all else goes by position."""
    if is_a(value, "pandas", "Series") or is_a(value, "pandas", "DataFrame"):
        return np.asarray(value)
    if not is_a(value, "xarray", "DataArray"):
        return value
    if not set(value.dims) <= set(axes):
        raise InputError(f"{public_name(name)} has dimensions {value.dims}, not {tuple(axes)}")
    for dim in value.dims:
        if dim in value.coords and not np.array_equal(value.coords[dim], axes[dim]):
            raise InputError(f"{public_name(name)} has other {dim} coordinates than the surface")
    return along(value, tuple(axes))


def _require_fit(name: str, value: Any, shape: tuple[int, ...], dims: tuple[str, str]) -> None:
    own = tuple(value.shape if hasattr(value, "shape") else np.asarray(value, object).shape)
    if len(own) > 2 or any(n not in (1, m) for n, m in zip(own[::-1], shape[::-1], strict=False)):
        hint = f"; for one value per {dims[0]}, pass it as a column" if own == shape[:1] else ""
        raise InputError(
            f"{public_name(name)} has shape {own}, which does not broadcast to the surface's "
            f"{shape}{hint}"
        )
