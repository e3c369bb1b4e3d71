import math

import numpy as np
import pytest

import gpugreeks as gg

MARKET = {"spot": 100.0, "strike": 90.0, "expiry": 1.0, "rate": 0.05}
INTRINSIC = 100 - 90 * math.exp(-0.05)


def test_a_scalar_quote_gives_scalars():
    found = gg.implied_vol("call", price=4.14, spot=267.5, strike=268, expiry=0.00274, rate=0.0166)
    assert (round(found.vol, 4), found.reason, found.status) == (0.7834, "ok", 0)  # NAG, s30ac
    assert repr(found).split()[-2:] == ["status", "ok"]


def test_each_bad_quote_gets_its_reason_and_spoils_no_other(backend):
    quotes = [
        (20, 1, "ok"),
        (14, 1, "below_intrinsic"),
        (-1, 1, "below_intrinsic"),
        (100, 1, "above_maximum"),
        (math.inf, 1, "above_maximum"),
        (20, 0, "expired"),
        (20, -1, "expired"),
        (math.nan, 1, "missing"),
        (20, math.nan, "missing"),
        (INTRINSIC, 1, "ok"),
    ]
    price, expiry, reasons = zip(*quotes, strict=True)
    found = gg.implied_vol("call", price=price, **MARKET | {"expiry": expiry}, backend=backend)
    vol = found.to_numpy().vol
    assert tuple(found.reason) == reasons
    assert np.isnan(vol[1:-1]).all()
    assert (gg.bsm("call", **MARKET, vol=vol[0]).price, vol[-1]) == pytest.approx((20, 0), 1e-14)


def test_an_illegal_contract_raises_or_is_missing():
    with pytest.raises(gg.InputError, match=r"spot\[1\] = -1"):
        gg.implied_vol("call", price=20, **MARKET | {"spot": [100, -1]})
    found = gg.implied_vol("call", price=20, **MARKET | {"spot": [100, -1]}, errors="nan")
    assert list(found.reason) == ["ok", "missing"]


@pytest.mark.parametrize(("dtype", "lowest"), [("float64", -280), ("float32", -25)])
def test_no_arbitrage_free_quote_is_left_unsolved(cpu_backend, dtype, lowest):
    random, size, eps = np.random.default_rng(3), 100_000, float(np.finfo(dtype).eps)
    strike = np.exp(
        10 ** random.uniform(-12, 1.3, size) * random.choice([0, 1], size, p=[0.1, 0.9])
    )
    tiny, near_one = (
        10 ** random.uniform(lowest, 0, size),
        1 - 4 * eps ** random.uniform(0.1, 1, size),
    )
    share = np.choose(random.integers(0, 3, size), [tiny, random.random(size), abs(near_one)])
    price, strike = np.minimum(share, 1 - 4 * eps).astype(dtype), strike.astype(dtype)
    market = {"spot": 1.0, "strike": strike, "expiry": 1.0, "rate": 0.0, "backend": cpu_backend}
    found = gg.implied_vol("call", price=price, **market)
    again = gg.bsm("call", vol=found.vol, **market, dtype="float64", outputs=["price", "vega"])
    assert (found.status == 0).all()
    assert (abs(again.price - price) <= 16 * eps * (price + again.vega * found.vol)).all()
