"""Decides which of a table's columns plays each role: by its header, if its cells agree."""

from collections.abc import Callable, Mapping

import polars as pl

from gpugreeks.chains import dates
from gpugreeks.chains.numbers import is_blank, looks_numeric
from gpugreeks.chains.settings import flag
from gpugreeks.chains.symbols import holds_symbols
from gpugreeks.chains.vocabulary import DIRECTIONS, HEADERS, KINDS, candidates, side_of
from gpugreeks.errors import InputError


def as_words(cells: pl.Series, meanings: Mapping[str, object]) -> pl.Series:
    """Null where a cell is none of the words."""
    text = cells.cast(pl.String).str.strip_chars().str.to_lowercase()
    return text.str.replace(r"\s+option$", "").replace_strict(meanings, default=None)


def _each(test: Callable[[str], object]) -> Callable[[pl.Series], pl.Series]:
    return lambda cells: pl.Series([bool(test(text)) for text in cells.cast(pl.String)])


def _is_date(text: str) -> bool:
    return any(dates.parse_moment(text, order) for order in ("mdy", "dmy", "ymd"))


_FITS: dict[str, Callable[[pl.Series], pl.Series]] = {
    "kind": lambda cells: as_words(cells, KINDS).is_not_null(),
    "direction": lambda cells: as_words(cells, DIRECTIONS).is_not_null(),
    "underlying": lambda cells: ~looks_numeric(cells) & (not holds_symbols(cells)),
    "currency": lambda cells: ~looks_numeric(cells),
    "time": _each(dates.parse_clock),
    "years": lambda cells: looks_numeric(cells) & ~_each(_is_date)(cells),
    **dict.fromkeys(("expiry", "asof", "date"), _each(_is_date)),
}
_SAMPLE = 60


def _fits(role: str, cells: pl.Series) -> bool:
    if cells.dtype.is_nested() or cells.dtype in (pl.Binary, pl.Object, pl.Duration):
        return False
    if role == "symbol":
        return holds_symbols(cells)
    for sample in (cells.head(2000), cells):
        sample = sample.filter(~is_blank(sample))
        if len(sample):
            sample = sample.gather_every(len(sample) // _SAMPLE + 1)
            return 2 * int(_FITS.get(role, looks_numeric)(sample).sum()) >= len(sample)
    return False


def assign_roles(table: pl.DataFrame, chosen: Mapping[str, str]) -> dict[str, pl.Series]:
    roles = {role: _chosen(table, role, name) for role, name in chosen.items()}
    free = [name for name in table.columns if name not in {x.name for x in roles.values()}]
    for role in HEADERS:
        likely = candidates(role, free) + (free if role == "symbol" else [])
        name = next((name for name in likely if _fits(role, table[name])), None)
        if role not in roles and name is not None:
            twins = [
                n for n in likely if n.startswith(f"{name}.") and not table[n].equals(table[name])
            ]
            if twins and role != "symbol":
                raise InputError(
                    f"two columns are called {name!r}: choose with "
                    f"{flag('columns', f'{role}={name} or {role}={twins[0]}')}"
                )
            roles[role] = table[name]
            free.remove(name)
    for rival, kept in (("expiry", "years"), ("expiry", "days"), ("years", "days")):
        if kept in chosen and rival not in chosen:
            roles.pop(rival, None)
    # Whatever its header; but only the whole words, since C and P are exchange codes too.
    texts = (table[name] for name in free if table[name].dtype == pl.String)
    worded = (
        x
        for x in texts
        if x.head(_SAMPLE).str.contains(r"(?i)^(call|put)s?$").all(ignore_nulls=False)
    )
    if "kind" not in roles and (kinds := next(worded, None)) is not None:
        roles["kind"] = kinds
    return roles


def _chosen(table: pl.DataFrame, role: str, wanted: str) -> pl.Series:
    spellings = (wanted.casefold(), side_of(wanted)[1].casefold())
    matches = [
        name for spelling in spellings for name in table.columns if name.casefold() == spelling
    ]
    if not matches:
        raise InputError(f"there is no column {wanted!r} for {role}; there are {table.columns}")
    return table[wanted if wanted in matches else matches[0]]


def check_roles(chosen: Mapping[str, str] | None) -> dict[str, str]:
    other_names = {"price": "mark", "quote": "mark", "mid": "mark", "type": "kind", "iv": "vol"}
    other_names |= {"expiry_date": "expiry", "quote_date": "asof", "quote_time": "asof"}
    roles = {other_names.get(role, role): name for role, name in (chosen or {}).items()}
    known = [role for role in HEADERS if role != "ignored"]
    if unknown := [role for role in roles if role not in known]:
        raise InputError(f"{unknown[0]!r} is not a column's role; those are {', '.join(known)}")
    return roles
