"""Identities that hold for every contract."""

import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

import gpugreeks as gg
from tests.support.contracts import CORE, assert_close

kinds = st.sampled_from([1, -1])
contracts = st.fixed_dictionaries(
    {
        "spot": st.floats(20, 500),
        "strike": st.floats(20, 500),
        "expiry": st.floats(0.002, 20),
        "vol": st.floats(0.02, 2),
        "rate": st.floats(-0.05, 0.2),
        "carry": st.floats(-0.2, 0.2),
    }
)


def legs(c):
    asset = c["spot"] * math.exp((c["carry"] - c["rate"]) * c["expiry"])
    return asset, c["strike"] * math.exp(-c["rate"] * c["expiry"])


def assert_sums_to(terms, total, tolerance=1e-9):
    """For each output, allowing for cancellation among the terms and within a Greek."""
    for name in total:
        parts = [weight * term[name] for weight, term in terms]
        size = sum(map(abs, parts)) + abs(total[name]) + 1e-3
        assert abs(sum(parts) - total[name]) <= tolerance * size, name


@given(contracts)
def test_put_call_parity(c):
    call, put, (asset, cash) = gg.bsm("call", **c), gg.bsm("put", **c), legs(c)
    assert call.price - put.price == pytest.approx(asset - cash, abs=1e-14 * (asset + cash))
    assert call.delta - put.delta == pytest.approx(asset / c["spot"], rel=1e-14)
    assert (call.gamma, call.vega, call.vomma) == (put.gamma, put.vega, put.vomma)


@pytest.mark.parametrize("model", ["bsm", "asset_or_nothing"])
@given(kinds, contracts)
def test_the_pricing_pde(model, kind, c):
    g = getattr(gg, model)(kind, **c)
    diffusion = (c["vol"] * c["spot"]) ** 2 / 2 * g.gamma
    terms = [g.theta, diffusion, c["carry"] * c["spot"] * g.delta, -c["rate"] * g.price]
    assert abs(sum(terms)) <= 1e-12 * sum(map(abs, terms)) + 1e-290


@pytest.mark.parametrize("model", CORE)
@given(kinds, contracts, st.integers(-40, 40))
def test_homogeneity_in_spot_and_strike(model, kind, c, power):
    model, factor = getattr(gg, model), 2.0**power
    base = model(kind, **c)
    scaled = model(kind, **c | {name: c[name] * factor for name in ("spot", "strike")})
    for name, degree in {"price": 1, "vega": 1, "delta": 0, "gamma": -1, "speed": -2}.items():
        assert scaled[name] == pytest.approx(base[name] * factor**degree, rel=1e-14, abs=1e-250)


@given(kinds, contracts)
def test_bounds(kind, c):
    g, (asset, cash) = gg.bsm(kind, **c), legs(c)
    slack = 1e-14 * (asset + cash)
    assert max(kind * (asset - cash) - slack, 0) <= g.price <= (asset if kind > 0 else cash) + slack
    assert 0 <= kind * g.delta <= asset / c["spot"] * (1 + 1e-14)
    assert min(g.gamma, g.vega, gg.asian_geometric(kind, **c).price) >= 0


@pytest.mark.parametrize("model", CORE)
@given(kinds, contracts)
def test_rho_is_crho_less_the_discounting(model, kind, c):
    g = getattr(gg, model)(kind, **c)
    size = abs(g.crho) + c["expiry"] * g.price
    assert g.rho == pytest.approx(g.crho - c["expiry"] * g.price, abs=1e-13 * size + 1e-290)


@pytest.mark.parametrize("model", CORE)
@given(kind=kinds, c=contracts)
def test_backends_agree(backend, model, kind, c):
    ours, theirs = (getattr(gg, model)(kind, **c, backend=b).to_numpy() for b in (backend, "numpy"))
    assert_sums_to([(1, ours)], theirs, 1e-11)


@given(kinds, contracts, st.floats(20, 500), st.sampled_from(["down", "up"]))
def test_knock_in_and_knock_out_make_the_vanilla(kind, c, level, side):
    halves = [
        gg.barrier(kind, **c, barrier=level, barrier_type=f"{side}_{k}") for k in ("in", "out")
    ]
    assert_sums_to([(1, half) for half in halves], gg.bsm(kind, **c))
    assert min(half.price for half in halves) >= 0


@given(kinds, contracts)
def test_two_digitals_make_the_vanilla(kind, c):
    asset, cash = gg.asset_or_nothing(kind, **c), gg.cash_or_nothing(kind, **c, payout=1)
    assert_sums_to([(kind, asset), (-kind * c["strike"], cash)], gg.bsm(kind, **c))


@given(kinds, contracts, st.sampled_from([(0, 0), (0, 0.5), (3, 0)]))
def test_no_jumps_is_black_scholes_merton(kind, c, jumps):
    merton = gg.merton_jump(kind, **c, jump_intensity=jumps[0], jump_fraction=jumps[1])
    assert_sums_to([(1, merton)], gg.bsm(kind, **c))


@given(kinds, contracts)
def test_black76_is_zero_carry_with_the_forward_held(kind, c):
    expected = dict(gg.bsm(kind, **c | {"carry": 0}))
    expected |= {"rho": -c["expiry"] * expected["price"], "crho": 0}
    inputs = {name: c[name] for name in ("strike", "expiry", "vol", "rate")}
    assert_sums_to([(1, gg.black76(kind, forward=c["spot"], **inputs))], expected)


@given(kinds, contracts)
def test_dividend_and_carry_say_the_same(kind, c):
    by_carry = gg.bsm(kind, **c)
    inputs = {name: x for name, x in c.items() if name != "carry"}
    assert_sums_to([(1, gg.bsm(kind, **inputs, dividend=c["rate"] - c["carry"]))], by_carry)
    assert_close(gg.bsm(kind, **inputs), gg.bsm(kind, **inputs, carry=c["rate"]))


@given(kinds, contracts)
def test_implied_vol_inverts_the_price(kind, c):
    g, vol = gg.bsm(kind, **c), c.pop("vol")
    found = gg.implied_vol(kind, price=g.price, **c)
    if g.vega * vol > 1e-9 * g.price > 1e-250:
        assert abs(found.vol - vol) * g.vega <= 1e-14 * (g.price + g.vega * vol)
    assert found.reason == "ok" or g.price >= 0.999999 * min(legs(c))
