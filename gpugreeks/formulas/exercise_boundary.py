"""The spot below which an American put is exercised (Andersen, Lake and Offengelder, 2016).

With time t left it is strike × exp(start - y(t)), where the depth y is 0 at expiry. At each node,
the put's delta there must be -1; Newton's method solves those equations together.
"""

import math
from typing import NamedTuple

from gpugreeks.compiler.functions import (
    at_least,
    at_most,
    by_precision,
    exp,
    log,
    log1p,
    ncdf,
    npdf,
    sqrt,
    where,
)
from gpugreeks.compiler.graph import Expr
from gpugreeks.compiler.loops import Table, dot, index, iterate, root_of, tabulate, total
from gpugreeks.formulas import linear
from gpugreeks.formulas.collocation import NODE, OTHER_NODE, ROOT_OF_TIME, Quadrature, quadrature

ROUGH_STEPS, ROUGH = 3, quadrature(5)
FINE_STEPS, FINE = 1, quadrature(12)


class Put(NamedTuple):
    """Its market, in a unit of time that makes the expiry 1."""

    rate: Expr  # > 0
    dividend: Expr
    vol: Expr

    def until(self, time: Expr) -> "Put":
        return Put(self.rate * time, self.dividend * time, self.vol * sqrt(time))

    @property
    def drift(self) -> Expr:
        """Of the log of the spot."""
        return self.rate - self.dividend - self.vol**2 / 2

    @property
    def start(self) -> Expr:
        """At expiry, exercise pays while the strike's interest exceeds the spot's dividend."""
        return where(self.dividend > self.rate, log(self.rate / self.dividend), 0)

    @property
    def speed(self) -> Expr:
        return sqrt(self.drift**2 + 2 * self.rate * self.vol**2)

    @property
    def perpetual_depth(self) -> Expr:
        drift, speed = self.drift, self.speed
        ratio = where(drift > 0, self.vol**2 / (speed + drift), (speed - drift) / (2 * self.rate))
        # The same, times dividend / rate, with the cancellation done on paper.
        by_dividend = self.vol**2 / (speed - drift - self.vol**2)
        is_clear = (self.dividend > self.rate) & (drift + self.vol**2 < 0)
        return where(is_clear, log1p(by_dividend), self.start + log1p(ratio))

    @property
    def horizon(self) -> Expr:
        """With more time left than this, the boundary is the perpetual put's to six digits."""
        settling = (24 * self.vol**2 + 3 * self.perpetual_depth * self.speed) / self.speed**2
        return at_most(settling, 1)


def _first_guess(put: Put) -> Table:
    """The depth just before expiry, bent over towards the perpetual one."""
    rate, dividend, vol = put
    root = ROOT_OF_TIME[NODE]
    deviation = vol * root
    gain = at_least(rate - dividend, 0) + at_least(at_most(rate, dividend), 0) * deviation
    odds = deviation / (2 * math.sqrt(2 * math.pi) * root**2 * gain)
    early = deviation * sqrt(2 * log1p(odds)) + deviation**2 / 2 + put.start
    early = at_least(early, 0.64 * deviation)
    return tabulate(NODE, early / sqrt(1 + (early / put.perpetual_depth) ** 2))


def interpolated(depth: Table, weight: Expr) -> Expr:
    """It is the square that is smooth. `weight` is that of OTHER_NODE."""
    squares = tabulate(NODE, depth[NODE] ** 2)
    return sqrt(at_least(dot(OTHER_NODE, weight, squares[OTHER_NODE]), by_precision(1e-200, 1e-30)))


class _Equations(NamedTuple):
    residual: Table
    jacobian: Table


def _equations(put: Put, depth: Table, rule: Quadrature) -> _Equations:
    """At each node, two integrals along the boundary must balance: of cash, and of the asset."""
    rate, dividend, vol = put
    point, y, per_vol = rule.point, depth[NODE], 1 / vol

    time, deviation = ROOT_OF_TIME[NODE] ** 2, vol * ROOT_OF_TIME[NODE]
    to_strike = (put.start - y + put.drift * time) / deviation
    cash_at_expiry = npdf(to_strike, -rate * time) / deviation
    asset_at_expiry = npdf(to_strike + deviation, -dividend * time) / deviation

    elapsed, weight = rule.elapsed[NODE, point], rule.weight[NODE, point]
    width, per_width = (
        vol * rule.root_of_elapsed[NODE, point],
        per_vol * rule.per_root_of_elapsed[NODE, point],
    )
    later = tabulate(point, interpolated(depth, rule.interpolation[NODE, point, OTHER_NODE]))[point]
    d = (later - y + put.drift * elapsed) * per_width
    cash_flow = weight * per_width * npdf(d, -rate * elapsed)
    asset_flow = weight * per_width * npdf(d + width, -dividend * elapsed)
    interest = rate * total(point, cash_flow)
    dividends = dividend * total(point, asset_flow + weight * ncdf(d + width, -dividend * elapsed))

    # Both sides are per unit of the boundary. A negative dividend changes sides, lest it cancel.
    per_boundary, changes_sides = exp(y - put.start), dividend < 0
    cash = (cash_at_expiry + interest) * per_boundary
    left = cash - where(changes_sides, dividends, 0)
    right = asset_at_expiry + ncdf(to_strike + deviation, -dividend * time)
    right += where(changes_sides, 0, dividends)
    residual = log(left / right)

    def kept(term: Expr) -> Expr:
        return tabulate(point, term * (d * per_width))[point]

    per_cash, per_dividend = per_boundary / left, dividend / where(changes_sides, left, right)
    by_later = per_dividend * kept(asset_flow) - rate * per_cash * kept(cash_flow)
    by_square = tabulate(point, where(later > by_precision(1e-99, 1e-14), by_later / later, 0))
    at_expiry = (cash_at_expiry * per_cash - asset_at_expiry / right) * (to_strike / deviation)
    diagonal = cash / left + at_expiry - total(point, by_later)
    coupling = dot(point, by_square[point], rule.interpolation[NODE, point, OTHER_NODE])
    slope = depth[OTHER_NODE] * coupling + where(OTHER_NODE == NODE, diagonal, 0)
    return _Equations(tabulate(NODE, residual), tabulate(NODE, tabulate(OTHER_NODE, slope)))


def _newton(put: Put, start: Table, steps: int, rule: Quadrature) -> Table:
    def step(depth: Table) -> Table:
        residual, jacobian = _equations(put, depth, rule)
        y = depth[NODE]
        better = y - linear.solve(jacobian, residual)[NODE]
        return tabulate(NODE, at_most(at_least(better, y / 2), 2 * y))

    return iterate("depth", index("step", steps), start, step)


def depth_of_boundary(put: Put) -> Table:
    """y at each node. The first steps are far from the root, and need no fine integrals."""
    rough = _newton(put, _first_guess(put), ROUGH_STEPS, ROUGH)
    return root_of(
        "depth",
        _newton(put, rough, FINE_STEPS, FINE),
        lambda depth: _equations(put, depth, FINE).residual,
        lambda depth, miss: linear.solve(_equations(put, depth, FINE).jacobian, miss),
    )
