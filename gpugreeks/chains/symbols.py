"""Contracts named by one symbol: OCC's SPY251001C00640000, and Deribit's ETH-29MAR24-2000-C."""

import polars as pl

_OCC = (
    r"^[-.+]?(?:O:)?(?<root>[A-Z][A-Z0-9./]{0,5}?)[ _]*(?<date>\d{6})(?<kind>[CP])"
    r"(?<strike>\d+(?:\.\d+)?)$"
)
_CRYPTO = (
    r"^(?<root>[A-Z0-9_]+(?:-USD[CT]?)?)-(?<date>\d{1,2}[A-Z]{3}\d\d|\d{6})"
    r"-(?<strike>\d+(?:[.D]\d+)?)-(?<kind>[CP])(?:-USD[CT])?$"
)


def is_symbol(cells: pl.Series) -> pl.Series:
    text = cells.cast(pl.String).str.to_uppercase()
    return (text.str.contains(_OCC) | text.str.contains(_CRYPTO)).fill_null(False)


def holds_symbols(cells: pl.Series) -> bool:
    if cells.dtype not in (pl.String, pl.Categorical):
        return False
    sample = cells.head(5000).drop_nulls().head(500)
    return 3 * int(is_symbol(sample).sum()) > len(sample)


def parse_symbols(cells: pl.Series) -> pl.DataFrame:
    """`underlying`, `expiry` (as text), `kind`, `strike` and `crypto`; null for other text."""
    text = pl.first().cast(pl.String).str.to_uppercase()
    parts = cells.to_frame().select(
        occ=text.str.extract_groups(_OCC), crypto=text.str.extract_groups(_CRYPTO)
    )

    def part(name: str) -> pl.Expr:
        return pl.coalesce(pl.col(style).struct[name] for style in ("occ", "crypto"))

    strike = part("strike").str.replace("D", ".").cast(pl.Float64)
    in_thousandths = pl.col("occ").struct["strike"].str.contains(r"^\d{8}$")
    return parts.select(
        underlying=part("root"),
        expiry=part("date").str.replace(r"^(\d\d)(\d\d)(\d\d)$", "20${1}-${2}-${3}"),
        kind=part("kind").replace({"C": "call", "P": "put"}),
        strike=pl.when(in_thousandths).then((strike / 1000).round(3)).otherwise(strike),
        crypto=pl.col("crypto").struct["root"].is_not_null(),
    )
