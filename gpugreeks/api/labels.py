"""What pandas, xarray and surfaces know about the axes of a result."""

from dataclasses import dataclass, field
from typing import Any

from gpugreeks.api.arrays import is_a
from gpugreeks.api.diagnosis import public_name
from gpugreeks.errors import InputError, require


@dataclass(frozen=True, eq=False)
class Labels:
    dims: tuple[Any, ...] = ()
    coords: dict[Any, Any] = field(default_factory=dict)
    index: Any = None  # of pandas inputs
    as_xarray: bool = False  # whether outputs are DataArrays, as the inputs were

    def wrap(self, name: str, values: Any) -> Any:
        if not self.as_xarray:
            return values
        xarray = require("xarray", "tables")
        return xarray.DataArray(values, self.coords, self.dims, name)


NO_LABELS = Labels()


def strip_labels(given: dict[str, Any]) -> tuple[dict[str, Any], Labels]:
    """Inputs that broadcast by position, once labelled ones have been matched by label."""
    named = {name: x for name, x in given.items() if is_a(x, "xarray", "DataArray")}
    indexed = {
        name: x
        for name, x in given.items()
        if is_a(x, "pandas", "Series") or is_a(x, "pandas", "DataFrame")
    }
    if indexed and named:
        raise InputError("pandas and xarray inputs cannot be mixed: convert with .to_xarray()")
    if named:
        return _strip_xarray(given, named)
    if not indexed:
        return given, NO_LABELS
    (first, reference), *others = indexed.items()
    for name, other in others:
        axes = zip(other.axes, reference.axes, strict=False)
        if other.ndim != reference.ndim or not all(a.equals(b) for a, b in axes):
            raise InputError(
                f"{public_name(name)} and {public_name(first)} have different indexes: align "
                "them, or pair them by position with .to_numpy()"
            )
    return given, Labels(index=reference.index if reference.ndim == 1 else None)


def _strip_xarray(given: dict[str, Any], named: dict[str, Any]) -> tuple[dict[str, Any], Labels]:
    xarray = require("xarray", "tables")
    try:
        xarray.align(*named.values(), join="exact", copy=False)
    except ValueError as error:
        raise InputError(f"the coordinates of {', '.join(named)} differ: {error}") from None
    widest_first = sorted(named.values(), key=lambda array: -array.ndim)
    dims = tuple(dict.fromkeys(dim for array in widest_first for dim in array.dims))
    coords = {key: x for array in widest_first[::-1] for key, x in array.coords.variables.items()}
    plain = {name: along(array, dims) for name, array in named.items()}
    return given | plain, Labels(dims, coords, as_xarray=True)


def along(array: Any, dims: tuple[Any, ...]) -> Any:
    """A DataArray's values with their axes in the order of `dims`, and length 1 along the rest."""
    data = array.transpose(*(dim for dim in dims if dim in array.dims)).data
    return data[(..., *(slice(None) if dim in array.dims else None for dim in dims))]
