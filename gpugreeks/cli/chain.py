"""gpugreeks chain"""

import sys
from pathlib import Path
from typing import Annotated, Any

import typer

import gpugreeks as gg
from gpugreeks.cli import arguments
from gpugreeks.cli.terminal import CONTROL_CHARACTERS, print_table, printable, remark
from gpugreeks.errors import require
from gpugreeks.plots import figures
from gpugreeks.system.atomic import check_target

_SHOWN_ROWS = 40
_SHOWN_COLUMNS = ["kind", "strike", "expiry_date", "quote", "vol", "reason"]
_SHOWN_COLUMNS += ["delta", "gamma", "vega", "theta"]


def _text(metavar: str, text: str) -> Any:
    return typer.Option(metavar=metavar, help=text, show_default=False)


def chain(
    file: Annotated[Path, typer.Argument(help="CSV or a relative, .xlsx or Parquet.")],
    rate: Annotated[str, _text("R", "Continuously compounded: 0.04 or 4%.")],
    spot: Annotated[str | None, _text("S", "The underlying's price.")] = None,
    dividend: Annotated[str | None, _text("Q", "Continuous yield; 0 by default.")] = None,
    asof: Annotated[str | None, _text("WHEN", "The quotes' date, or date and time.")] = None,
    expiry: Annotated[str | None, _text("DATE", "Supplies the expiry, or picks one.")] = None,
    output: Annotated[
        Path | None,
        typer.Option("-o", "--output", help="A .csv, .tsv, .xlsx or .parquet to write."),
    ] = None,
    plot: Annotated[Path | None, typer.Option(help="A .png, .svg or .pdf of the smiles.")] = None,
    implied_forward: Annotated[
        bool, typer.Option("--implied-forward", help="Take forwards from put-call parity.")
    ] = False,
    units: arguments.Units = "natural",
    outputs: arguments.Outputs = None,
    column: Annotated[list[str] | None, _text("ROLE=NAME", "Such as strike=K; repeatable.")] = None,
    expiry_time: Annotated[str | None, _text("TIME", "Such as '15:30 Asia/Kolkata'.")] = None,
    date_order: Annotated[str | None, _text("ORDER", "dmy, mdy or ymd.")] = None,
    decimal: Annotated[str | None, _text("MARK", "The decimal mark: . or ,")] = None,
    vol_unit: Annotated[
        str | None, _text("UNIT", "Of the file's vols: percent or decimal.")
    ] = None,
    premium: Annotated[str | None, _text("UNIT", "Of the file's prices: cash or coin.")] = None,
    encoding: Annotated[str | None, _text("NAME", "Such as cp1252.")] = None,
    backend: arguments.Backend = None,
) -> None:
    """Find the implied vol and Greeks of every contract in a file."""
    require("polars", "tables")
    from gpugreeks.chains import export

    if output is not None:
        output = check_target(output, export.SUFFIXES)
        if output.exists() and file.exists() and output.samefile(file):
            raise gg.InputError(f"-o {output} would overwrite the input")
    if plot is not None:
        plot = check_target(plot, figures.SUFFIXES)
        require("matplotlib", "plot")
    if malformed := [pair for pair in column or () if "=" not in pair]:
        raise gg.InputError(f"--column {malformed[0]}: must be ROLE=NAME, such as strike=K")
    yields = {"rate": rate, "dividend": dividend or "0"}
    numbers: dict[str, Any] = {n: arguments.number(n, x, warn=False) for n, x in yields.items()}
    table = gg.read_chain(
        file,
        spot=None if spot is None else arguments.number("spot", spot),
        asof=asof,
        expiry=expiry,
        expiry_time=expiry_time,
        columns=dict(pair.split("=", 1) for pair in column or ()),
        date_order=date_order,
        decimal=decimal,
        vol_unit=vol_unit,
        premium=premium,
        encoding=encoding,
    )
    numbers |= {"units": units, "outputs": arguments.names(outputs), "backend": backend}
    _deliver(table, gg.price_chain(table, implied_forward=implied_forward, **numbers), output, plot)


def _print_chain(priced: Any) -> None:
    import polars as pl

    from gpugreeks.chains import export

    if sys.stdout.isatty():
        shown = priced.select(name for name in _SHOWN_COLUMNS if name in priced.columns)
        print_table(shown.columns, shown.head(_SHOWN_ROWS).iter_rows())
        remark(f"{min(len(priced), _SHOWN_ROWS)} of {len(priced):,} rows; -o FILE writes them all")
    else:  # a pipe may still end on a terminal
        plain = priced.with_columns(pl.col(pl.String).str.replace_all(CONTROL_CHARACTERS, "\ufffd"))
        export.write_csv(plain.rename(printable), sys.stdout.buffer)
        sys.stdout.flush()


def _deliver(table: Any, priced: Any, output: Path | None, plot: Path | None) -> None:

    from gpugreeks.chains import export, summary
    from gpugreeks.plots.smiles import plot_smiles

    if output is not None:
        export.write_table(priced, output)
    if plot is not None:  # before anything is printed, since a reader may stop at any line
        figures.save(plot_smiles(priced, table["quote_date"]), plot)
    if output is None:
        _print_chain(priced)
    if (net := summary.net_greeks(table, priced)) is not None:
        headers = ["net", *(name or "book" for name in net["underlying"])]
        rows = ([name, *net[name]] for name in net.columns[1:])
        print_table(headers, rows, sys.stdout if output is not None else sys.stderr)
