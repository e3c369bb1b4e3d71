"""Prints a program as a CUDA header, which a host compiler takes too."""

import functools
import inspect
import textwrap
from collections.abc import Iterable

from gpugreeks.compiler.cuda_statements import C_TYPES, NATIVE, Statements, identifier
from gpugreeks.compiler.graph import lock, variable
from gpugreeks.compiler.program import Lowering, Program, lower, schedule
from gpugreeks.compiler.special import EXPANSIONS

_BASICS = """\
#ifdef __CUDACC__
#define GPUGREEKS_FUNCTION __host__ __device__ inline
#else
#define GPUGREEKS_FUNCTION inline
#endif
#ifndef __CUDACC_RTC__
#include <math.h>
#endif

namespace gpugreeks {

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
"""
_BITS = """\
GPUGREEKS_FUNCTION {real} mantissa({real} x) {{ int e; return frexp{f}(x, &e); }}
GPUGREEKS_FUNCTION {real} exponent({real} x) {{ int e; frexp{f}(x, &e); return {real}(e); }}
"""
_EXPANDED = {
    "times": "A product that is zero where the weight is, even if the factor is infinite.",
    "log_ratio": "ln(a / b), accurate near a = b and free of overflow.",
    "mills": "Mills' ratio, the normal tail over the normal density, for z >= -0.5.",
}


def _function(result: str, name: str, parameters: Iterable[str], lines: Iterable[str]) -> str:
    head = [f"GPUGREEKS_FUNCTION {result} {name}("]
    for parameter in parameters:
        if len(head[-1]) + len(parameter) > 96:
            head = [*head[:-1], head[-1].rstrip(), "    "]
        head[-1] += f"{parameter}, "
    head[-1] = head[-1].removesuffix(", ") + ") {"
    return "\n".join([*head, *(f"  {line}".rstrip() for line in lines), "}\n"])


def _expanded(op: str, dtype: str) -> str:
    inputs = [variable(name) for name in inspect.signature(EXPANSIONS[op]).parameters]
    value = Lowering(dtype, NATIVE)(EXPANSIONS[op](*inputs))
    body = Statements(dtype, {})
    parameters = [f"{body.real} {body.bind(expr)}" for expr in inputs]
    body.compute(schedule([value]), [value])
    return _function(body.real, op, parameters, [*body.lines, f"return {body.code(value)};"])


@functools.cache
def print_helpers() -> str:
    """The functions that every printed statement may call."""
    parts = [_BASICS, _BITS.format(real="double", f=""), _BITS.format(real="float", f="f")]
    with lock:
        for op, comment in _EXPANDED.items():
            parts.append(f"// {comment}\n" + "\n".join(_expanded(op, dtype) for dtype in C_TYPES))
    return _guarded("GPUGREEKS_HELPERS", "\n".join([*parts, "}  // namespace gpugreeks\n"]))


def _guarded(guard: str, text: str) -> str:
    return f"#ifndef {guard}\n#define {guard}\n\n{text}\n#endif  // {guard}\n"


def function_name(program: Program) -> str:
    return identifier(program.name)


def _evaluator(program: Program, dtype: str) -> str:
    lowered, name = lower(program, dtype, NATIVE), function_name(program)
    body = Statements(dtype, lowered.names)
    parameters = [f"{body.real} {body.bind(variable(given))}" for given in program.inputs]
    body.compute(schedule(lowered.roots), lowered.roots)
    result = f"{name}_outputs<{body.real}>"
    fields = {**lowered.outputs, "illegal": lowered.illegal}
    stores = [f"out.{field} = {body.code(expr)};" for field, expr in fields.items()]
    lines = [*body.lines, "", f"{result} out;", *stores, "return out;"]
    return _function(result, name, parameters, lines)


def print_header(program: Program) -> str:
    """A self-contained header with one function for double and one for float."""
    name = function_name(program)
    fields = textwrap.wrap(f"T {', '.join(program.outputs)};", 96)
    struct = [
        f"template <typename T> struct {name}_outputs {{",
        "  " + "\n    ".join(fields),
        "  bool illegal;  // an input broke a rule, and every output is NaN",
        "};\n",
    ]
    evaluators = [_evaluator(program, dtype) for dtype in C_TYPES]
    text = "\n".join(
        ["namespace gpugreeks {\n", *struct, *evaluators, "}  // namespace gpugreeks\n"]
    )
    notice = (
        f"// gpugreeks::{name}, for float and double, on the device and on the host.\n"
        "// Printed from the Python formula; do not edit. Outputs that are not read cost nothing.\n"
        "// Never compile it with fast-math.\n"
    )
    return "\n".join([notice, print_helpers(), _guarded(f"GPUGREEKS_{name.upper()}_CUH", text)])
