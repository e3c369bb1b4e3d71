"""A streaming Polars query from Parquet to Parquet, beside `map_batches` written by hand."""

import tempfile
from typing import Any

import numpy as np
import polars as pl

import gpugreeks as gg
from benchmarks.timing import measure_process, print_table, race, require_agreement
from benchmarks.workloads import FIVE, book

COLUMNS = ("spot", "strike", "expiry", "vol")


def with_expressions(source: str, target: str) -> None:
    g = gg.bsm(pl.col("kind"), **{name: pl.col(name) for name in COLUMNS}, rate=0.04)
    pl.scan_parquet(source).with_columns(g[name] for name in FIVE).sink_parquet(target)


def by_hand(source: str, target: str) -> None:
    def greeks(batch: pl.DataFrame) -> pl.DataFrame:
        inputs: dict[str, Any] = {name: batch[name].to_numpy() for name in COLUMNS}
        return batch.with_columns(
            **gg.bsm(batch["sign"].to_numpy(), **inputs, rate=0.04, outputs=FIVE)
        )

    rows = pl.scan_parquet(source).with_columns(sign=pl.when(kind="call").then(1.0).otherwise(-1.0))
    schema = dict(rows.collect_schema()) | dict.fromkeys(FIVE, pl.Float64)
    rows.map_batches(greeks, schema=schema, streamable=True).drop("sign").sink_parquet(target)


def polars() -> None:
    rows = []
    for size in (10**7, 3 * 10**7):
        with tempfile.TemporaryDirectory() as folder:
            source, ours, theirs = (f"{folder}/{name}.parquet" for name in ("in", "ours", "theirs"))
            kind = pl.Series(["call", "put"]).gather(np.random.default_rng(1).integers(0, 2, size))
            pl.DataFrame(book(size)).select(*COLUMNS, kind=kind).write_parquet(source)
            sides = {
                "ours": lambda a=source, b=ours: with_expressions(a, b),
                "theirs": lambda a=source, b=theirs: by_hand(a, b),
            }
            seconds = race(sides, 1)
            require_agreement(
                "by hand",
                *(pl.read_parquet(x, columns=FIVE, n_rows=10**6).to_dict() for x in (theirs, ours)),
            )
            _, peak = measure_process(
                f"with_expressions('{source}', '{ours}')",
                "from benchmarks.queries import with_expressions",
            )
        rows.append((f"{size:,}", seconds["ours"], seconds["ours"] / seconds["theirs"], peak))
    print_table("Five Greeks in a Polars query", ["rows", "seconds", "× by hand", "peak MB"], rows)
