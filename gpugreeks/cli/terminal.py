"""Remarks, tables and progress on the terminal. Text is never read as markup."""

import contextlib
import logging
import re
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any

CONTROL_CHARACTERS = r"[\x00-\x08\x0b-\x1f\x7f-\x9f]"


def printable(text: str) -> str:
    return re.sub(CONTROL_CHARACTERS, "\ufffd", text)


def remark(text: str) -> None:
    print(printable(text), file=sys.stderr)


class RemarkHandler(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        prefix = "warning: " if record.levelno >= logging.WARNING else ""
        remark(prefix + record.getMessage())


def _cell(value: Any) -> str:
    if isinstance(value, float):
        return f"{value + 0:.6g}"
    return "" if value is None else printable(str(value))


def print_table(headers: Sequence[str], rows: Iterable[Iterable[Any]], file: Any = None) -> None:
    """As wide as it needs: a number is never cut short to fit."""
    from rich.console import Console
    from rich.table import Table

    table = Table(box=None, pad_edge=False, show_header=any(headers))
    rows = [list(row) for row in rows]
    for k, header in enumerate(headers):
        numeric = any(isinstance(row[k], float) for row in rows)
        table.add_column(printable(header), justify="right" if numeric else "left", no_wrap=True)
    for row in rows:
        table.add_row(*map(_cell, row))
    Console(file=file, width=10_000, markup=False, highlight=False, emoji=False).print(table)


@contextlib.contextmanager
def progress_bar() -> Iterator[Callable[[int, int], None] | None]:
    """With rate and time left, on a terminal only."""
    if not sys.stderr.isatty():
        yield None
        return
    from rich import progress
    from rich.console import Console

    columns = (progress.BarColumn(), progress.TaskProgressColumn(), "{task.description}")
    with progress.Progress(
        *columns,
        progress.TimeRemainingColumn(),
        "left",
        console=Console(stderr=True),
        transient=True,
    ) as bar:

        def update(done: int, total: int) -> None:
            if not bar.tasks:  # what an earlier run finished does not count towards the rate
                bar.add_task("", total=total, completed=done)
            rate = f"{(bar.tasks[0].speed or 0) / 1e6:,.1f} M options/s"
            bar.update(bar.tasks[0].id, completed=done, description=rate)

        yield update
