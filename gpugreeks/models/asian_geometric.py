"""The continuous geometric-average Asian option (Kemna and Vorst, 1990).

It is Black-Scholes-Merton at vol σ/√3 and carry (b - σ²/6)/2, so its Greeks follow by the chain
rule. A change in the carry acts like one in the spot: ∂/∂b = T S ∂/∂S on the price.
"""

import math

from gpugreeks.compiler.functions import sqrt, times
from gpugreeks.compiler.graph import Expr
from gpugreeks.modelling.definition import model
from gpugreeks.models import bsm

SHRINK = 1 / math.sqrt(3)


def of_the_average(vol: Expr, carry: Expr) -> tuple[Expr, Expr]:
    return (SHRINK * vol).named("average_vol"), ((carry - vol**2 / 6) / 2).named("average_carry")


def closed_form(
    sign: Expr, spot: Expr, strike: Expr, expiry: Expr, vol: Expr, rate: Expr, carry: Expr
) -> dict[str, Expr]:
    average_vol, average_carry = of_the_average(vol, carry)
    european = bsm.closed_form(sign, spot, strike, expiry, average_vol, rate, average_carry)
    price, delta, vega, crho = (european[name] for name in ("price", "delta", "vega", "crho"))
    vanna, vomma = european["vanna"], european["vomma"]
    d1, d2, density = european["d1"], european["d2"], european["density"]

    drift = (-vol * expiry / 6).named("drift")  # ∂ ln(F)/∂σ
    # drift / deviation. It stands for drift × S × gamma, which is 0 × inf at the kink.
    shift = (-SHRINK / 2 * sqrt(expiry)).named("shift")
    widening = (d1 * d2 - 1) * (1 / vol) + drift - shift * d1  # ∂ ln(gamma)/∂σ
    # 2 SHRINK drift × vanna, with the vol cancelled so that no factor overflows.
    leaning = times(density, d2) * (expiry * (1 / 3))
    cross = spot * (leaning + drift * drift * delta) - drift * (SHRINK / 2 * vega)
    return european | {
        "vega": SHRINK * vega + drift * (spot * delta),
        "rho": crho / 2 - expiry * price,
        "crho": crho / 2,
        "vanna": SHRINK * vanna + drift * delta + shift * density,
        "zomma": times(times(density, widening), european["curvature"]),
        "vomma": vomma * (1 / 3) + cross - crho * (1 / 6),
    }


@model(greeks=closed_form)
def asian_geometric(
    sign: Expr, spot: Expr, strike: Expr, expiry: Expr, vol: Expr, rate: Expr, carry: Expr
) -> Expr:
    """The price and Greeks of a call or put on the continuous geometric average of the spot.

    Example:
        >>> market = dict(spot=80, vol=0.2, rate=0.05, carry=0.08)
        >>> print(f"{gg.asian_geometric('put', strike=85, expiry=0.25, **market).price:.4f}")
        4.6922
    """
    average_vol, average_carry = of_the_average(vol, carry)
    price: Expr = bsm.bsm.price(sign, spot, strike, expiry, average_vol, rate, average_carry)
    return price
