"""When each contract was quoted, when it expires, and the years between."""

import datetime as dt
from collections.abc import Mapping, Sequence
from zoneinfo import ZoneInfo

import polars as pl

from gpugreeks.chains import dates, notes
from gpugreeks.chains.dates import Moment
from gpugreeks.chains.numbers import is_blank
from gpugreeks.chains.settings import Settings, flag, log
from gpugreeks.errors import InputError

US_CLOSE = dt.time(16, tzinfo=ZoneInfo("America/New_York"))
CRYPTO_CLOSE = dt.time(8, tzinfo=dt.UTC)
INSTANT = pl.Datetime("us", "UTC")


def closing_time(settings: Settings, usual: dt.time) -> dt.time:
    """When contracts expire. Its zone is also that of any time that names none."""
    if settings.expiry_time is None:
        return usual
    close = dates.parse_clock(settings.expiry_time)
    if close is None:
        raise InputError(
            f"expiry_time = {settings.expiry_time!r}: must be like 16:00 or '15:30 Asia/Kolkata'"
        )
    return close if close.tzinfo else close.replace(tzinfo=usual.tzinfo)


def _instant(date: dt.date, time: dt.time | None, close: dt.time) -> dt.datetime | None:
    if time is None:
        return None
    return dt.datetime.combine(date, time, time.tzinfo or close.tzinfo).astimezone(dt.UTC)


def _moments(
    cells: pl.Series, order: str | None, close: dt.time, *, at_close: bool
) -> pl.DataFrame:
    """`date` and `instant`. A date with no time has no instant, unless it is taken `at_close`."""
    cells = cells.cast(pl.String)
    distinct = cells.drop_nulls().unique(maintain_order=True)
    distinct = distinct.filter(~is_blank(distinct))
    found = [dates.parse_moment(text, order) for text in distinct]
    if None in found:
        log.warning("%r is not a date in %r", distinct[found.index(None)], cells.name)
    days = pl.Series([moment and moment.date for moment in found], dtype=pl.Date)
    fallback = close if at_close else None
    instants = [m and _instant(m.date, m.time or fallback, close) for m in found]
    columns = {"date": days, "instant": pl.Series(instants, dtype=INSTANT)}
    place = cells.replace_strict(
        distinct, range(len(distinct)), default=None, return_dtype=pl.UInt32
    )
    return pl.DataFrame({name: values.gather(place) for name, values in columns.items()})


def _date_order(
    roles: Mapping[str, pl.Series], facts: Sequence[notes.Fact], by_symbol: pl.Series | None
) -> str | None:
    columns = (roles[role].cast(pl.String) for role in ("expiry", "asof", "date") if role in roles)
    texts = [text for column in columns for text in column.drop_nulls().unique()]
    order = dates.find_order([*texts, *(fact.text for fact in facts if fact.topic != "spot")])
    if order is None and by_symbol is not None and "expiry" in roles:
        pairs = pl.DataFrame([roles["expiry"].cast(pl.String).alias("text"), by_symbol])
        for text, named in pairs.drop_nulls().unique(maintain_order=True).head(50).iter_rows():
            day = dates.parse_moment(named, None)
            fitting = [o for o in ("mdy", "dmy") if day and dates.parse_moment(text, o) == day]
            if len(fitting) == 1:
                return fitting[0]
    return order


def read_times(
    roles: Mapping[str, pl.Series],
    facts: Sequence[notes.Fact],
    rows: pl.Series,
    by_symbol: pl.Series | None,
    file_name: str,
    settings: Settings,
    close: dt.time,
) -> pl.DataFrame:
    """`expiry_date`, `expiry_time`, `quote_date` and `quote_time`, or nulls."""
    order = settings.date_order or _date_order(roles, facts, by_symbol)
    bare_date = notes.by_row(facts, "date", rows)  # an expiry, unless something else gives that
    expiries = {"its column": roles.get("expiry"), "the symbols": by_symbol}
    expiries["a heading"] = notes.by_row(facts, "expiry", rows)
    stated = settings.expiry or {"years", "days"} & set(roles)
    if not (stated or any(cells is not None and cells.count() for cells in expiries.values())):
        if in_name := notes.expiry_in_file_name(file_name):
            expiries["the file's name"] = pl.repeat(in_name, len(rows), eager=True)
        else:
            expiries["a title"] = bare_date
    expiry = _first_known("expiry", expiries, order, close, len(rows))

    quotes = {}
    if settings.asof is None and "asof" in roles:
        quotes["its column"] = _with_clock(roles, "asof")
    elif settings.asof is None:
        quotes["the date column"] = _with_clock(roles, "date")
        quotes["a title or footer"] = notes.by_row(facts, "asof", rows)
        if bare_date.n_unique() == 1 and bare_date.count():
            title = dates.parse_moment(bare_date[0], order)
            if title is not None and (expiry["expiry_date"] > title.date).all():
                quotes["a title"] = bare_date
    return expiry.hstack(_first_known("quote", quotes, order, close, len(rows)))


def _with_clock(roles: Mapping[str, pl.Series], role: str) -> pl.Series | None:
    """A date column, joined to a column of times of day if that is the quote's."""
    days, clocks = roles.get(role), roles.get("time")
    if days is None or clocks is None or (clocks.name.lower() == "time" and clocks.n_unique() > 1):
        return days
    text = days.cast(pl.String).str.replace(r"[ T]00:00:00[.0]*$", "")
    return text.zip_with(
        text.str.contains(":"), (text + " " + clocks.cast(pl.String)).fill_null(text)
    )


def _first_known(
    name: str, sources: Mapping[str, pl.Series | None], order: str | None, close: dt.time, size: int
) -> pl.DataFrame:
    known = pl.DataFrame(schema={"date": pl.Date, "instant": INSTANT}).clear(size)
    for source, cells in sources.items():
        lacking = known["date"].is_null()
        if cells is not None and cells.filter(lacking).count():
            found = _moments(cells, order, close, at_close=name == "expiry")
            known = pl.DataFrame([found[n].zip_with(lacking, known[n]) for n in known.columns])
            log.info("%s date: from %s", name, source)
    return known.rename({"date": f"{name}_date", "instant": f"{name}_time"})


def apply_given_times(table: pl.DataFrame, settings: Settings, close: dt.time) -> pl.DataFrame:
    """Applies `asof` and `expiry`, and works out the years wherever both ends are known."""
    if settings.asof is not None:
        date, time = dates.given_moment("asof", settings.asof, settings.date_order)
        instant = pl.lit(_instant(date, time, close), INSTANT)
        table = table.with_columns(quote_date=pl.lit(date), quote_time=instant)
    if settings.expiry is not None:
        moment = dates.given_moment("expiry", settings.expiry, settings.date_order)
        table = _with_expiry(table, moment, close)
    seconds = (pl.col("expiry_time") - pl.col("quote_time")).dt.total_microseconds() / 1e6
    days = (pl.col("expiry_date") - pl.col("quote_date")).dt.total_days()
    # Through NumPy, since Polars multiplies by a reciprocal, and 73 days would not be 0.2 years.
    counted = table.select(pl.coalesce(seconds / 86_400, days)).to_series().to_numpy() / 365
    years = pl.Series("expiry", counted, nan_to_null=True)
    given = settings.asof is not None or settings.expiry is not None
    first, second = (years, table["expiry"]) if given else (table["expiry"], years)
    return table.with_columns(first.fill_null(second))


def _with_expiry(table: pl.DataFrame, moment: Moment, close: dt.time) -> pl.DataFrame:
    """Supplies the expiry of a file that has none, and picks one from a file that has its own."""
    own = table["expiry_date"].drop_nulls().unique().sort()
    if len(own):
        if moment.date not in own:
            listed = ", ".join(map(str, own.head(12)))
            raise InputError(f"no contract expires on {moment.date}; the file has {listed}")
        kept = table.filter(pl.col("expiry_date") == moment.date)
        if len(kept) < len(table):
            log.warning("%s contracts of other expiries are left out", len(table) - len(kept))
        if moment.time is None:
            return kept
        table = kept
    instant = pl.lit(_instant(moment.date, moment.time or close, close), INSTANT)
    return table.with_columns(expiry_date=pl.lit(moment.date), expiry_time=instant)


def require_years(table: pl.DataFrame) -> None:
    if table["expiry"].count():
        return
    if not table["expiry_date"].count():
        raise InputError(
            "the file gives no expiry with a day, a month and a year: "
            f"give {flag('expiry', 'DATE')}, or --column expiry=NAME"
        )
    raise InputError(f"the file does not say when it was quoted: give {flag('asof', 'WHEN')}")
