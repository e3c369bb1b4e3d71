"""Heston's model in NAG's terms: variances for vols, and an aversion to risk."""

from gpugreeks.api.model import Model
from gpugreeks.compiler.functions import at_least, by_precision, computed_as, sqrt
from gpugreeks.compiler.graph import Expr
from gpugreeks.formulas.black import off_zero
from gpugreeks.modelling.definition import model
from gpugreeks.modelling.rules import Requirement
from gpugreeks.models.heston import Variance, value

REAL_REVERSION = Requirement(
    "aversion",
    "must keep grisk × (1 - grisk) × sigmav² <= kappa²",
    lambda aversion, noise, reversion: aversion * (1 - aversion) * noise**2 > reversion**2,
)


@model(requires=[REAL_REVERSION])
def nag_heston(
    sign: Expr,
    spot: Expr,
    strike: Expr,
    expiry: Expr,
    vol: Expr,
    rate: Expr,
    noise: Expr,
    reversion: Expr,
    correlation: Expr,
    long_term: Expr,
    aversion: Expr,
    carry: Expr,
) -> Expr:
    """`vol` is the initial variance, so that the vol Greeks are by that."""
    years, _ = off_zero(expiry, vol)
    start = computed_as(vol, at_least(vol, by_precision(1e-60, 1e-18)))
    root = sqrt(reversion**2 - aversion * (1 - aversion) * noise**2)
    priced = (1 - aversion) * correlation * noise + root
    law = Variance.until(years, start, reversion * long_term, priced, noise, correlation)
    return value(sign, spot, strike, expiry, rate, carry, law)


HESTON = Model(nag_heston)
