"""Tells array libraries apart, and moves between them, without importing any."""

import contextlib
import sys
import types
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpugreeks.backends import registry
from gpugreeks.errors import InputError

_DLPACK_CUDA = (2, 13)  # device and managed memory
_OVERLAP_WORK: Any = 10_000  # an exact answer can take exponential time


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


def adopt(value: Any) -> Any:
    """A CuPy view of any array on a GPU."""
    from gpugreeks.backends.cupy import device

    registry.load("cupy")
    return device.adopt(value)


def own_precision(*values: Any) -> contextlib.AbstractContextManager[Any]:
    """A scope for arithmetic on `values`. JAX would otherwise round float64 arrays to float32."""
    wide = any(home(x) == "jax" and not is_traced(x) and x.dtype == np.float64 for x in values)
    return sys.modules["jax"].enable_x64(True) if wide else contextlib.nullcontext()


def overlap(a: Any, b: Any) -> bool:
    """Whether two NumPy or CuPy arrays may share an element."""
    if is_a(a, "cupy", "ndarray") and is_a(b, "cupy", "ndarray"):
        a, b = _addresses(a), _addresses(b)
    if not (isinstance(a, np.ndarray) and isinstance(b, np.ndarray)):
        return False
    try:
        return bool(np.shares_memory(a, b, max_work=_OVERLAP_WORK))
    except np.exceptions.TooHardError:
        return True


def _addresses(array: Any) -> NDArray[Any] | None:
    """A NumPy array at a device array's addresses: to compare, never to read."""
    interface = {"shape": array.shape, "strides": array.strides, "typestr": array.dtype.str}
    holder = types.SimpleNamespace(__array_interface__=interface | {"data": (array.data.ptr, True)})
    return np.asarray(holder) if array.size else None
