"""American chains, made from QuantLib's prices."""

import functools
import logging

import numpy as np
import polars as pl
import pytest

import gpugreeks as gg
from tests.support import quantlib

RATE, DIVIDEND, VOL = 0.06, 0.02, 0.3


@functools.cache
def chain():
    sign, strike, years = (x.ravel() for x in np.meshgrid([1, -1], range(85, 116, 5), [0.4, 1]))
    market = {"spot": 100, "expiry": years, "vol": VOL, "rate": RATE, "dividend": DIVIDEND}
    price = quantlib.prices(quantlib.american, {"sign": sign, "strike": strike, **market})
    kind = np.where(sign > 0, "call", "put")
    return pl.DataFrame(
        {"type": kind, "strike": strike, "years": years, "spot": 100, "price": price}
    )


def vols(table, **settings):
    return gg.price_chain(table, rate=RATE, outputs="price", **settings)["vol"].to_numpy()


def test_the_exercise_is_the_callers_or_the_files_or_else_european(caplog):
    caplog.set_level(logging.INFO, "gpugreeks")
    assert vols(chain(), dividend=DIVIDEND).max() > VOL + 0.01
    assert "taken as european" in caplog.text
    assert "--exercise american" in caplog.text
    np.testing.assert_allclose(vols(chain(), dividend=DIVIDEND, exercise="american"), VOL, 1e-5)
    styled = chain().with_columns(style=pl.lit("American"))
    np.testing.assert_allclose(vols(styled, dividend=DIVIDEND), VOL, 1e-5)
    assert vols(styled, dividend=DIVIDEND, exercise="european").max() > VOL + 0.01


def test_an_implied_forward_makes_calls_and_puts_agree_on_vol():
    priced = gg.price_chain(
        chain(), rate=RATE, exercise="american", implied_forward=True, outputs="price"
    )
    np.testing.assert_allclose(
        priced["forward"], 100 * np.exp((RATE - DIVIDEND) * priced["expiry"]), 1e-6
    )
    np.testing.assert_allclose(priced["vol"], VOL, 1e-5)


def test_an_unknown_exercise_is_refused():
    with pytest.raises(gg.InputError, match="exercise = 'bermudan'"):
        vols(chain(), exercise="bermudan")
