"""The elementwise functions in which a `@gpugreeks.model` formula is written."""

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
