"""A program is a graph with named ends."""

import functools
from dataclasses import dataclass

from gpugreeks.compiler.graph import Expr, variable, walk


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
