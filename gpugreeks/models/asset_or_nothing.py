"""The asset-or-nothing digital option (Cox and Rubinstein, 1985)."""

from gpugreeks.compiler.functions import ncdf, sqrt
from gpugreeks.compiler.graph import Expr
from gpugreeks.formulas.black import d1_d2, legs
from gpugreeks.modelling.definition import model


@model()
def asset_or_nothing(
    sign: Expr, spot: Expr, strike: Expr, expiry: Expr, vol: Expr, rate: Expr, carry: Expr
) -> Expr:
    """The price and Greeks of an option that delivers the asset if it expires in the money.

    Example:
        >>> market = dict(spot=70, vol=0.27, rate=0.07, dividend=0.05)
        >>> print(f"{gg.asset_or_nothing('put', strike=65, expiry=0.5, **market).price:.4f}")
        20.2069
    """
    exchanged = legs(spot, strike, expiry, rate, carry)
    d1, _ = d1_d2(exchanged.moneyness, vol * sqrt(expiry))
    return exchanged.asset * ncdf(sign * d1)
