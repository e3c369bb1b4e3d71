"""A model as its author wrote it, and the programs that are made from it."""

from __future__ import annotations

import functools
import importlib.util
import inspect
import operator
import os
import pickle
import sys
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, fields
from typing import Any

from gpugreeks.compiler import graph
from gpugreeks.compiler.functions import computed_as, where
from gpugreeks.compiler.graph import Expr, as_number, node, substitute, variable
from gpugreeks.compiler.program import Program
from gpugreeks.errors import require
from gpugreeks.models.greeks import OUTPUTS, derive
from gpugreeks.models.rules import FINITE, STANDARD_RULES, Choice, Range, Requirement, Rule

Formulas = Callable[..., Mapping[str, Expr]]
RESERVED = frozenset({"kind", "outputs", "backend", "dtype", "out", "errors", "threads"})
RESERVED |= {"order", "chunks", "model", "greeks", "seed", "count", "tolerance"}
RESERVED |= {"path", "scheduler", "progress"}


def public_name(name: str) -> str:
    """An input's name for the caller."""
    return "kind" if name == "sign" else name


@dataclass(frozen=True, eq=False)
class Definition:
    name: str
    price: Callable[..., Any]  # the textbook formula
    rules: dict[str, Rule]  # one for each argument of `price`, `sign` first
    requirements: tuple[Requirement, ...] = ()
    closed_form: Formulas | None = None  # without one, the Greeks are derived from the price
    outputs: tuple[str, ...] = OUTPUTS
    fallbacks: dict[str, float] = field(default_factory=dict)  # stand in for NaN on bad input
    token: str = field(default_factory=lambda: os.urandom(16).hex())
    _programs: dict[object, Program] = field(default_factory=dict, init=False, repr=False)

    def __reduce__(self) -> tuple[Any, ...]:
        """By name where another process can import it, and else whole."""
        module = self.price.__module__
        whole = module == "__main__" and importlib.util.find_spec("cloudpickle")
        if not whole and module in sys.modules and _find(module, self.name) is self:
            return _find, (module, self.name)
        _restored.setdefault(self.token, self)
        values = [getattr(self, f.name) for f in fields(self) if f.init]
        return _restore, (self.token, require("cloudpickle", "scale").dumps(values))

    @functools.cached_property
    def defaults(self) -> dict[str, Any]:
        parameters = inspect.signature(self.price).parameters.values()
        return {p.name: p.default for p in parameters if p.default is not p.empty}

    @functools.cached_property
    def arguments(self) -> tuple[str, ...]:
        """The inputs that a caller names, but for `dividend` or `carry`."""
        return tuple(name for name in self.rules if name not in ("sign", "carry", "dividend"))

    @functools.cached_property
    def has_carry(self) -> bool:
        return "carry" in self.rules or "dividend" in self.rules

    @functools.cached_property
    def first_axis(self) -> str:
        """The input that runs down the rows of a surface."""
        levels = (n for n, r in self.rules.items() if isinstance(r, Range) and r.typical == "spot")
        return "strike" if "strike" in self.rules else next(levels, self.underlying)

    @property
    def underlying(self) -> str:
        return "spot" if "spot" in self.rules else "forward"

    def rule(self, name: str) -> Rule:
        return self.rules.get(name, FINITE)

    def complete(self, inputs: Mapping[str, Any]) -> dict[str, Any]:
        """`inputs` with both `carry` and `dividend`, given one or neither."""
        if not self.has_carry:
            return dict(inputs)
        if "carry" in inputs:
            return {**inputs, "dividend": inputs["rate"] - inputs["carry"]}
        dividend = inputs.get("dividend", 0.0)
        return {**inputs, "dividend": dividend, "carry": inputs["rate"] - dividend}

    def trace(self, function: Callable[..., Any]) -> Any:
        """`function` of the model's variables, with any dividend expressed through the carry."""
        variables = self.complete({name: variable(name) for name in ("carry", *self.rules)})
        return function(**{name: variables[name] for name in self.rules})

    def program(self, outputs: tuple[str, ...], inputs: tuple[str, ...]) -> Program:
        """The program for `outputs`. `inputs` may hold `carry`, `dividend` or neither."""
        key = (outputs, inputs)
        if key not in self._programs:
            with graph.lock:
                self._programs.setdefault(key, self._build(outputs, inputs))
        return self._programs[key]

    def _unsigned_zeros(self, given: Mapping[str, Expr]) -> dict[Expr, Expr]:
        """-0.0 keeps the rule ">= 0", but a formula that divides by it would turn its sign."""
        rules = ((x, self.rule(name)) for name, x in given.items())
        unsigned = (x for x, rule in rules if isinstance(rule, Range) and rule.at_least == 0)
        return {x: computed_as(x, abs(x).named(f"abs_{x.detail}")) for x in unsigned}

    def _build(self, outputs: tuple[str, ...], inputs: tuple[str, ...]) -> Program:
        if self.closed_form is None:
            formulas: Mapping[str, Expr] = derive(as_number(self.trace(self.price)), outputs)
        else:
            formulas = self.trace(self.closed_form)
        given = {name: variable(name) for name in inputs}
        known = self.complete(given)
        replacements = _yields(known) | self._unsigned_zeros(given)
        values = substitute([formulas[name].named(name) for name in outputs], replacements)

        # Likely arrays come last, so that the tests of the others are joined once, not per cell.
        late = {"vol": 1, self.first_axis: 2, "expiry": 3}
        order = sorted(given, key=lambda name: late.get(name, 0))
        checks = [(self.rule(name), given[name]) for name in order]
        across = [requirement.broken_by(known) for requirement in self.requirements]
        usable = functools.reduce(operator.and_, (rule.kept_by(x) for rule, x in checks))
        unusable = functools.reduce(operator.or_, across, ~usable).named("unusable")
        breaches = [*(rule.broken_by(x) for rule, x in checks), *across]
        illegal = functools.reduce(operator.or_, breaches).named("illegal")
        masked = {
            name: where(unusable, self.fallbacks[name], value)
            if name in self.fallbacks
            else node("poison", unusable, value)
            for name, value in zip(outputs, values, strict=True)
        }
        return Program(self.name, inputs, masked, unusable, illegal)


def _yields(known: Mapping[str, Any]) -> dict[Expr, Expr]:
    """Replacements for the traced carry. A dividend is used as given, not as r - (r - q)."""
    if "carry" not in known:
        return {}
    rate, carry, dividend = variable("rate"), variable("carry"), as_number(known["dividend"])
    return {carry: known["carry"].named("carry"), rate - carry: dividend, carry - rate: -dividend}


def _find(module: str, name: str) -> Any:
    found = getattr(importlib.import_module(module), name, None)
    return getattr(found, "definition", found)


_restored: dict[str, Definition] = {}


def _restore(token: str, pickled: bytes) -> Definition:
    """Unpickles to one object per process, so that a worker compiles each kernel once."""
    if token not in _restored:
        _restored.setdefault(token, Definition(*pickle.loads(pickled)))
    return _restored[token]


def model(
    *, requires: Sequence[Requirement] = (), greeks: Formulas | None = None, **rules: Rule
) -> Callable[[Callable[..., Any]], Definition]:
    """Declares a price function to be a model, with the rules of its extra inputs."""

    def define(price: Callable[..., Any]) -> Definition:
        parameters = inspect.signature(price).parameters
        _check_signature(price.__name__, parameters, rules)
        declared = {**STANDARD_RULES, **rules}
        ordered = {name: declared.get(name, FINITE) for name in ("sign", *parameters)}
        return Definition(price.__name__, price, ordered, tuple(requires), greeks)

    return define


def _check_signature(
    name: str, parameters: Mapping[str, inspect.Parameter], rules: Mapping[str, Rule]
) -> None:
    names = set(parameters)
    plain = (inspect.Parameter.POSITIONAL_OR_KEYWORD, inspect.Parameter.KEYWORD_ONLY)
    problems = {
        "must take named arguments only": any(p.kind not in plain for p in parameters.values()),
        "must take sign, expiry, vol and rate": not {"sign", "expiry", "vol", "rate"} <= names,
        "must take exactly one of spot and forward": len({"spot", "forward"} & names) != 1,
        "must take carry or dividend, not both": {"carry", "dividend"} <= names,
        "gets its carry from the caller, so it can have no default": any(
            p.default is not p.empty for n, p in parameters.items() if n in ("carry", "dividend")
        ),
        f"cannot name an input {', '.join(sorted(names & RESERVED))}": names & RESERVED,
        f"has no input {', '.join(sorted(set(rules) - names))}": set(rules) - names,
        "needs a Range or a Choice as the rule of each input": not all(
            isinstance(rule, Range | Choice) for rule in rules.values()
        ),
    }
    for text, found in problems.items():
        if found:
            raise TypeError(f"the model {name} {text}")
