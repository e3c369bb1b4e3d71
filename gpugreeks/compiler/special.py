"""Special functions in terms of arithmetic, for targets that lack them.

They are expanded only after differentiation, so no derivative ever sees a polynomial.
"""

import math
from typing import NamedTuple

from gpugreeks.compiler.coefficients import ATANH, EXPM1, MILLS_DENOMINATOR, MILLS_NUMERATOR
from gpugreeks.compiler.functions import (
    at_least,
    at_most,
    by_precision,
    exp,
    fma,
    log,
    log_ratio,
    npdf,
    where,
)
from gpugreeks.compiler.graph import ZERO, Expr, constant, node

Coefficients = dict[str, tuple[float, ...]]

MILLS_FROM = -0.5  # where the fit of Mills' ratio starts
# ln 2 in two parts; the first has so few bits that its product with an exponent is exact.
_LN2_HIGH = {"float64": 0.6931471803691238, "float32": 0.693359375}
_LN2_LOW = {"float64": 1.9082149292705877e-10, "float32": -2.1219444005469057e-4}
LOWEST_DECAY = {"float64": -705, "float32": -85}  # e^x is close to the subnormals here


def _horner(x: Expr, coefficients: tuple[float, ...]) -> list[Expr]:
    """Every partial result of Horner's rule; the last is the polynomial."""
    partial = [constant(coefficients[-1])]
    for coefficient in coefficients[-2::-1]:
        partial.append(fma(partial[-1], x, coefficient))
    return partial


def _polynomial(x: Expr, table: Coefficients) -> Expr:
    return by_precision(_horner(x, table["float64"])[-1], _horner(x, table["float32"])[-1])


def _split_polynomial(x: Expr, table: Coefficients) -> Expr:
    """The even and the odd terms as two chains, each half as long to wait for."""
    even, odd = (_polynomial(x * x, {n: c[k::2] for n, c in table.items()}) for k in (0, 1))
    return fma(odd, x, even)


def _slope(x: Expr, y: Expr, table: Coefficients) -> Expr:
    """The divided difference (p(x) - p(y)) / (x - y), by a Horner chain beside that of p(x)."""
    slopes = []
    for dtype in ("float64", "float32"):
        slope, *rest, _ = _horner(x, table[dtype])
        for partial in rest:
            slope = fma(slope, y, partial)
        slopes.append(slope)
    return by_precision(*slopes)


def _reduce(x: Expr) -> tuple[Expr, Expr]:
    """k and p with e^x = 2^k (1 + p)."""
    rounder = by_precision(1.5 * 2.0**52, 1.5 * 2.0**23)  # adding it rounds to a whole number
    k = fma(x, 1 / math.log(2), rounder) - rounder
    r = fma(k, -by_precision(**_LN2_LOW), fma(k, -by_precision(**_LN2_HIGH), x))
    return k, fma(r * r, _split_polynomial(r, EXPM1), r)


def _exp_parts(x: Expr) -> tuple[Expr, Expr, Expr]:
    """a, b and p with e^x = a b (1 + p). b is 1 unless a alone would leave the normal range."""
    limit = by_precision(750, 105)
    k, p = _reduce(at_least(at_most(x, limit), -limit))
    bound = by_precision(1022, 126)
    bounded = at_least(at_most(k, bound), -bound)
    return node("pow2", bounded), node("pow2", k - bounded), p


def expand_exp(x: Expr) -> Expr:
    a, b, p = _exp_parts(x)
    return fma(a, p, a) * b


def expand_expm1(x: Expr) -> Expr:
    a, b, p = _exp_parts(x)
    return fma(a, p, a - 1) * at_least(b, 1)


def expand_exp_decay(x: Expr) -> Expr:
    """e^x for x <= 0, flushed to zero near the subnormals, which are slow on many CPUs."""
    k, p = _reduce(x)
    scale = node("pow2", k)
    return where(x < by_precision(**LOWEST_DECAY), 0, fma(scale, p, scale))


def expand_expm1_decay(x: Expr) -> Expr:
    k, p = _reduce(x)
    scale = node("pow2", k)
    return where(x < by_precision(**LOWEST_DECAY), -1, fma(scale, p, scale - 1))


def expand_log_ratio(a: Expr, b: Expr) -> Expr:
    """Scale both to within a factor sqrt(2) of each other; then a - b is exact."""
    top, bottom = node("mantissa", a), node("mantissa", b)
    up, down = top * math.sqrt(0.5) > bottom, top * math.sqrt(2) < bottom
    top, bottom = where(down, top + top, top), where(up, bottom + bottom, bottom)
    k = node("exponent", a) - node("exponent", b)
    k = where(up, k + 1, k)
    k = where(down, k - 1, k)
    f = (top - bottom) / (top + bottom)
    small = fma(f * (f * f), _split_polynomial(f * f, ATANH), f + f)
    return where(b == 0, math.inf, fma(k, math.log(2), small))


def expand_log(x: Expr) -> Expr:
    unusual = where(x == 0, -math.inf, where(x > 0, x, math.nan))
    return where((x > 0) & (x < math.inf), log_ratio(x, 1), unusual)


def expand_log1p(x: Expr) -> Expr:
    rounded = 1 + x
    return log(rounded) + where((x > -1) & (x < 1e15), (x - (rounded - 1)) / rounded, 0)


def expand_mills(z: Expr) -> Expr:
    # Beyond this bound the rational part no longer shows beside z, and its powers overflow.
    bounded = at_most(z, by_precision(1e9, 5e3))
    denominator = _polynomial(bounded, MILLS_DENOMINATOR)
    return denominator / fma(z, denominator, _polynomial(bounded, MILLS_NUMERATOR))


class MillsPair(NamedTuple):
    inner: Expr  # M(z)
    outer: Expr  # M(z + gap)
    difference: Expr


def mills_pair(z: Expr, gap: Expr) -> MillsPair:
    """Mills' ratio M = Φ(-z)/φ(z), a rescaled erfcx, at z >= -0.5 and z + gap, gap >= 0."""
    return MillsPair._make(node("mills_pair", z, gap, detail=part) for part in MillsPair._fields)


def expand_mills_pair(z: Expr, gap: Expr, part: str) -> Expr:
    """With M = 1/(z + g), M(z) - M(z + gap) = gap M(z) M(z + gap) (1 + g[z, z + gap]). The divided
    difference of g lies between -0.5 and 0, so nothing cancels however small the gap is.
    """
    bound = by_precision(1e9, 200)  # the density is zero long before, and the powers still finite
    z, gap = at_most(z, bound), at_most(gap, bound)
    far = z + gap
    p, p_slope = _polynomial(z, MILLS_NUMERATOR), _slope(z, far, MILLS_NUMERATOR)
    q, q_slope = _polynomial(z, MILLS_DENOMINATOR), _slope(z, far, MILLS_DENOMINATOR)
    q_far = fma(gap, q_slope, q)
    near_bottom, far_bottom = fma(z, q, p), fma(far, q_far, fma(gap, p_slope, p))
    scale = 1 / (far_bottom * near_bottom)  # one division serves all three
    steepness = fma(q, q_far + p_slope, -p * q_slope)
    parts = {
        "inner": q * far_bottom * scale,
        "outer": q_far * (scale * near_bottom),
        "difference": gap * (steepness * scale),
    }
    return parts[part]


def expand_npdf(x: Expr, log_scale: Expr) -> Expr:
    exponent = log_scale + -0.5 * x * x
    decay = node("exp_decay", exponent) if log_scale is ZERO else exp(exponent)
    return decay * (1 / math.sqrt(2 * math.pi))


def expand_ncdf(x: Expr, log_scale: Expr) -> Expr:
    tail = npdf(x, log_scale) * node("mills", abs(x))
    return where(x > 0, exp(log_scale) - tail, tail)


def expand_poisson(count: Expr, mean: Expr, shift: int) -> Expr:
    """The probability of count - shift, by recurrence. e^-mean comes in halves to fit float32."""
    half = exp(-0.5 * mean)
    factor = where(count > shift, mean / (count - shift), where(count == 0, half, 1))
    weight = half * node("running_product", count, factor)
    return where(count < shift, 0, weight) if shift else weight
