"""The independent side of a check: a textbook price, JAX's special functions and JAX's derivatives.

Nothing here uses the library's closed forms, polynomials or derivative rules.
"""

import functools
from collections import Counter
from collections.abc import Callable
from typing import Any, TypeAlias

import jax
import jax.numpy as jnp
from jax.scipy import special, stats

from gpugreeks.backends.jax.graph import BASIC_OPERATIONS, Operations, interpret
from gpugreeks.compiler.graph import as_number, lock
from gpugreeks.compiler.lowering import Lowering
from gpugreeks.modelling.definition import Definition
from gpugreeks.modelling.greeks import DERIVATIVES, MOVES

Contract: TypeAlias = dict[str, Any]
# A function's derivatives, by the sorted directions in which they are taken.
Jet: TypeAlias = Callable[[Contract], dict[tuple[str, ...], Any]]

_LARGEST_PLAIN_SCALE = 300


def _ncdf(x: Any, log_scale: Any) -> Any:
    finite = jnp.where(jnp.isinf(x), 0, x)
    value = jnp.exp(log_scale) * jnp.where(jnp.isinf(x), x > 0, special.ndtr(finite))
    if not isinstance(log_scale, jax.core.Tracer):
        return value
    through_logs = jnp.exp(log_scale + special.log_ndtr(finite, series_order=8))
    through_logs = jnp.where(x == -jnp.inf, 0, through_logs)
    return jnp.where(log_scale > _LARGEST_PLAIN_SCALE, through_logs, value)


def _poisson(count: Any, mean: Any) -> Any:
    return jnp.where(mean > 0, stats.poisson.pmf(count, mean), count == 0)


_OPERATIONS: Operations = {
    **BASIC_OPERATIONS,
    "npdf": lambda x, log_scale: jnp.exp(log_scale + stats.norm.logpdf(x)),
    "ncdf": _ncdf,
    "log_ratio": lambda a, b: jnp.log(a / b),
    "times": jnp.multiply,
    "poisson": _poisson,
}


@functools.lru_cache(64)
def textbook_price(definition: Definition) -> Callable[..., Any]:
    with lock:
        traced = as_number(definition.trace(definition.price))
        formula = Lowering("float64", _OPERATIONS, textbook=True)(traced)

    def price(**contract: Any) -> Any:
        return interpret([formula], contract, contract["vol"].dtype, _OPERATIONS)[0]

    return price


def _extend(jet: Jet, direction: str, forward: bool) -> Jet:
    """`jet` and the derivative of each of its values. Only the inputs that move are traced."""

    def extended(contract: Contract) -> dict[tuple[str, ...], Any]:
        def along(step: Any) -> dict[tuple[str, ...], Any]:
            moved = {name: contract[name] + step for name in MOVES[direction] if name in contract}
            return jet(contract | moved)

        zero = jnp.zeros((), contract["vol"].dtype)
        if forward:
            values, slopes = jax.jvp(along, (zero,), (zero + 1,))
        else:
            values, slopes = along(zero), jax.jacrev(along)(zero)
        return {tuple(sorted((*taken, direction))): x for taken, x in slopes.items()} | dict(values)

    return extended


@functools.lru_cache(64)
def differentiate(
    price: Callable[..., Any], outputs: tuple[str, ...], forward: bool = True
) -> Callable[[Contract], dict[str, Any]]:
    """A compiled function from equally long arrays of inputs to `outputs`."""
    wanted = {DERIVATIVES[name][1] for name in outputs}
    # A higher derivative yields the lower ones on its way.
    highest = sorted(a for a in wanted if not any(Counter(a) < Counter(b) for b in wanted))

    def greeks(contract: Contract) -> dict[str, Any]:
        found: dict[tuple[str, ...], Any] = {}
        for directions in highest:
            jet: Jet = lambda inputs: {(): price(**inputs)}  # noqa: E731
            for direction in directions:
                jet = _extend(jet, direction, forward)
            found = jet(contract) | found
        signed = ((name, *DERIVATIVES[name]) for name in outputs)
        return {name: sign * found[tuple(sorted(taken))] for name, sign, taken in signed}

    compiled: Callable[[Contract], dict[str, Any]] = jax.jit(jax.vmap(greeks))
    return compiled
