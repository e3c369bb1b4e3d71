"""Every model against the oracle over what desks meet: see tests/support/desk.py."""

import numpy as np
import pytest

from tests.support import desk
from tests.support.contracts import CLOSED_FORMS

LIMITS = {"float64": 1e-9, "float32": 5e-3}


@pytest.mark.slow
@pytest.mark.parametrize("model", CLOSED_FORMS)
def test_no_nan_no_wrong_sign_and_a_small_error(model):
    count = 30 if model == "merton_jump" else 200
    for dtype, limit in LIMITS.items():
        for backend in ("simd", "numpy"):
            found, exact, errors = desk.measure(model, count, dtype, backend)
            assert np.isfinite(found).all()
            assert (found[0] >= 0).all()
            clear = abs(exact) > 0.01 * desk.sample(model, count)[2]
            assert (np.sign(found) == np.sign(exact))[clear].all()
            assert errors.max() < limit
