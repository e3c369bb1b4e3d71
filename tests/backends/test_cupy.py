"""The cupy backend's Python, against a test double that runs the kernels as host code."""

import sys

import numpy as np
import pytest

import gpugreeks as gg
from gpugreeks.api import evaluation
from gpugreeks.backends import registry
from gpugreeks.backends.cupy import staging
from gpugreeks.math import exp, where
from tests.support import cupy_double, oracle
from tests.support.contracts import (
    EXTRAS,
    MARKET,
    ONE,
    assert_close,
    grid,
    inputs_for,
    need_compiler,
    table,
)

state = cupy_double.state


@pytest.fixture(autouse=True)
def cupy(monkeypatch):
    need_compiler()
    return cupy_double.install(monkeypatch)


def uploaded(cupy, inputs):
    return {name: cupy.asarray(x) if np.ndim(x) else x for name, x in inputs.items()}


def on_cpu(inputs, **options):
    return gg.surface(gg.bsm, "put", **inputs, backend="simd", **options)


@pytest.mark.parametrize("model", EXTRAS)
def test_every_model_gives_the_cpu_surface(model):
    axis = np.linspace(70, 99, 9)
    inputs = inputs_for(model, strike=axis, extreme=axis, expiry=np.linspace(0, 2, 10))
    ours, theirs = (
        gg.surface(getattr(gg, model), "c", **inputs, backend=b) for b in ("cupy", "simd")
    )
    assert_close(ours, theirs, 1e-10)


def test_implied_vol_stays_on_the_device(cupy):
    inputs = {name: x for name, x in ONE.items() if name != "vol"}
    price = float(oracle.bsm(1, 100, 105, 0.75, 0.25, 0.04, 0.03))
    found = gg.implied_vol("call", price=cupy.asarray(np.array([price, 200])), **inputs)
    assert isinstance(found.vol, cupy.ndarray)
    assert found.vol.get()[0] == pytest.approx(0.25, rel=1e-13)
    assert list(found.reason) == ["ok", "above_maximum"]


def test_names_that_cpp_reserves_are_no_trouble():
    @gg.model
    def double(sign, spot, expiry, vol, rate, i, row, σ, new=2.0):
        return where(i > 0, spot * exp(-rate * expiry) * (row - (σ - new)), vol)

    inputs = {"spot": 3.0, "expiry": 0.0, "vol": 0.2, "rate": 0.1, "i": 1.0, "row": 7.0, "σ": 5.0}
    assert double("call", **inputs, backend="cupy").to_numpy().price == 12


@pytest.mark.parametrize("order", "CF")
def test_a_surface_is_two_small_kernels_and_one_with_coalesced_stores(cupy, order):
    result = gg.surface(gg.bsm, "put", **uploaded(cupy, grid(20, 9)), order=order)
    assert result.backend == "cupy"
    assert result.price.flags[order]
    *tables, cells = state.launches
    assert sorted(launch.shape for launch in tables) == [(9,), (20,)]
    assert all(arg.dense for arg in cells.args if arg)
    assert "log_ratio" not in cells.kernel.text.operation
    assert_close(result, on_cpu(grid(20, 9)))


@pytest.mark.parametrize("shape", [(), (1,), (0,), (5, 1), (3, 0), (2, 3, 4)])
def test_any_shape(shape):
    inputs = ONE | {"strike": np.linspace(90, 110, int(np.prod(shape))).reshape(shape)}
    assert_close(gg.bsm("put", **inputs, backend="cupy"), gg.bsm("put", **inputs))


def test_device_arrays_are_read_in_place_whatever_their_dtype_and_strides(cupy):
    strike, expiry = np.arange(80, 120, dtype="int32"), np.linspace(0.1, 1, 20, dtype="float32")
    arrays = {"strike": cupy.asarray(strike)[::-2], "expiry": cupy.asarray(expiry)}
    kinds = ["call", "put"] * 10
    result = gg.bsm(kinds, **MARKET, **arrays)
    read = {arg.address for arg in state.launches[0].args if arg}
    assert {array.data.ptr for array in arrays.values()} <= read
    assert_close(result, gg.bsm(kinds, **MARKET, strike=strike[::-2], expiry=expiry))


@pytest.mark.parametrize("protocol", ["dlpack", "interface"])
def test_foreign_arrays_stay_on_their_own_device_and_the_current_stream(cupy, protocol):
    with cupy.Device(1):
        array, stream = cupy.asarray(np.array([90.0, 110.0])), cupy.Stream()
    state.owners = {array.data.ptr: 1}
    members = {"array": array, "__cuda_array_interface__": {"data": (array.data.ptr, False)}}
    if protocol == "dlpack":
        members = {"__dlpack__": lambda _: array, "__dlpack_device__": lambda _: (2, 1)}
    with stream:
        result = gg.bsm("put", **ONE | {"strike": type("Tensor", (), members)()})
    (launch,) = state.launches
    assert (result.price.device.id, launch.stream, state.device) == (1, stream, 0)
    assert array.data.ptr in {arg.address for arg in launch.args if arg}
    assert_close(result, gg.bsm("put", **ONE | {"strike": [90, 110]}))


def test_arrays_on_two_devices_are_refused(cupy):
    with cupy.Device(1):
        strike = cupy.asarray(np.ones(2))
    with pytest.raises(gg.InputError, match="different GPUs"):
        gg.bsm("put", **ONE | {"strike": strike, "vol": cupy.asarray(np.ones(2))})


@pytest.mark.parametrize(("errors", "waits"), [("raise", 1), ("nan", 0)])
def test_checking_costs_at_most_one_synchronisation(cupy, errors, waits):
    gg.surface(gg.bsm, "put", **uploaded(cupy, grid(20, 9)), errors=errors)
    assert state.synchronisations == waits


def test_an_illegal_value_is_named_or_nan(cupy):
    inputs = grid(20, 9)
    inputs["strike"][17] = -5
    with pytest.raises(gg.InputError, match=r"strike\[17\] = -5.0: must be finite and >= 0"):
        gg.surface(gg.bsm, "put", **uploaded(cupy, inputs))
    result = gg.surface(gg.bsm, "put", **uploaded(cupy, inputs), errors="nan")
    assert_close(result, on_cpu(inputs, errors="nan"))


def test_out_on_the_device_may_interleave_and_may_be_an_input(cupy):
    block = cupy.asarray(np.full((6, 2), 105.0))
    out = {"price": block[:, 0], "delta": block[:, 1]}
    result = gg.bsm("put", **ONE | {"strike": out["price"]}, out=out, outputs=list(out))
    assert result.price is out["price"]
    assert_close(result, gg.bsm("put", **ONE | {"strike": [105] * 6}, outputs=list(out)))
    with pytest.raises(gg.InputError, match="shares memory"):
        gg.bsm("put", **ONE | {"strike": [1] * 6}, out={"price": block[:, 0], "vega": block[:, 0]})


def test_kernels_are_cached(cupy):
    for spot in (90, 110):
        gg.bsm("put", **ONE | {"spot": spot}, backend="cupy")
    assert state.launches[0].kernel is state.launches[1].kernel


@pytest.mark.parametrize("order", "CF")
def test_host_data_larger_than_the_device_goes_through_in_smaller_tiles(cupy, order):
    inputs = grid(300, 200) | {"vol": np.linspace(0.1, 0.5, 60_000).reshape(300, 200)}
    expected = on_cpu(inputs, order=order)
    state.memory = table(expected).nbytes / 4
    out = {name: np.empty_like(array) for name, array in expected.items()}
    result = gg.surface(gg.bsm, "put", **inputs, backend="cupy", out=out, order=order)
    assert result.price is out["price"]
    assert len({launch.stream for launch in state.launches[-12:]}) == 2
    assert_close(result, expected)


def test_an_illegal_value_in_a_late_tile_is_found(monkeypatch):
    monkeypatch.setattr(staging, "TILE_BYTES", 1 << 14)
    strike = np.full(5000, 100.0)
    strike[4321] = np.inf
    with pytest.raises(gg.InputError, match=r"strike\[4321\] = inf"):
        gg.bsm("put", **ONE | {"strike": strike}, backend="cupy", out={"price": np.empty(5000)})


def test_auto_takes_host_data_to_the_gpu_only_when_it_repays(monkeypatch):
    monkeypatch.setattr(evaluation, "GPU_WORK", 1 << 20)
    light, heavy = (
        gg.surface(getattr(gg, model), "call", **inputs_for(model, **grid(90, 90)))
        for model in ("bsm", "merton_jump")
    )
    assert (light.backend, heavy.backend) == ("simd", "cupy")
    assert type(heavy.price) is np.ndarray


def test_running_out_of_device_memory_is_explained():
    state.memory = 1000
    with pytest.raises(MemoryError, match=r"1.04 MB of GPU memory.*outputs=.*out="):
        gg.surface(gg.bsm, "put", **grid(100, 100), backend="cupy")
    with pytest.raises(MemoryError, match="no room even for a tile"):
        gg.surface(gg.bsm, "put", **grid(100, 100), backend="cupy", out=on_cpu(grid(100, 100)))


@pytest.mark.parametrize(("rows", "index"), [(50_000, 2**31 + 12_345), (100_000, 2**32 + 54_321)])
def test_indices_beyond_32_bits_find_their_row_and_column(cupy, monkeypatch, rows, index):
    inputs, cell = grid(rows, 50_000), np.zeros(1)
    everywhere = np.lib.stride_tricks.as_strided(cell, (rows, 50_000), (0, 0))
    program = gg.bsm.definition.program(("price",), ("sign", *inputs))
    axes = {"strike": inputs["strike"][:, None], "expiry": inputs["expiry"]}
    arguments = [1.0, *uploaded(cupy, inputs | axes).values()]
    output, flag = cupy.ndarray(everywhere, cupy.Device()), cupy.zeros(1, "int32")

    launcher = registry.load("cupy").launcher
    launcher.launch(program, "float64", arguments, [output], flag)
    monkeypatch.setattr(state.launches[-1].kernel, "indices", (index, index + 1))
    flag.get()
    strike, expiry = inputs["strike"][index // 50_000], inputs["expiry"][index % 50_000]
    assert cell[0] == pytest.approx(
        float(oracle.bsm(1, 100, strike, expiry, 0.25, 0.04, 0.03)), 1e-12
    )


@pytest.mark.parametrize(
    ("fault", "cause"),
    [(None, r"CuPy is not installed.*cuda13"), (35, "no NVIDIA driver"), (100, "sees no device")],
)
def test_each_missing_piece_is_named_and_auto_falls_back(monkeypatch, fault, cause):
    state.error = fault
    if fault is None:
        monkeypatch.setitem(sys.modules, "cupy", None)
    monkeypatch.setattr(evaluation, "_repays_gpu", lambda job: True)
    assert gg.surface(gg.bsm, "put", **grid(9, 9)).backend == "simd"
    assert not gg.backends()["cupy"]
    with pytest.raises(gg.BackendUnavailable, match=cause):
        gg.bsm("put", **ONE, backend="cupy")
