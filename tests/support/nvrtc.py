"""Compiles the very source that CuPy would, for any architecture, with no GPU.

`python -m tests.support.nvrtc` prints the table of registers and instructions in docs/gpu.md.
"""

import re
from pathlib import Path
from types import SimpleNamespace

import numpy as np

from gpugreeks.api.catalogue import MODELS
from gpugreeks.backends.cupy.launch import Launcher
from gpugreeks.models.implied_vol import implied_vol
from tests.support import cupy_double

DEFINITIONS = {name: model.definition for name, model in MODELS.items()}
DEFINITIONS["implied_vol"] = implied_vol
_ARRAY, _INDEXER, _SCALAR = 1, 2, 3


def launches(name, dtype, layout):
    """What the backend launches for a surface, or for a flat list of contracts."""
    definition = DEFINITIONS[name]
    names = ("sign", *definition.arguments, *["dividend"] * definition.has_carry)
    shapes = {definition.first_axis: (16, 1), "expiry": (1, 16)}
    if layout == "flat":
        shapes = dict.fromkeys([*shapes, definition.underlying, "vol", "price"], (16,))
    cupy_double.reset()
    inputs = [cupy_double.empty(shapes[n], dtype) if n in shapes else 1.0 for n in names]
    shape = np.broadcast_shapes(*shapes.values())
    outputs = [cupy_double.empty(shape, dtype) for _ in definition.outputs]
    program, flag = definition.program(definition.outputs, names), cupy_double.zeros(1, "int32")
    Launcher(cupy_double).launch(program, dtype, inputs, outputs, flag)
    return cupy_double.state.launches


def cupy_source(launch):
    import cupy
    from cupy._core import _carray, _kernel, _scalar

    text = vars(launch.kernel.text)
    kernel = cupy.ElementwiseKernel(**text)
    collapses = all(arg.dense for arg in launch.args if arg and arg.looped)
    ndim = 1 if collapses else len(launch.shape)
    infos, dtypes = [], []
    for (_, name, *_), arg in zip(launch.kernel.params, launch.args, strict=True):
        dtype = np.dtype(name)
        dtypes.append(arg and dtype)
        if arg is None:
            infos.append(_kernel._ArgInfo(_SCALAR, _scalar.CScalar, dtype, 0, True, True))
        else:
            rank = ndim if arg.looped else 1
            infos.append(_kernel._ArgInfo(_ARRAY, cupy.ndarray, dtype, rank, arg.dense, True))
    infos.append(_kernel._ArgInfo(_INDEXER, _carray.Indexer, None, ndim, True, True))
    *_, types = kernel._decide_params_type(tuple(dtypes[: kernel.nin]), tuple(dtypes[kernel.nin :]))
    return _kernel._get_elementwise_kernel_code(
        tuple(infos), types, kernel.params, text["operation"], text["name"], text["preamble"]
    )


def compile_source(source, architecture, options=()):
    import cupy
    import nvidia
    from cupy.cuda import nvrtc

    headers = Path(cupy.__file__).parent / "_core/include"
    folders = [headers, headers / "cupy/_cccl/libcudacxx"]
    folders += [include for root in nvidia.__path__ for include in Path(root).glob("*/include")]
    flags = [f"-arch=sm_{architecture}", "--std=c++17", "--ptxas-options=-v", *options]
    flags += ["-ftz=true", *(f"-I{folder}" for folder in folders)]
    program = nvrtc.createProgram("#include <cupy/carray.cuh>\n" + source, "kernel.cu", [], [])
    try:
        try:
            nvrtc.compileProgram(program, flags)
        except nvrtc.NVRTCError as error:
            raise AssertionError(nvrtc.getProgramLog(program)) from error
        log, ptx = nvrtc.getProgramLog(program), nvrtc.getPTX(program).decode()
        assert nvrtc.getCUBIN(program)
    finally:
        nvrtc.destroyProgram(program)
    return SimpleNamespace(
        ptx=ptx,
        registers=int(re.search(r"Used (\d+) registers", log)[1]),
        spilled=max(map(int, re.findall(r"(\d+) bytes spill", log))),
        instructions=len(re.findall(r"^\s+[@a-z].*;$", ptx, re.MULTILINE)),
    )


def compile_launch(launch, architecture):
    return compile_source(cupy_source(launch), architecture, launch.kernel.text.options)


if __name__ == "__main__":
    cases = [(dtype, layout) for dtype in ("float64", "float32") for layout in ("surface", "flat")]
    print("| model | " + " | ".join(map(" ".join, cases)) + " |\n" + "| --- " * 5 + "|")
    for name in DEFINITIONS:
        kernels = [compile_launch(launches(name, *case)[-1], 90) for case in cases]
        cells = [
            f"{k.registers} / {k.instructions:,}" + " (spills)" * bool(k.spilled) for k in kernels
        ]
        print(f"| `{name}` | " + " | ".join(cells) + " |", flush=True)
