"""CuPy, and through it every other library's arrays on an NVIDIA GPU."""

import contextlib
import importlib
import sys
from collections.abc import Mapping
from typing import Any

import numpy as np

from gpugreeks.arrays.library import Array, Foreign, HostArray, Wait, is_a
from gpugreeks.errors import BackendAbsent, BackendUnavailable, install_hint

_DLPACK_CUDA = (2, 13)  # device and managed memory


def import_cupy() -> Any:
    try:
        return importlib.import_module("cupy")
    except (ImportError, OSError, RuntimeError) as error:
        hint = f"{install_hint('cuda13')}, or cuda12 for a driver older than 580"
        if isinstance(error, ModuleNotFoundError) and error.name == "cupy":
            raise BackendAbsent(f"CuPy is not installed; {hint}") from error
        raise BackendUnavailable(f"CuPy does not load ({error}); {hint}") from error


class Cupy(Foreign):
    name = "CuPy"
    module = "cupy"
    backend = "cupy"

    def owns(self, value: object) -> bool:
        return is_a(value, "cupy", "ndarray")

    def can_adopt(self, value: Any) -> bool:
        with contextlib.suppress(AttributeError, TypeError):  # Arrow has no DLPack for text
            return value.__dlpack_device__()[0] in _DLPACK_CUDA
        return hasattr(value, "__cuda_array_interface__")

    def adopt(self, value: Any, *, words: bool = False) -> Array:
        cupy = sys.modules.get("cupy") or import_cupy()
        if isinstance(value, cupy.ndarray):
            return value
        if hasattr(value, "__dlpack__"):
            return cupy.from_dlpack(value)
        runtime, address = cupy.cuda.runtime, value.__cuda_array_interface__["data"][0]
        # asarray would copy an array that is not on the current device.
        number = runtime.pointerGetAttributes(address).device if address else runtime.getDevice()
        with cupy.cuda.Device(number):
            return cupy.asarray(value)

    def fetch(self, array: Array) -> HostArray:
        array = self.adopt(array)
        with self.scope(array):  # `get` uses the stream of the current device, not of the array's
            return np.asarray(array.get())

    def for_pickle(self, array: Array) -> object:
        return _Upload(array)

    def scope(self, array: Array) -> contextlib.AbstractContextManager[object]:
        return array.device if array.size else contextlib.nullcontext()

    def receive(self, result_type: type, arrays: Mapping[str, Array]) -> Wait | None:
        """Remembers the stream that is making the arrays, for any other to wait for."""
        first = next(iter(arrays.values()))
        if not (self.owns(first) and first.size):
            return None
        cuda, device = sys.modules["cupy"].cuda, first.data.device_id
        maker = cuda.get_current_stream(device)

        def wait() -> None:
            current = cuda.get_current_stream(device)
            if current.ptr != maker.ptr:
                with cuda.Device(device):
                    current.wait_event(maker.record())

        return wait

    def fault_as_out(self, array: Array) -> str | None:
        return None

    def address(self, array: Array) -> int:
        return int(array.data.ptr)


CUPY = Cupy()


class _Upload:
    """Pickles as a CuPy array. CuPy's own pickling does not wait for another device's stream."""

    def __init__(self, array: Array) -> None:
        self.fetched = CUPY.fetch(array)

    def __reduce__(self) -> tuple[Any, ...]:
        return import_cupy().asarray, (self.fetched,)
