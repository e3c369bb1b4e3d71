"""The contracts that are timed."""

from typing import Any

import numpy as np

MARKET = {"spot": 100.0, "vol": 0.25, "rate": 0.04, "dividend": 0.01}
FIVE = ("delta", "gamma", "vega", "theta", "rho")


def grid(rows: int = 2000, columns: int = 2000) -> dict[str, Any]:
    return {"strike": np.linspace(50, 150, rows), "expiry": np.linspace(0.02, 3, columns), **MARKET}


def book(size: int) -> dict[str, Any]:
    """Spot, strike, expiry and vol all differ from contract to contract."""
    random = np.random.default_rng(0)
    ranges = {"spot": (80, 120), "strike": (70, 130), "expiry": (0.1, 3), "vol": (0.15, 0.6)}
    return MARKET | {name: random.uniform(*ends, size) for name, ends in ranges.items()}
