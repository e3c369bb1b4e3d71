"""Means of functions of a Poisson-distributed count."""

from dataclasses import dataclass

from gpugreeks.compiler.functions import (
    at_least,
    at_most,
    by_precision,
    exp,
    held,
    log,
    nearest_whole,
    sqrt,
    where,
)
from gpugreeks.compiler.graph import Expr
from gpugreeks.compiler.loops import dot, index, recurrence, total

MOST_EVENTS = 1_000_000  # expected; that takes 20,000 terms


@dataclass(frozen=True, eq=False)
class Poisson:
    """It sums the counts around the mode. Those left out weigh under 1e-22, or 1e-11 in float32.

    Each weight follows from the one before, and they are scaled to a sum of 1 at the end. So no
    factorial or e^-mean is needed, which would leave the range of a float.
    """

    mean: Expr
    likeliest: Expr
    count: Expr  # in the loop, which `mean_of` and `covariance_of` close
    _turn: Expr
    _weight: Expr

    @classmethod
    def of(cls, mean: Expr, tail_matters: Expr) -> "Poisson":
        """Where `tail_matters`, the terms grow so fast with the count that more are summed."""
        bounded = held(
            where(abs(mean) > MOST_EVENTS, 0, abs(mean))
        )  # lest an illegal one take long
        reach = by_precision(10, 7) * sqrt(bounded)
        lowest, generous = (
            nearest_whole(at_least(bounded - reach, 0)),
            bounded + reach + by_precision(22, 12),
        )
        highest = where(tail_matters, generous, at_most(_enough(bounded, generous), generous))
        turn = index("jump", highest - lowest)
        count = lowest + turn
        # The first weight is about its own probability, so that no sum outgrows the terms.
        first = exp(-at_most(bounded, by_precision(50, 24.5)))
        weight = recurrence("weight", turn, first, lambda weight: weight * mean / (count + 1))
        return cls(mean, nearest_whole(bounded), count, turn, weight)

    def mean_of(self, term: Expr) -> Expr:
        return dot(self._turn, self._weight, term) * (1 / total(self._turn, self._weight))

    def covariance_of(self, term: Expr, likeliest: Expr) -> Expr:
        """With the count: `mean` times the derivative of `mean_of` by it. Taken about the likeliest
        term, the sum need not cancel."""
        return self.mean_of((self.count - self.mean) * (term - likeliest))


def _enough(mean: Expr, too_many: Expr) -> Expr:
    """Newton's steps down to the n at which Chernoff's bound, e^-mean (e mean / n)^n, is met."""
    mean, count = at_least(mean, 1e-3), too_many
    for _ in range(2):
        count = (count - mean + by_precision(49, 24)) / log(count / mean)
    return count + 1
