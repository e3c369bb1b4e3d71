import dask
import dask.array as da
import numpy as np
import pytest
import xarray as xr

import gpugreeks as gg
from gpugreeks.api import lazy
from gpugreeks.arrays.dask import TILE_CELLS
from tests.support.contracts import EXTRAS, MARKET, ONE, grid, inputs_for, table
from tests.support.memory import peak_bytes


@pytest.mark.parametrize("model", EXTRAS)
def test_dask_arrays_in_give_dask_arrays_out(model):
    vol, kind = np.linspace(0.1, 0.5, 30).reshape(5, 6), np.array(["call", "Call", "c"] * 2)
    inputs, options = (
        inputs_for(model, expiry=np.linspace(0.5, 1, 5)[:, None]),
        {"outputs": ["price", "vega"]},
    )
    result = getattr(gg, model)(
        da.from_array(kind, 4), **inputs | {"vol": da.from_array(vol, (2, 3))}, **options
    )
    assert isinstance(result.vega, da.Array)
    assert (
        table(result) == table(getattr(gg, model)(kind, **inputs | {"vol": vol}, **options))
    ).all()


def test_implied_vol_is_lazy_too():
    market = {name: x for name, x in ONE.items() if name != "vol"}
    price = da.from_array([gg.bsm("call", **ONE).price, 500.0], 1)
    found = gg.implied_vol("call", price=price, **market)
    vol, reason = dask.compute(found.vol, found.reason)
    assert (vol[0], list(reason)) == (pytest.approx(0.25), ["ok", "above_maximum"])


def test_one_task_on_one_thread_computes_all_outputs_of_a_tile(monkeypatch):
    calls, run = [], lazy.run
    monkeypatch.setattr(lazy, "run", lambda *args: calls.append(args[1]) or run(*args))
    result = gg.surface(gg.bsm, "call", **grid(50, 40), chunks=(25, 10), dtype="float32")
    assert (calls, result.gamma.chunksize, result.gamma.dtype) == ([], (25, 10), "float32")
    assert "not yet computed" in repr(result)
    assert (
        table(result) == table(gg.surface(gg.bsm, "call", **grid(50, 40), dtype="float32"))
    ).all()
    assert [settings.threads for settings in calls] == [1] * 8


def test_two_lazy_results_do_not_share_tasks():
    prices = [gg.surface(gg.bsm, kind, **grid(6, 4), chunks=3).price for kind in ("call", "put")]
    call, put = dask.compute(*prices)
    assert (call != put).all()


def test_a_reduction_never_holds_the_surface():
    inputs = grid(8000, 5000)
    gamma = gg.surface(gg.bsm, "call", **inputs, outputs="gamma", chunks="auto").gamma
    assert peak_bytes(lambda: gamma.sum().compute(num_workers=2)) < gamma.nbytes / 5
    total = gamma.sum().compute()
    assert total == pytest.approx(gg.surface(gg.bsm, "call", **inputs, outputs="gamma").gamma.sum())


def test_one_chunk_axes_do_not_multiply_to_a_giant_tile():
    axes = {"strike": da.linspace(50, 150, 40_000), "expiry": da.linspace(0.1, 1, 25_000)}
    assert np.prod(gg.surface(gg.bsm, "call", **MARKET, **axes).price.chunksize) <= TILE_CELLS


def test_an_illegal_value_is_named_by_its_place_in_the_whole():
    strike = np.full(100, 100.0)
    strike[77] = -1
    result = gg.bsm("call", **ONE | {"strike": da.from_array(strike, 10), "vol": [[0.1], [0.2]]})
    with pytest.raises(gg.InputError, match=r"strike\[77\] = -1"):
        result.price.compute()
    with pytest.raises(gg.InputError, match=r"strike\[77\] = -1"):
        gg.surface(gg.bsm, "call", **grid(1, 5) | {"strike": strike}, chunks=10)
    with pytest.raises(gg.InputError, match="chunks"):
        gg.surface(gg.bsm, "call", **grid(5, 5), chunks=(1, 2, 3))


def test_chunks_of_unknown_length():
    strike = da.arange(80, 120, chunks=7)
    price = gg.bsm("call", **ONE | {"strike": strike[strike > 104]}).price.compute()
    assert (len(price), price[0]) == (15, gg.bsm("call", **ONE).price)


def test_chunked_xarray_inputs_stay_lazy_and_labelled():
    strike = xr.DataArray([90.0, 105], {"k": ["low", "high"]}).chunk(1)
    dataset = gg.bsm("call", **ONE | {"strike": strike}).to_xarray()
    assert isinstance(dataset.delta.data, da.Array)
    assert dataset.delta.sel(k="high") == gg.bsm("call", **ONE).delta
