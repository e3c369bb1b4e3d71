"""Normal probabilities times the huge or tiny factors that reflected paths carry.

At low vol such a factor and the density beside it are each far out of range, and their exponents
cancel. The caller multiplies the two on paper, and what is left here is Mills' ratio.
"""

from typing import NamedTuple

from gpugreeks.compiler.functions import at_most, exp, mills, times, where
from gpugreeks.compiler.graph import Expr


class Reflected(NamedTuple):
    """factor × Φ(z) is factor × `whole` + factor × φ(z) × `tail`."""

    whole: Expr  # 1 or 0
    tail: Expr


def split(z: Expr) -> Reflected:
    is_whole = z > 0
    ratio = mills(where(is_whole, z, -z))
    return Reflected(where(is_whole, 1, 0), where(is_whole, -ratio, ratio))


def factor(log_factor: Expr) -> Expr:
    """For use beside `whole`. It is modest wherever that is 1, and kept finite elsewhere."""
    return exp(at_most(log_factor, 80))


def reflected_ncdf(z: Expr, log_factor: Expr, density: Expr) -> Expr:
    """e^log_factor Φ(z), given `density` = e^log_factor φ(z)."""
    whole, tail = split(z)
    return times(whole, factor(log_factor)) + density * tail
