"""The models that integrate or iterate, beside QuantLib's engines, which use one core."""

import functools
import os
import subprocess
import sys
import tempfile
from collections.abc import Callable
from typing import Any

import numpy as np

import gpugreeks as gg
from benchmarks.timing import Work, print_table, race, require_agreement
from benchmarks.workloads import book, grid
from tests.support import quantlib

CONTRACTS, THEIR_CONTRACTS = 40_000, 400
SIDE = 500

_FIRST_CALL = """
import time, gpugreeks as gg
start = time.perf_counter()
gg.{}("put", spot=[100, 101], strike=100, expiry=1, vol=0.2, rate=0.04, **{})
print(time.perf_counter() - start)
"""


def _contracts(size: int, **own: float) -> dict[str, Any]:
    inputs = book(CONTRACTS) | own
    inputs["expiry"] = np.ceil(inputs["expiry"] * 365) / 365
    return {name: x[:size] if np.ndim(x) else x for name, x in inputs.items()}


def _repricing(options: list[Any]) -> Work:
    """The instruments are built beforehand, so that only the engine is timed."""

    def work() -> list[float]:
        for option in options:
            option.recalculate()
        return [option.NPV() for option in options]

    return work


def _prices(model: Any, instrument: Callable[..., Any], tolerance: float, **own: float) -> None:
    few = _contracts(THEIR_CONTRACTS, **own)
    theirs = _repricing([instrument(-1, **contract) for contract in quantlib.one_by_one(few)])
    require_agreement("QuantLib", {"price": theirs()}, model("put", **few), tolerance)
    unrelated = functools.partial(model, "put", **_contracts(CONTRACTS, **own))
    surface = functools.partial(gg.surface, model, "put", **grid(SIDE, SIDE), **own)
    sides = {
        "QuantLib, price": (theirs, THEIR_CONTRACTS),
        "unrelated contracts, price": (functools.partial(unrelated, outputs="price"), CONTRACTS),
        "the same on one core": (
            functools.partial(unrelated, outputs="price", threads=1),
            CONTRACTS,
        ),
        "unrelated contracts, 13 outputs": (unrelated, CONTRACTS),
        f"{SIDE} × {SIDE} surface, price": (functools.partial(surface, outputs="price"), SIDE**2),
        f"{SIDE} × {SIDE} surface, 13 outputs": (surface, SIDE**2),
    }
    _report(model.__name__, sides)

    code = _FIRST_CALL.format(model.__name__, own)
    with tempfile.TemporaryDirectory() as cache:
        env = os.environ | {"GPUGREEKS_CACHE": cache}
        rows = [
            (process, float(subprocess.check_output([sys.executable, "-c", code], env=env)))
            for process in ("first", "next")
        ]
    print_table(f"{model.__name__}: the first call with 13 outputs", ["process", "seconds"], rows)


def _report(title: str, sides: dict[str, tuple[Work, int]]) -> None:
    seconds = race({name: work for name, (work, _) in sides.items()}, 3)
    each = {name: seconds[name] / count for name, (_, count) in sides.items()}
    theirs = next(iter(each.values()))
    rows = [(name, t * 1e6, theirs / t) for name, t in each.items()]
    print_table(title, ["work", "µs per option", "QuantLib's time over this"], rows)


def american() -> None:
    _prices(gg.american, functools.partial(quantlib.american, scheme="fastScheme"), 1e-4)

    inputs = _contracts(CONTRACTS)
    inputs["strike"] = np.minimum(
        inputs["strike"], 1.1 * inputs["spot"]
    )  # so that few are exercised
    price, vol = gg.american("put", **inputs, outputs="price").price, inputs.pop("vol")
    few = quantlib.one_by_one({"vol": vol, **inputs})[:20]
    options = [quantlib.american(-1, **contract) for contract in few]
    markets = [quantlib.lognormal(c["spot"], 0.3, c["rate"], c["dividend"]) for c in few]

    def theirs() -> list[float]:
        quotes = zip(options, price, markets, strict=False)
        return [option.impliedVolatility(quote, market) for option, quote, market in quotes]

    def ours() -> Any:
        return gg.implied_vol("put", price=price, **inputs, model=gg.american).vol

    require_agreement("QuantLib", {"vol": theirs()}, {"vol": ours()[: len(few)]}, 1e-2)
    sides = {"QuantLib": (theirs, len(few)), "gpugreeks": (ours, CONTRACTS)}
    _report("american: implied vol", sides)


def heston() -> None:
    law = {"long_term_vol": 0.25, "mean_reversion": 2.0, "vol_of_vol": 0.6, "correlation": -0.7}
    _prices(gg.heston, functools.partial(quantlib.heston, finest=False), 1e-8, **law)
