"""Fits one expiry: the smoothest local variance that takes earlier prices into its spreads."""

import functools
import math
from typing import NamedTuple

import numpy as np
from scipy import interpolate, optimize

from gpugreeks.arrays.library import HostArray
from gpugreeks.fitting.diffusion import Diffused, diffuse
from gpugreeks.fitting.grid import Grid

_SPACING = 0.2  # of the local variance's own spline, in asinh(log-strike / deviation)
_STIFFNESSES = (30, 8, 2, 0.5)  # tried in turn, while each brings more quotes inside
_LEAST_GAIN = 0.015  # as a share of the quotes
# A quote's miss is counted in half-spreads from its middle, on a logarithmic scale.
_PULL, _PUSH, _MARGIN = 0.3, 6.0, 0.8
_OUTLYING = 3.0  # from here on a quote pulls ever less, so that a stale one cannot bend the fit
_ROUGH_SPREAD = 0.03
_LOG_RANGE = 14


class Bands(NamedTuple):
    """What the prices at some strikes should lie between. With no low end, a band is a ceiling."""

    strike: HostArray
    low: HostArray
    high: HostArray


class Fitted(NamedTuple):
    steps: list[HostArray]
    misses: HostArray  # of the bands with two ends; a price is inside up to a size of 1


def fit_smile(
    grid: Grid, start: HostArray, fractions: HostArray, bands: Bands, deviation: float, gain: float
) -> Fitted:
    """`deviation` is the expiry's at the money, and `gain` a guess at the variance to be added."""
    problem = _Problem(grid, start, fractions, bands, deviation, gain)
    shape = problem.solve(np.zeros(problem.splines.shape[1]), _STIFFNESSES[0] / 3, rough=True)
    best = None
    for stiffness in _STIFFNESSES:
        shape = problem.solve(shape, stiffness, rough=False)
        found = problem.fitted(shape)
        if best is None or _outside(found) < _outside(best) - _LEAST_GAIN:
            best = found
        if _outside(best) <= _LEAST_GAIN:
            break
    assert best is not None
    return best


def _outside(fitted: Fitted) -> float:
    return float(np.mean(abs(fitted.misses) > 1))


class _Problem:
    """Its unknown, `shape`, is the spline of the log of the local variance."""

    def __init__(
        self,
        grid: Grid,
        start: HostArray,
        fractions: HostArray,
        bands: Bands,
        deviation: float,
        gain: float,
    ) -> None:
        self.grid, self.start, self.fractions, self.gain = grid, start, fractions, gain
        self.is_ceiling = bands.low <= 0
        low = np.log(np.where(self.is_ceiling, bands.high / 4, bands.low))
        self.middle, self.spread = (np.log(bands.high) + low) / 2, (np.log(bands.high) - low) / 2
        self.matrix, self.offset = grid.pricing(bands.strike)

        quoted = np.arcsinh(np.log(bands.strike[~self.is_ceiling]) / deviation)
        first, last = min(quoted.min(), -0.5) - _SPACING, max(quoted.max(), 0.5) + _SPACING
        pieces = math.ceil((last - first) / _SPACING)
        knots = first + _SPACING * np.arange(-3, pieces + 4)
        places = np.arcsinh(np.log(grid.nodes) / deviation).clip(first, knots[-4])
        splines = interpolate.BSpline.design_matrix(places, knots, 3).toarray()
        splines[:, 2] += splines[:, :2].sum(1)  # level at both ends, and so smooth into the wings
        splines[:, -3] += splines[:, -2:].sum(1)
        self.splines = splines[:, 2:-2]
        unit = np.eye(self.splines.shape[1])
        self.roughness = np.vstack([np.diff(unit, 2, 0), 0.02 * np.diff(unit, 1, 0), 1e-3 * unit])

    def _diffused(self, shape: HostArray) -> Diffused:
        variance = self.gain * np.exp((self.splines @ shape).clip(-_LOG_RANGE, _LOG_RANGE))
        return diffuse(self.grid, self.start, variance, self.fractions, self.splines)

    def _prices(self, diffused: Diffused) -> HostArray:
        return np.asarray(self.matrix @ diffused.steps[-1] + self.offset + 1e-300)

    def fitted(self, shape: HostArray) -> Fitted:
        diffused = self._diffused(shape)
        misses = (np.log(self._prices(diffused)) - self.middle) / self.spread
        return Fitted(diffused.steps, misses[~self.is_ceiling])

    def solve(self, guess: HostArray, stiffness: float, *, rough: bool) -> HostArray:
        """A rough fit goes for the middles, and so comes near from any start."""
        spread = np.maximum(self.spread, _ROUGH_SPREAD) if rough else self.spread
        pull = np.where(self.is_ceiling, 0, 1 if rough else _PULL)

        @functools.lru_cache(1)
        def linearised(key: bytes) -> tuple[HostArray, HostArray]:
            shape = np.frombuffer(key)
            diffused = self._diffused(shape)
            prices = self._prices(diffused)
            miss = (np.log(prices) - self.middle) / spread
            beyond = miss - miss.clip(np.where(self.is_ceiling, -np.inf, -_MARGIN), _MARGIN)
            push = np.where(beyond != 0, 0 if rough else _PUSH, 0)
            residual, slope = _tempered(pull * miss + push * beyond, rough)
            by_price = slope * (pull + push) / (spread * prices)
            jacobian = by_price[:, None] * (self.matrix @ diffused.slopes)
            penalty = stiffness * self.roughness
            return np.append(residual, penalty @ shape), np.vstack([jacobian, penalty])

        found = optimize.least_squares(
            lambda shape: linearised(shape.tobytes())[0],
            guess,
            lambda shape: linearised(shape.tobytes())[1],
            method="lm",
            x_scale=1.0,
            ftol=1e-3,
            max_nfev=40,
        )
        return np.asarray(found.x)


def _tempered(residual: HostArray, rough: bool) -> tuple[HostArray, HostArray]:
    """The residual whose square is Cauchy's loss, or nearly its size if `rough`; and its slope."""
    square = (residual / _OUTLYING) ** 2 + 1e-12
    if rough:
        loss, slope = 2 * square / (np.sqrt(1 + square) + 1), 1 / np.sqrt(1 + square)
    else:
        loss, slope = np.log1p(square), 1 / (1 + square)
    shrink = np.sqrt(loss / square)
    return residual * shrink, slope / shrink
