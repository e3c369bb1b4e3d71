"""Exact forward differentiation of the graph, and the rules too long for the table."""

import functools
import operator
from collections.abc import Sequence

from gpugreeks.compiler.functions import times
from gpugreeks.compiler.graph import ONE, ZERO, Expr, node, substitute, walk


class _Contains:
    """Whether an expression has any of some operations in it."""

    def __init__(self, *ops: str) -> None:
        self.ops = ops
        self.found: dict[Expr, bool] = {}

    def __call__(self, root: Expr) -> bool:
        found = self.found
        for expr in walk([root], lambda e: () if e in found else e.args):
            if expr not in found:
                found[expr] = expr.op in self.ops or any(found[arg] for arg in expr.args)
        return found[root]


class Derivative:
    """Differentiates by inputs that move together. It remembers, so that orders share work."""

    def __init__(self, *by: Expr) -> None:
        self.name = by[0].detail
        self._known: dict[Expr, Expr] = dict.fromkeys(by, ONE)
        self._may_vanish = _Contains("npdf", "ncdf", "times")
        self._may_diverge = _Contains("div")

    def __call__(self, root: Expr) -> Expr:
        if root not in self._known:
            for expr in walk([root], self._unknown_args):
                if expr not in self._known:
                    self._known[expr] = self._apply_rule(expr)
        return self._known[root]

    def scaled(self, factor: Expr, slope: Expr) -> Expr:
        """Their product. At zero variance a Gaussian factor is zero while the rest of its term is
        infinite; the Gaussian wins in the limit."""
        guarded = self._may_vanish(factor) and self._may_diverge(slope)
        return times(factor, slope) if guarded else factor * slope

    def _unknown_args(self, expr: Expr) -> Sequence[Expr]:
        return () if expr in self._known else expr.operation.moves_with(expr.args)

    def _apply_rule(self, expr: Expr) -> Expr:
        operation = expr.operation
        still = all(self._known[arg] is ZERO for arg in operation.moves_with(expr.args))
        if still and not operation.always_moves:
            return ZERO
        if operation.derivative is None:
            raise NotImplementedError(f"{expr.op} has no derivative")
        return operation.derivative(self, expr, *expr.args)


def of_product(d: Derivative, f: Expr, a: Expr, b: Expr) -> Expr:
    if a is b:
        return 2 * d.scaled(a, d(a))
    return d.scaled(b, d(a)) + d.scaled(a, d(b))


def of_quotient(d: Derivative, f: Expr, a: Expr, b: Expr) -> Expr:
    if a is ONE:
        return -(f * f) * d(b)
    return d.scaled(d(a) - d.scaled(f, d(b)), 1 / b)


def of_poisson(d: Derivative, f: Expr, count: Expr, mean: Expr) -> Expr:
    return (node("poisson", count, mean, detail=f.detail + 1) - f) * d(mean)


def of_named(d: Derivative, f: Expr, value: Expr) -> Expr:
    joint = "_" if "_by_" in f.detail else "_by_"
    return d(value).named(f"{f.detail}{joint}{d.name}")


def of_partials(d: Derivative, f: Expr, meaning: Expr, value: Expr, *pairs: Expr) -> Expr:
    terms = (
        d.scaled(partial, d(arg)) for arg, partial in zip(pairs[::2], pairs[1::2], strict=True)
    )
    return functools.reduce(operator.add, terms)


def of_root(d: Derivative, f: Expr, value: Expr, residual: Expr, unknown: Expr) -> Expr:
    steepness = Derivative(unknown)(residual)
    return substitute([-d(residual) / steepness], {unknown: f})[0]
