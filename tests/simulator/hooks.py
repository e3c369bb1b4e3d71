"""Makes CuPy's calls of CUDA arrive at Python functions."""

import atexit
import ctypes
import importlib.util
import mmap
import struct
import subprocess
from collections.abc import Mapping
from pathlib import Path

from tests.simulator.native import address_of, library

_SUCCEED = b"\x31\xc0\xc3"  # xor eax, eax; ret
_RELAY_BYTES = 16
_ANY_ACCESS = mmap.PROT_READ | mmap.PROT_WRITE | mmap.PROT_EXEC
_libc = ctypes.CDLL(None)


def attach(functions: Mapping[str, object], cupy_version: tuple[int, ...]) -> None:
    """`functions` are ctypes callbacks, by their names in CUDA."""
    relays = _relays(functions)
    for name, relay in relays.items():
        if not name.startswith("cuda"):
            _overwrite(address_of(library()[name]), _jump_to(relay))
    if cupy_version >= (14, 3):
        _replace_capsules(relays)
    else:
        _overwrite_linked_runtime(relays)


def _jump_to(address: int) -> bytes:
    return b"\x49\xbb" + struct.pack("<Q", address) + b"\x41\xff\xe3"  # mov r11, address; jmp r11


def _overwrite(address: int, code: bytes) -> None:
    page = address - address % mmap.PAGESIZE
    if _libc.mprotect(ctypes.c_void_p(page), address + len(code) - page, _ANY_ACCESS):
        raise OSError("this system does not let code be overwritten")
    ctypes.memmove(address, code, len(code))


def _relays(functions: Mapping[str, object]) -> dict[str, int]:
    """A jump to each function. CuPy frees its objects after Python has stopped taking callbacks,
    so at exit each jump becomes a plain success."""
    _libc.valloc.restype = ctypes.c_void_p
    first = _libc.valloc(mmap.PAGESIZE)
    relays = {name: first + k * _RELAY_BYTES for k, name in enumerate(functions)}
    for name, relay in relays.items():
        _overwrite(relay, _jump_to(address_of(functions[name])))

    @atexit.register
    def disconnect() -> None:
        for name in functions:  # naming them here keeps the callbacks alive
            _overwrite(relays[name], _SUCCEED)

    return relays


def _replace_capsules(relays: Mapping[str, int]) -> None:
    """From 14.3, CuPy takes the functions from the Cython capsules of cuda-bindings."""
    from cuda.bindings import cydriver, cyruntime

    for name, capsule in (cyruntime.__pyx_capi__ | cydriver.__pyx_capi__).items():
        if name in relays:
            target = ctypes.c_void_p(relays[name])
            ctypes.pythonapi.PyCapsule_SetPointer(ctypes.py_object(capsule), target)


def _overwrite_linked_runtime(relays: Mapping[str, int]) -> None:
    """Up to 14.2 the runtime is linked into one of CuPy's modules, which does not export it."""
    package = Path(importlib.util.find_spec("cupy_backends").submodule_search_locations[0])
    (module,) = package.glob("cuda/api/runtime.*.so")
    offsets = {}
    for line in subprocess.check_output(["nm", "--defined-only", module], text=True).splitlines():
        offset, _, name = line.split()
        offsets[name.removesuffix("_v2")] = int(offset, 16)
    start = address_of(ctypes.CDLL(str(module)).PyInit_runtime) - offsets["PyInit_runtime"]
    for name, relay in relays.items():
        if name.startswith("cuda") and name in offsets:
            _overwrite(start + offsets[name], _jump_to(relay))
