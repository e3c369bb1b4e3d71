import numpy as np
import pytest

import gpugreeks as gg
from tests.support import quantlib
from tests.support.contracts import ONE, assert_close

asian = gg.asian_geometric_discrete


def test_the_published_figure():
    """Clewlow and Strickland, as QuantLib's tests give it."""
    market = {"spot": 100, "strike": 100, "expiry": 1, "vol": 0.2, "rate": 0.06, "dividend": 0.03}
    found = asian("call", **market, fixings=10, interval=0.1)
    assert found.price == pytest.approx(5.342561, abs=5e-7)


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize(("fixings", "past"), [(12, 0), (5, 7), (1, 11)])
def test_fresh_and_seasoned_against_quantlib(backend, sign, fixings, past):
    contract = ONE | {"expiry": 350 / 365, "fixings": fixings, "interval": 30 / 365}
    contract |= {"past_fixings": past, "past_average": 103}
    theirs = quantlib.discrete_asian(sign, **contract)
    ours = asian(sign, **contract, backend=backend).to_numpy()
    exact = [theirs.NPV(), theirs.delta(), theirs.gamma(), theirs.vega(), theirs.rho()]
    np.testing.assert_allclose(
        [ours.price, ours.delta, ours.gamma, ours.vega, ours.rho], exact, 1e-10
    )


def test_one_fixing_is_european_and_many_are_continuous():
    assert_close(asian("put", **ONE, fixings=1, interval=0.3), gg.bsm("put", **ONE), 1e-13)
    outputs = ["price", "delta", "gamma", "vega", "rho"]
    many = asian("put", **ONE, fixings=10**6, interval=0.75e-6, outputs=outputs)
    assert_close(many, gg.asian_geometric("put", **ONE, outputs=outputs), 1e-5)


def test_a_first_fixing_today_is_allowed_and_at_expiry_the_average_is_known():
    assert np.isfinite(
        list(asian("call", **ONE | {"expiry": 0.3}, fixings=4, interval=0.1).values())
    ).all()
    terms = {"fixings": 1, "interval": 0.1, "past_fixings": 1, "past_average": 144}
    expired = asian("call", **ONE | {"expiry": 0}, **terms)
    assert (expired.price, expired.delta) == pytest.approx((15, 0.6))


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"fixings": 9}, "fixings = 9.0: puts the first fixing before today"),
        ({"fixings": 2.5}, "fixings = 2.5: must be a whole number >= 1"),
        ({"past_fixings": [1, 0.5]}, r"past_fixings\[1\] = 0.5: must be a whole number"),
    ],
)
def test_what_is_refused(changes, message):
    with pytest.raises(gg.InputError, match=message):
        asian("call", **ONE | {"fixings": 3, "interval": 0.1} | changes)


def test_in_a_scenario_the_fixings_that_pass_are_made_at_its_spot():
    terms = {
        "expiry": 10 / 365,
        "interval": 1 / 365,
        "fixings": 10,
        "past_fixings": 2,
        "past_average": 90,
    }
    found = gg.risk(asian, "put", **ONE | terms, scenarios=gg.Scenarios(spot=0.1, days=3)).price
    terms |= {"expiry": 7 / 365, "fixings": 8, "past_fixings": 4, "past_average": (90 * 110) ** 0.5}
    assert found == pytest.approx(asian("put", **ONE | terms | {"spot": 110}).price, rel=1e-10)
