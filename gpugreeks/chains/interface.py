"""The public functions for chains."""

import os
import warnings
from collections.abc import Iterable
from pathlib import Path
from typing import Any, Literal, Unpack

import numpy as np

from gpugreeks.api.options import Values, check_word
from gpugreeks.arrays.library import is_a
from gpugreeks.chains.settings import Keywords, Settings
from gpugreeks.errors import InputError, require

_SUSPECT_RATE = 1  # 100% a year


def _require_tables() -> None:
    for module in ("polars", "narwhals", "dateutil"):
        require(module, "tables")


def warn_if_percentage(name: str, value: Any, suspect: float = _SUSPECT_RATE) -> None:
    largest = float(np.max(np.abs(value), initial=0))
    if suspect <= largest < np.inf:
        warnings.warn(
            f"{name} {largest:g} means {100 * largest:g}% and looks like a percentage: "
            f"for {largest:g}%, give {largest / 100:g}",
            stacklevel=3,
        )


def read_chain(path: str | os.PathLike[str], **settings: Unpack[Keywords]) -> Any:
    """A chain file as a Polars DataFrame: a row per contract, the standard columns and the file's.

    Args:
        path: CSV or a relative, a workbook or Parquet.
        **settings: `spot`, `asof` and `expiry` supply what the file lacks. `columns`, such as
            `{"strike": "K"}`, overrides a guess. `date_order` ("dmy", "mdy" or "ymd"), `decimal`
            ("." or ","), `vol_unit` ("decimal" or "percent"), `premium` ("cash" or "coin"),
            `expiry_time` and `encoding` settle what is ambiguous.

    Example:
        >>> _ = Path("quotes.csv").write_text("type,strike,years,bid,ask\\nput,60,0.7,6.0,6.1")
        >>> gg.read_chain("quotes.csv", spot=55)["quote"].to_list()
        [6.05]
    """
    _require_tables()
    from gpugreeks.chains.contracts import standardise
    from gpugreeks.chains.files import read_grid

    given, path = Settings(**settings), Path(path).expanduser()
    return standardise(read_grid(path, given), given, path.name)


def price_chain(
    table: Any,
    *,
    rate: Values,
    dividend: Values = None,
    implied_forward: bool = False,
    units: Literal["natural", "market"] = "natural",
    outputs: str | Iterable[str] | None = None,
    backend: str | None = None,
    **settings: Unpack[Keywords],
) -> Any:
    """Each contract's implied vol and Greeks, in a table of the same library as `table`.

    Args:
        table: From `read_chain`, or any pandas, Polars or Arrow table that it would recognise.
        rate, dividend: Continuously compounded decimals: one number, or one for each row.
        implied_forward: Whether to take each expiry's forward from the calls and puts.
        units: "natural", or "market" for Greeks per vol point, per rate point and per day.
        outputs, backend: As for a model, such as `gg.bsm`.
        **settings: As for `read_chain`.

    Example:
        >>> import polars as pl
        >>> quotes = pl.DataFrame(dict(type=["put"], strike=[60], years=[0.7], price=[6.0245]))
        >>> print(f"{gg.price_chain(quotes, spot=55, rate=0.1)['vol'][0]:.4f}")
        0.3000
    """
    _require_tables()
    import narwhals

    from gpugreeks.chains import contracts, pricing, summary

    check_word("units", units, ("natural", "market"))
    standard = contracts.from_frame(_to_polars(narwhals, table), Settings(**settings))
    priced = pricing.price_table(
        standard,
        rate=rate,
        dividend=dividend,
        implied_forward=implied_forward,
        units=units,
        outputs=outputs,
        backend=backend,
    )
    warn_if_percentage("rate", rate)
    warn_if_percentage("dividend", 0 if dividend is None else dividend)
    summary.log_summary(standard, priced, units)
    if is_a(table, "pandas", "DataFrame"):
        frame = priced.to_pandas()
        return frame.set_axis(table.index) if len(frame) == len(table) else frame
    return priced.to_arrow() if is_a(table, "pyarrow", "Table") else priced


def _to_polars(narwhals: Any, table: Any) -> Any:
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
