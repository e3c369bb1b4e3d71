"""A file's cells, and the limits on their number."""

import itertools
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Protocol

import polars as pl

from gpugreeks.errors import InputError

MOST_BYTES, MOST_ROWS, MOST_COLUMNS = 10**9, 10**7, 500
MOST_CELLS = 250_000_000
HEAD_ROWS = 200  # the header must be among these

_BATCH_ROWS = 20_000


@dataclass(frozen=True)
class Grid:
    cells: pl.DataFrame
    named: bool = False  # whether the column names are the header; if not, all cells are text
    separator: str | None = None
    file_name: str = ""


class Expected(Protocol):
    """What is being looked for in a file."""

    @property
    def encoding(self) -> str | None: ...

    def header_score(self, cells: Sequence[str | None]) -> int:
        """Above zero if this row could be the header, and the more so the likelier."""


def holds_header(rows: Sequence[Sequence[str | None]], expected: Expected) -> bool:
    """On one of these rows, or on two that follow each other."""
    return any(expected.header_score([*a, *b]) for a, b in itertools.pairwise([(), *rows]))


def check_size(name: str, size: int = 0, rows: int = 0, columns: int = 0) -> None:
    amounts = {"bytes, unpacked": (size, MOST_BYTES), "rows": (rows, MOST_ROWS)}
    amounts |= {"columns": (columns, MOST_COLUMNS), "cells": (rows * columns, MOST_CELLS)}
    for unit, (amount, most) in amounts.items():
        if amount > most:
            raise InputError(f"{name} is over the size limit of {most:,} {unit}: split it")


def cells_of(name: str, rows: Iterable[Sequence[str | None]]) -> pl.DataFrame:
    rows, parts = iter(rows), list[pl.DataFrame]()
    while batch := list(itertools.islice(rows, _BATCH_ROWS)):
        check_size(name, rows=len(parts) * _BATCH_ROWS, columns=max(map(len, batch)))
        columns = itertools.zip_longest(*(row or [""] for row in batch))
        series = [pl.Series(str(k), column, pl.String) for k, column in enumerate(columns)]
        parts.append(trimmed(pl.DataFrame(series)))
    if not parts:
        raise InputError(f"{name} holds no table")
    return pl.concat(parts, how="diagonal")


def trimmed(cells: pl.DataFrame) -> pl.DataFrame:
    text = pl.all().str.strip_chars(" \t\r\n\xa0\u200b\u202f\u3000\ufeff")
    return cells.select(pl.when(text != "").then(text).name.keep())
