"""Black's 1976 model of an option on a forward or a future."""

from gpugreeks.compiler.functions import sqrt
from gpugreeks.compiler.graph import Expr
from gpugreeks.models.black import black, legs
from gpugreeks.models.definition import model


@model()
def black76(sign: Expr, forward: Expr, strike: Expr, expiry: Expr, vol: Expr, rate: Expr) -> Expr:
    """Black's price and Greeks. Delta is by the forward; rho holds it fixed, and crho is zero."""
    return black(sign, legs(forward, strike, expiry, rate, carry=0), vol * sqrt(expiry)).price
