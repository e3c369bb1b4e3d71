"""Calibrate Heston to a made-up chain by least squares, with exact gradients from JAX."""

import jax
import numpy as np
from scipy.optimize import least_squares

import gpugreeks as gg

jax.config.update("jax_enable_x64", True)
NAMES = ("vol", "long_term_vol", "mean_reversion", "vol_of_vol", "correlation")
CHAIN = {"strike": np.linspace(80, 120, 9), "expiry": np.array([0.1, 0.5, 1, 2])}
BOUNDS = ([0.01, 0.01, 0.01, 0.01, -1], [2, 2, 20, 5, 1])


def prices(parameters):
    law = dict(zip(NAMES, parameters, strict=True))
    return gg.surface(
        gg.heston, "call", **CHAIN, spot=100, rate=0.03, **law, outputs="price"
    ).price.ravel()


QUOTES = prices([0.2, 0.25, 1.5, 0.6, -0.7])  # stands in for the market

if __name__ == "__main__":
    start, jacobian = [0.3, 0.3, 1, 0.3, 0], jax.jit(jax.jacfwd(prices))
    fit = least_squares(
        lambda x: prices(x) - QUOTES, start, lambda x: np.array(jacobian(x)), BOUNDS
    )
    print(", ".join(f"{name} {value:.4f}" for name, value in zip(NAMES, fit.x, strict=True)))
