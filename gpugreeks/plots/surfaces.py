"""A result's outputs as heat maps, or as curves if it has one axis."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpugreeks.arrays import scope_of, to_host
from gpugreeks.arrays.labels import Labels
from gpugreeks.errors import InputError
from gpugreeks.plots.figures import new_figure

MOST_POINTS = 400  # along an axis; a panel has no more pixels
_CLIPPED_PERCENT = 1  # the peak at expiry would otherwise leave the rest of a map one colour


def thinned(length: int) -> NDArray[np.intp]:
    """Evenly spread positions that include both ends."""
    return np.linspace(0, length - 1, min(length, MOST_POINTS)).round().astype(np.intp)


def plot_outputs(values: Mapping[str, Any], labels: Labels) -> Any:
    shape = np.shape(next(iter(values.values())))
    if len(shape) not in (1, 2) or 0 in shape:
        raise InputError(f"a result of shape {shape} cannot be drawn: it needs one or two axes")
    names = labels.dims or [f"axis {k}" for k in range(len(shape))]
    kept, ticks = [], []
    for name, length in zip(names, shape, strict=True):
        axis = to_host(labels.coords[name]) if name in labels.coords else np.arange(length)
        axis = axis if axis.dtype.kind in "fiu" else np.arange(length)
        order = np.argsort(axis)[: np.count_nonzero(np.isfinite(axis))]
        kept.append(order[thinned(len(order))])
        ticks.append(axis[kept[-1]])
    titles = [f"{name} (years)" if name == "expiry" else str(name) for name in names]

    columns = min(len(values), 5 if len(values) > 12 else 3 if len(values) != 4 else 2)
    rows = math.ceil(len(values) / columns)
    figure = new_figure(max(3.7 * columns, 6), max(2.9 * rows, 4.2))
    for number, (name, array) in enumerate(values.items(), 1):
        panel = figure.add_subplot(rows, columns, number, title=name)
        with scope_of(array):
            shown = to_host(array[kept[0]][:, kept[1]] if len(shape) == 2 else array[kept[0]])
        long_axes = [k for k in range(len(shape)) if shape[k] > 1] or [0]
        panel.set_xlabel(titles[long_axes[0]])
        if len(long_axes) == 2:
            panel.set_ylabel(titles[1])
            _heat_map(panel, ticks, shown)
        else:
            panel.plot(ticks[long_axes[0]], shown.ravel(), marker="." if shown.size < 50 else None)
            panel.grid(alpha=0.3)
    return figure


def _heat_map(panel: Any, ticks: list[Any], values: NDArray[Any]) -> None:
    """Zero is white in every map, with red above it and blue below."""
    finite = values[np.isfinite(values)]
    most, peak = (
        np.percentile(abs(finite), [100 - _CLIPPED_PERCENT, 100]) if finite.size else (0, 0)
    )
    reach = (most if peak > 2 * most > 0 else peak) or 1
    beyond = (bool((finite < -reach).any()), bool((finite > reach).any()))
    extend = {(True, True): "both", (True, False): "min", (False, True): "max"}.get(beyond)
    panel.set_facecolor("0.6")  # shows through missing values
    mesh = panel.pcolormesh(
        *ticks, values.T, cmap="RdBu_r", vmin=-reach, vmax=reach, shading="nearest", rasterized=True
    )
    panel.figure.colorbar(mesh, ax=panel, extend=extend or "neither")
