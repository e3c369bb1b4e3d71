"""A program is a graph with named ends. Lowering turns it into steps that a target can run."""

from __future__ import annotations

import functools
import operator
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from typing import TypeAlias, TypeVar

from gpugreeks.compiler.graph import COMMUTATIVE, Expr, lock, node, variable, walk
from gpugreeks.compiler.special import EXPANSIONS

# The axes of a tile along which a value varies, as bits.
SCALAR, ROW, COLUMN, CELL = 0, 1, 2, 3

_LATENCIES = {"div": 4, "sqrt": 20}  # in multiplications; a root also holds up the divider
_USUAL_TURNS = 40  # of a loop whose limit is known only as it runs


@dataclass(frozen=True, eq=False)
class Program:
    name: str
    inputs: tuple[str, ...]
    outputs: dict[str, Expr]
    unusable: Expr  # true where an input is missing or illegal; cheap, and rarely true
    illegal: Expr  # true where an input breaks a rule

    @property
    def variables(self) -> list[Expr]:
        return [variable(name) for name in self.inputs]

    @functools.cached_property
    def cost(self) -> int:
        """Roughly the operations per element, for sizing tiles."""
        nodes = walk(self.outputs.values())
        return len(nodes) * (100 if any(expr.op == "sum" for expr in nodes) else 1)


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


@dataclass(frozen=True, eq=False)
class Lowered:
    outputs: dict[str, Expr]
    unusable: Expr
    illegal: Expr
    names: dict[Expr, str]

    @property
    def roots(self) -> list[Expr]:
        return [self.illegal, *self.outputs.values()]

    def unmasked(self) -> list[tuple[Expr, bool]]:
        """Each output without its last step, if that only makes unusable elements NaN; and
        whether it was so. A target can leave that step to the rare block that needs it."""
        masked = (
            (x, x.op == "poison" and x.args[0] is self.unusable) for x in self.outputs.values()
        )
        return [(x.args[1] if is_masked else x, is_masked) for x, is_masked in masked]


def lower(program: Program, dtype: str, native: Collection[str]) -> Lowered:
    """Fix the precision, and expand each special function that is not `native` to the target."""
    lowering = Lowering(dtype, native)
    with lock:
        outputs = {name: lowering(expr) for name, expr in program.outputs.items()}
        return Lowered(
            outputs, lowering(program.unusable), lowering(program.illegal), lowering.names
        )


class Lowering:
    """With `textbook`, what a formula means is kept, and how it is best computed is dropped."""

    def __init__(self, dtype: str, native: Collection[str], *, textbook: bool = False) -> None:
        self.chosen = {"named": 0, "named_test": 0, "root": 0, "computed_as": int(not textbook)}
        self.chosen["by_precision"] = int(dtype == "float32")
        self.native = native
        self.done: dict[Expr, Expr] = {}
        self.names: dict[Expr, str] = {}
        self.commuted: dict[tuple[str, frozenset[int]], Expr] = {}

    def __call__(self, root: Expr) -> Expr:
        for expr in walk([root], self._children):
            if expr not in self.done:
                lowered = self._rebuild(expr, [self.done[arg] for arg in self._children(expr)])
                self.done[expr] = self.done[lowered] = lowered
        return self.done[root]

    def _children(self, expr: Expr) -> Sequence[Expr]:
        if expr in self.done:
            return ()
        return (expr.args[self.chosen[expr.op]],) if expr.op in self.chosen else expr.args

    def _rebuild(self, expr: Expr, args: list[Expr]) -> Expr:
        if expr.op.startswith("named"):
            self.names.setdefault(args[0], expr.detail)
        if expr.op in self.chosen or not args:
            return args[0] if args else expr
        new = node(expr.op, *args, detail=expr.detail)
        if new.op in EXPANSIONS and new.op not in self.native:
            details = () if new.detail is None else (new.detail,)
            return self(EXPANSIONS[new.op](*new.args, *details))
        if new.op in COMMUTATIVE:
            return self.commuted.setdefault((new.op, frozenset(map(id, new.args))), new)
        return new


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
        latency = _LATENCIES.get(step.op, 1) if isinstance(step, Expr) else 1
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
