"""Matches a header to the roles that it may play, by its words in any order."""

import functools
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from gpugreeks.chains.vocabulary import FILLERS, IDEAS, KINDS, PRICES, ROLES

_REPEAT = re.compile(r"(\.\d|_duplicated_\d+)$")  # how pandas and Polars mark a repeated name
_LONGEST = 80
_PHRASES = {
    role: [frozenset(phrase.split()) for phrase in phrases.split(", ")]
    for role, (phrases, _) in ROLES.items()
}
_OPTIONAL = {role: frozenset(optional.split()) for role, (_, optional) in ROLES.items()}


class Fit(NamedTuple):
    """The smaller, the likelier."""

    unknown_words: int  # with any, it is a long shot
    phrase: int
    spare_words: int


def words(header: str) -> list[str]:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", _REPEAT.sub("", header))
    return re.findall(r"[^\W_]+", spaced.lower())


def _taken_apart(word: str) -> list[str] | None:
    """The known words that `word` is made of, such as those of "underlyingprice"."""
    if word in IDEAS or word in FILLERS:
        return [word]
    for cut in range(len(word) - 2, 1, -1):
        head, tail = word[:cut], word[cut:]
        if (head in IDEAS or head in FILLERS) and (rest := _taken_apart(tail)):
            return [head, *rest]
    return None


@functools.lru_cache(4096)
def _read(header: str) -> tuple[frozenset[str], int]:
    """Its ideas, and how many of its words are unknown. Those in brackets are only remarks."""
    found, unknown = {"percent"} if "%" in header else set(), 0
    name, _, remark = re.sub(r"(?i)\bas[ _-]?o[fn]\b", "asof", header[:_LONGEST]).partition("(")
    for word in words(name):
        parts = _taken_apart(word[:30]) or _taken_apart(word[1:30] if word[0] == "t" else "")
        found.update(IDEAS[part] for part in parts or () if part in IDEAS)
        unknown += parts is None and not word.isdecimal()
    found.update(IDEAS[word] for word in words(remark) if word in IDEAS and len(word) > 1)
    return frozenset(found), unknown


def ideas(header: str) -> frozenset[str]:
    return _read(header)[0]


@functools.lru_cache(4096)
def fits(header: str) -> dict[str, Fit]:
    """A known word that has no place in a role rules it out; an unknown one only casts doubt."""
    own, unknown = _read(header)
    found = {}
    for role, phrases in _PHRASES.items():
        matching = [k for k, x in enumerate(phrases) if x <= own <= x | _OPTIONAL[role]]
        if matching:
            best = min(matching, key=lambda k: len(own - phrases[k]))
            found[role] = Fit(unknown, best, len(own - phrases[best]))
    if not found and (name := header.partition("(")[0]) != header and "percent" not in own:
        return {role: fit._replace(unknown_words=1) for role, fit in fits(name).items()}
    return found


def roles_of(header: str) -> set[str]:
    return {role for role, fit in fits(header).items() if not fit.unknown_words}


def candidates(role: str, headers: Iterable[str], *, long_shots: bool = False) -> list[str]:
    """The headers that may play `role`, the likeliest first."""
    ranks = {header: fit for header in headers if (fit := fits(header).get(role)) is not None}
    chosen = (header for header, fit in ranks.items() if bool(fit.unknown_words) == long_shots)
    return sorted(chosen, key=ranks.__getitem__)


def side_of(header: str) -> tuple[str | None, str]:
    """("call", "bid") for a header such as C_BID or Bid (Call); None for one with no side."""
    parts = words(header[:_LONGEST])
    if len(parts) == 1 and re.match("call|put", parts[0]):
        parts = _taken_apart(parts[0]) or parts
    marked = [k for k in {0, len(parts) - 1} if parts and parts[k].isalpha() and parts[k] in KINDS]
    if len(marked) == 1 and "kind" not in roles_of(header):
        kind = KINDS[parts.pop(marked[0])]
        return kind, "_".join(parts + ["pct"] * ("%" in header)) or "symbol"
    return None, header


def header_score(cells: Sequence[str | None], chosen: Mapping[str, str | None]) -> int:
    """How many roles a row names; zero unless it names a contract and something to price it by."""
    names = [side_of(cell)[1] for cell in cells if cell]
    roles = {role for name in names for role in roles_of(name)}
    folded = {cell.casefold() for cell in cells if cell}
    roles |= {role for role, name in chosen.items() if name and name.casefold() in folded}
    priced_by = roles.union(*map(fits, names)) if len(roles) > 2 else roles
    complete = priced_by & {"strike", "symbol"} and priced_by & {*PRICES, "vol"}
    return len(roles) + 3 * ("strike" in roles) if complete else 0
