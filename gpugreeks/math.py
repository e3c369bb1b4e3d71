"""The elementwise functions in which a `@gpugreeks.model` formula is written.

Each takes traced values or plain numbers.

Example:
    >>> from gpugreeks.math import exp, maximum
    >>> @gg.model
    ... def intrinsic(sign, spot, strike, expiry, vol, rate):
    ...     return maximum(sign * (spot - strike * exp(-rate * expiry)), 0)
    >>> print(intrinsic("put", spot=90, strike=100, expiry=1, vol=0, rate=0).delta)
    -1.0
"""

from gpugreeks.compiler.functions import (
    erfc,
    exp,
    expm1,
    log,
    log1p,
    maximum,
    minimum,
    ncdf,
    npdf,
    sqrt,
    where,
)

__all__ = [
    "erfc",
    "exp",
    "expm1",
    "log",
    "log1p",
    "maximum",
    "minimum",
    "ncdf",
    "npdf",
    "sqrt",
    "where",
]
