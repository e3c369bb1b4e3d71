"""The asset-or-nothing digital option (Cox and Rubinstein, 1985)."""

from gpugreeks.compiler.functions import ncdf, sqrt
from gpugreeks.compiler.graph import Expr
from gpugreeks.models.black import d1_d2, legs
from gpugreeks.models.definition import model


@model()
def asset_or_nothing(
    sign: Expr, spot: Expr, strike: Expr, expiry: Expr, vol: Expr, rate: Expr, carry: Expr
) -> Expr:
    """The price and Greeks of an option that delivers the asset if it expires in the money."""
    exchanged = legs(spot, strike, expiry, rate, carry)
    d1, _ = d1_d2(exchanged.moneyness, vol * sqrt(expiry))
    return exchanged.asset * ncdf(sign * d1)
