"""Prints the header of special functions, which every other header and kernel calls by name."""

import functools
from collections.abc import Sequence
from typing import NamedTuple

from gpugreeks.compiler.cuda.expressions import C_TYPES, NATIVE
from gpugreeks.compiler.cuda.statements import Statements
from gpugreeks.compiler.cuda.text import function, guarded, in_namespace
from gpugreeks.compiler.graph import OPERATIONS, ZERO, Expr, lock, variable
from gpugreeks.compiler.lowering import Lowering
from gpugreeks.compiler.schedule import schedule
from gpugreeks.compiler.tails import MillsPair

FILE_NAME = "special.cuh"
GUARD = "GPUGREEKS_SPECIAL_CUH"

_NOTICE = """\
// The special functions that the models' headers call, on the device and on the host.
// Printed from the Python formulas; do not edit.
"""
_PRELUDE = """\
#ifdef __CUDACC__
#define GPUGREEKS_FUNCTION __host__ __device__ inline
#else
#define GPUGREEKS_FUNCTION inline
#endif
#ifdef __CUDA_ARCH__
#define GPUGREEKS_DO_NOT_UNROLL _Pragma("unroll 1")
#else
#define GPUGREEKS_DO_NOT_UNROLL
#endif
#ifndef __CUDACC_RTC__
#include <math.h>
#endif
"""
_BASICS = """\
#ifdef __CUDA_ARCH__
template <typename T> GPUGREEKS_FUNCTION T infinity() { return __int_as_float(0x7f800000); }
template <typename T> GPUGREEKS_FUNCTION T not_a_number() { return __int_as_float(0x7fc00000); }
#else
template <typename T> GPUGREEKS_FUNCTION T infinity() { return INFINITY; }
template <typename T> GPUGREEKS_FUNCTION T not_a_number() { return NAN; }
#endif
template <typename T> GPUGREEKS_FUNCTION bool is_nan(T x) { return x != x; }
template <typename T> GPUGREEKS_FUNCTION T nan_if(bool c, T x) { return c ? not_a_number<T>() : x; }
template <typename T> GPUGREEKS_FUNCTION T larger(T a, T b) { return a > b ? a : b; }
template <typename T> GPUGREEKS_FUNCTION T smaller(T a, T b) { return a < b ? a : b; }

GPUGREEKS_FUNCTION double mantissa(double x) { int e; return frexp(x, &e); }
GPUGREEKS_FUNCTION double exponent(double x) { int e; frexp(x, &e); return double(e); }
GPUGREEKS_FUNCTION float mantissa(float x) { int e; return frexpf(x, &e); }
GPUGREEKS_FUNCTION float exponent(float x) { int e; frexpf(x, &e); return float(e); }

template <typename T> struct MillsPair { T inner, outer, difference; };
template <typename T> struct MillsMoments { T first, second, third; };
"""


_MOMENTS = """\
// The same for any order above 0.
template <int order, typename T> GPUGREEKS_FUNCTION T mills_moment(T z) {
  const MillsMoments<T> moments = mills_moments(z);
  if (order == 1) return moments.first;
  T lower = moments.second, upper = moments.third;
  for (int n = 3; n < order; ++n) {
    const T next = n * lower - times(upper, z);
    lower = upper;
    upper = next;
  }
  return order == 2 ? lower : upper;
}
"""


class _Function(NamedTuple):
    name: str
    op: str
    arguments: Sequence[str | Expr]  # a parameter's name, or a fixed value
    comment: str
    details: Sequence[object] = ()  # of the operation, for each part of the result
    record: str | None = None  # the struct of a result with several parts


_FUNCTIONS = [
    _Function(
        "times",
        "times",
        ["weight", "factor"],
        "A product that is zero where the weight is, even if the factor is infinite.",
    ),
    _Function(
        "log_ratio", "log_ratio", ["a", "b"], "ln(a / b), accurate near a = b and free of overflow."
    ),
    _Function("npdf", "npdf", ["x", ZERO], "The standard normal density."),
    _Function(
        "npdf", "npdf", ["x", "log_scale"], "The same times e^log_scale, which may itself overflow."
    ),
    _Function(
        "mills",
        "mills",
        ["z"],
        "Mills' ratio, the normal tail over the normal density, for z >= -0.5.",
        details=[0],
    ),
    _Function(
        "mills_pair",
        "mills_pair",
        ["z", "gap"],
        "Mills' ratio at z and at z + gap, and their difference, exact however small the gap is.",
        details=MillsPair._fields,
        record="MillsPair",
    ),
    _Function(
        "mills_moments",
        "mills",
        ["z"],
        "The sizes of the first three derivatives of Mills' ratio, whose signs alternate.",
        details=[1, 2, 3],
        record="MillsMoments",
    ),
]


def _definition(special: _Function, dtype: str) -> str:
    expansion, lower = OPERATIONS[special.op].expansion, Lowering(dtype, NATIVE)
    assert expansion is not None
    args = [variable(x) if isinstance(x, str) else x for x in special.arguments]
    parts = [expansion(*args, detail) for detail in special.details] or [expansion(*args)]
    values = list(map(lower, parts))
    body = Statements(dtype, lower.names)
    parameters = [f"{body.real} {body.bind(arg)}" for arg in args if arg.op == "input"]
    body.compute(schedule(values), values)
    result, returned = body.real, ", ".join(map(body.code, values))
    if special.record is not None:
        result, returned = f"{special.record}<{result}>", f"{{{returned}}}"
    return function(result, special.name, parameters, [*body.lines, f"return {returned};"])


@functools.cache
def print_special_functions() -> str:
    parts = [_BASICS]
    with lock:
        for special in _FUNCTIONS:
            overloads = "\n".join(_definition(special, dtype) for dtype in C_TYPES)
            parts.append(f"// {special.comment}\n{overloads}")
    return f"{_NOTICE}\n" + guarded(GUARD, f"{_PRELUDE}\n{in_namespace([*parts, _MOMENTS])}")
