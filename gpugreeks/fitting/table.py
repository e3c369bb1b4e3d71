"""A fitted market as plain numbers, which are held to the rules of no arbitrage."""

import dataclasses
import hashlib
from typing import Any

import numpy as np

from gpugreeks.arrays.library import HostArray
from gpugreeks.fitting.grid import EDGE, Grid

_ROUNDING = 1e-9  # of a node's probability


@dataclasses.dataclass(frozen=True, eq=False)
class MarketTable:
    """Each array has a line for each time. Beyond the last, prices stand still."""

    spot: float
    wing_vol: float  # what vols tend to, far beyond any price that counts
    grid: Grid
    times: HostArray
    forwards: HostArray
    rates: HostArray
    time_values: HostArray  # the spline's control points, less their intrinsic values

    def fault(self) -> str | None:
        times, values, grid = self.times, self.time_values, self.grid
        if not (0 < grid.scale <= 1 and 0 < grid.step <= 1 and grid.reach > 2 * EDGE):
            return "its grid of strikes is impossible"
        shapes = (self.forwards.shape, self.rates.shape, values.shape)
        if times.ndim != 1 or shapes != (times.shape, times.shape, (len(times), grid.size)):
            return "its arrays do not have matching sizes"
        positive = np.concatenate(
            [[self.spot, self.wing_vol], self.forwards, np.diff(times, prepend=0)]
        )
        if len(times) < 2 or not ((positive > 0) & (positive < np.inf)).all():
            return "its spot, forwards and times must be positive, and its times must rise"
        if not all(np.isfinite(x).all() for x in (self.rates, values, grid.knots)):
            return "it holds a number that is not finite"
        if values[:, :EDGE].any() or values[:, -EDGE:].any() or (values < 0).any():
            return "its prices break their bounds"
        if (np.diff(values, axis=0) < 0).any():
            return "its prices have a calendar arbitrage"
        if (grid.masses(values) < -_ROUNDING).any():
            return "its prices have a butterfly arbitrage"
        return None

    def description(self) -> dict[str, Any]:
        """For a stored surface's attributes."""
        numbers = (self.times, self.forwards, self.rates, self.time_values)
        digest = hashlib.sha256(b"".join(array.tobytes() for array in numbers))
        return {"spot": self.spot, "digest": digest.hexdigest()[:32]}
