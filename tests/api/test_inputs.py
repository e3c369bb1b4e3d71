"""What a call accepts, and what it says when it does not."""

import datetime
import decimal
import inspect
import math
import pickle

import numpy as np
import pytest

import gpugreeks as gg
from gpugreeks.backends import registry
from gpugreeks.system import machine
from tests.support.contracts import ONE, assert_close, grid, run_python, table

THREE = ONE | {"strike": np.array([90.0, 100.0, 110.0])}


@pytest.mark.parametrize(
    "kind",
    [
        ["call", "put", "call"],
        np.array(["C", "Put", "CALL"]),
        np.array([b"c", b"p", b"c"]),
        np.array(["call", "p", 1], object),
        np.array([1, -1, 1], "int8"),
        (1.0, -1.0, 1.0),
    ],
)
def test_every_spelling_of_kind(backend, kind):
    signs = np.sign(gg.bsm(kind, **THREE, backend=backend).to_numpy().delta)
    assert list(signs) == [1, -1, 1]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"strike": [1.0, 2.0, -5.0, -6.0]}, r"^strike\[2\] = -5.0: must be finite and >= 0$"),
        ({"vol": [[0.1, 0.2], [math.inf, 0.1]]}, r"^vol\[1, 0\] = inf"),
        ({"spot": 0}, "^spot = 0.0: must be finite and > 0"),
        ({"spot": 10**400}, "^spot = inf"),
        ({"expiry": -1, "vol": math.nan}, "^expiry = -1.0"),
        ({"dividend": -math.inf}, "^dividend = -inf: must be finite"),
        ({"spot": -1, "strike": []}, "^spot = -1.0"),
        ({"kind": "cal"}, "^kind = 'cal': must be 'call'"),
        ({"kind": ["call", "straddle"]}, r"^kind\[1\] = 'straddle'"),
        ({"kind": np.array([1, 0])}, r"^kind\[1\] = 0"),
        ({"kind": True}, "^kind is true or false, and must be"),
        ({"spot": 1e39, "dtype": "float32"}, "^spot = 1e.39: .* in float32"),
    ],
)
def test_an_illegal_value_is_named(backend, changes, message):
    with pytest.raises(gg.InputError, match=message):
        gg.bsm(**{"kind": "call"} | ONE | changes, backend=backend)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"strike": [1, 2], "vol": [1, 2, 3]}, r"do not broadcast: strike \(2,\), vol \(3,\)"),
        ({"expiry": np.datetime64("2027-01-01")}, "expiry .* a date"),
        ({"expiry": np.array([30], "timedelta64[D]")}, "expiry .* a duration"),
        ({"expiry": datetime.date(2027, 1, 1)}, "expiry .* must be a number, not date"),
        ({"vol": "0.2"}, "vol .* not text"),
        ({"vol": [0.2, None, "0.2"]}, r"vol\[2\] = '0.2'"),
        ({"vol": 0.2j}, "complex"),
        ({"vol": True}, "true or false"),
        ({"vol": None}, "vol is None"),
        ({"vol": [[1], [1, 2]]}, "not a rectangular array"),
        ({"carry": 0.1}, "dividend or carry, not both"),
        ({"outputs": ["price", "gama"]}, "outputs = 'gama': must be one of"),
        ({"outputs": []}, "outputs is empty"),
        ({"backend": "gpu"}, "backend = 'gpu'"),
        ({"dtype": "float16"}, "dtype = 'float16'"),
        ({"errors": "ignore"}, "errors = 'ignore'"),
        ({"threads": 0}, "threads = 0"),
        (THREE | {"out": {"price": np.empty(4)}}, r"out\['price'\] has shape \(4,\)"),
        (THREE | {"out": {"price": np.empty(3, "float32")}}, "has dtype float32"),
        (THREE | {"out": {"price": np.broadcast_to(1.0, 3)}}, "read-only"),
        (THREE | {"out": {"prices": np.empty(3)}}, "out = 'prices'"),
        (THREE | {"out": dict.fromkeys(["price", "delta"], np.empty(3))}, "shares memory"),
        (THREE | {"out": np.empty(3)}, "out must be an earlier result"),
    ],
)
def test_a_misuse_is_explained(changes, message):
    with pytest.raises(gg.InputError, match=message):
        gg.bsm("call", **ONE | changes)


def test_a_wrong_or_absent_keyword_is_a_type_error():
    with pytest.raises(TypeError, match="no argument 'sigma'; it takes spot, strike"):
        gg.bsm("call", **ONE, sigma=0.2)
    with pytest.raises(TypeError, match="needs rate"):
        gg.bsm("call", spot=1, strike=1, expiry=1, vol=1)
    assert list(inspect.signature(gg.bsm).parameters)[:3] == ["kind", "spot", "strike"]


@pytest.mark.parametrize("name", ["kind", *ONE])
def test_nan_is_missing_data_and_errors_nan_treats_the_illegal_alike(backend, name):
    inputs = {"kind": 1.0} | ONE | {"expiry": 0.0, "backend": backend}
    for value, errors in ((math.nan, "raise"), (-math.inf, "nan")):
        values = table(gg.bsm(**inputs | {name: [inputs[name], value]}, errors=errors))
        assert np.isnan(values[:, 1]).all()
        assert np.isfinite(values[:, 0]).all()


def test_other_kinds_of_number():
    inputs = ONE | {"spot": decimal.Decimal(100), "strike": [np.float32(105), None]}
    assert gg.bsm("call", **inputs).price == pytest.approx(
        [gg.bsm("c", **ONE).price, math.nan], nan_ok=True
    )


@pytest.mark.parametrize(
    ("strike", "vol", "asked", "expected"),
    [
        (np.ones(2, "float32"), 0.2, None, "float32"),
        (np.ones(2, "float32"), np.ones(2), None, "float64"),
        (np.ones(2, int), 0.2, None, "float64"),
        (np.ones(2), 0.2, "float32", "float32"),
        (np.ones(2, "float32"), 0.2, np.float64, "float64"),
    ],
)
def test_float32_only_where_asked_for_or_given_throughout(backend, strike, vol, asked, expected):
    inputs = ONE | {"strike": strike, "vol": vol}
    assert gg.bsm(["c", "p"], **inputs, dtype=asked, backend=backend).price.dtype == expected


def test_outputs_are_pruned_and_kept_in_order(backend):
    result = gg.bsm("call", **THREE, outputs=["color", "price"], backend=backend)
    everything = gg.bsm("call", **THREE)
    assert list(result) == ["colour", "price"]
    np.testing.assert_allclose(table(result), [everything.color, everything["price"]], 1e-14)
    with pytest.raises(AttributeError, match="delta was not among the outputs"):
        _ = result.delta


def test_empty_inputs_give_empty_results(backend):
    assert gg.bsm("call", **ONE | {"strike": np.empty((0, 3))}, backend=backend).shape == (0, 3)
    assert gg.surface(gg.bsm, "call", **grid(4, 0), backend=backend).shape == (4, 0)


def test_the_result():
    result = gg.bsm("put", spot=55, strike=60, expiry=0.7, vol=0.3, rate=0.1)
    assert tuple(result) == gg.OUTPUTS
    assert isinstance(result.price, float)
    assert repr(result).splitlines()[:2] == ["Greeks from simd", "  price       6.02452"]
    assert dict(pickle.loads(pickle.dumps(result))) == dict(result)
    assert "4000 × 3, float64" in repr(gg.surface(gg.bsm, "call", **grid(4000, 3)))
    with pytest.raises(TypeError):
        result["price"] = 0
    with pytest.raises(AttributeError):
        result.price = 0


def test_market_units(backend):
    result = gg.bsm("put", **THREE, backend=backend)
    divisors = np.array([1, 1, 1, 100, 252, 100, 100, 100, 252, 1, 252, 100, 100**2])[:, None]
    np.testing.assert_allclose(table(result.in_market_units(252)), table(result) / divisors, 1e-15)
    with pytest.raises(gg.InputError, match="already"):
        result.in_market_units().in_market_units()


def test_a_small_call_gives_the_same_bits_by_the_shortcut_and_without():
    for inputs in (ONE, THREE):
        quick, general = gg.bsm("put", **inputs), gg.bsm("put", **inputs, errors="raise")
        gg.bsm("call", **inputs)  # must not disturb an earlier result
        np.testing.assert_array_equal(table(quick), table(general), strict=True)


def test_the_environment_sets_defaults(monkeypatch):
    assert gg.bsm("put", **ONE).backend == "simd"
    monkeypatch.setenv("GPUGREEKS_BACKEND", "numpy")
    assert gg.bsm("put", **ONE).backend == "numpy"
    assert gg.bsm("put", **ONE, backend="simd").backend == "simd"
    monkeypatch.setenv("GPUGREEKS_THREADS", "many")
    with pytest.raises(gg.InputError, match="GPUGREEKS_THREADS = 'many'"):
        gg.bsm("put", **THREE)


def test_only_auto_falls_back(monkeypatch):
    expected = gg.bsm("put", **ONE)
    monkeypatch.setitem(registry._loaded, "simd", gg.BackendUnavailable("LLVM does not load"))
    assert gg.bsm("put", **ONE).backend == "numpy"
    assert_close(gg.bsm("put", **ONE), expected)
    with pytest.raises(gg.BackendUnavailable, match="LLVM does not load"):
        gg.bsm("put", **ONE, backend="simd")


def test_a_result_too_large_is_refused_before_any_work(monkeypatch, cpu_backend):
    monkeypatch.setattr(machine, "free_memory", lambda: 8e9)
    with pytest.raises(MemoryError, match=r"104 GB.*outputs=.*dtype=.*disk"):
        gg.surface(gg.bsm, "call", **grid(40_000, 25_000), backend=cpu_backend)


def test_importing_loads_nothing_heavy_and_numpy_alone_suffices():
    code = f"""
import sys
sys.modules["llvmlite"] = None
import gpugreeks as gg
print(gg.bsm("put", **{ONE}).backend, gg.backends.__name__, gg.nag.__name__, gg.read_chain.__name__)
heavy = {{"jax", "cupy", "polars", "pandas", "dask", "scipy", "typer", "matplotlib"}}
print(heavy & set(sys.modules))
"""
    assert run_python(code) == "numpy backends gpugreeks.nag read_chain\nset()\n"
