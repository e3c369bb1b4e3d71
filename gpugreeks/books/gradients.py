"""A book's sums, for a caller who will differentiate through them. The derivatives are taken a few
positions at a time, so memory stays bounded."""

from collections.abc import Iterator, Mapping

import numpy as np

from gpugreeks.api.gradients import derivatives, kept_as_they_are
from gpugreeks.api.options import Settings
from gpugreeks.api.running import Computed
from gpugreeks.arrays import library_of
from gpugreeks.arrays.library import Array, HostArray, Piece
from gpugreeks.backends import registry
from gpugreeks.backends.protocol import Job
from gpugreeks.backends.slices import spans
from gpugreeks.books.book import Book, laid_out
from gpugreeks.compiler.stages import COLUMN, ROW

_CELLS_AT_ONCE = 1 << 19


def with_gradients(
    book: Book, settings: Settings, sums: Computed, tracked: Mapping[int, Array]
) -> Computed:
    """`tracked` has the caller's own values, by their places among the book's numbers."""
    inputs, axes = laid_out(book, registry.load(sums.backend))
    inputs = kept_as_they_are(inputs, list(tracked))
    program, columns = book.program(settings.outputs), book.moves.count

    def as_grid(value: Array, own: int) -> Array:
        return value.reshape(-1, 1) if own == ROW else value if own == COLUMN else value.reshape(())

    def pieces() -> Iterator[Piece]:
        for span in spans(0, len(book.codes), max(_CELLS_AT_ONCE // max(columns, 1), 1)):
            codes = book.codes[span].astype(int)
            rows: list[HostArray | None] = [None] * len(inputs)
            parts = list(inputs)
            for k, (value, own) in enumerate(zip(inputs, axes, strict=True)):
                if own == ROW or (own == COLUMN and len(value) > 1):
                    rows[k] = np.arange(span.start, span.stop) if own == ROW else codes
                    parts[k] = as_grid(value, own)[rows[k]]
            job = Job(
                program, parts, (len(codes), columns), settings.dtype, threads=settings.threads
            )
            compute = derivatives(job, sums.backend, list(tracked))
            yield Piece(compute, [rows[k] for k in tracked], codes)

    grids = [as_grid(value, axes[k]) for k, value in tracked.items()]
    return Computed(library_of(grids[0]).attach(sums.values, grids, pieces), sums.backend)
