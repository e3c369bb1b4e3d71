"""Tells array libraries apart without importing any."""

import contextlib
import sys
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpugreeks.errors import InputError

_DLPACK_CUDA = (2, 13)  # device and managed memory


def is_a(value: object, module: str, name: str) -> bool:
    """`isinstance`, which must be false if the class's module was never imported."""
    kind = getattr(sys.modules.get(module), name, None)
    return kind is not None and isinstance(value, kind)


def is_traced(value: object) -> bool:
    return is_a(value, "jax.core", "Tracer")


def home(value: Any) -> str:
    """Where a value lives: "host", "jax", "dask" or "cupy"."""
    if isinstance(value, float | int | str | np.ndarray | np.generic | list | tuple):
        return "host"
    if is_a(value, "jax", "Array") or is_traced(value):
        return "jax"
    if is_a(value, "dask.array", "Array"):
        return "dask"
    with contextlib.suppress(AttributeError, TypeError):  # Arrow refuses DLPack for text and nulls
        return "cupy" if value.__dlpack_device__()[0] in _DLPACK_CUDA else "host"
    return "cupy" if hasattr(value, "__cuda_array_interface__") else "host"


def to_host(value: Any) -> NDArray[Any]:
    if is_traced(value):
        raise InputError("a value that JAX is tracing can run only on backend='jax'")
    if is_a(value, "xarray", "DataArray"):
        value = value.data
    return value.get() if is_a(value, "cupy", "ndarray") else np.asanyarray(value)  # type: ignore[no-any-return]
