"""What the right to exercise early adds to a put: while the spot is below the boundary, the holder
earns interest on the strike and forgoes the dividend.

Near the boundary that integral is too sharp for a few points. So it is taken exactly for a
straight boundary, and only the difference from that is summed.
"""

from typing import NamedTuple

from gpugreeks.compiler.functions import by_precision, exp, ncdf, sqrt, where
from gpugreeks.compiler.graph import Expr
from gpugreeks.compiler.loops import Table, dot, total
from gpugreeks.formulas.collocation import FINAL_SLOPE, NODE, OTHER_NODE, quadrature
from gpugreeks.formulas.exercise_boundary import Put, depth_of_boundary, interpolated
from gpugreeks.formulas.reflection import Density, reflected_ncdf, split

POINTS = quadrature(16, last_node_only=True)


class Boundary(NamedTuple):
    put: Put
    depth: Table  # at nodes up to the horizon; beyond it the boundary is flat

    @classmethod
    def of(cls, put: Put) -> "Boundary":
        return cls(put, depth_of_boundary(put.until(put.horizon)))

    @property
    def today(self) -> Expr:
        """Its log, over the strike."""
        return (self.put.start - self.depth[-1]).named("log_boundary")

    @property
    def slope(self) -> Expr:
        """Of the depth today, by the time left."""
        of_square = dot(NODE, FINAL_SLOPE[NODE], self.depth[NODE] ** 2)
        return where(self.put.horizon < 1, 0, of_square / (2 * self.depth[-1]))


def premium(boundary: Boundary, spot: Expr, strike: Expr, height: Expr) -> Expr:
    """`height` > 0 is the log of the spot over today's boundary."""
    put = boundary.put
    interest = _earned(boundary, height, put.rate, put.drift)
    dividends = _earned(boundary, height, put.dividend, put.drift + put.vol**2)
    return strike * interest - spot * dividends


def _earned(boundary: Boundary, height: Expr, income: Expr, drift: Expr) -> Expr:
    """∫ income × e^(-income × s) × P(below the boundary at s) ds."""
    put, depth = boundary
    # The closed form divides by the root of this, so the line is tilted to keep that from zero.
    least_square = (by_precision(1e-4, 0.1) - 2 * income) * put.vol**2
    tilt = drift - boundary.slope
    tilt = where(tilt**2 < least_square, where(tilt < 0, -1, 1) * sqrt(least_square), tilt)

    point, horizon = POINTS.point, put.horizon
    elapsed = 1 - horizon + horizon * POINTS.elapsed[0, point]
    per_width = 1 / (put.vol * sqrt(elapsed))
    later = interpolated(depth, POINTS.interpolation[0, point, OTHER_NODE])
    curved = ncdf(-(height + (later - depth[-1] + drift * elapsed)) * per_width)
    straight = ncdf(-(height + tilt * elapsed) * per_width)
    weight = income * horizon * POINTS.weight[0, point] * exp(-income * elapsed)
    return total(point, weight * (curved - straight)) + _below_a_line(height, income, tilt, put.vol)


def _below_a_line(height: Expr, income: Expr, drift: Expr, vol: Expr) -> Expr:
    speed, per_vol = sqrt(drift**2 + 2 * income * vol**2), 1 / vol
    larger = speed + where(drift < 0, -drift, drift)
    smaller = 2 * income * vol**2 / larger
    plus, minus = (
        where(drift < 0, smaller, larger),
        where(drift < 0, larger, smaller),
    )  # speed ± drift
    end = (height + drift) * per_vol
    density = Density(end, -income)
    rising = density.times(split(-(height + speed) * per_vol).tail)
    falling = reflected_ncdf((speed - height) * per_vol, -height * (plus * per_vol**2), density)
    return (plus * rising + minus * falling) * (0.5 / speed) - exp(-income) * ncdf(-end)
