"""Finds the table in a grid, sets its notes aside, and stacks it to one contract a row."""

import functools
import operator
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

import polars as pl

from gpugreeks.chains import vocabulary
from gpugreeks.chains.files import HEAD_ROWS, Grid
from gpugreeks.chains.notes import Note
from gpugreeks.chains.numbers import looks_numeric
from gpugreeks.chains.settings import flag, log
from gpugreeks.chains.symbols import holds_symbols, is_symbol
from gpugreeks.chains.vocabulary import KINDS, PRICES, candidates, header_score, side_of
from gpugreeks.errors import InputError

_LABEL = r"(?i)^(#|(sub)?totals?\b|(spot|underlying|stock|last)( price)?:?$|expir\w+( date)?:?$)"
_MOST_NOTES = 100_000


@dataclass(frozen=True)
class Stacked:
    table: pl.DataFrame  # the file's own columns
    rows: pl.Series  # each contract's row in the grid
    notes: list[Note]
    sides: pl.Series | None = None  # "call" or "put", where a row of the file held both
    sides_are_guessed: bool = False


def stack(grid: Grid, chosen: Mapping[str, str]) -> Stacked:
    cells, notes = grid.cells, list[Note]()
    if grid.named:
        headers, rows = cells.columns, pl.int_range(len(cells), eager=True)
        if not header_score(headers, chosen):
            raise _no_header(headers)
    else:
        headers, cells, rows, notes = _find_table(cells, chosen)
    if cells.is_empty():
        raise InputError("the table has a header but no contracts")
    paired = _pair(headers, notes)
    if paired is None:
        return Stacked(_select(cells, list(enumerate(headers))), rows, notes)
    layouts, guessed = paired
    halves = [_select(cells, layouts[kind]) for kind in ("call", "put")]
    position = pl.int_range(2 * len(cells), eager=True)
    table = pl.concat(halves, how="diagonal_relaxed")[position // 2 + position % 2 * len(cells)]
    sides = pl.Series(["call", "put"]).gather(position % 2)
    log.info("layout: calls and puts side by side")
    return Stacked(table, rows.gather(position // 2), notes, sides, guessed)


def _no_header(cells: Iterable[str | None]) -> InputError:
    seen = ", ".join(repr(cell[:30]) for cell in list(filter(None, cells))[:20]) or "nothing"
    return InputError(
        f"no header names a strike or an option symbol, and a price or a vol; the likeliest row "
        f"has {seen}. Name the columns with {flag('columns', 'strike=NAME')}"
    )


def _find_table(
    cells: pl.DataFrame, chosen: Mapping[str, str]
) -> tuple[list[str], pl.DataFrame, pl.Series, list[Note]]:
    head = cells.head(HEAD_ROWS).rows()
    scores = [header_score(row, chosen) for row in head]
    if not any(scores):
        raise _no_header(max(head, key=lambda row: sum(map(bool, row)), default=()))
    top = scores.index(max(scores))
    headers = [" ".join((cell or "").split()) for cell in head[top]]
    rows = pl.int_range(len(cells), eager=True)
    is_contract = _contract_rows(cells, headers, chosen) & (rows > top)

    filled = cells.select(pl.any_horizontal(pl.all().is_not_null())).to_series()
    others = rows.filter(~is_contract & filled)
    if len(others) > _MOST_NOTES:
        raise InputError(f"{len(others):,} rows have neither a strike nor a price")
    notes, repeats = [], 0
    for row, line in zip(others, cells[others].iter_rows(), strict=True):
        if _same_header(line, head[top]):
            repeats += row != top
        elif row > top and header_score(line, chosen) > max(scores) // 2:
            raise InputError(f"row {row + 1} starts a table with other columns: split the file")
        else:
            notes.append(Note(row, line))
    if notes or repeats:
        log.info(
            "lines that are not contracts: %s of text, %s repeating the header", len(notes), repeats
        )

    cells, rows = cells.filter(is_contract), rows.filter(is_contract)
    last = max(k for k, header in enumerate(headers) if header)
    for column in cells.get_columns()[last + 1 :]:
        if 0 < column.count() < len(column) or (column.count() and last + 2 < cells.width):
            raise InputError(
                f"row {rows[column.is_not_null().arg_true()[0]] + 1} has more cells than the "
                "header: is a separator inside a number or a name that is not in quotes?"
            )
    kept = [k for k, header in enumerate(headers) if header or cells[:, k].count()]
    if kept[-1] > last:
        raise InputError("every row has more cells than the header: give the last column a name")
    return [headers[k] for k in kept], cells[:, kept], rows, notes


def _same_header(line: Sequence[str | None], header: Sequence[str | None]) -> bool:
    pairs = zip(line, header, strict=True)
    return all(vocabulary.words(a or "") == vocabulary.words(b or "") for a, b in pairs)


def _contract_rows(cells: pl.DataFrame, headers: list[str], chosen: Mapping[str, str]) -> pl.Series:
    """A row with a strike, a symbol or a price is a contract, however little else it has."""
    bases = [side_of(header)[1] for header in headers]
    telling = {name for role in ("strike", *PRICES) for name in candidates(role, bases)}
    named = {chosen[role].casefold() for role in ("strike", *PRICES) if role in chosen}
    signs = [pl.repeat(False, len(cells), eager=True)]
    for column, header, base in zip(cells, headers, bases, strict=True):
        if base in telling or header.casefold() in named:
            signs.append(
                looks_numeric(column) & ~column.str.contains(r"\d-\d|\.\d+\.").fill_null(False)
            )
        elif holds_symbols(column):
            signs.append(is_symbol(column))
    labelled = cells.select(pl.coalesce(pl.all()).str.contains(_LABEL)).to_series()
    return functools.reduce(operator.or_, signs) & ~labelled.fill_null(False)


Columns = list[tuple[int, str]]  # positions in the grid, and the names to give them


def _pair(headers: Sequence[str], notes: Sequence[Note]) -> tuple[dict[str, Columns], bool] | None:
    """The columns of the call and of the put, if a row holds both; and whether that is a guess."""
    marked = [side_of(header) for header in headers]
    both = {base for kind, base in marked if kind == "call" and ("put", base) in marked}
    keys = [tuple(vocabulary.words(header)) + ("%",) * ("%" in header) for header in headers]
    twice = {key for key, count in Counter(keys).items() if count == 2 and key}
    repeated = [header for header, key in zip(headers, keys, strict=True) if key in twice]
    by_mark, by_place = (
        any(candidates(role, names) for role in (*PRICES, "vol")) for names in (both, repeated)
    )
    kinds = [header for header in candidates("kind", headers) if header not in repeated]
    if not by_mark and (not by_place or any(len(vocabulary.words(k)) > 1 for k in kinds)):
        return None
    above = (cell for note in notes[:HEAD_ROWS] for cell in note.cells if cell)
    hints = [kind for kind, _ in marked if kind] or [
        KINDS[word]
        for cell in above
        for word in vocabulary.words(cell)[:1]
        if word in ("calls", "puts")
    ]
    hinted = len(set(hints)) == 2
    left, right = ("put", "call") if hinted and hints[0] == "put" else ("call", "put")
    layouts: dict[str, Columns] = {"call": [], "put": []}
    for k, ((kind, base), key) in enumerate(zip(marked, keys, strict=True)):
        if kind and base in both:
            layouts[kind].append((k, base))
        elif key in twice:
            layouts[left if keys.index(key) == k else right].append((k, headers[keys.index(key)]))
        else:
            for columns in layouts.values():
                columns.append((k, headers[k]))
    return layouts, not (by_mark or hinted)


def _select(cells: pl.DataFrame, columns: Columns) -> pl.DataFrame:
    names: list[str] = []
    for k, header in columns:
        name = header or f"column_{k + 1}"
        names.append(
            next(n for n in (name, *(f"{name}.{j}" for j in range(1, k + 2))) if n not in names)
        )
    return pl.DataFrame(
        [cells[:, k].alias(name) for (k, _), name in zip(columns, names, strict=True)]
    )
