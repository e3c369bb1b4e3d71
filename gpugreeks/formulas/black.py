"""Black's formula, evaluated so that no digit is lost in the tails or at low variance."""

from typing import NamedTuple

from gpugreeks.compiler.functions import (
    at_least,
    by_precision,
    computed_as,
    decay,
    exp,
    log_ratio,
    ncdf,
    npdf,
    times,
    where,
)
from gpugreeks.compiler.graph import ONE, Expr, Operand, as_expr
from gpugreeks.compiler.tails import MILLS_FROM, MillsPair, mills_pair


class Legs(NamedTuple):
    """What exercise exchanges, valued today."""

    asset: Expr  # S e^((b-r)T)
    cash: Expr  # K e^(-rT)
    difference: Expr  # asset - cash
    moneyness: Expr  # ln(F/K)
    asset_discount: Expr  # e^((b-r)T)
    discount: Expr  # e^(-rT)
    strike: Expr


def _discounts(expiry: Expr, rate: Expr, carry: Operand) -> tuple[Expr, Expr, Expr]:
    """e^((b-r)T), e^(-rT) and the gap between them, all from the larger and e^(-|b|T)."""
    rising, fall = as_expr(carry) > 0, -abs(as_expr(carry)) * expiry
    larger, (ratio, ratio_less_one) = exp(at_least(carry - rate, -rate) * expiry), decay(fall)
    asset_discount = larger * where(rising, 1, ratio)
    discount = larger * where(rising, ratio, 1)
    return (
        computed_as(exp((carry - rate) * expiry), asset_discount).named("asset_discount"),
        computed_as(exp(-rate * expiry), discount).named("discount"),
        (larger * -ratio_less_one).named("discount_spread"),
    )


def legs(spot: Expr, strike: Expr, expiry: Expr, rate: Expr, carry: Operand) -> Legs:
    asset_discount, discount, spread = _discounts(expiry, rate, carry)
    asset, cash = (spot * asset_discount).named("asset"), (strike * discount).named("cash")
    distance = log_ratio(spot, strike).named("log_spot_over_strike")
    # Near the money asset - cash cancels, whereas spot - strike is exact.
    weight = where(as_expr(carry) > 0, strike, -strike)
    close = asset_discount * (spot - strike) + spread * weight
    difference = computed_as(asset - cash, where(abs(distance) < 0.5, close, asset - cash))
    moneyness = (distance + carry * expiry).named("moneyness")
    return Legs(
        asset,
        cash,
        difference.named("asset_less_cash"),
        moneyness,
        asset_discount,
        discount,
        strike,
    )


def undiscounted(forward: Expr, strike: Expr) -> Legs:
    moneyness = log_ratio(forward, strike).named("moneyness")
    return Legs(forward, strike, forward - strike, moneyness, ONE, ONE, strike)


def standardised(moneyness: Expr, deviation: Expr) -> Expr:
    """Their ratio: zero, not NaN, at the money with no variance left."""
    return times(moneyness, (1 / deviation).named("per_deviation")).named("centre")


def d1_d2(moneyness: Expr, deviation: Expr) -> tuple[Expr, Expr]:
    centre = standardised(moneyness, deviation)
    return (centre + deviation / 2).named("d1"), (centre - deviation / 2).named("d2")


class Tails(NamedTuple):
    """The out-of-the-money option, per unit of the smaller leg, as a multiple of φ(z).

    That option is worth φ(z) (M(z) - M(z + s)), with M Mills' ratio, s the deviation and
    z = |ln(F/K)|/s - s/2. Where z is too negative for the fit of M, `mills.inner` is M(-z), and the
    option is worth 1 - φ(z) (M(-z) + M(z + s)), in which nothing cancels.
    """

    z: Expr
    reflected: Expr
    mills: MillsPair


def tails(moneyness: Expr, deviation: Expr) -> Tails:
    distance = abs(standardised(moneyness, deviation)).named("distance")
    z = (distance - deviation / 2).named("z")
    reflected = (z < MILLS_FROM).named("reflected")
    gap = where(reflected, distance + distance, deviation)
    return Tails(z, reflected, mills_pair(where(reflected, -z, z), gap))


class Black(NamedTuple):
    price: Expr
    d1: Expr
    d2: Expr
    asset_weight: Expr  # w Φ(w d1)
    cash_part: Expr  # w K e^(-rT) Φ(w d2)


def black(sign: Expr, legs: Legs, deviation: Expr) -> Black:
    """w (asset Φ(w d1) - cash Φ(w d2)), as intrinsic value plus the out-of-the-money option."""
    asset, cash, difference, moneyness, *_ = legs
    d1, d2 = d1_d2(moneyness, deviation)
    _, reflected, mills = tails(moneyness, deviation)
    call, above = (sign > 0).named("is_call"), (moneyness > 0).named("forward_above_strike")
    density = npdf(d1).named("density")
    height = (asset * density).named("height")  # also cash φ(d2): one exponential serves both

    saturated = where(above, cash, asset) - height * (mills.outer + mills.inner)
    time_value = where(reflected, saturated, height * mills.difference).named("time_value")
    price = at_least(sign * difference, 0) + time_value

    asset_tail = (density * where(above, mills.outer, mills.inner)).named("asset_tail")
    cash_tail = (height * where(above, mills.inner, mills.outer)).named("cash_tail")
    asset_weight = sign * where(call ^ (above | reflected), asset_tail, 1 - asset_tail)
    cash_part = sign * where(call ^ (above & ~reflected), cash_tail, cash - cash_tail)

    by_asset, by_cash = sign * ncdf(sign * d1), -sign * ncdf(sign * d2)
    asset_weight = computed_as(by_asset, asset_weight).named("asset_weight")
    cash_part = computed_as(-cash * by_cash, cash_part).named("cash_part")
    # The cash is taken apart, so that no Greek needs a normal probability beyond those above.
    by_discount, by_strike = -cash_part * (1 / legs.discount), by_cash * legs.discount
    partials = [
        (asset, asset_weight),
        (legs.discount, by_discount),
        (legs.strike, by_strike),
        (deviation, height),
    ]
    price = computed_as(asset * by_asset + cash * by_cash, price, partials).named("black_price")
    return Black(price, d1, d2, asset_weight, cash_part)


def off_zero(expiry: Expr, vol: Expr) -> tuple[Expr, Expr]:
    """Expiry and vol, kept just above zero for formulas that have only a limit there."""
    least = by_precision(1e-30, 1e-9)
    return (
        computed_as(expiry, at_least(expiry, by_precision(1e-60, 1e-18))),
        computed_as(vol, at_least(vol, least)),
    )
