"""pandas, Polars and xarray, in and out."""

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import xarray as xr

import gpugreeks as gg
from tests.support.contracts import ONE, assert_close, grid

KINDS, STRIKES = ["call", "put", None, "put"], [90, 100, 105, None]


@pytest.mark.parametrize(
    ("kind", "strike"),
    [
        (pd.Series(KINDS), pd.Series(STRIKES)),
        (pd.Series(KINDS, dtype="category"), pd.Series(STRIKES, dtype="Int64")),
        (pd.Series(KINDS, dtype="string"), pd.Series(STRIKES, dtype="Float64")),
        (pd.Series(KINDS, dtype="string[pyarrow]"), pd.Series(STRIKES, dtype="double[pyarrow]")),
        (pl.Series(KINDS), pl.Series(STRIKES)),
        (pl.Series(KINDS, dtype=pl.Categorical), pl.Series(STRIKES, dtype=pl.Decimal(10, 2))),
        (pa.array(KINDS), pa.chunked_array([STRIKES])),
    ],
)
def test_columns_of_any_dtype_with_nulls_as_missing(kind, strike):
    expected = gg.bsm([1, -1, np.nan, -1], **ONE | {"strike": [90, 100, 105, np.nan]})
    assert_close(gg.bsm(kind, **ONE | {"strike": strike}), expected)


@pytest.mark.parametrize("library", [pd, pl])
def test_a_column_of_dates_or_text_is_refused(library):
    with pytest.raises(gg.InputError, match="expiry"):
        gg.bsm("call", **ONE | {"expiry": library.Series(np.array(["2027-01-01"], "M8[ms]"))})
    with pytest.raises(gg.InputError, match="strike"):
        gg.bsm("call", **ONE | {"strike": library.Series(["100"])})


def test_a_pandas_index_survives():
    index = pd.MultiIndex.from_product([["a", "b"], [2, 1]], names=["book", "line"])
    strike = pd.Series([90.0, 95, 100, 105], index)
    result = gg.bsm("call", **ONE | {"strike": strike})
    assert result.in_market_units().to_pandas().index.equals(index)
    assert result.to_pandas().loc[("b", 1), "price"] == gg.bsm("call", **ONE).price
    market = {name: x for name, x in ONE.items() if name != "vol"} | {"strike": strike}
    vols = gg.implied_vol("call", price=result.to_pandas()["price"], **market).to_pandas()
    assert vols.index.equals(index)
    assert list(vols["reason"]) == ["ok"] * 4


def test_series_with_different_indexes_are_refused():
    strike, vol = pd.Series([90.0, 100], ["a", "b"]), pd.Series([0.1, 0.2], ["b", "a"])
    with pytest.raises(gg.InputError, match="different indexes"):
        gg.bsm("call", **ONE | {"strike": strike, "vol": vol})


def test_a_surface_as_tables(backend):
    inputs = grid(3, 2)
    result = gg.surface(gg.bsm, "call", **inputs, outputs="price", order="F", backend=backend)
    price = result.to_numpy().price
    rows = [
        (k, t, price[i, j])
        for i, k in enumerate(inputs["strike"])
        for j, t in enumerate(inputs["expiry"])
    ]
    assert result.to_polars().rows() == rows
    assert list(result.to_pandas().itertuples(index=False)) == rows
    assert result.to_xarray().price.sel(strike=100, expiry=2) == price[1, 1]


def test_xarray_inputs_broadcast_by_name_and_keep_their_coordinates():
    strike = xr.DataArray([90.0, 105], {"k": ["low", "high"]})
    vol = xr.DataArray([0.25, 0.3, 0.35], {"scenario": [1, 2, 3]})
    gamma = gg.bsm("call", **ONE | {"strike": strike, "vol": vol}).gamma
    assert gamma.dims == ("k", "scenario")
    assert gamma.sel(k="high", scenario=1) == gg.bsm("call", **ONE).gamma
    with pytest.raises(gg.InputError, match="coordinates"):
        gg.bsm("call", **ONE | {"strike": strike, "spot": strike[::-1]})
