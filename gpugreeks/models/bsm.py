"""Black-Scholes-Merton: the European option on an asset with a continuous yield."""

from gpugreeks.compiler.functions import (
    at_most,
    by_precision,
    exp,
    log,
    log_ratio,
    ncdf,
    npdf,
    sqrt,
    times,
    where,
)
from gpugreeks.compiler.graph import Expr
from gpugreeks.formulas.black import black, legs, standardised
from gpugreeks.modelling.definition import model


def closed_form(
    sign: Expr, spot: Expr, strike: Expr, expiry: Expr, vol: Expr, rate: Expr, carry: Expr
) -> dict[str, Expr]:
    """The price and its Greeks, and a few shared terms for models that build on them.

    `times` lets a vanishing density beat an infinite factor, which is the limit at zero expiry,
    vol or strike; so no Greek needs a branch of its own.
    """
    root = sqrt(expiry).named("root_expiry")
    deviation = (vol * root).named("deviation")
    exchanged = legs(spot, strike, expiry, rate, carry)
    price, d1, d2, asset_weight, cash_part = black(sign, exchanged, deviation)
    dividend = (rate - carry).named("dividend")
    density = (exchanged.asset_discount * npdf(d1)).named("discounted_density")

    per_spot = at_most(1 / spot, by_precision(1e308, 3e38)).named("per_spot")
    per_vol, per_root = (1 / vol).named("per_vol"), (1 / root).named("per_root_expiry")
    per_year = (per_root * per_root).named("per_year")
    curvature = (per_spot * per_vol * per_root).named("curvature")

    # Ratios of d1 and d2, in forms that keep their limits at the kink.
    moneyness = exchanged.moneyness
    centre = standardised(moneyness, deviation)
    d2_per_vol = (times(centre, per_vol) - root / 2).named("d2_per_vol")
    pace = times(moneyness, per_year) + where(expiry == 0, carry, 0)
    d1_per_deviation = (times(pace, per_vol * per_vol) + 0.5).named("d1_per_deviation")
    d1_drift = (carry + vol * vol / 2) / 2 - times(log_ratio(spot, strike), per_year / 2)
    d1_drift = d1_drift.named("d1_drift")  # deviation × ∂d1/∂T

    delta = exchanged.asset_discount * asset_weight
    gamma = times(density, curvature)
    vega = density * spot * root
    decay = times(density * spot, times(vol / 2, per_root))
    # Two forms of rP - bSΔ; each side takes the one that keeps its digits deep in the money.
    growth = where(
        sign > 0, dividend * price - carry * cash_part, rate * price - carry * spot * delta
    )
    ageing = dividend + times(d1_drift, d1_per_deviation) + per_year / 2
    return {
        "price": price,
        "delta": delta,
        "gamma": gamma,
        "vega": vega,
        "theta": growth - decay,
        "rho": expiry * cash_part,
        "crho": expiry * (spot * delta),
        "vanna": times(density, -d2_per_vol),
        "charm": dividend * delta - times(density, times(d1_drift, 1 / deviation)),
        "speed": times(times(density, -1 - d1_per_deviation), curvature) * per_spot,
        "colour": times(times(density, ageing), curvature),
        "zomma": times(times(density, d1 * d2 - 1), curvature * per_vol),
        "vomma": times(vega, d1 * d2_per_vol),
        "d1": d1,
        "d2": d2,
        "density": density,
        "curvature": curvature,
    }


@model(greeks=closed_form)
def bsm(
    sign: Expr, spot: Expr, strike: Expr, expiry: Expr, vol: Expr, rate: Expr, carry: Expr
) -> Expr:
    """The Black-Scholes-Merton price and Greeks of a European call or put.

    Example:
        >>> put = gg.bsm("put", spot=55, strike=60, expiry=0.7, vol=0.3, rate=0.1)
        >>> print(f"{put.price:.4f} {put.delta:.4f}")
        6.0245 -0.4770
    """
    deviation = vol * sqrt(expiry)
    d1 = (log(spot / strike) + (carry + vol**2 / 2) * expiry) / deviation
    d2 = d1 - deviation
    asset, cash = spot * exp((carry - rate) * expiry), strike * exp(-rate * expiry)
    return sign * (asset * ncdf(sign * d1) - cash * ncdf(sign * d2))
