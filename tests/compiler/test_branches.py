"""Costly work on one side of a `where` is skipped, and no value changes."""

import numpy as np
import pytest

import gpugreeks as gg
from gpugreeks.compiler.branches import branched
from gpugreeks.compiler.functions import exp, log, where
from gpugreeks.compiler.graph import variable
from gpugreeks.compiler.schedule import Branch, schedule, unbranched

X = variable("x")


def branches_of(*roots):
    return [step for step in branched(schedule(roots), roots) if isinstance(step, Branch)]


def test_only_costly_work_that_one_side_alone_needs_is_a_branch():
    costly = log(1 + exp(X))
    (branch,) = branches_of(where(X > 0, costly, X))
    assert {"exp", "log"} <= {step.op for step in unbranched(branch.body)}
    assert not branches_of(where(X > 0, X * X, X))
    assert not branches_of(where(X > 0, costly, X), costly)


@pytest.mark.parametrize("spots", [[1.0] * 40, [3.0] * 40, [1.0] * 30 + [3.0, 5.0] * 5])
def test_the_sides_may_be_taken_by_no_element_or_by_some(backend, spots):
    @gg.model
    def sides(sign, spot, expiry, vol, rate):
        return where(spot > 2, where(spot > 4, log(1 + exp(spot)), log(log(spot))), spot)

    x = np.array(spots)
    found = sides("call", spot=x, expiry=1, vol=1, rate=0, backend=backend).to_numpy()
    slopes = {1: 1, 3: 1 / (3 * np.log(3)), 5: 1 / (1 + np.exp(-5))}
    np.testing.assert_allclose(found.delta, [slopes[spot] for spot in spots], 1e-14)
