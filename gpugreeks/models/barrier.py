"""The continuously watched single barrier (Reiner and Rubinstein, 1991), by the method of images.

The paths that touch the barrier and end on the spot's side of it are worth those from the
mirrored spot H²/S, times (H/S)^(2μ). So all eight kinds are sums of three pieces: the payoff on
the spot's side, the payoff beyond the barrier, and the image of the first.
"""

import math

from gpugreeks.compiler.functions import at_most, exp, log_ratio, ncdf, sqrt, where
from gpugreeks.compiler.graph import Expr, Operand
from gpugreeks.models.black import black, legs, off_zero
from gpugreeks.models.definition import model
from gpugreeks.models.rules import PRICE_LEVEL, Choice, Range, Requirement
from gpugreeks.models.tail_series import SERIES_BELOW, tail_series

# The sign is the side of the barrier on which the spot starts; the size is 1 for in, 2 for out.
TYPES = Choice({"down_in": 1, "down_out": 2, "up_in": -1, "up_out": -2})

REAL_REBATE = Requirement(
    "rate",
    "must be above -(carry - vol²/2)² / (2 vol²), or a knock-out's rebate has no real formula",
    lambda barrier_type, rebate, spot, barrier, vol, rate, carry: (
        (abs(barrier_type) > 1)
        & (rebate > 0)
        & (barrier_type * (spot - barrier) > 0)
        & (rate < 0)
        & ((carry - vol**2 / 2) ** 2 + 2 * rate * vol**2 < 0)
    ),
)


def _between(first: Expr, second: Expr, log_scale: Operand) -> Expr:
    """e^log_scale (Φ(first) - Φ(second)), through the tails in which it does not cancel."""
    flip = where(first + second > 0, -1, 1)
    return flip * (ncdf(flip * first, log_scale) - ncdf(flip * second, log_scale))


def _paid_at_hit(side: Expr, above: Expr, expiry: Expr, vol: Expr, rate: Expr, drift: Expr) -> Expr:
    """The value of 1 paid at the hit: two terms in (H/S)^(μ ± λ), with λ² = μ² + 2r/σ²."""
    deviation, square = vol * sqrt(expiry), drift**2 + 2 * rate * vol**2
    speed = where(drift < 0, -1, 1) * sqrt(square)  # λσ², signed so that it adds to the drift
    large, small = (drift + speed) / vol**2, -2 * rate / (drift + speed)
    first = ncdf(side * (speed * expiry - above) / deviation, -large * above)
    second = ncdf(-side * (speed * expiry + above) / deviation, -small * above)
    # The sum is smooth at λ = 0, but the derivatives of its two terms are not.
    c, e_squared = at_most(side * above / deviation, 40), square * expiry / vol**2
    series = 2 * exp(-side * c * drift * sqrt(expiry) / vol) * tail_series(c, e_squared, odd=False)
    return where(e_squared < SERIES_BELOW**2, series, first + second)


@model(
    barrier=PRICE_LEVEL,
    barrier_type=TYPES,
    rebate=Range(at_least=0, typical=(0, 3)),
    requires=[REAL_REBATE],
)
def barrier(
    sign: Expr,
    spot: Expr,
    strike: Expr,
    barrier: Expr,
    barrier_type: Expr,
    expiry: Expr,
    vol: Expr,
    rate: Expr,
    carry: Expr,
    rebate: Operand = 0.0,
) -> Expr:
    """The price and Greeks of a knock-in or knock-out call or put.

    A knock-in's rebate is paid at expiry, a knock-out's at the hit. A spot at or past the barrier
    means that it has been hit.
    """
    side, knock_in = where(barrier_type > 0, 1, -1), abs(barrier_type) == 1
    exchanged = legs(spot, strike, expiry, rate, carry)
    expiry, vol = off_zero(expiry, vol)
    deviation = (vol * sqrt(expiry)).named("deviation")
    drift = (carry - vol**2 / 2).named("drift")
    mu = (drift / vol**2).named("mu")
    above = log_ratio(spot, barrier).named("log_spot_over_barrier")
    over_strike = log_ratio(spot, strike)

    def d2(distance: Expr) -> Expr:
        return (distance + drift * expiry) / deviation

    def payoff(first: Expr, second: Expr, image: Operand, log_scale: Operand) -> Expr:
        """The value of S - K on the final prices between two levels, given by their d2."""
        asset = _between(first + deviation, second + deviation, log_scale + image)
        return exchanged.asset * asset - exchanged.cash * _between(first, second, log_scale)

    # The payoff runs from the strike to an end at sign × infinity. The barrier may cut it in two.
    cut = sign * (barrier - strike) > 0
    inner = where(cut, above, over_strike)
    outer_alive = sign * side > 0
    end = -sign * math.inf

    def piece(outer: Expr, image: Operand = 0, log_scale: Operand = 0) -> Expr:
        first = where(outer, d2(inner + image), d2(over_strike + image))
        second = where(outer, end, d2(inner + image))
        return where(outer | cut, payoff(first, second, image, log_scale), 0)

    reflection = (-2 * mu * above).named("log_reflection")
    alive, beyond = piece(outer_alive), piece(~outer_alive)
    mirrored = piece(outer_alive, -2 * above, reflection)

    untouched = ncdf(side * d2(above)) - ncdf(side * d2(-above), reflection)
    rebate_at_expiry = exp(-rate * expiry) * untouched
    rebate_at_hit = _paid_at_hit(side, above, expiry, vol, rate, drift)

    knock_in_price = beyond + mirrored + rebate * rebate_at_expiry
    knock_out_price = alive - mirrored + where(rebate > 0, rebate * rebate_at_hit, 0)
    already_hit = where(knock_in, black(sign, exchanged, deviation).price, rebate)
    not_yet = where(knock_in, knock_in_price, knock_out_price)
    return where(side * (spot - barrier) <= 0, already_hit, not_yet)
