"""Time and peak memory as jobs grow. Each runs in a process of its own; this needs Linux."""

import shutil
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import polars as pl

import gpugreeks as gg
from benchmarks.timing import measure_process, print_table, race, report
from benchmarks.workloads import book, grid
from gpugreeks.system.machine import free_memory, usable_cores


def _outputs_that_fit(cells: int, room: float) -> tuple[str, ...]:
    return gg.OUTPUTS[: max(int(0.7 * room / (8 * cells)), 1)]


def in_memory() -> None:
    outputs, rows = _outputs_that_fit(10**8, free_memory()), []
    call = f"gg.surface(gg.bsm, 'call', outputs={outputs}, **grid({{}}, 2500), out={{}})".format
    _, idle = measure_process("pass", call(2, None))
    for strikes in (4000, 40_000):
        fresh, peak = measure_process(call(strikes, None), call(2, None), runs=4)
        reused, _ = measure_process(
            call(strikes, "first"), f"first = {call(strikes, None)}", runs=8
        )
        cells = strikes * 2500
        beyond = peak - idle - 8 * len(outputs) * cells / 1e6
        rows.append((f"{cells:,}", reused / cells * 1e9, fresh / cells * 1e9, beyond))
    headers = ["options", "ns per option, reused", "fresh", "peak MB beyond the outputs"]
    print_table(f"In memory, {len(outputs)} outputs", headers, rows)


def on_disk() -> None:
    rows = []
    for suffix, strikes in [
        ("zarr", 5000),
        ("zarr", 50_000),
        ("parquet", 5000),
        ("npz", 5000),
        ("csv", 5000),
    ]:
        with tempfile.TemporaryDirectory() as folder:
            outputs = _outputs_that_fit(50_000 * 3000, shutil.disk_usage(folder).free)
            arguments = f"'{folder}/s.{suffix}', gg.bsm, 'call', outputs={outputs}"
            call = f"gg.write_surface({arguments}, **grid({{}}, 3000))".format
            seconds, peak = measure_process(call(strikes), call(64))
        rows.append((suffix, f"{strikes:,} × 3,000", seconds, seconds / strikes / 3000 * 1e9, peak))
    headers = ["format", "surface", "seconds", "ns per option", "peak MB"]
    print_table(f"To disk, {len(outputs)} outputs", headers, rows)


def lazy_sum() -> None:
    inputs, side = grid(40_000, 25_000) | {"outputs": "gamma"}, 1000

    def tile(corner: tuple[int, int]) -> float:
        axes = {
            n: inputs[n][k : k + side] for n, k in zip(("strike", "expiry"), corner, strict=True)
        }
        return float(gg.surface(gg.bsm, "call", **inputs | axes, threads=1).gamma.sum())

    def loop() -> float:
        corners = [(i, j) for i in range(0, 40_000, side) for j in range(0, 25_000, side)]
        with ThreadPoolExecutor(usable_cores()) as pool:
            return sum(pool.map(tile, corners))

    def lazy() -> float:
        return float(gg.surface(gg.bsm, "call", **inputs, chunks=side).gamma.sum().compute())

    np.testing.assert_allclose(lazy(), loop(), 1e-10)
    sides = {"a threaded loop over the tiles": loop, "Dask": lazy}
    report("The sum of gamma over a billion options, in tiles of a million", race(sides, 2), 10**9)


def _write_chain(path: Path, size: int) -> None:
    """Shaped like a vendor's end-of-day file, with 16 columns."""
    inputs, random = book(size), np.random.default_rng(1)
    days = (inputs["expiry"] * 365).astype(int)
    kind = random.choice(["call", "put"], size)
    price = gg.bsm(kind, **inputs | {"expiry": days / 365}, outputs="price").price
    columns = {"underlying": "XYZ", "type": kind, "quotedate": "01/15/2026"}
    columns["expiration"] = pl.Series(np.datetime64("2026-01-15") + days).dt.strftime("%m/%d/%Y")
    numbers = {"strike": inputs["strike"], "underlying_last": inputs["spot"], "last": price}
    numbers |= {"bid": price * 0.99, "ask": price * 1.01}
    vendors = ("volume", "openinterest", "impliedvol", "delta", "gamma", "theta", "vega")
    numbers |= {name: random.random(size) for name in vendors}
    pl.DataFrame(columns | {name: x.round(4) for name, x in numbers.items()}).write_csv(path)


def chains() -> None:
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        table = f"gg.read_chain('{folder}/{{}}.csv')"
        call = f"gg.price_chain({table}, rate=0.04).write_csv('{folder}/out')".format
        _write_chain(Path(folder, "1000.csv"), 1000)
        for size in (100_000, 1_000_000):
            _write_chain(Path(folder, f"{size}.csv"), size)
            seconds, peak = measure_process(call(size), call(1000))
            rows.append((f"{size:,}", seconds, seconds / size * 1e6, peak))
    print_table("A chain, from CSV to CSV", ["rows", "seconds", "µs per row", "peak MB"], rows)
