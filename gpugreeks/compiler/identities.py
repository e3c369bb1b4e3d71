"""Simpler forms that cannot change a finite result, or None. Nothing is ever reassociated."""

import math

from gpugreeks.compiler.graph import MINUS_ONE, ONE, ZERO, Expr


def add(a: Expr, b: Expr) -> Expr | None:
    if a is ZERO or b is ZERO:
        return a if b is ZERO else b
    if b.op == "neg":
        return a - b.args[0]
    if a.op == "neg":
        return b - a.args[0]
    return None


def subtract(a: Expr, b: Expr) -> Expr | None:
    if a is ZERO or b is ZERO:
        return a if b is ZERO else -b
    if b.op == "neg":
        return a + b.args[0]
    if a is b and a.op == "input":
        return ZERO
    return None


def multiply(a: Expr, b: Expr) -> Expr | None:
    if a is ZERO or b is ZERO:
        return ZERO
    if a is ONE or b is ONE:
        return b if a is ONE else a
    if a is MINUS_ONE or b is MINUS_ONE:
        return -b if a is MINUS_ONE else -a
    return None


def times(weight: Expr, factor: Expr) -> Expr | None:
    return weight * factor if "const" in (weight.op, factor.op) else None


def divide(a: Expr, b: Expr) -> Expr | None:
    is_power_of_two = b.op == "const" and abs(math.frexp(b.detail)[0]) == 0.5
    return a * float(1 / b.detail) if is_power_of_two else None
