import pickle

import numpy as np
import pytest

import gpugreeks as gg
from gpugreeks.books import gradients
from tests.support.contracts import (
    EVERY_MODEL,
    ONE,
    ROOT,
    assert_close,
    inputs_for,
    need_module,
    run_python,
)

torch = need_module("torch")
WHOLE_NUMBERS = ("fixings", "barrier_type")


def leaf(value, dtype=torch.float64):
    return torch.tensor(value, dtype=dtype, requires_grad=True)


def assert_two_orders(function, inputs, **tolerances):
    def by_position(*tensors):
        return function(**dict(zip(inputs, tensors, strict=True)))

    tensors = [leaf(value) for value in inputs.values()]
    assert torch.autograd.gradcheck(by_position, tensors, **tolerances)
    assert torch.autograd.gradgradcheck(by_position, tensors, **tolerances)


QUICK = ("bsm", "black76")


@pytest.mark.parametrize(
    "model", [x if x in QUICK else pytest.param(x, marks=pytest.mark.slow) for x in EVERY_MODEL]
)
def test_every_model_by_every_input_to_second_order(model):
    given, kind = inputs_for(model), "put" if model == "american" else "call"
    fixed = {name: given.pop(name) for name in WHOLE_NUMBERS if name in given}
    given["expiry"] = [0.5, 0.75]
    assert_two_orders(
        lambda **x: getattr(gg, model)(kind, **x, **fixed, outputs="price").price, given
    )


def test_greeks_on_a_surface_are_differentiable_too():
    def greeks(**given):
        found = gg.surface(gg.bsm, "put", **given, rate=0.04, outputs=["delta", "vega"])
        return found.delta, found.vega

    assert_two_orders(
        greeks, {"strike": [90, 100, 110], "expiry": [1, 2], "spot": 99, "vol": [[0.2, 0.3]]}
    )


def test_implied_vol_and_a_bad_quote_that_the_loss_leaves_out():
    quotes = {"price": [7.0, 9.0], "spot": 100, "strike": 105, "expiry": 0.75, "rate": 0.04}
    assert_two_orders(lambda **given: gg.implied_vol("call", **given).vol, quotes)
    found = gg.implied_vol("call", **quotes | {"price": [7.0, 200.0], "spot": (spot := leaf(100))})
    assert (found.reason.tolist(), found.status.dtype) == (["ok", "above_maximum"], torch.int8)
    found.vol[0].backward()
    at = gg.bsm("call", spot=100, strike=105, expiry=0.75, rate=0.04, vol=found.vol[0].item())
    assert spot.grad.item() == pytest.approx(-at.delta / at.vega)


@pytest.mark.parametrize("each_group", [False, True])
def test_risk_by_positions_and_by_moves(each_group, monkeypatch):
    monkeypatch.setattr(gradients, "_CELLS_AT_ONCE", 4)

    def pnl(move, **book):
        moves = gg.Scenarios(spot=move, vol=0.01)
        moves = {"a": moves, "b": gg.Scenarios(spot=[0.1, 0.2])} if each_group else moves
        options = {"scenarios": moves, "by": [*"bab"], "outputs": "pnl"}
        return gg.risk(gg.bsm, "put", **ONE | book, **options).pnl

    assert_two_orders(
        pnl, {"quantity": [1, -2, 3], "vol": [0.2, 0.3, 0.4], "spot": 100, "move": [-0.1, 0]}
    )


def test_the_gradient_is_the_librarys_own_greek(backend):
    spot = leaf([95.0, 105.0])
    found = gg.bsm("call", **ONE | {"spot": spot}, backend=backend)
    (delta,) = torch.autograd.grad(found.price.sum(), spot, create_graph=True)
    (gamma,) = torch.autograd.grad(delta.sum(), spot)
    torch.testing.assert_close([delta, gamma], [found.delta, found.gamma], rtol=1e-13, atol=0)


def test_such_a_result_prints_converts_and_keeps_float32():
    found = gg.bsm("call", **ONE | {"vol": leaf(0.25, torch.float32)})
    assert found.price.dtype == torch.float32
    assert found.in_market_units().vega.requires_grad
    assert "price" in repr(found)
    assert_close(pickle.loads(pickle.dumps(found)), gg.bsm("call", **ONE, dtype="float32"))
    with pytest.raises(gg.InputError, match=r"vol\[1\] = -1"):
        gg.bsm("call", **ONE | {"vol": leaf([1, -1])})
    with pytest.raises(gg.InputError, match="requires grad"):
        gg.bsm("call", **ONE | {"vol": leaf([1, 2])}, out={"price": np.empty(2)})


def test_an_input_that_changes_before_the_backward_pass_gives_no_wrong_gradient():
    strike, vol = np.array([100.0, 105.0]), leaf([0.25, 0.25])
    found = gg.bsm("call", **ONE | {"strike": strike, "vol": vol})
    strike *= 2
    torch.testing.assert_close(torch.autograd.grad(found.price.sum(), vol)[0], found.vega)
    found = gg.bsm("call", **ONE | {"vol": (doubled := 2 * vol)})
    doubled += 1
    with pytest.raises(RuntimeError, match="modified by an inplace operation"):
        found.price.sum().backward()


def test_tensors_that_need_no_grad_give_numpy_arrays():
    assert type(gg.bsm("call", **ONE | {"spot": torch.ones(2)}).price) is np.ndarray
    with torch.no_grad():
        assert type(gg.bsm("call", **ONE | {"spot": leaf([1, 2])}).price) is np.ndarray


@pytest.mark.parametrize("options", [{}, {"backend": "jax"}, {"chunks": 1}])
def test_to_torch(options):
    found = gg.surface(gg.bsm, "call", **ONE | {"strike": [90, 100], "expiry": [1]}, **options)
    tensors = found.to_torch()
    assert isinstance(tensors.gamma, torch.Tensor)
    assert_close(tensors, found)
    assert options or tensors.gamma.data_ptr() == found.gamma.ctypes.data


@pytest.mark.slow
def test_the_example_trains_a_network():
    script = ROOT / "examples/train_through_prices.py"
    printed = run_python(f"import runpy; runpy.run_path('{script}', run_name='__main__')")
    assert float(printed.split()[4]) <= 0.1
