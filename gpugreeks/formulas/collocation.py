"""The constants for finding a function of the time left, from its values at a few nodes.

The nodes are Chebyshev's in √t, and the function is zero at t = 0. An integral over elapsed time s
from 0 to t is taken by Gauss-Legendre in θ, with s = t sin²θ, which smooths a root at either end.
"""

from typing import NamedTuple

import numpy as np
from numpy.polynomial import chebyshev, legendre

from gpugreeks.compiler.graph import Expr
from gpugreeks.compiler.loops import Table, constants, index

Floats = np.typing.NDArray[np.float64]

NODES = 12
NODE, OTHER_NODE = index("node", NODES), index("other_node", NODES)

_ROOTS = (1 - np.cos(np.pi * np.arange(NODES + 1) / NODES)) / 2
_COEFFICIENTS = np.linalg.inv(chebyshev.chebvander(2 * _ROOTS - 1, NODES))[:, 1:]

ROOT_OF_TIME = constants("root_of_time", _ROOTS[1:])
# The weights of the nodes in the function's derivative by t, at t = 1.
FINAL_SLOPE = constants("final_slope", np.arange(NODES + 1) ** 2 @ _COEFFICIENTS)


class Quadrature(NamedTuple):
    """For an integral up to each node's time; its tables are by node and point."""

    point: Expr
    elapsed: Table  # s
    root_of_elapsed: Table
    per_root_of_elapsed: Table
    weight: Table  # ds
    interpolation: Table  # the weights of the nodes in the function's value at t - s


def quadrature(points: int, *, last_node_only: bool = False) -> Quadrature:
    roots = _ROOTS[-1:, None] if last_node_only else _ROOTS[1:, None]
    places, weights = legendre.leggauss(points)
    angle = np.pi / 4 * (places + 1)
    root_of_elapsed = roots * np.sin(angle)
    interpolation = chebyshev.chebvander(2 * roots * np.cos(angle) - 1, NODES) @ _COEFFICIENTS
    tables: dict[str, Floats] = {
        "elapsed": root_of_elapsed**2,
        "root_of_elapsed": root_of_elapsed,
        "per_root_of_elapsed": 1 / root_of_elapsed,
        "weight": roots**2 * np.sin(2 * angle) * (np.pi / 4 * weights),
        "interpolation": interpolation,
    }
    return Quadrature(index("point", points), *(constants(*pair) for pair in tables.items()))
