"""The cash-or-nothing digital option (Reiner and Rubinstein, 1991)."""

from gpugreeks.compiler.functions import exp, ncdf, sqrt
from gpugreeks.compiler.graph import Expr
from gpugreeks.models.black import d1_d2, legs
from gpugreeks.models.definition import model
from gpugreeks.models.rules import Range


@model(payout=Range(at_least=0, typical=(1, 100)))
def cash_or_nothing(
    sign: Expr,
    spot: Expr,
    strike: Expr,
    payout: Expr,
    expiry: Expr,
    vol: Expr,
    rate: Expr,
    carry: Expr,
) -> Expr:
    """The price and Greeks of an option that pays `payout` if it expires in the money."""
    _, d2 = d1_d2(legs(spot, strike, expiry, rate, carry).moneyness, vol * sqrt(expiry))
    return payout * exp(-rate * expiry) * ncdf(sign * d2)
