"""The continuously watched single barrier (Reiner and Rubinstein, 1991), by the method of images.

The paths that touch the barrier and end on the spot's side of it are worth those from the
mirrored spot H²/S, times (H/S)^(2μ). So a knock-out is the payoff on the spot's side less its
image, and a knock-in is the payoff beyond the barrier plus that image.
"""

import math

from gpugreeks.compiler.functions import (
    at_least,
    at_most,
    computed_as,
    exp,
    log_ratio,
    ncdf,
    sqrt,
    where,
)
from gpugreeks.compiler.graph import Expr, Operand, as_expr
from gpugreeks.formulas.black import legs, off_zero
from gpugreeks.formulas.tail_series import SERIES_BELOW, tail_series
from gpugreeks.modelling.definition import model
from gpugreeks.modelling.rules import PRICE_LEVEL, Choice, Range, Requirement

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


def _unit_rebate(
    knock_in: Expr, side: Expr, above: Expr, expiry: Expr, vol: Expr, rate: Expr, drift: Expr
) -> Expr:
    """The value of 1 paid at the hit: two terms in (H/S)^(μ ± λ), with λ² = μ² + 2r/σ².

    At r = 0 they are the chance of a hit, so they serve a knock-in's rebate too.
    """
    deviation, square = vol * sqrt(expiry), drift**2 + 2 * rate * vol**2
    # λσ², signed so that it adds to the drift
    speed = where(knock_in, drift, where(drift < 0, -1, 1) * sqrt(square))
    large, small = (drift + speed) / vol**2, where(knock_in, 0, -2 * rate / (drift + speed))
    first = ncdf(side * (speed * expiry - above) / deviation, -large * above)
    facing = where(knock_in, side, -side)
    second = ncdf(facing * (speed * expiry + above) / deviation, -small * above)
    # The sum is smooth at λ = 0, but the derivatives of its two terms are not.
    c, e_squared = at_most(side * above / deviation, 40), square * expiry / vol**2
    series = 2 * exp(-side * c * drift * sqrt(expiry) / vol) * tail_series(c, e_squared, odd=False)
    at_hit = where(e_squared < SERIES_BELOW**2, series, first + second)
    return where(knock_in, exp(-rate * expiry) * (second - first), at_hit)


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

    A spot at or past the barrier means that it has been hit.

    Args:
        barrier: The level that knocks the option in or out.
        barrier_type: Where the barrier is, and what a hit does.
        rebate: Paid at the hit by a knock-out, or at expiry by a knock-in that was never hit.

    Example:
        >>> market = dict(spot=100, vol=0.25, rate=0.08, dividend=0.04)
        >>> terms = dict(strike=90, expiry=0.5, barrier=95, barrier_type="down_out", rebate=3)
        >>> print(f"{gg.barrier('call', **terms, **market).price:.4f}")
        9.0246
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
    hit = side * (spot - barrier) <= 0
    cut = (sign * (barrier - strike) > 0) & ~hit
    inner = where(cut, above, over_strike)

    def piece(outer: Expr, image: Operand = 0, log_scale: Operand = 0) -> Expr:
        first = d2(where(outer, inner, over_strike) + image)
        second = where(outer, -sign * math.inf, d2(inner + image))
        return where(outer | cut, payoff(first, second, image, log_scale), 0)

    outer_is_alive = sign * side > 0
    direct = piece((outer_is_alive ^ knock_in) | hit)
    mirrored = piece(outer_is_alive, -2 * above, (-2 * mu * above).named("log_reflection"))
    option = direct + where(knock_in, mirrored, -mirrored)
    option = computed_as(option, at_least(option, 0))  # rounding must not take it below zero
    unit_rebate = _unit_rebate(knock_in, side, above, expiry, vol, rate, drift)
    not_yet = option + where(as_expr(rebate) > 0, rebate * unit_rebate, 0)
    return where(hit, where(knock_in, direct, rebate), not_yet)
