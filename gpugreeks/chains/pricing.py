"""Implied vols and Greeks for the standard table."""

from typing import Any

import numpy as np
import polars as pl

from gpugreeks.api.call import gather, prepare
from gpugreeks.api.catalogue import bsm
from gpugreeks.api.implied import implied_vol
from gpugreeks.chains.contracts import OWN_PREFIX, STANDARD, beside
from gpugreeks.chains.forwards import implied_forwards
from gpugreeks.chains.settings import flag, log
from gpugreeks.chains.timing import require_years
from gpugreeks.errors import InputError
from gpugreeks.solvers import implied_vol as solver

_FAR = 10  # a spot this many times outside the strikes was probably misread


def price_table(
    table: pl.DataFrame,
    *,
    rate: Any,
    dividend: Any,
    implied_forward: bool,
    units: str,
    outputs: Any,
    backend: str | None,
) -> pl.DataFrame:
    require_years(table)
    if not (table["spot"].count() or implied_forward):
        raise InputError(f"the file gives no spot: give {flag('spot', 'S')}, or --implied-forward")
    rate, dividend = _yields(len(table), rate, dividend)
    sign = table["kind"].replace_strict({"call": 1.0, "put": -1.0}, default=None).to_numpy()
    strike, years, spot, quote, quoted_vol = (
        table[name].cast(pl.Float64).to_numpy()
        for name in ("strike", "expiry", "spot", "quote", "quoted_vol")
    )
    is_forward, extra = table["spot_is_forward"].to_numpy(), {}
    with np.errstate(all="ignore"):
        carry, growth = np.where(is_forward, 0, rate - dividend), np.exp(rate * years)
        if implied_forward:
            extra["forward"] = forward = _forwards(table, growth)
            known = ~np.isnan(forward)
            spot = np.where(known & (is_forward | np.isnan(spot)), forward, spot)
            carry = np.where(known & (years > 0), np.log(forward / spot) / years, carry)
        # A coin delivered at expiry is worth the discounted forward today.
        coin = spot * np.exp(carry * years) / growth
        quote = np.where(table["quote_in_coin"].to_numpy(), quote * coin, quote)
    _warn_if_far(spot, strike)

    market = {"spot": spot, "strike": strike, "expiry": years, "rate": rate, "carry": carry}
    options: dict[str, Any] = {"errors": "nan", "backend": backend}
    found = implied_vol(sign, price=quote, **market, **options).to_numpy()
    given = ~np.isnan(quoted_vol) & np.isnan(quote)
    vol = np.where(given & (years > 0), quoted_vol, found.vol)
    greeks = bsm(sign, vol=vol, outputs=outputs, **market, **options).to_numpy()
    priced = ~np.isnan(next(iter(greeks.values())))
    status = np.where(given & priced, solver.OK, found.status)
    status = np.where(years <= 0, solver.EXPIRED, status)

    columns = {"spot": spot, "quote": quote, "vol": np.where(priced, vol, np.nan)}
    columns["reason"] = pl.Series(solver.REASONS).gather(status)  # type: ignore[assignment]
    columns |= greeks.in_market_units() if units == "market" else greeks
    results = pl.DataFrame(
        columns | {"quote_source": table["quote_source"]} | extra, nan_to_null=True
    )
    results = table.select(STANDARD[:4]).hstack(results)
    own = table.drop(STANDARD)
    own = own.rename({OWN_PREFIX + name: name for name in STANDARD}, strict=False)
    return results.hstack(beside(own, tuple(results.columns)))


def _yields(size: int, rate: Any, dividend: Any) -> tuple[Any, Any]:
    """Checked here, since a bad quote must not raise but a bad rate must."""
    inputs = dict.fromkeys(("price", "spot", "strike", "expiry"), 1.0)
    inputs |= {"rate": rate, "dividend": 0.0 if dividend is None else dividend}
    call = prepare(solver.implied_vol, gather(solver.implied_vol, "call", inputs))
    call.raise_if_illegal("float64")
    if call.shape not in ((), (size,)):
        raise InputError(
            f"rate and dividend must each be one number, or one for each of {size} rows"
        )
    return call.numbers["rate"], call.numbers["dividend"]


def _forwards(table: pl.DataFrame, growth: Any) -> Any:
    forward = implied_forwards(table, growth)
    lacking = int(np.isnan(forward).sum())
    if lacking == len(table):
        raise InputError("no strike has both a call and a put quoted, so no forward is implied")
    if lacking:
        log.warning(
            "%s contracts have no call and put pair in their expiry, and use the spot", lacking
        )
    return forward


def _warn_if_far(spot: Any, strike: Any) -> None:
    with np.errstate(all="ignore"):
        distance = abs(np.log(spot / strike))
    if np.isfinite(distance).any() and np.nanmin(distance) > np.log(_FAR):
        log.warning("no strike is within a factor of %s of the spot: are their units alike?", _FAR)
