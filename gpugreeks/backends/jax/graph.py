"""Runs a lowered graph on JAX arrays."""

from collections.abc import Callable, Container, Mapping, Sequence
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np

from gpugreeks.compiler.graph import Expr
from gpugreeks.compiler.schedule import Loop, Step, schedule

Operations = Mapping[str, Callable[..., Any]]

BASIC_OPERATIONS: dict[str, Callable[..., Any]] = {
    "add": jnp.add,
    "sub": jnp.subtract,
    "mul": jnp.multiply,
    "div": jnp.divide,
    "neg": jnp.negative,
    "abs": jnp.abs,
    "sqrt": jnp.sqrt,
    "max": lambda a, b: jnp.where(a > b, a, b),
    "min": lambda a, b: jnp.where(a < b, a, b),
    "lt": jnp.less,
    "le": jnp.less_equal,
    "eq": jnp.equal,
    "isnan": jnp.isnan,
    "and": jnp.logical_and,
    "or": jnp.logical_or,
    "xor": jnp.logical_xor,
    "not": jnp.logical_not,
    "select": jnp.where,
    "exp": jnp.exp,
    "expm1": jnp.expm1,
    "log": jnp.log,
    "log1p": jnp.log1p,
}


def interpret(
    roots: Sequence[Expr],
    inputs: Mapping[str, Any],
    dtype: str,
    operations: Operations,
    kept: Container[Expr] = (),
) -> list[Any]:
    """The values in `kept` are computed once into memory, not fused into their readers."""
    values: dict[Expr, Any] = {}

    def compute(step: Step, values: dict[Expr, Any]) -> None:
        if isinstance(step, Loop):
            values.update(zip(step.sums, run(step), strict=True))
        elif step.op == "input":
            values[step] = inputs[step.detail]
        elif step.op == "const":
            values[step] = np.float64(step.detail).astype(dtype)
        else:
            values[step] = operations[step.op](*(values[arg] for arg in step.args))

    def run(loop: Loop) -> list[Any]:
        limit = values[loop.index.args[0]]

        def turn(state: tuple[Any, list[Any], list[Any]]) -> tuple[Any, list[Any], list[Any]]:
            index, sums, products = state
            inner = values | {loop.index: index} | dict(zip(loop.products, products, strict=True))
            for expr in loop.body:
                if expr.op == "running_product":
                    inner[expr] = inner[expr] * inner[expr.args[1]]
                else:
                    compute(expr, inner)
            terms = (jnp.where(index < limit, inner[expr.args[1]], 0) for expr in loop.sums)
            sums = [total + term for total, term in zip(sums, terms, strict=True)]
            return index + 1, sums, [inner[expr] for expr in loop.products]

        # A loop's state keeps one shape and sharding, so it starts with those of all it reads.
        zero = jnp.zeros_like(sum(values[arg].astype(dtype) for arg in loop.args))
        start = jnp.zeros((), dtype), [zero] * len(loop.sums), [zero + 1] * len(loop.products)
        return jax.lax.while_loop(lambda state: jnp.any(state[0] < limit), turn, start)[1]

    with np.errstate(over="ignore"):  # a constant may be infinite in float32
        for step in schedule(roots):
            compute(step, values)
            if isinstance(step, Expr) and step in kept:
                values[step] = jax.lax.optimization_barrier(values[step])  # type: ignore[no-untyped-call]
    return [values[root] for root in roots]
