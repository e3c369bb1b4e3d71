"""Fit a smile's level, skew and curvature to prices, by gradient descent through gg.bsm."""

import jax
import jax.numpy as jnp

import gpugreeks as gg

jax.config.update("jax_enable_x64", True)
STRIKES = jnp.linspace(80, 120, 21)


def prices(parameters):
    level, skew, curvature = parameters
    x = jnp.log(STRIKES / 100) / 0.2
    vol = level + skew * x + curvature * x**2
    return gg.bsm("call", spot=100, strike=STRIKES, expiry=0.5, vol=vol, rate=0.03).price


QUOTES = prices(jnp.array([0.22, -0.04, 0.015]))  # stands in for the market


@jax.jit
def step(parameters):
    slope = jax.grad(lambda p: jnp.mean((prices(p) - QUOTES) ** 2))(parameters)
    return parameters - 1e-3 * slope


if __name__ == "__main__":
    fitted = jnp.array([0.3, 0.0, 0.0])
    for _ in range(1000):
        fitted = step(fitted)
    print("level {:.4f}, skew {:.4f}, curvature {:.4f}".format(*fitted))
