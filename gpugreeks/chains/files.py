"""Reads a file into a grid of cells, whatever its format, encoding and separator."""

import csv
import datetime
import functools
import gzip
import io
import itertools
import re
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import polars as pl

from gpugreeks.chains.settings import Settings, flag, log
from gpugreeks.chains.vocabulary import header_score
from gpugreeks.errors import InputError, require

MOST_BYTES, MOST_ROWS, MOST_COLUMNS = 10**9, 10**7, 500
MOST_CELLS = 250_000_000
HEAD_ROWS = 200  # the header must be among these

_SEPARATORS = (",", ";", "\t", "|", " ")
_MARKS = {b"\xff\xfe\0\0": "utf-32", b"\0\0\xfe\xff": "utf-32", b"\xef\xbb\xbf": "utf-8-sig"}
_MARKS |= {b"\xff\xfe": "utf-16", b"\xfe\xff": "utf-16"}
_BATCH_ROWS = 20_000


@dataclass(frozen=True)
class Grid:
    cells: pl.DataFrame
    named: bool = False  # whether the column names are the header; if not, all cells are text
    separator: str | None = None


def read_grid(path: Path, settings: Settings) -> Grid:
    _check_size(path, size=path.stat().st_size)
    with path.open("rb") as file:
        data = file.read(MOST_BYTES + 1)
    try:
        if data.startswith(b"\x1f\x8b"):
            data = gzip.GzipFile(fileobj=io.BytesIO(data)).read(MOST_BYTES + 1)
        _check_size(path, size=len(data))
        if data.startswith(b"PAR1"):
            return _parquet(path, data)
        if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
            return _workbook(path, data, settings)
    except (OSError, EOFError, zipfile.BadZipFile, pl.exceptions.PolarsError) as error:
        raise InputError(f"{path.name} is damaged: {error}") from None
    data = _as_utf8(path, data, settings.encoding)
    return _delimited(path, data, settings)


def _check_size(path: Path, size: int = 0, rows: int = 0, columns: int = 0) -> None:
    amounts = {"bytes, unpacked": (size, MOST_BYTES), "rows": (rows, MOST_ROWS)}
    amounts |= {"columns": (columns, MOST_COLUMNS), "cells": (rows * columns, MOST_CELLS)}
    for unit, (amount, most) in amounts.items():
        if amount > most:
            raise InputError(f"{path.name} is over the size limit of {most:,} {unit}: split it")


def _parquet(path: Path, data: bytes) -> Grid:
    rows = pl.scan_parquet(data).select(pl.len()).collect().item()
    _check_size(path, rows=rows, columns=len(pl.read_parquet_schema(data)))
    return Grid(pl.read_parquet(data), named=True)


def _workbook(path: Path, data: bytes, settings: Settings) -> Grid:
    """Every sheet that holds a chain, each under its name as a heading."""
    calamine = require("python_calamine", "tables")
    if data.startswith(b"PK"):
        _check_workbook_size(path, zipfile.ZipFile(io.BytesIO(data)))

    def rows() -> Iterator[Sequence[str]]:
        book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(data))
        several = len(book.sheet_names) > 1
        for name in book.sheet_names:
            sheet = book.get_sheet_by_name(name)
            texts = ([*map(_cell_text, row)] for row in (sheet.iter_rows() if sheet.height else ()))
            head = list(itertools.islice(texts, HEAD_ROWS))
            if not several or any(header_score(row, settings.columns) for row in head):
                yield from itertools.chain([[name]] * several, head, texts)
            elif head:
                log.warning("the sheet %r holds no chain, and is not read", name)

    try:
        return Grid(_table(path, rows()))
    except calamine.CalamineError as error:
        raise InputError(f"{path.name} is not a workbook that can be read: {error}") from None


def _check_workbook_size(path: Path, archive: zipfile.ZipFile) -> None:
    _check_size(path, size=sum(member.file_size for member in archive.infolist()))
    for name in archive.namelist():
        if "worksheets/" in name:
            with archive.open(name) as sheet:
                corner = re.search(rb'<dimension ref="\w+:([A-Z]+)(\d+)"', sheet.read(4096))
            if corner:
                columns = sum((x - 64) * 26**k for k, x in enumerate(corner[1][::-1]))
                _check_size(path, rows=int(corner[2]), columns=columns)


def _cell_text(value: Any) -> str:
    if isinstance(value, float):
        text = repr(value).removesuffix(".0")
        return text + "0" if text[-4:-3] == "." else text  # 1.234 could be read as 1,234
    return value.isoformat() if isinstance(value, datetime.date) else str(value)


def _as_utf8(path: Path, data: bytes, encoding: str | None) -> bytes:
    encoding = encoding or _guess_encoding(data)
    try:
        text = data.decode(encoding)
    except (UnicodeDecodeError, LookupError) as error:
        raise InputError(
            f"{path.name} cannot be read as {encoding} ({error}): give {flag('encoding', 'NAME')}"
        ) from None
    return text.lstrip("\ufeff").rstrip("\x1a\0").replace("\r\r\n", "\n").encode()


def _guess_encoding(data: bytes) -> str:
    if marked := next((name for mark, name in _MARKS.items() if data.startswith(mark)), None):
        return marked
    head = data[:4096]
    if head.count(0) > len(head) // 4:
        return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        data.decode()
    except UnicodeDecodeError:
        # A few stray bytes are currency signs and accents: too little for a statistical guess.
        lines = b"".join(line for line in data[: 1 << 20].splitlines(True) if not line.isascii())
        wordy = re.search(rb"[\x80-\xff]{3}|[\x81\x8d\x8f\x90\x9d]", lines)
        best = wordy and require("charset_normalizer", "tables").from_bytes(lines).best()
        guess = str(best.encoding) if best else "cp1252"
        log.warning("the file is not UTF-8: read as %s; --encoding overrides that", guess)
        return guess
    return "utf-8"


def _delimited(path: Path, data: bytes, settings: Settings) -> Grid:
    head = re.split(r"\r\n?|\n", data[: 1 << 20].decode(errors="ignore"))[:HEAD_ROWS]

    def score(separator: str) -> tuple[int, int]:
        split = functools.partial(csv.reader, delimiter=separator, skipinitialspace=True)
        rows = [next(split([line.strip(" ")[:20_000]]), []) for line in head]
        scores = [header_score([cell.strip() for cell in row], settings.columns) for row in rows]
        if separator != " ":
            return 100 * max(scores), sum(map(len, rows))
        # Spaces are the last resort, and only if no name or cell has one in it.
        top = scores.index(max(scores))
        return int(any(scores) and len({len(row) for row in rows[top:] if row}) == 1), 0

    separator = max(_SEPARATORS, key=score)
    width = max(line.count(separator) for line in head) + 1
    _check_size(path, rows=data.count(b"\n"), columns=width if separator != " " else 0)
    if b'"' not in data and separator != " " and data.count(b"\r") == data.count(b"\r\n"):
        names = separator.join(map(str, range(width))).encode()
        try:
            cells = pl.read_csv(names + b"\n" + data, separator=separator, infer_schema=False)
            return Grid(_trimmed(cells), separator=separator)
        except pl.exceptions.PolarsError:  # a line further down is longer
            pass
    lines = io.TextIOWrapper(io.BytesIO(data), "utf-8", newline="")
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    try:
        return Grid(_table(path, _whole_rows(reader, separator)), separator=separator)
    except csv.Error as error:
        raise InputError(f"{path.name}, line {reader.line_num}: {error}") from None


def _whole_rows(reader: Any, separator: str) -> Iterator[list[str]]:
    """A stray quote would swallow the rows that follow it, without a word."""
    line = 0
    for row in reader:
        if reader.line_num > line + 1 and len(row) < 2 + "".join(row).count(separator) > 3:
            raise InputError(f"line {line + 1} opens a quote that it does not close")
        line = reader.line_num
        yield row


def _table(path: Path, rows: Iterable[Sequence[str]]) -> pl.DataFrame:
    rows, parts = iter(rows), list[pl.DataFrame]()
    while batch := list(itertools.islice(rows, _BATCH_ROWS)):
        _check_size(path, rows=len(parts) * _BATCH_ROWS, columns=max(map(len, batch)))
        columns = itertools.zip_longest(*(row or [""] for row in batch))
        series = [pl.Series(str(k), column, pl.String) for k, column in enumerate(columns)]
        parts.append(_trimmed(pl.DataFrame(series)))
    if not parts:
        raise InputError(f"{path.name} holds no table")
    return pl.concat(parts, how="diagonal")


def _trimmed(cells: pl.DataFrame) -> pl.DataFrame:
    text = pl.all().str.strip_chars(" \t\r\n\xa0\u200b\u202f\u3000\ufeff")
    return cells.select(pl.when(text != "").then(text).name.keep())
