"""What titles, section headings and footers say: the spot, the quote time, an expiry, a kind."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import polars as pl

from gpugreeks.chains.dates import DATE
from gpugreeks.chains.vocabulary import KINDS


class Note(NamedTuple):
    row: int
    cells: Sequence[str | None]


class Fact(NamedTuple):
    row: int
    topic: str  # spot, asof, expiry, kind, or date for one with no label
    text: str


_NUMBER = r"(\d+(?:[.,'’\xa0\u202f ]\d{3})*(?:[.,]\d+)?)(?![\d%/:-]|[.,]\d+[%/:-])"
_BEFORE_NUMBER = (
    r"\W{0,3}?(?:\([^)]*\))?[\s:=,;@]*(?:(?-i:[A-Z^][A-Z.]{1,11})[\s:,;@]+)?[$€£¥₹]?\s*"
)
_SPOTS = [
    re.compile(rf"\b(?:{labels})\b{_BEFORE_NUMBER}{_NUMBER}", re.IGNORECASE)
    for labels in (
        r"spot(?:[ _]price)?|(?:underlying|stock|index|share)[ _](?:price|last|value|level|close)",
        r"last(?: price| sale| trade)?|current price|underlying(?: index)?(?!\W+(?-i:[A-Z]+) \d+\b(?![.,]\d))",
        r"(?<!strike )(?<!exercise )price|close",
    )
]
_EXPIRY = re.compile(r"\bexp|matur", re.IGNORECASE)
_ASOF = re.compile(
    r"as.?o[fn]|date|quote|time|download|snapshot|retriev|export|generat|\bon\b", re.I
)
_LONGEST = 2000


def facts(notes: Sequence[Note], separator: str | None) -> list[Fact]:
    found: list[Fact] = []
    for note, above in zip(notes, [None, *notes], strict=False):
        # A comma may have cut a date or a number in two, so it goes back as it was.
        line = ("," if separator == "," else "; ").join(filter(None, note.cells))
        if above is not None and above.row == note.row - 1 and _are_labels(above.cells):
            pairs = zip(above.cells, note.cells, strict=True)
            line = "; ".join(f"{label or ''}: {value}" for label, value in pairs if value)
        found += (Fact(note.row, *said) for said in _read(line[:_LONGEST]))
    return found


def _are_labels(cells: Sequence[str | None]) -> bool:
    filled = list(filter(None, cells))
    return len(filled) > 1 and not re.search(r"\d", "".join(filled))


def _read(line: str) -> Iterator[tuple[str, str]]:
    start = 0
    for date in DATE.finditer(line):
        label, start = line[start : date.start()][-32:], date.end()
        if _EXPIRY.search(re.sub("(?i)export", "", label)):
            yield "expiry", date[0]
        else:
            yield "asof" if ":" in date[0] or _ASOF.search(label) else "date", date[0]
    rest = DATE.sub(" ; ", line)
    if spot := next(filter(None, (pattern.search(rest) for pattern in _SPOTS)), None):
        yield "spot", spot[1]
    kinds = {KINDS[word] for word in re.findall(r"\b(calls?|puts?)\b", rest.lower())}
    if len(kinds) == 1:
        yield "kind", kinds.pop()


def by_row(found: Sequence[Fact], topic: str, rows: pl.Series) -> pl.Series:
    """What the nearest note above each row says. Where all notes agree, a footer counts too."""
    said = [fact for fact in found if fact.topic == topic]
    only_below = len({fact.text for fact in said}) == 1 and topic != "kind"
    texts = pl.Series(
        topic, [said[0].text if only_below else None, *(f.text for f in said)], pl.String
    )
    return texts.gather(
        pl.Series([fact.row for fact in said], dtype=rows.dtype).search_sorted(rows)
    )


def expiry_in_file_name(name: str) -> str | None:
    found = re.search(r"(?i)exp[a-z]*[-_ =]?(20\d\d)[-_]?(\d\d)[-_]?(\d\d)", name)
    return "-".join(found.groups()) if found else None
