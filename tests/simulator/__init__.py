"""A simulated CUDA device, on which real CuPy runs the PTX that real NVRTC made.

    device.py        memory, streams and faults
    cuda_api.py      the calls of CUDA's runtime and driver, in terms of that device
    hooks.py         points CuPy at those calls
    ptx.py           reads PTX
    registers.py     keeps its registers, in LLVM IR
    instructions.py  says what each instruction does to them
    kernels.py       compiles that for this processor, and runs it a thread at a time

It has no shared memory, atomics or warp operations, and it says nothing about speed on a GPU.
"""

import functools
import importlib.metadata
import os
import platform
import shutil
import sys

from tests.simulator import cuda_api, hooks, native
from tests.simulator.device import Machine


def is_supported() -> bool:
    return (sys.platform, platform.machine()) == ("linux", "x86_64")


def cupy_version() -> tuple[int, ...] | None:
    for distribution in importlib.metadata.distributions():
        if distribution.name.startswith("cupy"):
            return tuple(map(int, distribution.version.split(".")[:2]))
    return None


def obstacle() -> str | None:
    """Why the simulator cannot run here, if it cannot."""
    if not is_supported():
        return "the simulated GPU runs on Linux x86-64 only"
    if cupy_version() is None:
        return "the simulated GPU needs CuPy"
    if not (shutil.which("gcc") and shutil.which("nm")):
        return "the simulated GPU needs gcc and nm"
    return None


@functools.cache
def install() -> Machine:
    """Gives this process two simulated GPUs. It must come before CuPy is imported."""
    if "cupy" in sys.modules:
        raise RuntimeError("CuPy was imported before the simulator was installed")
    os.environ["CUPY_COMPILE_WITH_PTX"] = "1"
    os.environ["CUPY_ACCELERATORS"] = ""
    os.environ["CUPY_CACHE_DIR"] = str(native.CACHE / "cupy")
    os.environ["JAX_PLATFORMS"] = "cpu"
    machine = Machine()
    hooks.attach(cuda_api.functions(machine), cupy_version())
    return machine
