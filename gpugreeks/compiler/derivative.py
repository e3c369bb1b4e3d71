"""Exact forward differentiation of the graph."""

import functools
import operator
from collections.abc import Sequence

from gpugreeks.compiler.functions import exp, npdf, times, where
from gpugreeks.compiler.graph import ONE, ZERO, Expr, node, substitute, walk

_FLAT = frozenset({"const", "input", "index", "by_precision"})
_VANISHING = frozenset({"npdf", "ncdf", "times"})
_SINGULAR = frozenset({"div"})


def _differentiable_args(expr: Expr) -> Sequence[Expr]:
    if expr.op in _FLAT or expr.is_condition:
        return ()
    if expr.op == "computed_as":
        return expr.args[2::2]
    return expr.args[1:2] if expr.op == "root" else expr.args


class Derivative:
    """Differentiates by inputs that move together, remembering results so that orders share work.

    At zero variance a Gaussian factor is zero while the rest of its term is infinite. The
    Gaussian wins in the limit, so such products are written with `times`.
    """

    def __init__(self, *by: Expr) -> None:
        self.by = by[0].detail
        self.known: dict[Expr, Expr] = dict.fromkeys(by, ONE)
        self.contains: dict[frozenset[str], dict[Expr, bool]] = {_VANISHING: {}, _SINGULAR: {}}

    def __call__(self, root: Expr) -> Expr:
        known = self.known
        for expr in walk([root], lambda e: () if e in known else _differentiable_args(e)):
            if expr not in known:
                slopes = [known[arg] for arg in _differentiable_args(expr)]
                constant = all(slope is ZERO for slope in slopes) and expr.op != "poison"
                known[expr] = ZERO if constant else self._rule(expr, slopes)
        return known[root]

    def _has(self, ops: frozenset[str], root: Expr) -> bool:
        found = self.contains[ops]
        for expr in walk([root], lambda e: () if e in found else e.args):
            if expr not in found:
                found[expr] = expr.op in ops or any(found[arg] for arg in expr.args)
        return found[root]

    def _scaled(self, factor: Expr, slope: Expr) -> Expr:
        guarded = self._has(_VANISHING, factor) and self._has(_SINGULAR, slope)
        return times(factor, slope) if guarded else factor * slope

    def _rule(self, f: Expr, slopes: list[Expr]) -> Expr:
        a, b = f.args[0], f.args[-1]
        da, db = slopes[0], slopes[-1]
        match f.op:
            case "add" | "sub" | "neg":
                return node(f.op, *slopes)
            case "mul" if a is b:
                return 2 * self._scaled(a, da)
            case "mul":
                return self._scaled(b, da) + self._scaled(a, db)
            case "times":
                return times(da, b) + times(a, db)
            case "div" if a is ONE:
                return -(f * f) * db
            case "div":
                return self._scaled(da - self._scaled(f, db), 1 / b)
            case "abs":
                return where(a < 0, -da, da)
            case "max" | "min":
                return where(a > b if f.op == "max" else a < b, da, db)
            case "select" | "poison":
                return node(f.op, a, *slopes[1:])
            case "sum":
                return node("sum", a, db)
            case "sqrt":
                return 0.5 * da * (1 / f)
            case "exp" | "expm1":
                return exp(a) * da
            case "log":
                return da * (1 / a)
            case "log1p":
                return da * (1 / (1 + a))
            case "log_ratio":
                return da * (1 / a) - db * (1 / b)
            case "npdf":
                return times(f, db - times(a, da))
            case "ncdf":
                return times(npdf(a, b), da) + times(f, db)
            case "poisson":
                return (node("poisson", a, b, detail=f.detail + 1) - f) * db
            case "named":
                joint = "_" if "_by_" in f.detail else "_by_"
                return da.named(f"{f.detail}{joint}{self.by}")
            case "computed_as":
                terms = map(self._scaled, f.args[3::2], slopes)
                return functools.reduce(operator.add, terms)
            case "root":
                steepness = Derivative(b)(f.args[1])
                return substitute([-da / steepness], {b: f})[0]
        raise NotImplementedError(f"no derivative rule for {f.op}")
