"""The floating-strike lookback option (Goldman, Sosin and Gatto, 1979).

It is a European option struck at the extreme so far, plus the value of setting a new extreme.
With s = σ√T, c = w (ln(S/extreme)/s + s/2) and e = w b T/s, that premium is

    S e^((b-r)T) s (e^(-2ce) Φ(e - c) - Φ(-e - c)) / (2e)
"""

from gpugreeks.compiler.functions import at_most, exp, log_ratio, ncdf, sqrt, where
from gpugreeks.compiler.graph import Expr
from gpugreeks.formulas.black import black, legs, off_zero
from gpugreeks.formulas.tail_series import SERIES_BELOW, tail_series
from gpugreeks.modelling.definition import model
from gpugreeks.modelling.rules import PRICE_LEVEL, Requirement

EXTREME_SO_FAR = Requirement(
    "extreme",
    "must be <= spot for a call (the minimum so far) and >= spot for a put (the maximum)",
    lambda sign, spot, extreme: sign * (spot - extreme) < 0,
)


@model(extreme=PRICE_LEVEL, requires=[EXTREME_SO_FAR])
def lookback_floating(
    sign: Expr, spot: Expr, extreme: Expr, expiry: Expr, vol: Expr, rate: Expr, carry: Expr
) -> Expr:
    """The price and Greeks of a lookback that buys at the minimum or sells at the maximum.

    Args:
        extreme: The spot's minimum so far for a call, and its maximum for a put.

    Example:
        >>> market = dict(spot=120, vol=0.3, rate=0.1, dividend=0.06)
        >>> print(f"{gg.lookback_floating('call', extreme=100, expiry=0.5, **market).price:.3f}")
        25.353
    """
    expiry, vol = off_zero(expiry, vol)
    deviation = (vol * sqrt(expiry)).named("deviation")
    exchanged = legs(spot, extreme, expiry, rate, carry)
    c = (sign * (log_ratio(spot, extreme) / deviation + deviation / 2)).named("c")
    e = (sign * carry * sqrt(expiry) / vol).named("e")
    quotient = (ncdf(e - c, -2 * c * e) - ncdf(-e - c)) / (2 * e)
    series = exp(-e * at_most(c, 40)) * tail_series(c, e**2, odd=True)  # the quotient is 0/0
    premium = deviation * where(abs(e) < SERIES_BELOW, series, quotient)
    return black(sign, exchanged, deviation).price + exchanged.asset * premium
