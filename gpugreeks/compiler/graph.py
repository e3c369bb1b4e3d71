"""The expression graph. Equal expressions are one object, so sharing is automatic."""

from __future__ import annotations

import math
import numbers
import operator
import threading
import weakref
from collections.abc import Callable, Iterable, Sequence
from typing import Any, NoReturn, TypeAlias

Operand: TypeAlias = "Expr | float"

CONDITIONS = frozenset({"lt", "le", "eq", "isnan", "and", "or", "xor", "not", "named_test"})
COMMUTATIVE = frozenset({"add", "mul", "eq", "and", "or", "xor"})
_LEADING_CONDITIONS = dict.fromkeys(("and", "or", "xor"), 2)
_LEADING_CONDITIONS |= dict.fromkeys(("not", "named_test", "select", "poison"), 1)

_FOLDS: dict[str, Callable[..., float]] = {
    "add": operator.add,
    "sub": operator.sub,
    "mul": operator.mul,
    "div": operator.truediv,
    "neg": operator.neg,
    "abs": abs,
    "sqrt": math.sqrt,
    "exp": math.exp,
    "expm1": math.expm1,
    "exp_decay": math.exp,
    "expm1_decay": math.expm1,
    "log": math.log,
}


class TraceError(TypeError):
    """A formula did something that cannot become part of a kernel."""


def _method(op: str, *, swapped: bool = False) -> Callable[[Expr, Operand], Expr]:
    def method(self: Expr, other: Operand) -> Expr:
        return node(op, other, self) if swapped else node(op, self, other)

    return method


class Expr:
    """One operation on other expressions. `detail` is a constant's value, an input's name..."""

    __slots__ = ("__weakref__", "args", "detail", "op")

    def __init__(self, op: str, args: tuple[Expr, ...], detail: Any) -> None:
        self.op, self.args, self.detail = op, args, detail

    __add__, __radd__ = _method("add"), _method("add", swapped=True)
    __sub__, __rsub__ = _method("sub"), _method("sub", swapped=True)
    __mul__, __rmul__ = _method("mul"), _method("mul", swapped=True)
    __truediv__, __rtruediv__ = _method("div"), _method("div", swapped=True)
    __lt__, __gt__ = _method("lt"), _method("lt", swapped=True)
    __le__, __ge__ = _method("le"), _method("le", swapped=True)
    __and__, __or__, __xor__ = _method("and"), _method("or"), _method("xor")
    __hash__ = object.__hash__

    def __eq__(self, other: Operand) -> Expr:  # type: ignore[override]
        return node("eq", self, other)

    def __ne__(self, other: Operand) -> Expr:  # type: ignore[override]
        return ~(self == other)

    def __neg__(self) -> Expr:
        return node("neg", self)

    def __pos__(self) -> Expr:
        return self

    def __invert__(self) -> Expr:
        return node("not", self)

    def __abs__(self) -> Expr:
        return node("abs", self)

    def __pow__(self, exponent: Operand) -> Expr:
        return power(self, exponent)

    def __rpow__(self, base: float) -> Expr:
        return power(base, self)

    def __bool__(self) -> NoReturn:
        raise TraceError(
            "a formula is traced once for all inputs, so `if`, `and`, `or`, `max` and `min` cannot "
            "look at a value: write gpugreeks.math.where(condition, a, b), `&`, `|`, "
            "gpugreeks.math.maximum or gpugreeks.math.minimum"
        )

    def __float__(self) -> NoReturn:
        raise TraceError(
            "a traced value is not a number yet, so the `math` module cannot take it: "
            "use the function of the same name in gpugreeks.math"
        )

    def __array__(self, *args: object, **kwargs: object) -> NoReturn:
        raise TraceError(
            "a traced value cannot become a NumPy array: use the functions in gpugreeks.math, "
            "such as ncdf for scipy.stats.norm.cdf"
        )

    def __array_ufunc__(self, ufunc: Any, method: str, *args: Operand, **kwargs: object) -> Expr:
        from gpugreeks.compiler.functions import trace_numpy

        plain = method == "__call__" and not kwargs
        return trace_numpy(ufunc.__name__ if plain else f"{ufunc.__name__}.{method}", args)

    def __array_function__(
        self, function: Any, types: object, args: Sequence[Operand], kwargs: object
    ) -> Expr:
        from gpugreeks.compiler.functions import trace_numpy

        return trace_numpy(function.__name__ + (" with keywords" if kwargs else ""), args)

    def __repr__(self) -> str:
        return f"<traced {self.op if self.detail is None else self.detail}>"

    @property
    def is_condition(self) -> bool:
        return self.op in CONDITIONS

    def named(self, name: str) -> Expr:
        """The same value, under a name for generated source code."""
        op = "named_test" if self.is_condition else "named"
        return node(op, self, detail=name) if self.args else self


_nodes: weakref.WeakValueDictionary[tuple[object, ...], Expr] = weakref.WeakValueDictionary()
lock = threading.RLock()  # held while tracing and compiling, so that equal nodes stay identical


def _intern(op: str, args: tuple[Expr, ...], detail: object) -> Expr:
    key = (op, detail, *map(id, args))
    found = _nodes.get(key)
    if found is None:
        found = _nodes[key] = Expr(op, args, detail)
    return found


def variable(name: str) -> Expr:
    return _intern("input", (), name)


def constant(value: float) -> Expr:
    value = float(value) + 0.0
    return _intern("const", (), math.nan if math.isnan(value) else value)


ZERO, ONE, MINUS_ONE = constant(0), constant(1), constant(-1)


def as_expr(value: Operand) -> Expr:
    if isinstance(value, Expr):
        return value
    if isinstance(value, numbers.Real):
        return constant(value)
    raise TraceError(
        f"a formula works on traced values and plain numbers, not {type(value).__name__}: "
        "make it an argument of the model"
    )


def as_number(value: Operand) -> Expr:
    """A condition counts as 1 or 0, as it does in Python."""
    expr = as_expr(value)
    return node("select", expr, ONE, ZERO) if expr.is_condition else expr


def _as_condition(value: Operand) -> Expr:
    expr = as_expr(value)
    if not expr.is_condition:
        raise TraceError("expected a comparison: put each in brackets, as in (a > 0) & (b > 0)")
    return expr


def node(op: str, *operands: Operand, detail: object = None) -> Expr:
    conditions = _LEADING_CONDITIONS.get(op, 0)
    args = (*map(_as_condition, operands[:conditions]), *map(as_number, operands[conditions:]))
    simpler = _simplify(op, args)
    return _intern(op, args, detail) if simpler is None else simpler


def _simplify(op: str, args: tuple[Expr, ...]) -> Expr | None:
    """Identities that cannot change a finite result. Nothing is ever reassociated."""
    if op in _FOLDS and all(arg.op == "const" for arg in args):
        try:
            return constant(_FOLDS[op](*(arg.detail for arg in args)))
        except (ArithmeticError, ValueError):
            return None
    a, b = args[0], args[-1]
    match op:
        case "add" | "sub" if b is ZERO:
            return a
        case "add" | "sub" if a is ZERO:
            return b if op == "add" else -b
        case "add" | "sub" if b.op == "neg":
            return a - b.args[0] if op == "add" else a + b.args[0]
        case "add" if a.op == "neg":
            return b - a.args[0]
        case "sub" if a is b and a.op == "input":
            return ZERO
        case "mul" | "times" if a is ZERO or b is ZERO:
            return ZERO
        case "mul" if a is ONE or b is ONE:
            return b if a is ONE else a
        case "mul" if a is MINUS_ONE or b is MINUS_ONE:
            return -b if a is MINUS_ONE else -a
        case "times" if a.op == "const" or b.op == "const":
            return a * b
        case "div" if b.op == "const" and abs(math.frexp(b.detail)[0]) == 0.5:
            return a * float(1 / b.detail)
        case "neg" | "not" if a.op == op:
            return a.args[0]
        case "select" if args[1] is b:
            return b
        case "sum" if b is ZERO:
            return ZERO
    return None


def power(base: Operand, exponent: Operand) -> Expr:
    base, exponent = as_number(base), as_number(exponent)
    if exponent.op == "const":
        value = exponent.detail
        if value < 0:
            return 1 / power(base, -value)
        if value == 0.5:
            return node("sqrt", base)
        if value.is_integer():
            half = power(base, value // 2) if value > 1 else ONE
            return half * half * (base if value % 2 else ONE)
    return node("exp", node("times", exponent, node("log", base)))


def arguments(expr: Expr) -> Sequence[Expr]:
    return expr.args


def walk(
    roots: Iterable[Expr], children: Callable[[Expr], Sequence[Expr]] = arguments
) -> list[Expr]:
    """Every node under `roots`, once, each after its children."""
    order: list[Expr] = []
    seen: set[Expr] = set()
    stack = [(root, False) for root in reversed(list(roots))]
    while stack:
        expr, finished = stack.pop()
        if finished:
            order.append(expr)
        elif expr not in seen:
            seen.add(expr)
            stack.append((expr, True))
            stack.extend((child, False) for child in reversed(children(expr)))
    return order


def substitute(roots: Iterable[Expr], replacements: dict[Expr, Expr]) -> list[Expr]:
    roots, new = list(roots), dict(replacements)
    for expr in walk(roots, lambda expr: () if expr in replacements else expr.args):
        if expr not in new:
            args = [new[arg] for arg in expr.args]
            new[expr] = node(expr.op, *args, detail=expr.detail) if args else expr
    return [new[root] for root in roots]
