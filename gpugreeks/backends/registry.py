"""Finds the backends, importing each only when it is first wanted."""

import ctypes
import functools
import importlib
import sys
from dataclasses import dataclass

from gpugreeks.backends.protocol import Backend, BackendUnavailable

NAMES = ("cupy", "jax", "simd", "numpy")

_loaded: dict[str, Backend | str] = {}  # the backend, or why it cannot run


def _attempt(name: str) -> Backend | str:
    if name not in _loaded:
        try:
            _loaded.setdefault(name, importlib.import_module(f"{__package__}.{name}").load())
        except BackendUnavailable as error:
            _loaded[name] = str(error)
    return _loaded[name]


def find(name: str) -> Backend | None:
    found = _loaded.get(name) or _attempt(name)
    return None if isinstance(found, str) else found


def find_gpu() -> Backend | None:
    """Importing CuPy takes seconds, which a machine with no NVIDIA driver is spared."""
    return find("cupy") if "cupy" in sys.modules or _has_driver() else None


@functools.cache
def _has_driver() -> bool:
    try:
        ctypes.CDLL("nvcuda.dll" if sys.platform == "win32" else "libcuda.so.1")
    except OSError:
        return False
    return True


def load(name: str) -> Backend:
    found = _attempt(name)
    if isinstance(found, str):
        raise BackendUnavailable(f"the {name} backend cannot run: {found}")
    return found


@dataclass(frozen=True)
class BackendStatus:
    available: bool
    detail: str  # what it runs on, or why it cannot and what to install

    def __bool__(self) -> bool:
        return self.available


def backends() -> dict[str, BackendStatus]:
    """Which backends can run here, and why the others cannot."""
    found = {name: _attempt(name) for name in NAMES}
    return {
        name: BackendStatus(False, backend)
        if isinstance(backend, str)
        else BackendStatus(True, backend.describe())
        for name, backend in found.items()
    }
