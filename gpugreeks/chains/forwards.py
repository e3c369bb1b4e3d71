"""Each expiry's forward, from put-call parity."""

from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

EXPIRY_GROUP = ("underlying_name", "quote_date", "expiry")

_PAIRS = 5  # the strikes nearest the forward, where both quotes are tight and early exercise is far


def implied_forwards(table: pl.DataFrame, growth: NDArray[Any]) -> NDArray[Any]:
    """For each row; NaN where its expiry has no strike with both a call and a put quoted.

    `growth` is e^(rT) for each row.
    """
    rows = table.select(
        *("kind", "strike", "quote", "quote_in_coin", "underlying_name", "quote_date"),
        minutes=(pl.col("expiry") * (365 * 24 * 60)).round(),
        stale=pl.col("quote_source") == "last",
        growth=pl.Series(np.broadcast_to(growth, len(table))),
    )
    group = ["underlying_name", "quote_date", "minutes"]
    quoted = rows.drop_nulls(["quote", "strike", "minutes"])
    calls, puts = (
        quoted.filter(pl.col("kind") == kind).unique([*group, "strike"], keep="first")
        for kind in ("call", "put")
    )
    gap, strike = pl.col("quote") - pl.col("quote_right"), pl.col("strike")
    forward = (
        pl.when("quote_in_coin").then(strike / (1 - gap)).otherwise(strike + gap * pl.col("growth"))
    )
    pairs = calls.join(puts, [*group, "strike"], nulls_equal=True).select(
        *group, forward=forward, gap=gap.abs(), stale=pl.col("stale") | pl.col("stale_right")
    )
    best = pairs.filter(pl.col("forward") > 0).filter(
        pl.col("stale") == pl.col("stale").min().over(group)
    )
    nearest = best.group_by(group).agg(
        pl.col("forward").sort_by("gap", "forward").head(_PAIRS).median()
    )
    return rows.join(nearest, group, "left", nulls_equal=True, maintain_order="left")[
        "forward"
    ].to_numpy()
