"""The two halves of e^(-ce) Φ(e - c), even and odd in e, for formulas that cancel at small e."""

import math

from gpugreeks.compiler.functions import at_most, exp, ncdf, npdf
from gpugreeks.compiler.graph import Expr

SERIES_BELOW = 0.02  # of |e|; the first term left out is then under 1e-16
_TERMS = 4


def tail_series(c: Expr, e_squared: Expr, *, odd: bool) -> Expr:
    """The even half, or the odd half over e, as a series in the repeated integrals of Φ(-c)."""
    c = at_most(c, 40)  # every integral is zero from here on
    integrals = [ncdf(-c), npdf(c) - c * ncdf(-c)]
    for n in range(1, 2 * _TERMS - 1):
        integrals.append(n * integrals[n - 1] - c * integrals[n])
    orders = reversed(range(1 if odd else 0, 2 * _TERMS, 2))
    total, *rest = (integrals[n] * (1 / math.factorial(n)) for n in orders)
    for term in rest:
        total = total * e_squared + term
    return exp(-e_squared / 2) * total
