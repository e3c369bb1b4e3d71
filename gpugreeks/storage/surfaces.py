"""Writes a surface of any size, in bounded memory."""

import os
from collections.abc import Callable
from typing import Any

from gpugreeks.api import options as check
from gpugreeks.api.model import definition_of, split_options
from gpugreeks.api.results import Greeks
from gpugreeks.api.surface import prepare_surface
from gpugreeks.backends import registry
from gpugreeks.errors import InputError

SUFFIXES = (".csv", ".npz", ".parquet", ".zarr")


def write_surface(
    path: str | os.PathLike[str],
    model: Callable[..., Greeks],
    kind: check.Kind,
    *,
    chunks: Any = None,
    scheduler: Any = None,
    progress: Callable[[int, int], object] | None = None,
    **keywords: Any,
) -> None:
    """Computes `surface(model, kind, ...)` tile by tile into a .csv, .npz, .parquet or .zarr.

    The result appears at `path` only when it is whole, and an interrupted Zarr job resumes when it
    is run again. For Zarr, `chunks` is the tile's shape, and `scheduler` the address or the client
    of a dask.distributed cluster. `progress` is called with the options done and the total.
    """
    from gpugreeks.storage import atomic, files, store
    from gpugreeks.storage.plan import Plan

    target, options = atomic.check_target(path, SUFFIXES), split_options(keywords)
    suffix, progress = target.suffix.lower(), progress or (lambda done, total: None)
    if suffix != ".zarr" and (scheduler is not None or chunks is not None):
        raise InputError(
            "a scheduler and chunks need a .zarr output, whose tiles are separate files"
        )
    if options.pop("out", None) is not None:
        raise InputError("out cannot be used with write_surface")
    call = prepare_surface(definition_of(model), kind, keywords)
    plan = Plan(
        call, check.settle(options, call.definition.outputs, call.dtype(options.get("dtype")))
    )
    if plan.options["errors"] == "raise":
        call.raise_if_illegal(plan.options["dtype"])
    if plan.options["backend"] != "auto" and scheduler is None:
        registry.load(plan.options["backend"])
    if suffix == ".zarr":
        return store.write_store(plan, target, chunks, scheduler, progress)
    per_cell = plan.bytes_per_cell
    if suffix == ".csv":
        per_cell = (len(plan.outputs) + 2) * files.CSV_BYTES_PER_NUMBER[plan.options["dtype"]]
    atomic.require_disk(target, plan.cells * per_cell)
    with atomic.whole_file(target) as file:
        return files.WRITERS[suffix](plan, file, progress)
