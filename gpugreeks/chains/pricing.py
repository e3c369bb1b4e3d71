"""Implied vols and Greeks for the standard table."""

from typing import Any

import numpy as np
import polars as pl

from gpugreeks.api.call import gather, prepare
from gpugreeks.api.catalogue import bsm
from gpugreeks.api.implied import implied_vol
from gpugreeks.chains.forwards import implied_forwards
from gpugreeks.chains.settings import flag, log
from gpugreeks.chains.standard import STANDARD, Chain, beside, own_columns
from gpugreeks.errors import InputError
from gpugreeks.solvers import implied_vol as solver


def price_table(
    chain: Chain,
    *,
    rate: Any,
    dividend: Any,
    implied_forward: bool,
    units: str,
    outputs: Any,
    backend: str | None,
) -> pl.DataFrame:
    table = chain.table
    _require_years(chain)
    if not implied_forward:
        _require_spot(chain)
    rate, dividend = _yields(len(table), rate, dividend)
    sign = table["kind"].replace_strict({"call": 1.0, "put": -1.0}, default=None).to_numpy()
    strike, years, spot, quoted_vol, *prices = (
        table[name].cast(pl.Float64).to_numpy()
        for name in ("strike", "expiry", "spot", "quoted_vol", "quote", "quote_bid", "quote_ask")
    )
    is_forward, extra = table["spot_is_forward"].to_numpy(), {}
    with np.errstate(all="ignore"):
        carry, growth = np.where(is_forward, 0, rate - dividend), np.exp(rate * years)
        if implied_forward:
            extra["forward"] = forward = _forwards(table, growth)
            known = ~np.isnan(forward)
            spot = np.where(known & (is_forward | np.isnan(spot)), forward, spot)
            carry = np.where(known & (years > 0), np.log(forward / spot) / years, carry)
        if table["quote_in_coin"].any():  # a coin delivered at expiry is the discounted forward
            coin = np.where(table["quote_in_coin"], spot * np.exp(carry * years) / growth, 1)
            prices = [price * coin for price in prices]
    quote, bid, ask = prices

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
    extra |= {"quote_bid": bid, "quote_ask": ask}
    for name, price in (("bid_vol", bid), ("ask_vol", ask)):
        extra[name] = implied_vol(sign, price=price, **market, **options).to_numpy().vol
    results = pl.DataFrame(
        columns | {"quote_source": table["quote_source"]} | extra, nan_to_null=True
    )
    results = table.select(STANDARD[:4]).hstack(results)
    return results.hstack(beside(own_columns(table), tuple(results.columns)))


def _require_years(chain: Chain) -> None:
    if chain.table["expiry"].count():
        return
    if not chain.table["expiry_date"].count():
        lack = "the file gives no expiry with a day, a month and a year"
        raise chain.roles.refusal(lack, ["expiry", "days"], [flag("expiry", "DATE")])
    lack = "the file does not say when it was quoted"
    raise chain.roles.refusal(lack, ["asof", "date"], [flag("asof", "WHEN")])


def _require_spot(chain: Chain) -> None:
    if not chain.table["spot"].count():
        has_pairs = not np.isnan(implied_forwards(chain.table, np.ones(1))).all()
        ways = [flag("spot", "S"), *["--implied-forward"] * has_pairs]
        raise chain.roles.refusal("the file gives no spot", ["spot"], ways)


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
        way = "leave out --implied-forward"
        if not table["spot"].count():
            way += f", and give {flag('spot', 'S')}"
        raise InputError(
            f"no strike has both a call and a put quoted, so no forward is implied: {way}"
        )
    if lacking:
        log.warning(
            "%s contracts have no call and put pair in their expiry, and use the spot", lacking
        )
    return forward
