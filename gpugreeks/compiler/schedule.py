"""Puts a lowered graph in an order that can be run, and sorts it by the axes of a tile."""

import functools
import operator
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from typing import TypeAlias, TypeVar

from gpugreeks.compiler.graph import Expr, walk

# The axes of a tile along which a value varies, as bits.
SCALAR, ROW, COLUMN, CELL = 0, 1, 2, 3

# What every target handles as it follows a schedule, and not from its table of operations.
STRUCTURE = frozenset({"input", "const", "index", "sum", "running_product"})

_USUAL_TURNS = 40  # of a loop whose limit is known only as it runs


@dataclass(frozen=True, eq=False)
class Loop:
    """Runs `body` for index = 0, 1, ... while the index is below its limit, `index.args[0]`."""

    index: Expr
    body: list[Expr]
    sums: list[Expr]

    @property
    def products(self) -> list[Expr]:
        return [expr for expr in self.body if expr.op == "running_product"]

    @property
    def args(self) -> tuple[Expr, ...]:
        """The values from outside that the loop reads."""
        inside = {self.index, *self.body}
        read = (arg for expr in (self.index, *self.body, *self.sums) for arg in expr.args)
        return tuple(dict.fromkeys(arg for arg in read if arg not in inside))


Step: TypeAlias = Expr | Loop
AnyStep = TypeVar("AnyStep", bound=Step)


def results(step: Step) -> Sequence[Expr]:
    return step.sums if isinstance(step, Loop) else (step,)


def operations_in(step: Step) -> int:
    return len(step.body) * _USUAL_TURNS if isinstance(step, Loop) else 1


def schedule(roots: Iterable[Expr], given: Collection[Expr] = frozenset()) -> list[Step]:
    """The steps that compute `roots` from inputs and `given` values, in a runnable order."""
    roots = list(roots)
    nodes = [e for e in walk(roots, lambda e: () if e in given else e.args) if e not in given]
    loops = {expr: Loop(expr, [], []) for expr in nodes if expr.op == "index"}
    loop_of = dict(loops)
    for expr in nodes:
        loop = next((loop_of[a] for a in expr.args if a in loop_of and a.op != "sum"), None)
        if loop is not None:
            loop_of[expr] = loop
            (loop.sums if expr.op == "sum" else loop.body).append(expr)

    def children(expr: Expr) -> Sequence[Expr]:
        return () if expr in given else loop_of.get(expr, expr).args

    steps = (loop_of.get(expr, expr) for expr in walk(roots, children) if expr not in given)
    return list(dict.fromkeys(steps))


def interleaved(steps: Sequence[AnyStep]) -> list[AnyStep]:
    """Each step as late as its readers allow, which sets independent chains side by side."""
    lead: dict[Expr, int] = {}  # by how much a value must precede the end
    starts = {}
    for step in reversed(steps):
        latency = step.operation.latency if isinstance(step, Expr) else 1
        starts[step] = max(lead.get(expr, 0) for expr in results(step)) + latency
        for arg in step.args:
            lead[arg] = max(lead.get(arg, 0), starts[step])
    return sorted(steps, key=lambda step: -starts[step])


class Stages:
    """Steps sorted by the axes they vary along, so that work for one axis is done once."""

    def __init__(self, roots: Sequence[Expr], axes_of_input: dict[str, int]) -> None:
        self.roots = roots
        self.axes: dict[Expr, int] = {}
        self.steps: dict[int, list[Step]] = {SCALAR: [], ROW: [], COLUMN: [], CELL: []}
        for step in schedule(roots):
            axes = functools.reduce(operator.or_, (self.axes[arg] for arg in step.args), SCALAR)
            if isinstance(step, Expr) and step.op == "input":
                axes = axes_of_input[step.detail]
            self.axes.update(dict.fromkeys(results(step), axes))
            self.steps[axes].append(step)

    def cells_for(self, roots: Iterable[Expr]) -> tuple[list[Step], list[Step]]:
        """The cell steps that `roots` need, and the others."""
        needed, steps = set(walk(roots)), self.steps[CELL]
        wanted = [step for step in steps if not needed.isdisjoint(results(step))]
        return wanted, [step for step in steps if needed.isdisjoint(results(step))]

    def handed_to_cells(self, axes: int) -> list[Expr]:
        """The values of one stage that the cells, or the outputs, read."""
        read = [*(arg for step in self.steps[CELL] for arg in step.args), *self.roots]
        return list(dict.fromkeys(e for e in read if self.axes[e] == axes and e.op != "const"))
