import numpy as np
import pytest

import gpugreeks as gg
from tests.support.contracts import MARKET, assert_close, grid, inputs_for, table


@pytest.mark.parametrize("order", "CF")
def test_a_surface_is_strikes_by_expiries(backend, order):
    inputs = grid(37, 21) | {
        "vol": np.linspace(0.1, 0.4, 37)[:, None],
        "rate": np.linspace(0, 0.05, 21),
    }
    result = gg.surface(gg.bsm, "put", **inputs, order=order, backend=backend)
    cells = dict(
        zip(
            inputs,
            np.broadcast_arrays(*(inputs | {"strike": inputs["strike"][:, None]}).values()),
            strict=True,
        )
    )
    assert_close(result, gg.bsm("put", **{name: x.copy() for name, x in cells.items()}))
    assert backend == "jax" or result.gamma.flags[f"{order}_CONTIGUOUS"]


def test_a_lookback_runs_down_its_extremes():
    inputs = inputs_for("lookback_floating", extreme=[80, 90, 100], expiry=[0.5, 1])
    corner = gg.lookback_floating("call", **inputs | {"extreme": 100, "expiry": 0.5})
    assert gg.surface(gg.lookback_floating, "call", **inputs).price[2, 0] == corner.price


def test_out_reuses_an_earlier_result(cpu_backend):
    first = gg.surface(gg.bsm, "call", **grid(30, 20), backend=cpu_backend)
    second = gg.surface(gg.bsm, "put", **grid(30, 20), backend=cpu_backend, out=first)
    assert second.price is first.price
    assert (
        table(first) == table(gg.surface(gg.bsm, "put", **grid(30, 20), backend=cpu_backend))
    ).all()


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"strike": 100}, "strike must be one-dimensional"),
        ({"expiry": [[1, 2]]}, "expiry must be one-dimensional"),
        ({"vol": np.ones(5)}, "for one value per strike, pass it as a column"),
        ({"order": "K"}, "order = 'K'"),
        ({"expiry": [1, 2, -3]}, r"^expiry\[2\] = -3"),
        ({"strike": [1, -2]}, r"^strike\[1\] = -2"),
    ],
)
def test_what_does_not_fit_is_explained(changes, message):
    with pytest.raises(gg.InputError, match=message):
        gg.surface(gg.bsm, "call", **grid(5, 3) | changes)


def test_the_model_must_be_one():
    with pytest.raises(gg.InputError, match=r"must be gg\.bsm or the like"):
        gg.surface("bsm", "call", strike=[1], expiry=[1], **MARKET)
