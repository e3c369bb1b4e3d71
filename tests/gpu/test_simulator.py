"""The simulated GPU itself, against NumPy: a fault in it would hide one in the library."""

import numpy as np
import pytest


@pytest.mark.parametrize("dtype", ["float64", "float32"])
@pytest.mark.parametrize("function", ["exp", "expm1", "log", "log1p", "sqrt", "cbrt"])
def test_cudas_own_functions_come_out_right(cupy, machine, function, dtype):
    x = np.geomspace(1e-6, 80, 1000).astype(dtype)
    exact = getattr(np, function)(x.astype(np.longdouble))
    found = getattr(cupy, function)(cupy.asarray(x)).get()
    assert np.max(abs(found / exact - 1)) < 2 * np.finfo(dtype).eps


def test_integers_wrap_divide_and_convert(cupy, machine):
    a, b = np.array([-7, 2**62, -(2**40), 5]), np.array([2, 3, -9, 63])
    for function in ("multiply", "floor_divide", "remainder", "maximum", "bitwise_xor"):
        found = getattr(cupy, function)(cupy.asarray(a), cupy.asarray(b))
        assert list(found.get()) == list(getattr(np, function)(a, b))
    assert list(cupy.asarray(a).astype("int8").get()) == list(a.astype("int8"))


def test_a_missing_wait_shows(cupy, machine):
    array = cupy.zeros(4)
    array.get()
    with cupy.cuda.Stream(non_blocking=True) as stream:
        array += 1
    assert list(array.get()) == [0] * 4
    stream.synchronize()
    assert list(array.get()) == [1] * 4


def test_float32_subnormals_are_flushed(cupy, machine):
    assert (cupy.asarray(np.float32([1e-30])) * np.float32(1e-10)).get()[0] == 0
