import numpy as np
import pytest


@pytest.fixture
def upload(cupy):
    """Puts the arrays among some inputs on the current GPU."""
    return lambda inputs: {n: cupy.asarray(x) if np.ndim(x) else x for n, x in inputs.items()}


@pytest.fixture
def other_gpu(cupy):
    """Device 1 with a stream of its own, while device 0 stays the current one."""
    if cupy.cuda.runtime.getDeviceCount() < 2:
        pytest.skip("needs two GPUs")
    with cupy.cuda.Device(1):
        stream = cupy.cuda.Stream(non_blocking=True)
        stream.use()
    yield cupy.cuda.Device(1)
    with cupy.cuda.Device(1):
        stream.synchronize()
        cupy.cuda.Stream.null.use()
