"""Builds and loads native.c."""

import ctypes
import functools
import hashlib
import os
import subprocess
from pathlib import Path

CACHE = Path(__file__).parents[2] / ".simulator"
_SOURCE = Path(__file__).with_suffix(".c")
_FLAGS = ["-O1", "-frounding-math", "-shared", "-fPIC", "-Wl,-soname,libcuda.so.1"]


@functools.cache
def library() -> ctypes.CDLL:
    built = CACHE / f"native-{hashlib.sha256(_SOURCE.read_bytes()).hexdigest()[:16]}.so"
    if not built.exists():
        CACHE.mkdir(exist_ok=True)
        own = built.with_suffix(f".{os.getpid()}")  # several test workers may build at once
        subprocess.run(["gcc", *_FLAGS, _SOURCE, "-o", own, "-lm"], check=True)
        own.replace(built)
    return ctypes.CDLL(str(built), ctypes.RTLD_GLOBAL)


def address_of(function: object) -> int:
    return ctypes.cast(function, ctypes.c_void_p).value
