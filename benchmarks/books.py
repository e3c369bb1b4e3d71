"""A book under scenarios: against a Numba loop, and as it grows."""

import functools
import time
import tracemalloc
from typing import Any
from unittest import mock

import numpy as np

import gpugreeks as gg
from benchmarks import loops
from benchmarks.timing import Races, Work, print_table, race, report, require_agreement
from benchmarks.workloads import book
from gpugreeks.backends import recycling


def _job(positions: int, scenarios: int) -> tuple[dict[str, Any], Any, dict[str, Any]]:
    random = np.random.default_rng(1)
    moves = {
        "spot": random.uniform(-0.2, 0.2, scenarios),
        "vol": random.uniform(-0.1, 0.1, scenarios),
    }
    return book(positions), random.uniform(-10, 10, positions), moves


def _summed(positions: int, scenarios: int, outputs: str | None = "price") -> Work:
    inputs, held, moves = _job(positions, scenarios)
    options = {"quantity": held, "scenarios": gg.Scenarios(**moves), "outputs": outputs}
    return functools.partial(gg.risk, gg.bsm, "call", **inputs, **options)


def risk() -> Races:
    inputs, held, moves = _job(20_000, 2000)

    def by_broadcasting() -> Any:
        columns = {name: np.reshape(x, (-1, 1)) for name, x in inputs.items()}
        moved = {
            "spot": columns["spot"] * (1 + moves["spot"]),
            "vol": columns["vol"] + moves["vol"],
        }
        return np.einsum("i,ij", held, gg.bsm("call", **columns | moved, outputs="price").price)

    sides = {
        "gpugreeks": _summed(20_000, 2000),
        "gpugreeks, by broadcasting": by_broadcasting,
        "Numba": lambda: loops.book_values(
            held, **inputs, spot_moves=moves["spot"], vol_moves=moves["vol"]
        ),
    }
    for name, work in list(sides.items())[1:]:
        require_agreement(name, {"price": work()}, sides["gpugreeks"]())
    title = "20,000 positions × 2,000 scenarios, price"
    headline = {title: report(title, race(sides, 4), 20_000 * 2000)}

    rows = []
    for positions, scenarios in [
        (20_000, 2000),
        (200_000, 2000),
        (20_000, 20_000),
        (10**6, 1),
        (10, 10**6),
    ]:
        work = _summed(positions, scenarios, None)
        tracemalloc.start()
        with mock.patch.object(recycling, "is_supported", return_value=False):
            result = work()  # tracemalloc does not see recycled buffers
        peak = tracemalloc.get_traced_memory()[1] - sum(x.nbytes for x in result.values())
        tracemalloc.stop()
        start, busy, runs = time.perf_counter(), time.process_time(), 0
        while (seconds := time.perf_counter() - start) < 1:
            work()
            runs += 1
        cores, each = (time.process_time() - busy) / seconds, seconds / runs / positions / scenarios
        rows.append((f"{positions:,} × {scenarios:,}", each * 1e9, cores, peak / 1e6))
    headers = ["positions × scenarios", "ns each", "cores busy", "peak MB beyond the outputs"]
    print_table("A book, with the six default outputs", headers, rows)
    return headline
