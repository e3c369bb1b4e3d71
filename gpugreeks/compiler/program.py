"""A program is a graph with named ends."""

import functools
import math
from dataclasses import dataclass

from gpugreeks.compiler.graph import Expr, variable, walk
from gpugreeks.compiler.loops import turns_of
from gpugreeks.compiler.memo import Memo
from gpugreeks.compiler.schedule import USUAL_TURNS


@dataclass(frozen=True, eq=False)
class Program(Memo):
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
        turns = {e.detail: turns_of(e) or USUAL_TURNS for e in nodes if e.op == "index"}
        return sum(math.prod(turns.get(name, 1) for name in expr.free) for expr in nodes)
