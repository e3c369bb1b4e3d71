"""Turns a grid into the standard table: one contract a row, in known columns and units."""

import datetime
import math
import numbers

import polars as pl

from gpugreeks.chains import notes, timing
from gpugreeks.chains.columns import as_words, assign_roles, check_roles
from gpugreeks.chains.files import Grid
from gpugreeks.chains.layout import Stacked, stack
from gpugreeks.chains.numbers import decimal_mark, is_blank, parse_numbers
from gpugreeks.chains.settings import Settings, flag, log
from gpugreeks.chains.symbols import parse_symbols
from gpugreeks.chains.vocabulary import DIRECTIONS, KINDS, PRICES, words
from gpugreeks.errors import InputError

STANDARD = (
    *("kind", "strike", "expiry_date", "expiry", "spot", "quote", "quote_source", "quoted_vol"),
    *("quote_date", "quote_time", "expiry_time", "underlying_name", "units_held"),
    *("spot_is_forward", "quote_in_coin"),
)
OWN_PREFIX = "file_"  # for a column of the file whose name is taken

_LARGEST_EVIDENT_VOL = 2  # up to here a bare number is a decimal; above, it could be either


def standardise(grid: Grid, settings: Settings, file_name: str = "") -> pl.DataFrame:
    reader = _Reader(grid, settings)
    close = timing.closing_time(settings, timing.CRYPTO_CLOSE if reader.crypto else timing.US_CLOSE)
    times = timing.read_times(
        reader.roles,
        reader.facts,
        reader.stacked.rows,
        reader.symbols.get("expiry"),
        file_name,
        settings,
        close,
    )
    table = pl.DataFrame(reader.columns()).hstack(times)
    dated = settings.asof is not None or times["quote_date"].count() > 0
    counted = dated and (settings.expiry is not None or times["expiry_date"].count() > 0)
    table = table.with_columns(expiry=reader.nothing if counted else reader.years())
    table = table.select(STANDARD).hstack(beside(reader.stacked.table, STANDARD))
    return _apply_given(table, settings, close)


def from_frame(frame: pl.DataFrame, settings: Settings) -> pl.DataFrame:
    """The standard table for a frame, which may be one already."""
    if not set(STANDARD) <= set(frame.columns):
        return standardise(Grid(frame, named=True), settings)
    late = {name for name, value in vars(settings).items() if value is not None}
    if late := late - {"spot", "asof", "expiry"}:
        raise InputError(f"this table has been read already: give {min(late)}= to read_chain")
    frame = frame.with_columns(pl.col("expiry_date", "quote_date").cast(pl.Date))
    at_eight = (frame["expiry_time"].dt.hour() == timing.CRYPTO_CLOSE.hour).any()
    return _apply_given(frame, settings, timing.CRYPTO_CLOSE if at_eight else timing.US_CLOSE)


def beside(own: pl.DataFrame, taken: tuple[str, ...]) -> pl.DataFrame:
    """The file's columns, renamed where they would clash with `taken`."""
    names = set(own.columns) | set(taken)
    for name in set(own.columns) & set(taken):
        new = OWN_PREFIX + name
        while new in names:
            new = OWN_PREFIX + new
        own = own.rename({name: new})
    return own


def _apply_given(table: pl.DataFrame, settings: Settings, close: datetime.time) -> pl.DataFrame:
    if (spot := settings.spot) is not None:
        if not (isinstance(spot, numbers.Real) and 0 < spot < math.inf):
            raise InputError(f"spot = {spot!r}: must be finite and > 0")
        if (
            len(
                names := table["underlying_name"]
                .drop_nulls()
                .str.strip_chars_end("W0123456789")
                .unique()
            )
            > 1
        ):
            log.warning("one spot is used for %s", ", ".join(map(repr, names.sort().head(6))))
        table = table.with_columns(spot=pl.lit(float(spot)), spot_is_forward=False)
    return timing.apply_given_times(table, settings, close)


class _Reader:
    def __init__(self, grid: Grid, settings: Settings) -> None:
        chosen = check_roles(settings.columns)
        self.settings = settings
        self.stacked: Stacked = stack(grid, chosen)
        self.roles = assign_roles(self.stacked.table, chosen)
        self.facts = notes.facts(self.stacked.notes, grid.separator)
        self.nothing = pl.repeat(None, len(self.stacked.rows), dtype=pl.Float64, eager=True)
        self.symbols: dict[str, pl.Series] = {}
        if "symbol" in self.roles:
            self.symbols = parse_symbols(self.roles["symbol"]).to_dict()
        self.crypto = bool(self.symbols) and self.symbols["crypto"].any()

        figures = [self.roles[r] for r in ("strike", "spot", "vol", *PRICES) if r in self.roles]
        self.mark = settings.decimal or decimal_mark(figures) or decimal_mark(self.stacked.table)
        if self.mark is None and grid.separator in (",", None):
            self.mark = "."
        used = (f"{role} = {x.name!r}" for role, x in self.roles.items() if role != "ignored")
        log.info("columns: %s", ", ".join(used))
        if "ignored" in self.roles:
            log.warning(
                "%r is not used: only --rate and --dividend are", self.roles["ignored"].name
            )

    def number(self, role: str) -> pl.Series:
        return self._parse(self.roles[role]) if role in self.roles else self.nothing

    def _parse(self, cells: pl.Series) -> pl.Series:
        return parse_numbers(cells, self.mark, forced=self.settings.decimal is not None)

    def columns(self) -> dict[str, pl.Series]:
        strike = self.number("strike").fill_null(self.symbols.get("strike", self.nothing))
        if not strike.count():
            raise InputError(
                f"no column holds strikes: name it with {flag('columns', 'strike=NAME')}"
            )
        self._check_against_symbols("strike", strike)
        quotes = self._quotes()
        kind = self._kinds(strike, quotes["quote"])
        self._check_against_symbols("kind", kind)
        names = self.roles.get("underlying", self.symbols.get("underlying", self.nothing))
        return {
            "kind": kind,
            "strike": strike,
            **self._spots(),
            **quotes,
            "underlying_name": names.cast(pl.String),
            "units_held": self._units_held(),
            "quote_in_coin": self.nothing.is_null() & self._in_coin(strike, quotes["quote"]),
        }

    def _check_against_symbols(self, name: str, values: pl.Series) -> None:
        if name in self.symbols and len(differing := (values != self.symbols[name]).arg_true()):
            k = differing[0]
            text = f"{values[k]!r} is not the {name} of {self.roles['symbol'][k]!r}"
            if 2 * len(differing) > len(values) and name not in (self.settings.columns or {}):
                raise InputError(
                    f"{text}: say which is right with {flag('columns', name + '=NAME')}"
                )
            log.warning("%s, and so in %s rows; the column is used", text, len(differing))

    def _kinds(self, strike: pl.Series, quote: pl.Series) -> pl.Series:
        sides = self.stacked.sides
        if sides is not None and self.stacked.sides_are_guessed:
            # Call less put falls as the strike rises.
            pairs = {"strike": strike[::2], "gap": quote[::2] - quote[1::2]}
            trend = pl.DataFrame(pairs).drop_nulls().select(pl.cov("strike", "gap")).item()
            if (trend or 0) > 0:
                sides = sides.replace({"call": "put", "put": "call"})
            log.info("calls are on the %s", "left" if sides[0] == "call" else "right")
        headed = notes.by_row(self.facts, "kind", self.stacked.rows)
        kinds = self.symbols.get("kind", headed if sides is None else sides)
        if sides is not None:
            kinds = kinds.fill_null(sides)
        if "kind" in self.roles:
            stated = as_words(self.roles["kind"], KINDS).cast(pl.String)
            if sides is None:
                kinds = stated.fill_null(kinds) if self.symbols else stated
            elif (stated[::2] != stated[1::2]).all():  # else it is not a column of each side
                kinds = stated.fill_null(kinds)
        if not kinds.count():
            raise InputError(
                f"nothing tells calls from puts: name a column with {flag('columns', 'kind=NAME')}"
            )
        return kinds

    def _quotes(self) -> dict[str, pl.Series]:
        prices = pl.DataFrame({role: self.number(role) for role in PRICES})
        bid, ask, mark, last = map(pl.col, PRICES)
        ways = {"mid": ((bid > 0) & (ask >= bid), (bid + ask) / 2)}
        ways |= {"mark": (mark > 0, mark), "last": (last > 0, last)}  # vendors write 0 for none
        quotes = prices.select(
            quote=pl.coalesce(pl.when(valid).then(price) for valid, price in ways.values()),
            quote_source=pl.coalesce(pl.when(v).then(pl.lit(n)) for n, (v, _) in ways.items()),
            quoted_vol=pl.lit(None, pl.Float64),
        )
        if not any(role in self.roles for role in PRICES) and "vol" in self.roles:
            source = pl.when(pl.col("quoted_vol").is_not_null()).then(pl.lit("vol"))
            quotes = quotes.with_columns(quoted_vol=self._vols()).with_columns(quote_source=source)
        return quotes.to_dict()

    def _vols(self) -> pl.Series:
        cells, vols, unit = self.roles["vol"], self.number("vol"), self.settings.vol_unit
        signed = cells.cast(pl.String).str.contains("%").fill_null(False)
        bare = vols.filter(~signed).drop_nulls()
        if unit is None and ("%" in cells.name or {"pct", "percent"} & set(words(cells.name))):
            # A spreadsheet's percent format stores 25% as 0.25, whatever the header says.
            unit = "percent" if (bare > _LARGEST_EVIDENT_VOL).any() or bare.is_empty() else None
            doubtful = bare if unit is None else bare.clear()
        else:
            doubtful = bare.filter(bare > _LARGEST_EVIDENT_VOL) if unit is None else bare.clear()
        if len(doubtful):
            raise InputError(
                f"{doubtful[0]:g} in {cells.name!r} may be a percentage or a decimal: "
                f"give {flag('vol_unit', 'percent or decimal')}"
            )
        log.info(
            "no prices: priced from vols, in %s", unit or ("decimal" if len(bare) else "percent")
        )
        hundredths = pl.Series(vols.to_numpy() / 100, nan_to_null=True)
        return hundredths.zip_with(signed | (unit == "percent"), vols)

    def _spots(self) -> dict[str, pl.Series]:
        spot = self.nothing
        if self.settings.spot is None:
            spot = self.number("spot").fill_null(
                (self.number("spot_bid") + self.number("spot_ask")) / 2
            )
            if not spot.count():
                spot = self._parse(notes.by_row(self.facts, "spot", self.stacked.rows))
        # A crypto exchange's underlying price is each expiry's future.
        is_forward = (
            self.crypto and "spot" in self.roles and "underlying" in words(self.roles["spot"].name)
        )
        if not spot.count() and "forward" in self.roles:
            spot, is_forward = self.number("forward"), True
        return {"spot": spot, "spot_is_forward": self.nothing.is_null() & is_forward}

    def _in_coin(self, strike: pl.Series, quote: pl.Series) -> bool:
        if self.settings.premium is not None or not self.crypto:
            return self.settings.premium == "coin"
        if "currency" in self.roles:
            return not self.roles["currency"].cast(pl.String).str.contains("(?i)usd").any()
        return bool((strike > 100).all() and (quote < 10).all())

    def _units_held(self) -> pl.Series:
        units = self.number("quantity")
        if "quantity" in self.roles and "direction" in self.roles:
            units = units.abs() * as_words(self.roles["direction"], DIRECTIONS)
        if "quantity" in self.roles and "multiplier" in self.roles:
            units = units * self.number("multiplier")
        return units

    def years(self) -> pl.Series:
        """Time to expiry as the file itself counts it."""
        if "years" not in self.roles:
            return pl.Series(self.number("days").to_numpy() / 365, nan_to_null=True)
        cells, years = self.roles["years"], self.number("years")
        said = "years" in (self.settings.columns or {}) or "year" in cells.name.lower()
        if (
            not said
            and (years > 5).any()
            and ((years > 50).any() or (years == years.floor()).all())
        ):
            raise InputError(
                f"{cells.filter(~is_blank(cells))[0]!r} in {cells.name!r} may be years or days: "
                f"give {flag('columns', f'years={cells.name} or days={cells.name}')}"
            )
        return years
