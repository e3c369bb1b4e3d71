"""Merton's jump diffusion (1976), with lognormal jumps that leave the forward unchanged."""

from gpugreeks.compiler.functions import sqrt, where
from gpugreeks.compiler.graph import Expr
from gpugreeks.formulas.black import black, legs, off_zero
from gpugreeks.formulas.poisson import MOST_EVENTS, poisson_mean
from gpugreeks.modelling.definition import model
from gpugreeks.modelling.rules import Range, Requirement

FEW_ENOUGH_JUMPS = Requirement(
    "jump_intensity",
    f"times expiry must be <= {MOST_EVENTS:,}",
    lambda jump_intensity, expiry: jump_intensity * expiry > MOST_EVENTS,
)


@model(
    jump_intensity=Range(at_least=0, typical=(0.1, 5)),
    jump_fraction=Range(at_least=0, below=1, typical=(0, 0.9)),
    requires=[FEW_ENOUGH_JUMPS],
)
def merton_jump(
    sign: Expr,
    spot: Expr,
    strike: Expr,
    expiry: Expr,
    vol: Expr,
    rate: Expr,
    jump_intensity: Expr,
    jump_fraction: Expr,
    carry: Expr,
) -> Expr:
    """The price and Greeks of a European option on an asset that jumps.

    Args:
        vol: The total volatility a year, jumps included, as a decimal.
        jump_intensity: Jumps a year. With none, all the variance is diffusion.
        jump_fraction: The jumps' share of the variance.

    Example:
        >>> market = dict(spot=100, vol=0.25, rate=0.08, jump_intensity=1, jump_fraction=0.25)
        >>> print(f"{gg.merton_jump('call', strike=80, expiry=0.1, **market).price:.2f}")
        20.67
    """
    expiry, vol = off_zero(expiry, vol)
    exchanged = legs(spot, strike, expiry, rate, carry)
    jumps = jump_intensity > 0
    diffusion = (expiry * where(jumps, 1 - jump_fraction, 1)).named("diffusion_years")
    per_jump = where(jumps, jump_fraction / jump_intensity, 0).named("years_per_jump")
    # Only the out-of-the-money side is summed, so that intrinsic value cannot drown the Greeks.
    outside = where(exchanged.moneyness > 0, -1, 1)

    def after(count: Expr) -> Expr:
        return black(outside, exchanged, vol * sqrt(diffusion + count * per_jump)).price

    parity = where(sign == outside, 0, sign * exchanged.difference)
    return parity + poisson_mean(jump_intensity * expiry, after)
