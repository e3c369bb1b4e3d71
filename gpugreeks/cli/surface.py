"""gpugreeks surface"""

import math
import time
from pathlib import Path
from typing import Annotated, Any

import numpy as np
import typer

import gpugreeks as gg
from gpugreeks.api.model import Model
from gpugreeks.cli import arguments
from gpugreeks.cli.terminal import print_table, progress_bar, remark
from gpugreeks.plots import figures
from gpugreeks.plots.surfaces import thinned

_SAMPLE = (5, 3)
_SHOWN_TOGETHER = 7


@arguments.with_model_options
def surface(
    kind: arguments.Kind,
    *,
    inputs: dict[str, str],
    model: arguments.ModelName = "bsm",
    outputs: arguments.Outputs = None,
    output: Annotated[
        Path | None,
        typer.Option("-o", "--output", help="A .csv, .npz, .parquet or .zarr to write."),
    ] = None,
    plot: Annotated[Path | None, typer.Option(help="A .png, .svg or .pdf of heat maps.")] = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="A Dask cluster, to write a .zarr.")
    ] = None,
    backend: arguments.Backend = None,
    dtype: arguments.Dtype = None,
    threads: Annotated[int | None, typer.Option(help="All usable cores by default.")] = None,
) -> None:
    """Price every pair of strike and expiry.

    --strike and --expiry are grids: START:STOP:COUNT, or a comma-separated list.
    """
    chosen = arguments.find_model(model)
    axes = (chosen.definition.first_axis, "expiry")
    keywords = arguments.model_inputs(chosen, inputs, axes)
    keywords |= {"outputs": arguments.names(outputs), "backend": backend, "dtype": dtype}
    keywords["threads"] = threads
    if scheduler is not None and output is None:
        raise gg.InputError("--scheduler needs -o FILE.zarr")
    plot = figures.check_path(plot)
    shape = [len(keywords[name]) for name in axes]
    size = f"{shape[0]:,} × {shape[1]:,} = {math.prod(shape):,} options"
    if output is not None:
        start = time.perf_counter()
        with progress_bar() as progress:
            gg.write_surface(
                output, chosen, kind, scheduler=scheduler, progress=progress, **keywords
            )
        remark(f"{size} written to {output} in {time.perf_counter() - start:.3g} s")
    elif plot is None:
        _show_sample(chosen, kind, keywords, axes, size)
    if plot is not None:
        keywords |= {name: np.sort(keywords[name])[thinned(len(keywords[name]))] for name in axes}
        figure = gg.surface(chosen, kind, **keywords).plot()
        fixed = ", ".join(f"{name} {text}" for name, text in inputs.items() if name not in axes)
        figure.suptitle(f"{model} {kind}: {fixed}")
        figures.save(figure, plot)
        remark(f"{size} drawn in {plot}")


def _show_sample(
    model: Model, kind: str, keywords: dict[str, Any], axes: tuple[str, str], size: str
) -> None:
    start = time.perf_counter()
    result = gg.surface(model, kind, **keywords)
    rows, columns = (
        np.linspace(0, length - 1, min(length, most)).round().astype(int).tolist()
        for length, most in zip(result.shape, _SAMPLE, strict=True)
    )
    cells = [(i, j) for i in rows for j in columns]
    sample = {name: [float(array[cell]) for cell in cells] for name, array in result.items()}
    seconds = time.perf_counter() - start  # after reading, since a GPU works asynchronously
    places = [[float(keywords[name][cell[k]]) for cell in cells] for k, name in enumerate(axes)]
    for first in range(0, len(sample), _SHOWN_TOGETHER):
        names = list(sample)[first : first + _SHOWN_TOGETHER]
        print_table([*axes, *names], zip(*places, *(sample[name] for name in names), strict=True))
        print()
    print(f"{size}, {len(result)} outputs, on {result.backend} in {seconds:.3g} s (with compiling)")
