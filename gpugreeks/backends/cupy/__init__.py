"""The NVIDIA GPU backend: one fused cupy.ElementwiseKernel for each program."""

from typing import Any

import numpy as np

from gpugreeks.backends.allocation import too_large
from gpugreeks.backends.cupy.device import device_of, import_cupy
from gpugreeks.backends.cupy.launch import Launcher
from gpugreeks.backends.cupy.staging import run_on_host_arrays
from gpugreeks.backends.protocol import Job, named
from gpugreeks.backends.tiles import converted


class CupyBackend:
    name = "cupy"

    def __init__(self) -> None:
        self.cupy = import_cupy()
        self.launcher = Launcher(self.cupy)

    def describe(self) -> str:
        runtime = self.cupy.cuda.runtime
        model = runtime.getDeviceProperties(runtime.getDevice())["name"].decode()
        return f"CuPy {self.cupy.__version__} on {model}"

    def run(self, job: Job) -> tuple[dict[str, Any], bool]:
        with device_of(self.cupy, [*job.inputs, *(job.out or ())]) as device:
            if job.on_host:
                return run_on_host_arrays(self.launcher, job)
            try:
                return self._run_on_device(job)
            except self.cupy.cuda.memory.OutOfMemoryError:
                size = len(job.program.outputs) * job.output_bytes
                error = too_large(job, size, device.mem_info[0], "GPU memory")
            raise MemoryError(f"{error}. With NumPy arrays as out=, the GPU works in tiles")

    def _run_on_device(self, job: Job) -> tuple[dict[str, Any], bool]:
        cupy, given = self.cupy, job.out or [None] * len(job.program.outputs)
        outputs = [cupy.empty(job.shape, job.dtype, job.order) if x is None else x for x in given]
        inputs = [
            cupy.asarray(converted(value, job.dtype)) if isinstance(value, np.ndarray) else value
            for value in job.inputs
        ]
        flag = cupy.zeros(1, "int32")
        self.launcher.launch(job.program, job.dtype, inputs, outputs, flag)
        return named(job, outputs), job.check and bool(flag.get()[0])  # the one synchronisation


load = CupyBackend
