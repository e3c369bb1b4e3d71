"""An input's labels place it on a surface, and a result's labels stay true."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import gpugreeks as gg
from tests.support.contracts import ONE, table

STRIKE, EXPIRY = [110, 90, 100], [1.0, 0.1, 0.3]
VOLS = np.array([[0.1, 0.2, 0.3], [0.4, 0.5, 0.6], [0.7, 0.8, 0.9]])
FRAME = pd.DataFrame(VOLS, STRIKE, EXPIRY)
SORTED = FRAME.sort_index().sort_index(axis=1)
BOOK = pd.DataFrame({"strike": STRIKE, "expiry": EXPIRY, "vol": VOLS[:, 0]}, list("abc"))

pytestmark = pytest.mark.filterwarnings("error")


@gg.model
def its_vol(sign, spot, strike, expiry, vol, rate):
    return vol


def placed(vol, **axes):
    inputs = {"strike": STRIKE, "expiry": EXPIRY, "spot": 1, "rate": 0, "dtype": "float64"} | axes
    return gg.surface(its_vol, "call", vol=vol, **inputs).price


@pytest.mark.parametrize(
    "vol",
    [
        SORTED,
        SORTED.T,
        SORTED.rename(columns=str),
        SORTED.rename(columns=lambda years: years * (1 + 1e-15)),
        FRAME.sort_index().set_axis(["a", "b", "c"], axis=1),
        FRAME.sort_index(axis=1).reset_index(drop=True),
        pd.DataFrame(VOLS),
        xr.DataArray(SORTED, dims=("strike", "expiry")).T,
    ],
)
def test_a_frame_goes_by_whichever_labels_are_an_axis(vol):
    assert (placed(vol) == VOLS).all()


def test_float32_axes_find_their_labels():
    assert (placed(SORTED, expiry=np.float32(EXPIRY)) == VOLS).all()


@pytest.mark.parametrize(
    ("vol", "axes", "expected"),
    [
        (SORTED[1.0], {}, VOLS[:, :1]),
        (SORTED.loc[110], {}, VOLS[:1]),
        (BOOK.vol, {"strike": BOOK.strike}, VOLS[:, :1]),
        (BOOK.vol[::-1], {"strike": BOOK.strike}, VOLS[:, :1]),
        (BOOK.vol[::-1], {"expiry": BOOK.expiry}, VOLS[:, 0]),
    ],
)
def test_a_series_is_a_smile_or_a_term_structure(vol, axes, expected):
    assert (placed(vol, **axes) == expected).all()


@pytest.mark.parametrize(
    ("vol", "axes"),
    [
        (list(VOLS[:, 0]), {}),
        (BOOK.vol, {}),
        (BOOK.vol, {"strike": BOOK.strike, "expiry": BOOK.expiry}),
    ],
)
def test_on_a_square_grid_what_could_be_either_warns(vol, axes):
    with pytest.warns(UserWarning, match=r"vol\[None, :\] .* vol\[:, None\]") as warned:
        assert (placed(vol, **axes) == VOLS[:, 0]).all()
    assert warned[0].filename == __file__


def test_a_result_in_market_units_is_relabelled_when_refilled():
    inputs = ONE | {"strike": STRIKE}
    kept = gg.bsm("call", **inputs).in_market_units()
    with pytest.raises(gg.InputError, match="out is in market units, and theta"):
        gg.bsm("put", **inputs, out=kept, outputs="vega")
    gg.bsm("put", **inputs, out=kept, outputs="price")  # which has the same units in both
    assert "market units" in repr(kept)
    gg.bsm("put", **inputs, out=kept)
    assert (table(kept.in_market_units()) == table(gg.bsm("put", **inputs).in_market_units())).all()


def test_a_refilled_surface_takes_the_new_axes():
    kept = gg.surface(gg.bsm, "call", **ONE | {"strike": [1, 2, 3], "expiry": [1]})
    gg.surface(gg.bsm, "call", **ONE | {"strike": STRIKE, "expiry": [1]}, out=kept)
    assert list(kept.to_pandas().strike) == STRIKE


def test_a_dataset_is_not_refilled_against_its_labels():
    inputs = ONE | {"strike": STRIKE, "expiry": EXPIRY}
    kept = gg.surface(gg.bsm, "call", **inputs).to_xarray()
    for wrong in (kept.transpose(), kept.sortby("strike")):
        with pytest.raises(gg.InputError, match="another order, or other coordinates"):
            gg.surface(gg.bsm, "put", **inputs, out=wrong)
