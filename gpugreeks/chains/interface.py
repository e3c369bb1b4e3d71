"""The public functions for chains."""

import os
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, TypeVar, Unpack, cast

import numpy as np

from gpugreeks.api.options import Values
from gpugreeks.arrays.library import is_a
from gpugreeks.chains.settings import Assumptions, Keywords, Settings
from gpugreeks.errors import InputError, require, warn
from gpugreeks.modelling.units import days_a_year

if TYPE_CHECKING:
    import polars as pl

    from gpugreeks.chains.pricing import Priced
    from gpugreeks.chains.standard import Chain

Table = TypeVar("Table")

_SUSPECT_RATE = 1  # 100% a year


def _require_tables() -> None:
    for module in ("polars", "narwhals", "dateutil"):
        require(module, "tables")


def warn_if_percentage(name: str, value: Any, suspect: float = _SUSPECT_RATE) -> None:
    largest = float(np.max(np.abs(np.asarray(value, float)), initial=0))
    if suspect <= largest < np.inf:
        warn(
            f"{name} {largest:g} means {100 * largest:g}% and looks like a percentage: "
            f"for {largest:g}%, give {largest / 100:g}",
        )


def warn_of_percentages(assumed: Assumptions) -> None:
    warn_if_percentage("rate", assumed.rate)
    warn_if_percentage("dividend", 0 if assumed.dividend is None else assumed.dividend)


def read_chain(path: str | os.PathLike[str], **settings: Unpack[Keywords]) -> "pl.DataFrame":
    """A chain file as a Polars DataFrame: a row per contract, the standard columns and the file's.

    Args:
        path: CSV or a relative, a workbook, Parquet, JSON, or a zip of one.
        **settings: `spot`, `asof`, `expiry` and `kind` supply what the file lacks, and
            `strike_scale` multiplies its strikes. `columns`, such as `{"strike": "K"}`, overrides
            a guess, and None for a name switches one off. `date_order` ("dmy", "mdy" or "ymd"),
            `decimal` ("." or ","), `vol_unit` ("decimal" or "percent"), `premium` ("cash" or
            "coin"), `expiry_time` and `encoding` settle what is ambiguous.

    Example:
        >>> _ = Path("quotes.csv").write_text("type,strike,years,bid,ask\\nput,60,0.7,6.0,6.1")
        >>> gg.read_chain("quotes.csv", spot=55)["quote"].to_list()
        [6.05]
    """
    return load(Path(path).expanduser(), Settings(**settings)).table


def load(path: Path | None, settings: Settings) -> "Chain":
    """None stands for the standard input."""
    _require_tables()
    from gpugreeks.chains import contracts, files

    return contracts.standardise(files.read(path, settings), settings)


def adopt(table: Any, settings: Settings) -> "Chain":
    _require_tables()
    from gpugreeks.chains import contracts

    return contracts.from_frame(to_polars(table), settings)


def price_chain(
    table: Table,
    *,
    rate: Values,
    dividend: Values = None,
    implied_forward: bool = False,
    exercise: Literal["american", "european"] | None = None,
    units: Literal["natural", "market"] = "natural",
    days: float | None = None,
    outputs: str | Iterable[str] | None = None,
    backend: str | None = None,
    **settings: Unpack[Keywords],
) -> Table:
    """Each contract's implied vol and Greeks, in a table of the same library as `table`.

    Args:
        table: From `read_chain`, or any pandas, Polars or Arrow table that it would recognise.
        rate, dividend: Continuously compounded decimals: one number, or one for each row.
        implied_forward: Whether to take each expiry's forward from the calls and puts.
        exercise: By default what the file's own style column says, and else European.
        units: "natural", or "market" for Greeks per vol point, per rate point and per day.
        days: Of a year, in market units; 365 by default.
        outputs, backend: As for a model, such as `gg.bsm`.
        **settings: As for `read_chain`.

    Example:
        >>> import polars as pl
        >>> quotes = pl.DataFrame(dict(type=["put"], strike=[60], years=[0.7], price=[6.0245]))
        >>> print(f"{gg.price_chain(quotes, spot=55, rate=0.1)['vol'][0]:.4f}")
        0.3000
    """
    rate, dividend = by_label(rate, table), by_label(dividend, table)
    assumed = Assumptions(rate, dividend, implied_forward, exercise, backend)
    priced = price(
        adopt(table, Settings(**settings)), assumed, days_a_year(units, days), outputs
    ).table
    return cast(Table, _in_the_library_of(table, priced))


def _in_the_library_of(table: Any, priced: "pl.DataFrame") -> Any:
    if is_a(table, "pandas", "DataFrame"):
        frame = priced.to_pandas()
        return frame.set_axis(table.index) if len(frame) == len(table) else frame
    return priced.to_arrow() if is_a(table, "pyarrow", "Table") else priced


def price(
    chain: "Chain", assumed: Assumptions, days: float | None = None, outputs: Any = None
) -> "Priced":
    """`days` are those of a year, for market units."""
    from gpugreeks.chains import checks, pricing, summary

    priced = pricing.price_table(chain, assumed, days, outputs)
    warn_of_percentages(assumed)
    summary.log_summary(chain.table, priced.table, days, assumed.exercise)
    checks.check_pricing(chain, priced.table, implied_forward=assumed.implied_forward)
    return priced


def by_label(values: Values, table: Any) -> Values:
    """A Series with the table's own labels, in any order, goes by them."""
    if is_a(values, "pandas", "Series") and is_a(table, "pandas", "DataFrame"):
        own, index = values.index, table.index
        if own.is_unique and len(own) == len(index) and index.isin(own).all():
            return values.reindex(index)
    return values


def to_polars(table: Any) -> Any:
    import narwhals

    if is_a(table, "pandas", "DataFrame"):
        if any(table.index.names):  # a strike or an expiry may be a level of the index
            table = table.reset_index(
                [n for n in table.index.names if n and n not in table.columns]
            )
        names = [" ".join(map(str, n)) if isinstance(n, tuple) else str(n) for n in table.columns]
        names = [f"{n}.{names[:k].count(n)}" if n in names[:k] else n for k, n in enumerate(names)]
        table = table.set_axis(names, axis=1)
        table = table.astype(dict.fromkeys(table.columns[table.dtypes == "object"], "string"))
    try:
        return narwhals.from_native(table, eager_only=True).to_polars()
    except TypeError:
        raise InputError(
            f"table must be a pandas, Polars or Arrow table, not {type(table).__name__}; "
            "read_chain reads a file"
        ) from None
