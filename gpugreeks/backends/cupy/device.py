"""Finds CuPy and a GPU, and takes in other libraries' device arrays."""

import importlib
from collections.abc import Iterable
from typing import Any

from gpugreeks.backends.protocol import BackendUnavailable
from gpugreeks.errors import InputError, install_hint

_NO_DEVICE = 100  # cudaErrorNoDevice


def import_cupy() -> Any:
    try:
        cupy = importlib.import_module("cupy")
    except ImportError as error:
        absent = isinstance(error, ModuleNotFoundError) and error.name == "cupy"
        cause = "CuPy is not installed" if absent else f"CuPy does not load ({error})"
        hint = f"{install_hint('cuda13')}, or cuda12 for a driver older than 580"
        raise BackendUnavailable(f"{cause}; {hint}") from error
    try:
        found = cupy.cuda.runtime.getDeviceCount() > 0
    except cupy.cuda.runtime.CUDARuntimeError as error:
        if error.status != _NO_DEVICE:
            raise BackendUnavailable(
                f"there is no NVIDIA driver that CuPy can use ({error}); install driver 580 or "
                "newer for cuda13, or 525 for cuda12, and start a container with --gpus all"
            ) from error
        found = False
    if not found:
        raise BackendUnavailable(
            "the NVIDIA driver sees no device; check nvidia-smi and CUDA_VISIBLE_DEVICES"
        )
    return cupy


def adopt(value: Any) -> Any:
    """A CuPy view of any array on a GPU."""
    cupy = import_cupy()
    if isinstance(value, cupy.ndarray):
        return value
    if hasattr(value, "__dlpack__"):
        return cupy.from_dlpack(value)
    runtime, address = cupy.cuda.runtime, value.__cuda_array_interface__["data"][0]
    # asarray would copy an array that is not on the current device.
    number = runtime.pointerGetAttributes(address).device if address else runtime.getDevice()
    with cupy.cuda.Device(number):
        return cupy.asarray(value)


def device_of(cupy: Any, values: Iterable[Any]) -> Any:
    """The GPU that holds these arrays, or else the current one."""
    numbers = {value.device.id for value in values if isinstance(value, cupy.ndarray)}
    if len(numbers) > 1:
        raise InputError(f"the arrays are on different GPUs, {sorted(numbers)}: move them to one")
    return cupy.cuda.Device(*numbers)
