"""What the caller says about a chain, where the file is silent or ambiguous."""

import datetime
import logging
from collections.abc import Mapping
from dataclasses import dataclass
from typing import TypeAlias, TypedDict

from gpugreeks.api.options import check_word

When: TypeAlias = str | datetime.date

log = logging.getLogger("gpugreeks.chain")  # what was understood is INFO, what is doubtful WARNING

_CHOICES = {
    "date_order": ("dmy", "mdy", "ymd"),
    "decimal": (".", ","),
    "vol_unit": ("decimal", "percent"),
    "premium": ("cash", "coin"),
}


class Keywords(TypedDict, total=False):
    spot: float | None
    asof: When | None
    expiry: When | None
    expiry_time: str | None
    columns: Mapping[str, str] | None
    date_order: str | None
    decimal: str | None
    vol_unit: str | None
    premium: str | None
    encoding: str | None


@dataclass(frozen=True)
class Settings:
    spot: float | None = None
    asof: When | None = None
    expiry: When | None = None
    expiry_time: str | None = None
    columns: Mapping[str, str] | None = None
    date_order: str | None = None
    decimal: str | None = None
    vol_unit: str | None = None
    premium: str | None = None
    encoding: str | None = None

    def __post_init__(self) -> None:
        for name, allowed in _CHOICES.items():
            if getattr(self, name) is not None:
                check_word(name, getattr(self, name), allowed)


def flag(keyword: str, example: str) -> str:
    """How to give a setting, for an error message."""
    option = "column" if keyword == "columns" else keyword.replace("_", "-")
    return f"--{option} {example} ({keyword}= in Python)"
