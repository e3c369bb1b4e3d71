"""The mean of a function of a Poisson-distributed count."""

from collections.abc import Callable

from gpugreeks.compiler.functions import (
    at_least,
    at_most,
    by_precision,
    exp,
    held,
    nearest_whole,
    sqrt,
    where,
)
from gpugreeks.compiler.graph import Expr
from gpugreeks.compiler.loops import index, recurrence, total

MOST_EVENTS = 1_000_000  # expected; that takes 20,000 terms


def poisson_mean(mean: Expr, term: Callable[[Expr], Expr]) -> Expr:
    """It sums the counts around the mode. Those left out weigh under 1e-22, or 1e-11 in float32.

    Each weight follows from the one before, and they are scaled to a sum of 1 at the end. So no
    factorial or e^-mean is needed, which would leave the range of a float.
    """
    bounded = where(abs(mean) > MOST_EVENTS, 0, abs(mean))  # an illegal one must not take long
    reach = by_precision(10, 7) * sqrt(bounded)
    lowest = nearest_whole(at_least(bounded - reach, 0))
    turn = index("jump", bounded + reach + by_precision(22, 12) - lowest)
    count = lowest + turn
    # The first weight is about its own probability, so that no sum outgrows the terms.
    first = held(exp(-at_most(bounded, by_precision(50, 24.5))))
    weight = recurrence("weight", turn, first, lambda weight: weight * mean / (count + 1))
    # The weights' derivatives sum to zero; taken about the likeliest term, they need not cancel.
    likeliest = held(term(nearest_whole(bounded)))
    return likeliest + total(turn, weight * (term(count) - likeliest)) / total(turn, weight)
