"""gpugreeks chain"""

import sys
from pathlib import Path
from typing import Annotated, Any

import typer

from gpugreeks.chains import interface
from gpugreeks.cli import arguments
from gpugreeks.cli.chain_options import ChainOptions, with_chain_options
from gpugreeks.cli.terminal import CONTROL_CHARACTERS, print_table, printable, remark
from gpugreeks.plots import figures

_SHOWN_ROWS = 40
_SHOWN_COLUMNS = ["kind", "strike", "expiry_date", "quote", "vol", "reason"]
_SHOWN_COLUMNS += ["delta", "gamma", "vega", "theta"]


@with_chain_options
def chain(
    source: ChainOptions,
    *,
    output: Annotated[
        Path | None,
        typer.Option("-o", "--output", help="A .csv, .tsv, .xlsx or .parquet to write."),
    ] = None,
    plot: Annotated[Path | None, typer.Option(help="A .png, .svg or .pdf of the smiles.")] = None,
    units: arguments.Units = "natural",
    outputs: arguments.Outputs = None,
) -> None:
    """Find the implied vol and Greeks of every contract in a file."""
    from gpugreeks.chains import export

    output, plot = source.check_output(output, export.SUFFIXES), figures.check_path(plot)
    read = source.read()
    priced = interface.price(read, source.assumptions(), units, arguments.names(outputs))
    _deliver(read.table, priced.table, output, plot)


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
