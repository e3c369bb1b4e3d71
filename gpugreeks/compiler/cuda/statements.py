"""C++ for each operation, and readable statements from a list of steps."""

import contextlib
import math
import re
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from gpugreeks.compiler.cuda.text import indented
from gpugreeks.compiler.graph import ZERO, Expr
from gpugreeks.compiler.schedule import Loop, Step

C_TYPES = {"float64": "double", "float32": "float"}

CHOICE, LOGIC, COMPARISON, SUM, PRODUCT, UNARY, ATOM = range(7)  # how tightly each binds
OPERATORS = {
    "add": ("+", SUM),
    "sub": ("-", SUM),
    "mul": ("*", PRODUCT),
    "div": ("/", PRODUCT),
    "lt": ("<", COMPARISON),
    "le": ("<=", COMPARISON),
    "eq": ("==", COMPARISON),
    "xor": ("!=", COMPARISON),
    "and": ("&&", LOGIC),
    "or": ("||", LOGIC),
}
PREFIXES = {"neg": "-", "not": "!"}
# {f} is the suffix of the C library's float functions.
LIBRARY = {op: op + "{f}" for op in ("exp", "expm1", "log", "log1p", "sqrt", "fma")}
LIBRARY |= {"abs": "fabs{f}", "exp_decay": "exp{f}", "expm1_decay": "expm1{f}"}
HELPERS = {"max": "larger", "min": "smaller", "isnan": "is_nan", "poison": "nan_if"}
HELPERS |= {op: op for op in ("mantissa", "exponent", "times", "log_ratio", "mills")}
HELPERS |= {op: op for op in ("npdf", "mills_pair")}
NATIVE = frozenset({*OPERATORS, *PREFIXES, *LIBRARY, *HELPERS, "select"})

_WORDS_IN_USE = """
    alignas alignof and asm auto bool break case catch char class compl const continue default
    delete do double else enum explicit export extern false float for friend goto if inline int
    long mutable namespace new not operator or private protected public register return short
    signed sizeof static struct switch template this throw true try typedef typeid typename union
    unsigned using virtual void volatile while xor errno linux unix NAN INFINITY NULL
    i n row column out infinity not_a_number MillsPair
"""
_RESERVED = {
    *_WORDS_IN_USE.split(),
    *(name.format(f=f) for name in LIBRARY.values() for f in ("", "f")),
    *HELPERS.values(),
}
_LONGEST_INLINED = 56


def identifier(name: str, taken: Collection[str] = ()) -> str:
    """`name`, changed as little as C++ demands."""
    stem = re.sub(r"\W", "_", name, flags=re.ASCII).strip("_") or "x"
    candidates = (stem if k == 1 else f"{stem}_{k}" for k in range(1, len(taken) + 3))
    return next(c for c in candidates if c not in _RESERVED and c not in taken)


class _Text(NamedTuple):
    code: str
    binding: int = ATOM

    def within(self, binding: int) -> str:
        return self.code if self.binding >= binding else f"({self.code})"


class Statements:
    """The body of one function. A value gets a variable if it has a name or a second use."""

    def __init__(self, dtype: str, names: Mapping[Expr, str]) -> None:
        self.real, self.suffix = C_TYPES[dtype], "f" if dtype == "float32" else ""
        self.names = names
        self.lines: list[str] = []
        self._texts: dict[Expr, _Text] = {}
        self._taken: set[str] = set()
        self._records: dict[str, str] = {}
        self._unnamed = 0

    def bind(self, expr: Expr) -> str:
        """A new variable's name, which stands for `expr` from here on."""
        wanted = expr.detail if expr.op == "input" else self.names.get(expr)
        if wanted is None:
            self._unnamed += 1
            wanted = f"{'is' if expr.is_condition else 't'}{self._unnamed}"
        name = identifier(wanted, self._taken)
        self._taken.add(name)
        self._texts[expr] = _Text(name)
        return name

    def declare(self, expr: Expr, code: str) -> None:
        kind = "bool" if expr.is_condition else self.real
        self.lines.append(f"const {kind} {self.bind(expr)} = {code};")

    @contextlib.contextmanager
    def block(self, head: str) -> Iterator[None]:
        self.lines.append(f"{head} {{")
        first, records = len(self.lines), dict(self._records)
        yield
        self.lines[first:], self._records = [*indented(self.lines[first:]), "}"], records

    def code(self, expr: Expr) -> str:
        return self._text(expr).code

    def compute(self, steps: Sequence[Step], wanted: Iterable[Expr]) -> None:
        uses = Counter(wanted)
        for step in steps:
            uses.update(step.args)
            if isinstance(step, Loop):  # what it reads must not be computed again on each turn
                uses.update(step.args)
        for step in steps:
            if isinstance(step, Loop):
                self._loop(step)
            elif step.args:
                self._step(step, shared=uses[step] > 1)

    def _step(self, expr: Expr, shared: bool) -> None:
        text = self._texts[expr] = self._operation(expr)
        if expr.detail is not None:  # a part of a record, which has its name already
            return
        if shared or expr in self.names or len(text.code) > _LONGEST_INLINED:
            self.declare(expr, text.code)

    def _loop(self, loop: Loop) -> None:
        starts = dict.fromkeys(loop.sums, 0) | dict.fromkeys(loop.products, 1)
        self.lines += [f"{self.real} {self.bind(e)} = {start};" for e, start in starts.items()]
        index, limit = self.bind(loop.index), self.code(loop.index.args[0])
        uses = Counter(arg for expr in (*loop.body, *loop.sums) for arg in expr.args)
        with self.block(f"for ({self.real} {index} = 0; {index} < {limit}; ++{index})"):
            for expr in (*loop.body, *loop.sums):
                if expr in starts:
                    update = "+=" if expr.op == "sum" else "*="
                    self.lines.append(f"{self.code(expr)} {update} {self.code(expr.args[1])};")
                else:
                    self._step(expr, shared=uses[expr] > 1)

    def _text(self, expr: Expr) -> _Text:
        return self._constant(expr.detail) if expr.op == "const" else self._texts[expr]

    def _constant(self, value: float) -> _Text:
        with np.errstate(over="ignore"):
            rounded = np.float32(value) if self.suffix else np.float64(value)
        if math.isfinite(rounded):
            code = str(abs(rounded)) + self.suffix
        else:
            code = f"{'not_a_number' if math.isnan(value) else 'infinity'}<{self.real}>()"
        return _Text("-" + code, UNARY) if value < 0 else _Text(code)

    def _operation(self, expr: Expr) -> _Text:
        args = [self._text(arg) for arg in expr.args]
        if expr.op in OPERATORS:
            symbol, binding = OPERATORS[expr.op]
            # Brackets stay on the right, since floating-point arithmetic is not associative.
            chains = binding > COMPARISON or (binding == LOGIC and expr.args[0].op == expr.op)
            left, right = (
                args[0].within(binding if chains else binding + 1),
                args[1].within(binding + 1),
            )
            return _Text(f"{left} {symbol} {right}", binding)
        if expr.op in PREFIXES:
            return _Text(PREFIXES[expr.op] + args[0].within(ATOM), UNARY)
        if expr.op == "select":
            return _Text("{} ? {} : {}".format(*(arg.within(LOGIC) for arg in args)), CHOICE)
        if expr.op == "npdf" and expr.args[1] is ZERO:
            args.pop()
        function = (LIBRARY | HELPERS)[expr.op].format(f=self.suffix)
        call = f"{function}({', '.join(arg.code for arg in args)})"
        return _Text(call if expr.detail is None else f"{self._record(call)}.{expr.detail}")

    def _record(self, call: str) -> str:
        """The variable that holds all the parts of a function's result."""
        if call not in self._records:
            name = self._records[call] = identifier("ratios", self._taken)
            self._taken.add(name)
            self.lines.append(f"const auto {name} = {call};")
        return self._records[call]
