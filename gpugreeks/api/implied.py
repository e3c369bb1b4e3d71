"""Implied volatility."""

from types import MappingProxyType
from typing import Any, Literal

import numpy as np
from numpy.typing import DTypeLike

from gpugreeks.api.arrays import home, to_host
from gpugreeks.api.evaluation import evaluate, gather, prepare
from gpugreeks.api.options import BackendName, Kind, Values
from gpugreeks.api.results import Result, output
from gpugreeks.models import implied_vol as solver


def _reasons(status: Any) -> Any:
    return np.array(solver.REASONS)[status]


class ImpliedVol(Result):
    """`vol`, and for each element a `status` code whose name is its `reason`."""

    __slots__ = ()
    _WORDS = MappingProxyType({"status": solver.REASONS})

    vol = output("vol")
    status = output("status")

    @property
    def reason(self) -> Any:
        """One of "ok", "below_intrinsic", "above_maximum", "expired" and "missing"."""
        status = self._values["status"]
        if home(status) == "dask":
            names = status.map_blocks(_reasons, meta=_reasons(np.zeros([0] * status.ndim, int)))
        else:
            names = _reasons(to_host(status))
        return self._labels.wrap("reason", names if names.ndim else str(names))

    def _columns(self) -> dict[str, Any]:
        columns = super()._columns()
        return columns | {"reason": _reasons(columns["status"])}


def implied_vol(
    kind: Kind,
    *,
    price: Values,
    spot: Values,
    strike: Values,
    expiry: Values,
    rate: Values,
    dividend: Values = None,
    carry: Values = None,
    backend: BackendName | str | None = None,
    dtype: DTypeLike | None = None,
    errors: Literal["raise", "nan"] = "raise",
    threads: int | None = None,
) -> ImpliedVol:
    """The Black-Scholes-Merton vol at which each option is worth `price`.

    No price or past expiry raises: the vol is NaN there, and `reason` says why. An illegal kind,
    spot, strike or rate raises as in a model; with `errors="nan"` its reason is "missing".
    """
    inputs = {"price": price, "spot": spot, "strike": strike, "expiry": expiry, "rate": rate}
    inputs |= {"dividend": dividend, "carry": carry}
    call = prepare(solver.implied_vol, gather(solver.implied_vol, kind, inputs))
    options = {"backend": backend, "dtype": dtype, "errors": errors, "threads": threads}
    values, ran = evaluate(call, options)
    values = dict(values.items())
    return ImpliedVol(values | {"status": values["status"].astype("int8")}, ran, call.labels)
